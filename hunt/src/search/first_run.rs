//! The run with nothing late, which shows what tests there are and how each usually ends.

use std::rc::Rc;

use super::changes::Affected;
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
    /// Only with `--changed`.
    pub affected: Option<Affected>,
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
        reports_loads: options.changes.is_some() && !options.compares_stdout,
        ..Setup::default()
    };
    let changes = options.changes.as_deref();
    // Only a run of all files can tell a --test that is mistyped from one that is not affected.
    let lone = changes
        .filter(|_| options.texts.is_empty())
        .and_then(|it| it.lone_test_files(options.shard));
    let mut wanted = Selection { shard: options.shard, ..Selection::everything() };
    let narrow = lone.map(|whole| Selection { whole, ..wanted.clone() });
    let selection = narrow.clone().unwrap_or(wanted.clone());
    let mut first = run(setup((!options.compares_stdout).then_some(selection)))?;
    if let (Some(changes), Some(narrow)) = (changes, narrow) {
        let has_left_out = !first.results.runners.is_empty() && first.ending != Ending::Stopped;
        match has_left_out && !changes.are_lone_in(&narrow.whole, &first) {
            true => first = run(setup(Some(wanted.clone())))?,
            false => wanted = narrow,
        }
    }
    if first.ending != Ending::Stopped {
        require_control(&first, executor)?;
    }
    let results = &first.results;
    let may_be_empty =
        (options.shard.count > 1 || wanted.whole.is_empty()) && !results.runners.is_empty();
    let embedded =
        results.runners.values().next().filter(|_| results.runners.values().all(|it| !it.is_main));
    let embedded = embedded.map(|runner| format!("{} runs inside another program", runner.name));
    let unsupported = results.unsupported.clone().or(embedded);
    let has_tests = unsupported.is_none() && (may_be_empty || !results.tests.is_empty());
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
        latest = run(setup(Some(Selection { skipped: suite.skipped.clone(), ..wanted.clone() })))?;
        suite.add(&latest);
        repeats += 1;
    };
    let has_ended = first.ending != Ending::Stopped;
    let affected = changes.filter(|_| has_ended).map(|it| it.affected(&suite, &[&first, &latest]));
    Ok(FirstRun { run: first, suite, unsupported, may_hide_tests, affected })
}
