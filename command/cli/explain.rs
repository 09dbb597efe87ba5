//! `phaseloop explain`.

use std::io::{BufWriter, Write};
use std::time::{Duration, Instant};

use signal_hook::consts::SIGINT;

use super::arguments::Explain;
use super::report_file::ReportFile;
use super::watchdog::Watchdog;
use super::{CommandResult, Failure, USAGE_ERROR, explore, replay, terminal};
use crate::explain::{self, Limits, Recording, page, table};
use crate::js::stdio::{Inherited, Stdio};
use crate::js::{SimulatedScript, heap};
use phaseloop::internals::explore::{Bounds, Halt, Limit};
use phaseloop::phases::simulation::Plan;

const EXPLAINED: u8 = 0;
const CUT: u8 = 3;
/// How long a page's other orders are searched for, and how many orders it holds.
const SEARCH_TIME: Duration = Duration::from_secs(3);
const MAX_ORDERS: usize = 8;
/// Time allowed after the timeout, to turn a run into steps and to find a page's other orders.
const GRACE_PERIOD: Duration = Duration::from_secs(8);

struct Recorder<'a> {
    watchdog: &'a Watchdog,
    started: Instant,
    script: SimulatedScript,
    limits: Limits,
    /// Whether the order to record comes from an earlier search.
    is_replay: bool,
    /// Shared by all the orders of a page.
    halt: Halt,
}

pub(super) fn explain(arguments: Explain, watchdog: &Watchdog) -> CommandResult {
    let script = arguments.input.simulated()?;
    let responses = arguments.input.respond.iter().map(|given| (&given.as_typed).into());
    let named = Vec::from_iter(responses.chain([(&script.script.name).into()]));
    let html = arguments.html.as_ref().map(|path| ReportFile::check(path, &named)).transpose()?;
    let plan = arguments.replay.as_ref().map(|token| replay::plan(token, &script));
    let plan = plan.transpose()?.unwrap_or_default();
    let limits = Limits {
        steps: usize::try_from(arguments.max_steps).unwrap_or(usize::MAX),
        time: Duration::from_secs(arguments.timeout),
    };
    watchdog.limit_memory(script.heap_limit, 1);
    let halt = Halt::after(limits.time);
    let is_replay = arguments.replay.is_some();
    let recorder = Recorder { watchdog, started: Instant::now(), script, limits, is_replay, halt };
    if arguments.json {
        let empty = explain::empty_recording(&recorder.script, &plan);
        heap::report_before_ending(Some(Box::new(move |why| {
            print_json(&Recording { cut: Some(format!("Nothing was recorded: {why}.")), ..empty });
        })));
    }
    let script = &recorder.script.script;
    let recording = watchdog.within(recorder.time_left(), script, || recorder.record(&plan))?;
    heap::report_before_ending(None);
    let cut = recording.cut.clone();
    // A failed write means that the reader closed the pipe. The exit code still applies.
    if let Some(file) = &html {
        write_page(file, recorder, recording, &arguments.input.as_typed())?;
        cut.iter().for_each(|cut| Inherited.print_error(cut));
    } else if arguments.json {
        print_json(&recording);
    } else {
        let _ =
            anstream::stdout().write_all(table::render(&recording, terminal::width()).as_bytes());
    }
    Ok(if cut.is_some() { CUT } else { EXPLAINED })
}

fn print_json(recording: &Recording) {
    let mut out = BufWriter::new(std::io::stdout().lock());
    let _ = serde_json::to_writer(&mut out, recording).map(|()| writeln!(out));
}

impl Recorder<'_> {
    /// How long until the watchdog ends the process. A longer timeout gets a longer grace period.
    fn time_left(&self) -> Duration {
        let time = self.limits.time;
        time.saturating_add(GRACE_PERIOD.max(time / 2)).saturating_sub(self.started.elapsed())
    }

    fn record(&self, plan: &Plan) -> Result<Recording, Failure> {
        let (recording, journal) = explain::record(&self.script, plan, self.limits, &self.halt)
            .map_err(|why| Failure::new(USAGE_ERROR, why))?;
        // A run that was cut may not have come to its delays.
        replay::check(
            &journal,
            if recording.cut.is_some() { 0 } else { plan.delays.len() },
            &self.script,
        )?;
        if self.is_replay {
            replay::warn_if_inexact(&journal);
        }
        if let (Some(what), []) = (journal.lacked, &plan.delays[..]) {
            Inherited.print_error(&Limit::Lacked(what, None).to_string());
        }
        Ok(recording)
    }

    /// Records the orders that a short search finds. Also returns the index of `shown` among them.
    fn orders(mut self, shown: Recording) -> Result<(Vec<Recording>, usize), Failure> {
        // A search would only run into the same limit.
        if shown.cut.is_some() {
            return Ok((vec![shown], 0));
        }
        let bounds = Bounds { timeout: SEARCH_TIME, ..Bounds::default() };
        let report = explore::search(&self.script, &bounds, self.watchdog)?;
        // The search caught Ctrl-C. From here on, Ctrl-C ends the process again.
        let _ = signal_hook::flag::register_conditional_default(
            SIGINT,
            std::sync::Arc::new(true.into()),
        );
        self.halt = Halt::after(self.time_left().saturating_sub(GRACE_PERIOD / 2));
        self.is_replay = false;
        let (mut orders, mut place) = (Vec::new(), None);
        for outcome in &report.outcomes {
            if (outcome.output(), outcome.exit_code()) == (&shown.stdout, shown.exit) {
                place = Some(orders.len());
            } else if orders.len() + 1 < MAX_ORDERS && !self.halt.is_due() {
                orders.push(self.record(&replay::plan(outcome.replay_token(), &self.script)?)?);
            }
        }
        let found = report.outcomes.len();
        let held = orders.len() + 1;
        if found > held {
            Inherited.print_error(&format!("the page holds {held} of the {found} orders found"));
        } else if report.limit.is_some() {
            Inherited
                .print_error("the search for other orders was cut short; `explore` looks longer");
        }
        let place = place.unwrap_or(orders.len());
        orders.insert(place, shown);
        Ok((orders, place))
    }
}

/// `as_typed` names the script in the page's replay commands.
fn write_page(
    file: &ReportFile,
    recorder: Recorder<'_>,
    shown: Recording,
    as_typed: &str,
) -> Result<(), Failure> {
    let script = recorder.script.script.clone();
    let (orders, first_shown) =
        recorder.watchdog.within(recorder.time_left(), &script, || recorder.orders(shown))?;
    let inputs = Vec::from_iter(orders.iter().flat_map(|order| order.inputs.clone()));
    let page = page::render(&script, as_typed, orders, first_shown);
    file.write_unless_among(inputs, "the script loads it", &page)
}
