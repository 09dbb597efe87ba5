//! `phaseloop hunt`.

mod report;

use std::io::Write;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use indicatif::ProgressDrawTarget;
use phaseloop::internals::explore::{Bounds, Ending, Halt, Limit, Search, SearchResult};
use serde_json::json;

use self::report::Report;
use super::arguments::Hunt as Arguments;
use super::{CommandResult, Failure, USAGE_ERROR, search};
use crate::hunt::{self, Command, Hunt, Shard};
use crate::js::stdio::{Inherited, Stdio};
use crate::shell::quoted;

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);
/// As from `timeout`, and from a shell after Ctrl-C.
const NEVER_ENDED: u8 = 124;
const INTERRUPTED: u8 = 130;

/// What a search comes to.
#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    NothingFound,
    Found,
    /// The search could not be made, or could not judge a run.
    Unusable,
    /// The command differs from run to run for reasons other than timing.
    Unsteady,
    AlwaysFails,
    Interrupted,
}

impl Verdict {
    fn of(result: &SearchResult, hunt: &Hunt, halt: &Halt) -> Self {
        match (&result.limit, result.outcomes.as_slice()) {
            (_, [_, _, ..]) => Self::Found,
            (Some(Limit::Unusable(_)), _) => Self::Unusable,
            (Some(Limit::Interrupted), _) => Self::Interrupted,
            (Some(Limit::Nondeterministic), _) => Self::Unsteady,
            _ if hunt.unrepeated.load(Relaxed) > 0 => Self::Unsteady,
            _ if result.runs > 1 && hunt.depends_on_seed(halt) => Self::Unsteady,
            (_, [only]) if only.exit_code() == Some(0) => Self::NothingFound,
            _ => Self::AlwaysFails,
        }
    }

    fn exit_code(self) -> u8 {
        match self {
            Self::NothingFound => 0,
            Self::Found => 1,
            Self::Unusable | Self::Unsteady => USAGE_ERROR,
            Self::AlwaysFails => 3,
            Self::Interrupted => INTERRUPTED,
        }
    }
}

pub(super) fn hunt(arguments: Arguments) -> CommandResult {
    let command = Command::new(arguments.command.clone());
    let command =
        command.map_err(|error| Failure::new(USAGE_ERROR, format!("cannot start: {error}")))?;
    let timeout = arguments.timeout.map(Duration::from_secs);
    if let Some(token) = &arguments.replay {
        return replay(&command, token, timeout.unwrap_or(Duration::MAX));
    }
    let bounds = Bounds {
        jitter: Duration::from_millis(arguments.jitter.into()),
        delays: arguments.delays,
        max_runs: arguments.max_runs,
        timeout: timeout.unwrap_or(DEFAULT_TIMEOUT),
        compare: arguments.compare.into(),
        jobs: arguments.jobs as usize,
        stops_at_second_outcome: !arguments.all,
        ..Bounds::default()
    };
    let (number, count) = arguments.shard.unwrap_or((1, 1));
    // One run can take long, so the bar is there from the start, and moves by itself.
    let bar = search::progress_bar("{spinner} {elapsed}, {pos} runs, {msg}")
        .with_message("first with nothing late");
    bar.set_draw_target(ProgressDrawTarget::stderr());
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(200));
    }
    let on_check = || bar.set_message("shrinking and replaying a run with another outcome");
    let hunt = Hunt::new(&command, &bounds, Shard { index: number - 1, count }, &on_check);
    let search = Search::new(&bounds, &hunt);
    let halt = search.halt.clone();
    let mut result = search::run(&search, &bar, "outcomes");

    let verdict = Verdict::of(&result, &hunt, &halt);
    if verdict == Verdict::Unsteady {
        result.limit = Some(Limit::Nondeterministic);
    }
    let words =
        Vec::from_iter(arguments.command.iter().map(|word| quoted(&word.to_string_lossy())));
    let report = Report {
        result: &result,
        hunt: &hunt,
        verdict,
        command: words.join(" "),
        shard: arguments.shard,
    };
    // A failed write means that the reader closed the pipe. The exit code still applies.
    let _ = match (arguments.json, verdict) {
        (true, _) => writeln!(std::io::stdout(), "{}", to_json(&result, &hunt)),
        (false, Verdict::Unusable) => Ok(()),
        (false, _) => anstream::stdout().write_all(report.render(&halt).as_bytes()),
    };
    match (&result.limit, verdict) {
        (Some(limit), Verdict::Unusable) => Err(Failure::new(USAGE_ERROR, limit)),
        (Some(limit), Verdict::Unsteady) if arguments.json => {
            Err(Failure::new(USAGE_ERROR, format!("{limit}{}", hunt.describe_latest_failure())))
        }
        _ => Ok(verdict.exit_code()),
    }
}

fn to_json(result: &SearchResult, hunt: &Hunt) -> serde_json::Value {
    let (mut json, coverage) = (search::to_json(result), hunt.coverage());
    json["extra_runs"] = hunt.extra_runs().into();
    json["points"] = json!({
        "total": coverage.points,
        "delayed": coverage.delayed,
        "delayed_alone": coverage.delayed_alone,
        "skipped": coverage.skipped,
    });
    for (index, finding) in hunt.findings().into_iter().enumerate() {
        let outcome = &mut json["outcomes"][index];
        outcome["first_run"] = finding.run_number.into();
        outcome["late_things"] = finding.late_things.into();
        outcome["longest_delay_ms"] = (finding.longest_delay.as_micros() as f64 / 1000.0).into();
    }
    json
}

fn replay(command: &Command, token: &str, timeout: Duration) -> CommandResult {
    let halt = Halt::after(timeout);
    search::halt_on_interrupt(&halt);
    let replay = hunt::replay::replay(command, token, &halt)
        .map_err(|why| Failure::new(USAGE_ERROR, why))?;
    if halt.is_interrupted() {
        return Ok(INTERRUPTED);
    }
    if !replay.missing.is_empty() {
        let count = match (replay.missing.len(), replay.late_things) {
            (1, 1) => "the token's late thing no longer occurs".into(),
            (1, all) => format!("1 of the token's {all} late things no longer occurs"),
            (missing, all) => format!("{missing} of the token's {all} late things no longer occur"),
        };
        let missing = replay.missing.join("; ");
        Inherited.print_error(&format!(
            "{count} ({missing}), so this was not the run that was found. Hunt again to check a fix."
        ));
    } else if replay.counts_readings && replay.ending == Ending::Exit(0) {
        Inherited.print_error(
            "this token counts readings of the clock, so a new one, such as a timestamp in a log \
            line, moves its stall. Hunt again to check a fix.",
        );
    }
    match replay.ending {
        Ending::Exit(code) => Ok(code as u8),
        Ending::WaitsForever => {
            Err(Failure::new(NEVER_ENDED, "the command never ends, so it was stopped"))
        }
        _ => Err(Failure::new(
            NEVER_ENDED,
            format!("the command was stopped after {timeout:?} (--timeout)"),
        )),
    }
}
