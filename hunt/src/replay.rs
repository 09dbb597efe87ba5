//! One run in the order that a token stands for.

use std::rc::Rc;
use std::time::Duration;

use phaseloop_common::causes::in_milliseconds;

use crate::protocol::{COMMAND, Kind};
use crate::report::Text;
use crate::run::{Delay, Ending, Executor, Patience, Run, Setup, Verdict};
use crate::search::require_control;
use crate::token::Token;

pub struct Replay {
    pub ending: Ending,
    /// Why the ending may not mean what it seems to.
    pub warning: Option<String>,
}

/// Fails if the token cannot apply. `seed` is for a token that has none.
pub fn replay(
    executor: &dyn Executor,
    token: &str,
    seed: u32,
    time: Duration,
    has_debugger: bool,
) -> Result<Replay, String> {
    if token.starts_with('v') {
        return Err("this token comes from `explore`: give it to `phaseloop run --replay`".into());
    }
    let token = Token::decode(token).map_err(|error| error.to_string())?;
    let usual = Patience::default();
    let setup = Setup {
        model: token.model,
        selection: token.selection.clone(),
        delays: token.delays.iter().map(Delay::by_portable_key).collect(),
        work: token.work.clone(),
        has_all_jobs: token.has_all_jobs,
        dates: Vec::from_iter(token.date),
        pace: token.pace,
        seed: token.seed.unwrap_or(seed).into(),
        patience: Patience {
            horizon: token.horizon.unwrap_or(usual.horizon),
            may_be_paused: has_debugger,
            ..usual
        },
        relays_output: true,
        ..Setup::default()
    };
    let run = Rc::new(executor.run(&[setup], time)?.remove(0));
    if run.ending == Ending::Stopped {
        return Ok(Replay { ending: run.ending, warning: None });
    }
    if token.pace.is_some() {
        require_control(&run, executor).map_err(|limit| Text::limit(&limit))?;
    }
    require_test(&token, &run)?;
    Ok(Replay { ending: run.ending, warning: warning(&token, &run)? })
}

fn require_test(token: &Token, run: &Run) -> Result<(), String> {
    let test =
        run.results.tests.get(&token.subject).filter(|test| test.verdict != Verdict::Skipped);
    if token.subject == COMMAND || test.is_some() {
        return Ok(());
    }
    let files = token.selection.iter().flat_map(|it| it.whole.iter().chain(&it.partly));
    let file = files.filter_map(|id| run.results.tests.get(id)).find(|test| test.name.is_none());
    let why = match (&run.results.unsupported, file) {
        (Some(why), _) => why.clone(),
        _ if run.results.runners.is_empty() => "the command started no known test runner".into(),
        (_, Some(file)) => format!("it has been renamed, skipped or filtered out in {}", file.file),
        (_, None) => {
            "the command ran no file of its path. Start in the same folder as the hunt did".into()
        }
    };
    Err(format!("the token's test did not run: {why}"))
}

fn warning(token: &Token, run: &Run) -> Result<Option<String>, String> {
    let taken = run.log.delays();
    let is_missing =
        |delay: &&Delay| !taken.iter().any(|taken| taken.key.portable == delay.key.portable);
    let missing = Vec::from_iter(token.delays.iter().filter(is_missing).map(in_words));
    let test = run.results.tests.get(&token.subject);
    let has_passed =
        test.is_some_and(|test| test.verdict == Verdict::Passed) && !run.results.has_failure();
    if !missing.is_empty() {
        let node = run.results.node_version(test.map(|test| test.thread));
        if let Some((made_on, node)) =
            token.node.zip(node).filter(|(made_on, node)| made_on != node)
        {
            return Err(format!(
                "the token was made on Node {made_on}, and its late thing does not occur on Node {node}. \
                Replay it on Node {made_on}, or hunt again."
            ));
        }
        let count = match (missing.len(), token.delays.len()) {
            (1, 1) => "the token's late thing no longer occurs".into(),
            (1, all) => format!("1 of the token's {all} late things no longer occurs"),
            (missing, all) => format!("{missing} of the token's {all} late things no longer occur"),
        };
        let missing = missing.join("; ");
        Ok(Some(format!(
            "{count} ({missing}), so this was not the run that was found. Hunt again to check a fix."
        )))
    } else if has_passed && run.ending != Ending::Exit(0) {
        Ok(Some(
            "the token's test has passed, and the command has failed for another reason.".into(),
        ))
    } else if token.delays.iter().any(|delay| delay.kind == Kind::Reading)
        && run.ending == Ending::Exit(0)
    {
        // Such a point is only a count, which a new reading of the clock moves unnoticed.
        Ok(Some(
            "this token counts readings of the clock, so a new one, such as a timestamp in a log \
            line, moves its stall. Hunt again to check a fix."
                .into(),
        ))
    } else {
        Ok(None)
    }
}

fn in_words(delay: &Delay) -> String {
    let amount = in_milliseconds(Duration::from_nanos(delay.lateness.amount));
    let thing = match delay.kind {
        Kind::Job => "a pool job",
        Kind::Socket => "an event of a socket or pipe",
        Kind::Start => "the start of a process or worker",
        Kind::Message => "a message from another thread",
        Kind::TimerPass => "a timer pass",
        Kind::TimerStart => "the start of a timer",
        Kind::FileChange => "a synchronous call on a file",
        Kind::Send => "a write or a message",
        Kind::Reading => "a reading of the clock",
    };
    format!("{thing}, {amount} late")
}
