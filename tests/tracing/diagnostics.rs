//! The `Diagnostics` layer, on Rust programs.

use std::io::{self, Write};
use std::sync::{Arc, Barrier, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use phaseloop::trace::{Diagnostics, DiagnosticsHandle};
use phaseloop::{Promise, next_tick, set_immediate, set_timeout, spawn};
use tracing::Dispatch;
use tracing::dispatcher::with_default;
use tracing_subscriber::prelude::*;

use crate::subscriber::scoped_dispatch;

const HOUR: Duration = Duration::from_secs(3600);

#[derive(Clone, Default)]
struct Output(Arc<Mutex<String>>);

impl Output {
    fn has(&self, part: &str) -> bool {
        self.0.lock().unwrap().contains(part)
    }

    #[track_caller]
    fn assert_has(&self, part: &str) {
        assert!(self.has(part), "{part:?} is not in:\n{}", self.0.lock().unwrap());
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().push_str(str::from_utf8(bytes).unwrap());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn diagnostics() -> (Dispatch, DiagnosticsHandle, Output) {
    let (output, threshold) = (Output::default(), Duration::from_millis(20));
    let builder = Diagnostics::builder().blocked_after(threshold).stalled_after(threshold * 5);
    let layer = builder.writer(output.clone()).build().unwrap();
    let handle = layer.handle();
    (scoped_dispatch(tracing_subscriber::registry().with(layer)), handle, output)
}

fn run(dispatch: &Dispatch, main: impl FnOnce() + 'static) {
    with_default(dispatch, || phaseloop::run(main)).unwrap();
}

fn at(line: u32) -> String {
    format!("{}:{line}", file!())
}

#[test]
fn a_loop_that_runs_out_of_work_names_its_tasks_and_promises() {
    let (dispatch, _, output) = diagnostics();
    let line = line!();
    run(&dispatch, || {
        let (never, _) = Promise::<()>::with_resolvers();
        let chain = Promise::race([never.then(|()| ())]);
        spawn(async {
            phaseloop::yield_now().await;
            let _ = chain.await;
        });
        spawn(std::future::pending::<()>());
        spawn(phaseloop::yield_now());
        Promise::<()>::new(|resolver| _ = set_immediate(move || resolver.resolve(())));
    });
    output.assert_has(&format!(
        "pending:\nphaseloop:   await at {}, in the task from {}\nphaseloop:   promise at {}\n\
         phaseloop:   task from {}\nphaseloop: ran ",
        at(line + 6),
        at(line + 4),
        at(line + 2),
        at(line + 8),
    ));
}

#[test]
fn a_slow_callback_is_reported_and_shows_in_the_delay() {
    let (dispatch, handle, output) = diagnostics();
    let line = line!();
    run(&dispatch, || _ = set_immediate(|| thread::sleep(Duration::from_millis(40))));
    output.assert_has(&format!("s in immediate from {}\n", at(line + 1)));
    let summary = handle.summary();
    let longest = summary.lines().find_map(|line| line.split_once("max ")).unwrap().1;
    let (number, unit) = longest.split_once(' ').unwrap();
    assert!(unit == "s" || number.parse::<f64>().unwrap() >= 40.0, "{summary}");
}

#[test]
fn a_starved_loop_is_reported_before_it_recovers() {
    const LINE: u32 = line!();
    fn again(output: Output, began: Instant) {
        if !output.has("starved") && began.elapsed().as_secs() < 60 {
            next_tick(move || again(output, began));
        }
    }
    let (dispatch, _, output) = diagnostics();
    let seen = output.clone();
    run(&dispatch, || again(seen, Instant::now()));
    output.assert_has("starved: ");
    output.assert_has(&format!("{} refills the tick queue", at(LINE + 3)));
}

#[test]
fn loops_on_two_threads_are_kept_apart() {
    let (dispatch, handle, _) = diagnostics();
    let barrier = Arc::new(Barrier::new(3));
    let line = line!();
    let threads = [("one", 1), ("two", 2)].map(|(name, hours)| {
        let (dispatch, barrier) = (dispatch.clone(), Arc::clone(&barrier));
        let main = move || {
            let timer = set_timeout(HOUR * hours, || {});
            barrier.wait();
            barrier.wait();
            timer.clear();
        };
        thread::Builder::new().name(name.into()).spawn(move || run(&dispatch, main)).unwrap()
    });
    barrier.wait();
    let answer = handle.why_running();
    barrier.wait();
    threads.into_iter().for_each(|thread| thread.join().unwrap());
    for (name, ms) in [("one", 3_600_000), ("two", 7_200_000)] {
        let expected = format!("phaseloop [{name}]:   timeout from {} ({ms} ms)\n", at(line + 4));
        assert!(answer.contains(&expected), "{answer}");
    }
    assert_eq!(handle.why_running().matches("has ended").count(), 2);
}
