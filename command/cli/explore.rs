//! `phaseloop explore`.

use std::io::Write;
use std::time::Duration;

use phaseloop::internals::explore::{
    Bounds, Halt, Limit, MAX_OVERTIME, Margin, Program, Run, Search, SearchResult, Simulated,
};
use phaseloop::phases::simulation::{Journal, Plan, Simulation};
use serde_json::{Value, json};

use super::arguments::Explore;
use super::search::{self, outcome_to_json};
use super::snapshots::Snapshots;
use super::watchdog::Watchdog;
use super::{CommandResult, Failure, USAGE_ERROR, terminal};
use crate::js::outline::KnownRuns;
use crate::js::{SimulatedScript, heap};

const ONE_ORDER: u8 = 0;
const SEVERAL_ORDERS: u8 = 1;
const STOPPED_EARLY: u8 = 3;
/// Time allowed after the timeout, in which the search finds the causes and checks the outcomes.
const GRACE_PERIOD: Duration = MAX_OVERTIME.saturating_add(Duration::from_secs(1));
const _: () = assert!(
    Bounds::ON_ONE_CORE.timeout.saturating_add(GRACE_PERIOD).as_secs() < 20,
    "the manual promises that a search with the defaults stops within 20 s"
);

pub(super) fn explore(arguments: Explore, watchdog: &Watchdog) -> CommandResult {
    // The watchdog's thread may have to report on the search, at any time until the process ends.
    let script = leak(arguments.input.simulated()?);
    let bounds = leak(arguments.search_bounds());
    let snapshots = Snapshots::new(script, bounds.jobs, arguments.snapshots);
    let known = (!arguments.every_run).then(|| leak(KnownRuns::new(bounds.delays)));
    let program = leak(SearchedScript { script, snapshots, known });
    let search = leak(Search::new(bounds, leak(Simulated::new(bounds, program))));
    if arguments.json {
        heap::report_before_ending(Some(Box::new(|why| {
            let limit = Some(Limit::Fatal(why.into()));
            print_json(&search.found_so_far(limit, &Halt::after(Duration::ZERO)), None);
        })));
    }
    watchdog.limit_memory(script.heap_limit, bounds.jobs);
    let time = bounds.timeout.saturating_add(GRACE_PERIOD);
    let (report, margin) = watchdog.within(time, &script.script, || {
        let report = search::run(search);
        let margin = search::with_progress(|on_progress| {
            Margin::after(&report, program, &search.halt, on_progress)
        });
        (report, margin)
    });
    heap::report_before_ending(None);

    if arguments.json {
        print_json(&report, margin.as_ref());
    }
    check_usable(&report, script)?;
    if !arguments.json {
        let replay =
            |token: &str| format!("phaseloop run --replay {token} {}", arguments.input.as_typed());
        let mut text = report.render(terminal::width(), &replay);
        text.extend(margin.map(|margin| report.render_margin(&margin, &replay)));
        if let Some(Limit::Lacked(..)) = report.limit {
            text += &(script.script.advice_to_hunt() + "\n");
        }
        // A failed write means that the reader closed the pipe. The exit code still applies.
        let _ = anstream::stdout().write_all(text.as_bytes());
    }
    Ok(match report.outcomes.len() {
        2.. => SEVERAL_ORDERS,
        _ if report.limit.is_none() => ONE_ORDER,
        _ => STOPPED_EARLY,
    })
}

/// A script, with the two things that make a long search of it quick.
struct SearchedScript {
    script: &'static SimulatedScript,
    snapshots: Snapshots<'static>,
    known: Option<&'static KnownRuns>,
}

impl Program for SearchedScript {
    fn run(&self, simulation: &Simulation, halt: &Halt) -> Run {
        self.script.run(simulation, halt)
    }

    fn follow(&self, plan: Plan, halt: &Halt) -> (Run, Journal) {
        // Snapshots and outlines know only the points of the other plans.
        if plan.varies_file_times {
            return self.script.follow(plan, halt);
        }
        let make_run = |plan| self.snapshots.follow(plan, halt);
        match self.known {
            Some(known) => known.follow(plan, make_run),
            None => make_run(plan).0,
        }
    }

    fn fingerprint(&self) -> u32 {
        self.script.fingerprint()
    }

    fn stack_size(&self) -> usize {
        self.script.stack_size()
    }
}

fn leak<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

impl Explore {
    fn search_bounds(&self) -> Bounds {
        Bounds {
            jitter: Duration::from_millis(self.bounds.jitter.into()),
            delays: self.bounds.delays,
            max_runs: self.bounds.max_runs,
            max_callbacks: self.bounds.max_callbacks,
            timeout: Duration::from_secs(self.bounds.timeout),
            compare: self.compare.into(),
            ..Bounds::default()
        }
    }
}

fn print_json(report: &SearchResult, margin: Option<&Margin>) {
    let mut json = search::to_json(report);
    json["margin"] = margin.map_or(Value::Null, |margin| {
        json!({
            "up_to_ms": margin.up_to.as_millis() as u64,
            "runs": margin.runs,
            "complete": margin.limit.is_none(),
            "limit": margin.limit.as_ref().map(Limit::to_string),
            "delay_ms": margin.delay_ms(),
            "outcome": margin.change.as_ref().map(outcome_to_json),
        })
    });
    let _ = writeln!(std::io::stdout(), "{json}");
}

pub(super) fn search(
    script: &SimulatedScript,
    bounds: &Bounds,
    watchdog: &Watchdog,
) -> Result<SearchResult, Failure> {
    watchdog.limit_memory(script.heap_limit, bounds.jobs);
    let subject = Simulated::new(bounds, script);
    let report = search::run(&Search::new(bounds, &subject));
    check_usable(&report, script).map(|()| report)
}

fn check_usable(report: &SearchResult, script: &SimulatedScript) -> Result<(), Failure> {
    match &report.limit {
        Some(Limit::Unusable(why)) if why.ends_with("cannot be simulated") => {
            Err(Failure::new(USAGE_ERROR, why.clone() + &script.script.advice_to_hunt()))
        }
        Some(Limit::Unusable(why)) => Err(Failure::new(USAGE_ERROR, why)),
        _ => Ok(()),
    }
}
