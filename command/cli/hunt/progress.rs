//! What `hunt` says on standard error while it searches: its progress, and each finding at once.

use std::io::Write;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget};
use phaseloop_hunt::report::Text;
use phaseloop_hunt::search::News;

use crate::cli::search::progress_bar;

/// A terminal gets a spinner, and a log gets a line.
const SPINNER_INTERVAL: Duration = Duration::from_millis(200);
const LINE_INTERVAL: Duration = Duration::from_secs(15);

pub(super) struct Progress(ProgressBar);

impl Progress {
    pub fn show<R>(text: &Text, search: impl FnOnce(&dyn Fn(News)) -> R) -> R {
        let bar = progress_bar("{spinner} {elapsed}, {msg}");
        bar.set_draw_target(ProgressDrawTarget::stderr());
        bar.set_message("the first run, with nothing late");
        let (progress, (running, ended)) = (&Self(bar), mpsc::channel::<()>());
        let interval = if progress.0.is_hidden() { LINE_INTERVAL } else { SPINNER_INTERVAL };
        std::thread::scope(|scope| {
            // One run can take long, so this moves by itself.
            scope.spawn(move || {
                while ended.recv_timeout(interval) == Err(RecvTimeoutError::Timeout) {
                    progress.tick();
                }
                progress.0.finish_and_clear();
            });
            let _running = running;
            search(&|news| progress.tell(news, text))
        })
    }

    fn tick(&self) {
        match self.0.is_hidden() {
            true => self.print(&format!(
                "phaseloop: {} s, {}\n",
                self.0.elapsed().as_secs(),
                self.0.message()
            )),
            false => self.0.tick(),
        }
    }

    fn tell(&self, news: News, text: &Text) {
        match news {
            News::Finding(finding) => {
                self.print(&super::actions::for_the_log(&text.notice(finding)))
            }
            News::Progress { runs, searched, tests, checks } => {
                let checks = if checks > 0 {
                    format!(", checking failures: {checks}")
                } else {
                    String::new()
                };
                self.0.set_message(format!(
                    "runs: {runs}, tests searched: {searched} of {tests}{checks}"
                ));
            }
        }
    }

    fn print(&self, text: &str) {
        let _ = self.0.suspend(|| std::io::stderr().write_all(text.as_bytes()));
    }
}
