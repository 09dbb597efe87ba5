//! A search on the command line: progress, Ctrl-C and the report as JSON.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Once};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use phaseloop::explore::Outcome;
use phaseloop::internals::explore::{Halt, Limit, Progress, Search, SearchResult};
use serde_json::json;
use signal_hook::consts::SIGINT;
use signal_hook::low_level;

const REPORT_VERSION: u32 = 1;
/// A search that is over sooner shows no progress bar.
const PROGRESS_AFTER: Duration = Duration::from_millis(400);
/// Under npx, one Ctrl-C can come twice: from the terminal, and passed on by npm.
const SAME_SIGNAL_WITHIN_MS: u64 = 250;

/// Without this, a signal just ends the process, as a second one does anyway.
#[allow(unsafe_code, reason = "a signal handler")]
pub(super) fn halt_on(signals: &[i32], halt: &Halt) {
    let (start, first_at) = (Instant::now(), Arc::new(AtomicU64::new(u64::MAX)));
    for &signal in signals {
        let (interrupted, first_at) = (Arc::clone(&halt.interrupted), Arc::clone(&first_at));
        let handler = move || {
            let now = start.elapsed().as_millis() as u64;
            if now.saturating_sub(first_at.fetch_min(now, SeqCst)) > SAME_SIGNAL_WITHIN_MS {
                let _ = low_level::emulate_default_handler(signal);
            }
            interrupted.store(true, SeqCst);
        };
        // SAFETY: the handler only reads the clock, uses atomics and raises a signal.
        let _ = unsafe { low_level::register(signal, handler) };
    }
}

/// Hidden at first.
pub(super) fn progress_bar(template: &str) -> ProgressBar {
    ProgressBar::hidden()
        .with_style(ProgressStyle::with_template(template).expect("a valid template"))
}

pub(super) fn run(search: &Search) -> SearchResult {
    halt_on(&[SIGINT], &search.halt);
    with_progress(|on_progress| search.run(on_progress))
}

pub(super) fn with_progress<R>(search: impl FnOnce(&(dyn Fn(Progress) + Sync)) -> R) -> R {
    let bar = progress_bar("{wide_bar} {pos}/{len} runs, {msg}");
    let shown = Once::new();
    let report = search(&|progress: Progress| {
        if bar.elapsed() > PROGRESS_AFTER {
            shown.call_once(|| bar.set_draw_target(ProgressDrawTarget::stderr()));
            bar.set_length(progress.known_runs);
            bar.set_position(progress.runs);
            bar.set_message(format!("orders so far: {}", progress.outcomes));
        }
    });
    bar.finish_and_clear();
    report
}

pub(super) fn outcome_to_json(outcome: &Outcome) -> serde_json::Value {
    json!({
        "stdout": outcome.output(),
        "stderr": outcome.errors(),
        "exit": outcome.exit_code(),
        "replay": outcome.replay_token(),
        "because": outcome.because(),
    })
}

pub(super) fn to_json(report: &SearchResult) -> serde_json::Value {
    let outcomes = report.outcomes.iter().map(outcome_to_json);
    let bounds = &report.bounds;
    json!({
        "version": REPORT_VERSION,
        "complete": report.limit.is_none(),
        "limit": report.limit.as_ref().map(Limit::to_string),
        "runs": report.runs,
        "bounds": { "jitter_ms": bounds.jitter.as_millis() as u64, "delays": bounds.delays },
        "outcomes": Vec::from_iter(outcomes),
        "margin": null,
    })
}
