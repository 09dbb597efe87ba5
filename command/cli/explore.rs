//! `phaseloop explore`.

use std::io::Write;
use std::time::Duration;

use phaseloop::internals::explore::{
    Bounds as SearchBounds, Limit, Search, SearchResult, Simulated,
};

use super::arguments::{Bounds, Explore, Input};
use super::search::{self, to_json};
use super::watchdog::Watchdog;
use super::{CommandResult, Failure, USAGE_ERROR, terminal};
use crate::js::SimulatedScript;

const ONE_ORDER: u8 = 0;
const SEVERAL_ORDERS: u8 = 1;
const STOPPED_EARLY: u8 = 3;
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
            ..SearchBounds::default()
        }
    }
}

pub(super) fn search(
    script: &SimulatedScript,
    bounds: &SearchBounds,
    watchdog: &Watchdog,
) -> Result<SearchResult, Failure> {
    watchdog.limit_memory(script.heap_limit, bounds.jobs);
    let subject = Simulated { bounds, program: script };
    let bar = search::progress_bar("{wide_bar} {pos}/{len} runs, {msg}");
    let report = search::run(Search::new(bounds, &subject), &bar, "orders");
    match &report.limit {
        Some(Limit::Unusable(why)) if why.ends_with("cannot be simulated") => {
            Err(Failure::new(USAGE_ERROR, why.clone() + &script.script.advice_to_hunt()))
        }
        Some(Limit::Unusable(why)) => Err(Failure::new(USAGE_ERROR, why)),
        _ => Ok(report),
    }
}

fn replay_command(token: &str, input: &Input) -> String {
    format!("phaseloop run --replay {token} {}", input.as_typed())
}
