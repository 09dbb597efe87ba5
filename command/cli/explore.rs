//! `phaseloop explore`.

use std::io::Write;
use std::sync::Arc;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use serde_json::json;
use signal_hook::consts::SIGINT;

use super::arguments::{Bounds, Explore, Input};
use super::watchdog::Watchdog;
use super::{CommandResult, Failure, USAGE_ERROR, terminal};
use crate::js::SimulatedScript;
use phaseloop::internals::explore::Limit;
use phaseloop::internals::explore::{Bounds as SearchBounds, Progress, Search, SearchResult};

const REPORT_VERSION: u32 = 1;
const ONE_ORDER: u8 = 0;
const SEVERAL_ORDERS: u8 = 1;
const STOPPED_EARLY: u8 = 3;
/// A search that is over sooner shows no progress bar.
const PROGRESS_AFTER: Duration = Duration::from_millis(400);
/// Time allowed after the timeout, in which the search finds the causes.
const GRACE_PERIOD: Duration = Duration::from_secs(4);

pub(super) fn explore(arguments: Explore, watchdog: &Watchdog) -> CommandResult {
    let (script, bounds) = (arguments.input.simulated()?, arguments.bounds.for_search());
    let time = bounds.timeout.saturating_add(GRACE_PERIOD);
    let report = watchdog.within(time, || search(&script, &bounds, watchdog))?;
    // A failed write means that the reader closed the pipe. The exit code still applies.
    let _ = if arguments.json {
        writeln!(std::io::stdout(), "{}", to_json(&report))
    } else {
        let text =
            report.render(terminal::width(), &|token| replay_command(token, &arguments.input));
        anstream::stdout().write_all(text.as_bytes())
    };
    Ok(match report.outcomes.len() {
        2.. => SEVERAL_ORDERS,
        _ if report.limit.is_none() => ONE_ORDER,
        _ => STOPPED_EARLY,
    })
}

impl Bounds {
    fn for_search(&self) -> SearchBounds {
        SearchBounds {
            jitter: Duration::from_millis(self.jitter.into()),
            delays: self.delays,
            max_runs: self.max_runs,
            max_callbacks: self.max_callbacks,
            timeout: Duration::from_secs(self.timeout),
        }
    }
}

pub(super) fn search(
    script: &SimulatedScript,
    bounds: &SearchBounds,
    watchdog: &Watchdog,
) -> Result<SearchResult, Failure> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    watchdog.limit_memory(script.heap_limit, cores);
    let search = Search::new(bounds, script);
    let interrupted = &search.halt.interrupted;
    // Without these, Ctrl-C just ends the process, as a second one does anyway.
    let _ = signal_hook::flag::register_conditional_default(SIGINT, Arc::clone(interrupted));
    let _ = signal_hook::flag::register(SIGINT, Arc::clone(interrupted));

    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} runs, {msg}")
        .expect("a valid template");
    let bar = ProgressBar::hidden().with_style(style);
    let shown = std::sync::Once::new();
    let report = search.run(&|Progress { runs, known_runs, outcomes }| {
        if bar.elapsed() > PROGRESS_AFTER {
            shown.call_once(|| bar.set_draw_target(ProgressDrawTarget::stderr()));
            bar.set_length(known_runs);
            bar.set_position(runs);
            bar.set_message(format!("orders so far: {outcomes}"));
        }
    });
    bar.finish_and_clear();
    match &report.limit {
        Some(Limit::Unusable(why)) => Err(Failure::new(USAGE_ERROR, why)),
        _ => Ok(report),
    }
}

fn replay_command(token: &str, input: &Input) -> String {
    format!("phaseloop run --replay {token} {}", input.as_typed())
}

fn to_json(report: &SearchResult) -> serde_json::Value {
    let outcomes = report.outcomes.iter().map(|outcome| {
        json!({
            "stdout": outcome.output(),
            "stderr": outcome.errors(),
            "exit": outcome.exit_code(),
            "replay": outcome.replay_token(),
            "because": outcome.because(),
        })
    });
    let bounds = &report.bounds;
    json!({
        "version": REPORT_VERSION,
        "complete": report.limit.is_none(),
        "limit": report.limit.as_ref().map(Limit::to_string),
        "runs": report.runs,
        "bounds": { "jitter_ms": bounds.jitter.as_millis() as u64, "delays": bounds.delays },
        "outcomes": Vec::from_iter(outcomes),
    })
}
