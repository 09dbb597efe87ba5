//! The points of a run that may be made late, test by test.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::owners::{self, Owner};
use crate::protocol::file_changers::{FilePart, only_reads};
use crate::protocol::{
    CHILD_START, Event, Key, Kind, Lateness, Nanos, PROCESS_START, Part, Point, Scope, TEST_START,
    hash, mix,
};
use crate::run::{Delay, Run};

#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    /// Of its event in the run's log.
    pub index: usize,
    pub key: Key,
    pub kind: Kind,
    pub scope: Scope,
    pub owner: Owner,
    /// The same for all points that one line starts in one way.
    pub call_site: u64,
    /// Other jobs have no effect that could be seen before their callback.
    pub is_file_job: bool,
    /// Whether its test starts here, or wakes up here for a timer.
    pub is_waking: bool,
    pub is_network: bool,
}

#[derive(Default)]
pub struct Candidates {
    pub by_scope: BTreeMap<Scope, Vec<Candidate>>,
    /// How many points are the runner's own.
    pub skipped: usize,
}

impl Candidate {
    pub fn late_by(&self, amount: Nanos, part: Part) -> Delay {
        let Self { key, kind, scope, .. } = *self;
        Delay { key, kind, scope, lateness: Lateness { amount, part } }
    }
}

/// The two ends of a connection may have no site, and then only their descriptions differ.
fn call_site(point: &Point) -> u64 {
    let end = if point.is_network { &point.subject } else { "" };
    let without_port = end.trim_end_matches(|character: char| character.is_ascii_digit());
    [point.kind as u64, hash(&point.operation), hash(without_port)]
        .into_iter()
        .fold(point.sites.caller, mix)
}

/// Tells the points that another point stands for, or whose delay nobody could see.
fn needless_points(Run { log, results, .. }: &Run) -> impl Fn(usize, &Point) -> bool {
    // Later runs have one test file at a time, so only the threads of one can race for a file.
    let (mut starts_node, mut files) = (HashSet::new(), HashMap::<Scope, FileUsers>::new());
    for (index, point) in log.points() {
        match point.kind {
            Kind::Start if point.operation == PROCESS_START => {
                _ = starts_node.insert(point.sites.caller)
            }
            Kind::Job | Kind::FileChange => {
                files.entry(results.file_of(point.scope)).or_default().add(index, point)
            }
            _ => {}
        }
    }
    move |index, point| match point.kind {
        Kind::Start => point.operation == CHILD_START && starts_node.contains(&point.sites.caller),
        Kind::FileChange => !files[&results.file_of(point.scope)].could_race(index, point),
        _ => false,
    }
}

/// For each file and each folder's list, the threads that use it and the index of their last use.
#[derive(Default)]
struct FileUsers {
    all: HashMap<FilePart, HashMap<u64, usize>>,
    changers: HashMap<FilePart, HashMap<u64, usize>>,
}

impl FileUsers {
    fn add(&mut self, index: usize, Point { operation, subject, thread, .. }: &Point) {
        let part = FilePart::used_by(operation, subject);
        self.all.entry(part).or_default().insert(*thread, index);
        if !only_reads(operation) {
            for part in [part, FilePart::list_with(subject)] {
                self.changers.entry(part).or_default().insert(*thread, index);
            }
        }
    }

    /// A late change matters to any other user, and a late read only if a change can overtake it.
    fn could_race(&self, index: usize, Point { operation, subject, thread, .. }: &Point) -> bool {
        let has_other = |users: Option<&HashMap<u64, usize>>, from: usize| {
            users.into_iter().flatten().any(|(user, &last)| user != thread && last >= from)
        };
        let part = FilePart::used_by(operation, subject);
        match only_reads(operation) {
            true => has_other(self.changers.get(&part), index),
            false => [part, FilePart::list_with(subject)]
                .iter()
                .any(|part| has_other(self.all.get(part), 0)),
        }
    }
}

impl Candidates {
    pub fn new(run: &Run) -> Self {
        let log = &run.log;
        let (is_needless, mut found, mut has_new_timer) =
            (needless_points(run), Self::default(), HashSet::new());
        for (index, point, mut owner) in owners::classify(log) {
            let fires_timers = matches!(log.events.get(index + 1), Some(Event::TimersFire { .. }));
            let starts_test = point.operation == TEST_START;
            match point.kind {
                _ if is_needless(index, point) => continue,
                Kind::TimerStart if owner != Owner::Runner => {
                    _ = has_new_timer.insert(point.thread)
                }
                Kind::TimerPass if starts_test => owner = Owner::Unclear,
                // Every iteration has a timer pass. Those next to a timer's start or end matter most.
                Kind::TimerPass if !has_new_timer.remove(&point.thread) && !fires_timers => {
                    owner = owner.max(Owner::Unclear);
                }
                _ => {}
            }
            if owner == Owner::Runner {
                found.skipped += 1;
                continue;
            }
            found.by_scope.entry(point.scope).or_default().push(Candidate {
                index,
                key: point.key,
                kind: point.kind,
                scope: point.scope,
                owner,
                call_site: call_site(point),
                is_file_job: point.kind == Kind::Job
                    && !["pool job", "lookup"].contains(&&*point.operation),
                is_network: point.is_network && matches!(point.kind, Kind::Socket | Kind::Send),
                is_waking: starts_test || fires_timers,
            });
        }
        found
    }

    pub fn of(&self, scope: Scope) -> &[Candidate] {
        self.by_scope.get(&scope).map_or(&[], Vec::as_slice)
    }
}
