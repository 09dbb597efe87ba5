//! The run with nothing late, which shows what tests there are and how each usually ends.

use std::rc::Rc;

use super::owners::is_launcher;
use super::suite::Suite;
use super::{Limit, Options};
use crate::protocol::{COMMAND, PROCESS_START, Pace};
use crate::run::{Detail, Ending, Executor, MODEL, Run, Selection, Setup};

/// A test that takes its process down hides the tests after it, so the run is made again without it.
const MAX_REPEATS: usize = 4;

pub struct FirstRun {
    pub run: Rc<Run>,
    pub suite: Suite,
    /// Why a test runner's tests are not told apart.
    pub unsupported: Option<String>,
    /// Whether there may be tests that no run has got to.
    pub may_hide_tests: bool,
}

/// A search in which no script ran under control would look like a pass.
pub fn require_control(run: &Rc<Run>, executor: &dyn Executor) -> Result<(), Limit> {
    let starts = run.log.points().filter(|(_, point)| point.operation == PROCESS_START);
    let scripts = Vec::from_iter(starts.map(|(_, point)| &point.subject));
    match scripts.iter().all(|script| is_launcher(script)) {
        true => Err(Limit::NoNode {
            has_run_launcher: !scripts.is_empty(),
            program: executor.program(),
            run: Rc::clone(run),
        }),
        false => Ok(()),
    }
}

pub fn make(
    executor: &dyn Executor,
    options: &Options,
    mut run: impl FnMut(Setup) -> Result<Rc<Run>, Limit>,
) -> Result<FirstRun, Limit> {
    let setup = |selection| Setup {
        model: MODEL,
        selection,
        pace: Some(Pace::Instant),
        seed: options.seed.into(),
        detail: Detail::Readings,
        is_first_run: true,
        ..Setup::default()
    };
    let everything = Selection { shard: options.shard, ..Selection::everything() };
    let mut first = run(setup((!options.compares_stdout).then(|| everything.clone())))?;
    if first.ending != Ending::Stopped {
        require_control(&first, executor)?;
    }
    let results = &first.results;
    let is_empty_shard = options.shard.count > 1 && !results.runners.is_empty();
    let embedded =
        results.runners.values().next().filter(|_| results.runners.values().all(|it| !it.is_main));
    let embedded = embedded.map(|runner| format!("{} runs inside another program", runner.name));
    let unsupported = results.unsupported.clone().or(embedded);
    let has_tests = unsupported.is_none() && (is_empty_shard || !results.tests.is_empty());
    if unsupported.is_some() && !results.runners.is_empty() && first.ending != Ending::Stopped {
        first = run(setup(None))?;
    }
    let mut suite = Suite::new(has_tests, options.compares_stdout);
    suite.add(&first);

    let (mut latest, mut repeats) = (Rc::clone(&first), 0);
    let may_hide_tests = loop {
        let fatal = latest.results.unfinished_in(COMMAND);
        if !has_tests || fatal.is_empty() {
            break false;
        } else if repeats == MAX_REPEATS || latest.ending == Ending::Stopped {
            break true;
        }
        suite.skipped.extend(fatal);
        latest =
            run(setup(Some(Selection { skipped: suite.skipped.clone(), ..everything.clone() })))?;
        suite.add(&latest);
        repeats += 1;
    };
    Ok(FirstRun { run: first, suite, unsupported, may_hide_tests })
}
