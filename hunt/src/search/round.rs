//! Chooses the experiments of one round: each test's next plan, as far as they fit together.

use std::collections::{HashMap, HashSet, VecDeque};
use std::time::Duration;

use super::cases::Case;
use super::experiment::Experiment;
use super::scheduler::Scheduler;
use super::strategies::{COST_OF_A_DELAY, LAST_BASIC_RANK, Plan, Style};
use super::subjects::Subjects;
use super::suite::Suite;
use crate::protocol::{ALMOST_A_TICK, COMMAND, Nanos, Scope};
use crate::run::PlannedDelay;

/// A command that is one test gets at least this many runs, to see whether it does the same each time.
const FEWEST_RUNS: u64 = 8;
/// The first round of a suite with many files takes only a part of them, which is often enough.
const MANY_FILES: usize = 12;
const SAMPLE_DIVISOR: usize = 4;
/// After the first run, the hooks make a file's timeout this many times as long.
const SHARED_LIMIT_FACTOR: u64 = 20;

#[derive(Default)]
pub struct Round {
    pub experiments: Vec<Experiment>,
    /// One for each experiment.
    pub plans: Vec<Plan>,
    /// Whether it is needed to search each test once.
    pub is_basic: bool,
    /// Whether its plans make many points late at once, so that few rounds try them all.
    pub is_sweep: bool,
}

/// Keeps the delays of one test from spoiling the experiment in another.
#[derive(Default)]
struct Room {
    /// How much delay each file and each parent of subtests has been given.
    used: HashMap<Scope, Nanos>,
    /// For a file of concurrent tests, whether this round stalls its loop, and how much more it may.
    /// All of them feel each stall, and it could hide what late I/O would show.
    stalls: HashMap<Scope, (bool, Nanos)>,
    /// For each file, whether its tests take turns in this round.
    is_serial: HashMap<Scope, bool>,
}

impl Room {
    fn admit(&mut self, experiment: &Experiment, plan: &Plan, suite: &Suite) -> bool {
        let (id, is_serial) = (experiment.subject, experiment.runs_serially());
        let used = |ancestor| self.used.get(&ancestor).copied().unwrap_or(0);
        let allowance = |it| match suite.is_test(it) {
            true => suite.own_allowance(it),
            false => suite.own_allowance(it).saturating_mul(SHARED_LIMIT_FACTOR),
        };
        if suite.lineage(id).any(|it| used(it) + plan.total() > allowance(it).max(plan.total()))
            || *self.is_serial.entry(suite.file_of(id)).or_insert(is_serial) != is_serial
        {
            return false;
        }
        if suite.is_concurrent(id) && !is_serial {
            let stalls = plan
                .delays
                .iter()
                .any(|it| it.kind.is_stall() && it.lateness.amount != ALMOST_A_TICK);
            let (is_stalled, stalled) = self.stalls.entry(suite.file_of(id)).or_insert((stalls, 0));
            if *is_stalled != stalls
                || (*stalled > 0 && *stalled + plan.total() > suite.allowance(id))
            {
                return false;
            }
            *stalled += if stalls { plan.total() } else { 0 };
        }
        suite.lineage(id).for_each(|it| *self.used.entry(it).or_default() += plan.total());
        true
    }
}

impl Round {
    /// It leaves out the subjects of the cases that are `waiting` for their checks.
    pub fn next(
        subjects: &Subjects,
        waiting: &VecDeque<Case>,
        scheduler: &Scheduler,
        runs_so_far: u64,
    ) -> Self {
        let suite = scheduler.suite;
        let per_test = if suite.has_tests { 1 } else { scheduler.lanes.get() };
        let open = subjects.states.iter().filter(|&(&id, state)| {
            !state.is_given_up
                && !state.is_explained
                && waiting.iter().all(|case| case.subject != id)
        });
        let upcoming = open.flat_map(|(&id, state)| {
            state.planner.upcoming().take(per_test).map(move |plan| (id, plan))
        });
        let mut upcoming = Vec::from_iter(upcoming);
        if !suite.has_tests
            && upcoming.is_empty()
            && runs_so_far < FEWEST_RUNS
            && !subjects.states[&COMMAND].is_given_up
        {
            upcoming.push((COMMAND, Plan { rank: u32::MAX, ..Plan::default() }));
        }
        upcoming.sort_by_key(|(_, plan)| plan.rank);
        // Tests that are further on wait for the others, unless their files are loaded anyway.
        let least = upcoming.first().map_or(0, |(_, plan)| plan.rank);
        let last = [LAST_BASIC_RANK, COST_OF_A_DELAY - 1].into_iter().find(|&last| last >= least);
        let is_due = |plan: &Plan| last.is_none_or(|last| plan.rank <= last);
        let due = upcoming.iter().filter(|(_, plan)| is_due(plan));
        let loaded = HashSet::<Scope>::from_iter(due.map(|&(id, _)| suite.file_of(id)));
        upcoming.retain(|(id, plan)| {
            is_due(plan)
                || suite.has_tests
                    && plan.rank < COST_OF_A_DELAY
                    && loaded.contains(&suite.file_of(*id))
        });

        let (is_basic, is_sweep) =
            (least <= LAST_BASIC_RANK && !upcoming.is_empty(), last.is_some());
        let (mut round, mut room) =
            (Self { is_basic, is_sweep, ..Self::default() }, Room::default());
        // A run that is stopped half-way can leave files behind, so a round is cut to the time left.
        let mut time = scheduler.time_left() * scheduler.lanes.get() as u32;
        let is_sample = subjects.stops_early() && runs_so_far <= 1 && loaded.len() >= MANY_FILES;
        let mut room_for_files = if is_sample { loaded.len() / SAMPLE_DIVISOR } else { usize::MAX };
        let mut files = HashMap::new();
        for (id, plan) in upcoming {
            let fits = *files.entry(suite.file_of(id)).or_insert_with_key(|&file| {
                let fits = round.plans.is_empty() || (time > Duration::ZERO && room_for_files > 0);
                room_for_files = room_for_files.saturating_sub(1);
                time = time.saturating_sub(suite.test(file).real_time);
                fits
            });
            let state = &subjects.states[&id];
            let mut experiment = state.context.experiment(id, suite);
            experiment.is_serial &= !plan.needs_overlap();
            if fits && room.admit(&experiment, &plan, suite) {
                let may_overlap = plan.style != Style::OneAtATime;
                let delays = plan
                    .delays
                    .iter()
                    .map(|delay| PlannedDelay { may_overlap, ..delay.by_exact_key() });
                let (delays, detail) = (delays.collect(), state.planner.detail_for(&plan));
                round.experiments.push(Experiment { delays, detail, ..experiment });
                round.plans.push(plan);
            }
        }
        round
    }
}
