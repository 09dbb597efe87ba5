//! `run --diagnose`: sets up the layer, and makes sure that its last report is written however the
//! process ends.

use std::io::{self, Read};
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::low_level;

use crate::js::{self, Launch};
use phaseloop::internals::trace::ExitReport;
use phaseloop::trace::Diagnostics;

const FATAL_SIGNALS: [(i32, &str); 2] = [(SIGINT, "SIGINT"), (SIGTERM, "SIGTERM")];
/// How long a fatal signal waits for the report to be written. Its handler waits twice as long for
/// the thread that writes it.
const REPORT_TIMEOUT_MS: u64 = 1000;

pub(super) fn start(threshold_ms: u64) -> io::Result<(Diagnostics, ExitReport)> {
    let builder = Diagnostics::builder().blocked_after(Duration::from_millis(threshold_ms));
    let (diagnostics, report) = ExitReport::take_from(builder.answer_sigusr1(true))?;
    report_before_fatal_signals(report.clone())?;
    Ok((diagnostics, report))
}

pub(super) fn watch(launch: &mut Launch, report: ExitReport) {
    js::diagnose::enable(launch);
    launch.end_process = Some(Box::new(move |code| {
        if report.ran_out_of_work() {
            js::diagnose::report_unsettled();
        }
        report.write();
        std::process::exit(code)
    }));
}

/// A signal handler cannot write a report, so it asks a thread to, and waits. The wait stops a
/// script that kills itself from running on, and delays the loop's own handlers, which run after
/// this one.
#[expect(unsafe_code, reason = "no safe way to register a handler lets it wait")]
fn report_before_fatal_signals(report: ExitReport) -> io::Result<()> {
    let (mut caught, sender) = UnixStream::pair()?;
    let (sender, passed_on) = (Arc::new(sender), Arc::new(AtomicUsize::new(0)));
    for (index, (signal, _)) in (0..).zip(FATAL_SIGNALS) {
        let (sender, passed_on) = (Arc::clone(&sender), Arc::clone(&passed_on));
        let ask = move || {
            let before = passed_on.load(Ordering::SeqCst);
            let _ = rustix::io::write(&*sender, &[index]);
            let unanswered = |_: &u64| passed_on.load(Ordering::SeqCst) == before;
            let waits = (0..2 * REPORT_TIMEOUT_MS).take_while(unanswered);
            waits.for_each(|_| thread::sleep(Duration::from_millis(1)));
        };
        // SAFETY: the handler only uses atomics, `write` and `nanosleep`, and cannot panic.
        unsafe { low_level::register(signal, ask) }?;
    }
    let handle_signals = move || {
        let mut index = [0];
        while caught.read_exact(&mut index).is_ok() {
            let (signal, name) = FATAL_SIGNALS[usize::from(index[0])];
            if !report.has_listener(name) {
                die_after_report(signal, &report);
            }
            passed_on.fetch_add(1, Ordering::SeqCst);
        }
    };
    thread::Builder::new().name("phaseloop-signals".into()).spawn(handle_signals).map(drop)
}

fn die_after_report(signal: i32, report: &ExitReport) {
    // Standard error may be a pipe that nobody reads.
    let _ = thread::Builder::new().spawn(move || {
        thread::sleep(Duration::from_millis(REPORT_TIMEOUT_MS));
        low_level::emulate_default_handler(signal)
    });
    report.write();
    let _ = low_level::emulate_default_handler(signal);
}
