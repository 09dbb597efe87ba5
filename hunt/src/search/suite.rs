//! The tests that the first run has shown. The command, its files and their tests form a tree, and
//! each node of it is searched as a subject of its own.

use std::collections::{BTreeMap, BTreeSet};
use std::iter::successors;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use super::outcome::Outcome;
use super::owners::{is_launcher, is_runners};
use crate::protocol::{CHILD_START, COMMAND, Event, Launch, Nanos, PROCESS_START, Point, Scope};
use crate::run::{Run, Selection, TestRun, Verdict};

/// Delays may use this many quarters of the time that a test has left before its timeout.
const QUARTERS_OF_SLACK: u64 = 3;

#[derive(Default)]
pub struct Suite {
    pub subjects: BTreeMap<Scope, Subject>,
    /// False if the command is one test.
    pub has_tests: bool,
    pub compares_stdout: bool,
    /// The tests that take their process down with nothing late, and so run only on their own.
    pub skipped: BTreeSet<Scope>,
    /// The files and tests that are known to be flaky.
    pub ignored: BTreeSet<Scope>,
    /// Files that have no test, and set things up for the other files of their process.
    set_up_files: Vec<Scope>,
    children: BTreeMap<Scope, Vec<Scope>>,
    /// The files that use a peer or another program, which keeps the real time and date.
    with_outside_clock: BTreeSet<Scope>,
}

pub struct Subject {
    /// How it went in the first run that had it.
    pub test: TestRun,
    pub first_run: Rc<Run>,
    /// `None` if a neighbour's crash has cut it short.
    pub usual: Option<Outcome>,
    /// The start of the runner that has run it.
    pub launch: Option<Arc<Launch>>,
}

/// For each thread, the process to start in order to run its tests again: the outermost test runner
/// among its ancestors, or else the outermost that is more than a package manager.
fn launches(run: &Run) -> impl FnMut(u64) -> Option<Arc<Launch>> {
    let threads = BTreeMap::from_iter(run.log.events.iter().filter_map(|event| match event {
        Event::Thread { thread, parent, launch } => Some((*thread, (*parent, launch.as_ref()))),
        _ => None,
    }));
    let starts = run.log.points().filter(|(_, point)| point.operation == PROCESS_START);
    let launchers = starts.filter(|(_, point)| is_launcher(&point.subject));
    let launchers = BTreeSet::from_iter(launchers.map(|(_, point)| point.thread));
    let mut made = BTreeMap::new();
    move |thread| {
        let line = successors(Some(thread), |thread| Some(threads.get(thread)?.0));
        let line =
            Vec::from_iter(line.filter_map(|thread| Some((thread, threads.get(&thread)?.1?))));
        let is_main = |thread| run.results.runners.get(thread).is_some_and(|runner| runner.is_main);
        let main = line.iter().rfind(|(thread, _)| is_main(thread));
        let &(thread, launch) =
            main.or(line.iter().rfind(|(thread, _)| !launchers.contains(thread)))?;
        Some(Arc::clone(made.entry(thread).or_insert_with(|| Arc::new(launch.clone()))))
    }
}

/// The scopes of `run` that have used an outside peer, or started a program other than Node.
fn uses_of_outside(run: &Run) -> impl Iterator<Item = Scope> {
    let starts = |operation: &'static str| {
        run.log.points().map(|(_, point)| point).filter(move |point| point.operation == operation)
    };
    let starts_node = BTreeSet::from_iter(starts(PROCESS_START).map(|point| point.sites.caller));
    let others = starts(CHILD_START).filter(move |it| !starts_node.contains(&it.sites.caller));
    let is_users = |point: &&Point| !run.log.site(point.sites.caller).is_some_and(is_runners);
    let with_peers = run.log.events.iter().filter_map(|event| match event {
        Event::OutsideContact { scope } => Some(*scope),
        _ => None,
    });
    others.filter(is_users).map(|point| point.scope).chain(with_peers)
}

impl Suite {
    pub fn new(has_tests: bool, compares_stdout: bool) -> Self {
        Self { has_tests, compares_stdout, ..Self::default() }
    }

    /// Takes in the files and tests of `run` that are new.
    pub fn add(&mut self, run: &Rc<Run>) {
        let whole = TestRun::lasting(run.virtual_time, run.real_time);
        let tests = run.results.tests.iter().filter(|_| self.has_tests);
        let tests = Vec::from_iter(tests.filter(|(_, test)| test.verdict != Verdict::Skipped));
        let mut launch_of = launches(run);
        for (&id, test) in tests.into_iter().chain([(&COMMAND, &whole)]) {
            if !self.subjects.contains_key(&id) {
                let (usual, launch) = (self.outcome(id, run), launch_of(test.thread));
                let subject =
                    Subject { test: test.clone(), first_run: Rc::clone(run), usual, launch };
                self.subjects.insert(id, subject);
                self.children.entry(test.parent).or_default().extend((id != COMMAND).then_some(id));
            }
        }
        let outside = Vec::from_iter(uses_of_outside(run).map(|id| self.file_of(id)));
        self.with_outside_clock.extend(outside);
        let files = self.subjects.iter().filter(|&(&id, _)| id != COMMAND && !self.is_test(id));
        self.set_up_files =
            files.map(|(&id, _)| id).filter(|id| !self.children.contains_key(id)).collect();
    }

    pub fn test(&self, id: Scope) -> &TestRun {
        &self.subjects[&id].test
    }

    /// Whether a report counts it as a test.
    pub fn is_test(&self, id: Scope) -> bool {
        self.test(id).name.is_some() || !self.has_tests
    }

    /// `id`, its parent and so on, up to its file.
    pub fn lineage(&self, id: Scope) -> impl Iterator<Item = Scope> {
        let line = successors(Some(id), |id| Some(self.subjects.get(id)?.test.parent));
        line.take_while(|&id| id != COMMAND)
    }

    pub fn file_of(&self, id: Scope) -> Scope {
        self.lineage(id).last().unwrap_or(COMMAND)
    }

    pub fn is_inside(&self, id: Scope, outer: Scope) -> bool {
        outer == COMMAND || self.lineage(id).any(|ancestor| ancestor == outer)
    }

    /// `outer` and all that is in it.
    pub fn inside(&self, outer: Scope) -> impl Iterator<Item = Scope> {
        let mut left = vec![outer];
        std::iter::from_fn(move || {
            let id = left.pop()?;
            left.extend(self.children.get(&id).into_iter().flatten());
            Some(id)
        })
    }

    /// The real time that `file` has taken outside its tests.
    pub fn time_to_load(&self, file: Scope) -> Duration {
        let tests = self.children.get(&file).into_iter().flatten();
        self.test(file).real_time.saturating_sub(tests.map(|&id| self.test(id).real_time).sum())
    }

    pub fn has_outside_clock(&self, id: Scope) -> bool {
        self.with_outside_clock.contains(&self.file_of(id))
    }

    /// Whether it shares its loop with other tests that are running.
    pub fn is_concurrent(&self, id: Scope) -> bool {
        let tests = self.lineage(id).filter_map(|id| self.subjects.get(&id));
        tests.into_iter().any(|Subject { test, .. }| test.is_concurrent && test.name.is_some())
    }

    /// Whether the runner has had several files going at once.
    pub fn has_parallel_files(&self) -> bool {
        self.subjects.values().any(|Subject { test, .. }| test.is_concurrent && test.name.is_none())
    }

    /// How much delay `id` itself can take without coming near its timeout.
    pub fn own_allowance(&self, id: Scope) -> Nanos {
        let TestRun { timeout, duration, .. } = self.test(id);
        timeout
            .map_or(Nanos::MAX, |timeout| timeout.saturating_sub(*duration) / 4 * QUARTERS_OF_SLACK)
    }

    /// The same, with the timeouts of its parents.
    pub fn allowance(&self, id: Scope) -> Nanos {
        self.lineage(id).map(|id| self.own_allowance(id)).min().unwrap_or(Nanos::MAX)
    }

    /// What to ask of the runner, so that `whole` runs.
    pub fn select(&self, whole: &BTreeSet<Scope>) -> Option<Selection> {
        let mut selection = Selection { whole: whole.clone(), ..Selection::default() };
        selection.partly.extend(whole.iter().flat_map(|&id| self.lineage(id).skip(1)));
        let threads = BTreeSet::from_iter(whole.iter().map(|&id| self.test(id).thread));
        let is_needed = |file: &&Scope| threads.contains(&self.test(**file).thread);
        selection.partly.extend(self.set_up_files.iter().filter(is_needed));
        selection.partly.retain(|id| !whole.contains(id));
        let would_run = |id: &&Scope| {
            !whole.contains(id) && whole.iter().any(|&outer| self.is_inside(**id, outer))
        };
        selection.skipped.extend(self.skipped.iter().filter(would_run));
        self.has_tests.then_some(selection)
    }

    /// The tests in `selected` that are no subtests.
    pub fn top_level_tests(&self, selected: &BTreeSet<Scope>) -> Vec<Scope> {
        let is_selected = |id| self.lineage(id).chain([COMMAND]).any(|id| selected.contains(&id));
        let ids = self.subjects.keys().copied().filter(|&id| self.lineage(id).count() == 2);
        ids.filter(|&id| is_selected(id) && !self.skipped.contains(&id)).collect()
    }
}
