use std::io::{self, Write};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use phaseloop::trace::PhaseLog;
use phaseloop::{EventLoop, next_tick, queue_microtask, set_immediate, set_timeout};
use tracing::Subscriber;
use tracing_subscriber::EnvFilter;
use tracing_subscriber::prelude::*;

use crate::subscriber::scoped_dispatch;

#[derive(Clone, Default)]
pub struct Output(Arc<Mutex<Vec<u8>>>);

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn traced<S: Subscriber + Send + Sync>(
    subscriber: impl FnOnce(Output) -> S,
    script: fn(),
) -> String {
    output_of(subscriber, || EventLoop::simulated().run_main(script).unwrap())
}

pub fn output_of<S: Subscriber + Send + Sync>(
    subscriber: impl FnOnce(Output) -> S,
    run: impl FnOnce(),
) -> String {
    let output = Output::default();
    tracing::dispatcher::with_default(&scoped_dispatch(subscriber(output.clone())), run);
    String::from_utf8(output.0.lock().unwrap().clone()).unwrap()
}

/// The messages and fields of the events that pass `filter`, a line each.
pub fn events_of(filter: &'static str, run: impl FnOnce()) -> String {
    let plain = tracing_subscriber::fmt().with_ansi(false).without_time().with_env_filter(filter);
    output_of(|output| plain.with_writer(move || output.clone()).finish(), run)
}

fn fmt_log(filter: &'static str, script: fn()) -> String {
    events_of(filter, || EventLoop::simulated().run_main(script).unwrap())
}

fn phase_log(script: fn()) -> String {
    let filter = EnvFilter::new("debug");
    traced(
        |output| tracing_subscriber::registry().with(PhaseLog::to_writer(output)).with(filter),
        script,
    )
}

const SCRIPT_LINE: u32 = line!() + 1;
fn script() {
    set_timeout(Duration::from_millis(7), || next_tick(|| queue_microtask(|| {})));
    set_immediate(|| {}).clear();
}

#[test]
fn a_callback_carries_its_id_kind_scheduler_and_line_inside_its_phase_and_iteration() {
    let text = fmt_log("phaseloop=debug", script);
    let expected = format!(
        "iteration{{number=1}}:phase{{name=\"timers\" time_us=7000}}:\
         callback{{id=4 kind=\"tick\" scheduled_by=2 file=\"{}\" line={}}}: phaseloop: run",
        file!(),
        SCRIPT_LINE + 1
    );
    assert!(text.contains(&expected), "{text}");
    assert!(text.contains("poll timeout_ms=7 waited_us=7000 events=0"), "{text}");
    assert!(!text.contains("cancelled"), "{text}");
}

#[test]
fn the_trace_level_adds_scheduling_cancelling_and_drains() {
    let text = fmt_log("phaseloop=trace", script);
    for event in [
        "scheduled id=2 kind=\"timeout\" delay_ms=7",
        "cancelled id=3",
        "drained queue=\"ticks\" jobs=1",
    ] {
        assert!(text.contains(event), "{event} is not in:\n{text}");
    }
}

#[test]
fn the_phase_log_is_aligned_and_leaves_out_empty_phases() {
    let (first, at) = (SCRIPT_LINE + 1, "subscribers.rs");
    let expected = format!(
        "\
── iteration 1 ───────────────────────────────────────────────────
    7.000 ms  poll        waited 7.0 ms of 7; 0 ready
    7.000 ms  timers      timeout #2                                {at}:{first}
    7.000 ms  timers      └ tick #4                                 {at}:{first}
    7.000 ms  timers      └ microtask #5                            {at}:{first}
"
    );
    assert_eq!(phase_log(script).split_once('\n').unwrap().1, expected);
}

#[test]
fn control_characters_in_a_message_are_escaped() {
    let text = phase_log(|| tracing::info!("\x1b[2J\nfake line"));
    assert!(text.ends_with("\\u{1b}[2J\\nfake line\n"), "{text}");
}
