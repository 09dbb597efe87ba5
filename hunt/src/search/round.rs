//! Chooses the experiments of one round: each test's next plan, as far as they fit together.

use std::collections::HashMap;
use std::time::Duration;

use super::experiment::Experiment;
use super::scheduler::Scheduler;
use super::strategies::{COST_OF_A_DELAY, LAST_BASIC_RANK, Plan, Style};
use super::subjects::Subjects;
use super::suite::Suite;
use crate::protocol::{ALMOST_A_TICK, COMMAND, Nanos, Scope};
use crate::run::PlannedDelay;

/// A command that is one test gets at least this many runs, to see whether it does the same each time.
const FEWEST_RUNS: u64 = 8;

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
}

impl Room {
    fn admit(&mut self, id: Scope, plan: &Plan, suite: &Suite) -> bool {
        let used = |ancestor| self.used.get(&ancestor).copied().unwrap_or(0);
        if suite
            .lineage(id)
            .any(|it| used(it) + plan.total() > suite.own_allowance(it).max(plan.total()))
        {
            return false;
        }
        if suite.is_concurrent(id) {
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
    pub fn next(subjects: &Subjects, scheduler: &Scheduler, runs_so_far: u64) -> Self {
        let suite = scheduler.suite;
        let per_test = if suite.has_tests { 1 } else { scheduler.lanes.get() };
        let open = subjects.states.iter().filter(|(_, state)| !state.is_given_up);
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
        // Tests that are further on wait for the others, so that their files need not be loaded.
        let least = upcoming.first().map_or(0, |(_, plan)| plan.rank);
        let last = [LAST_BASIC_RANK, COST_OF_A_DELAY - 1].into_iter().find(|&last| last >= least);
        upcoming.retain(|(_, plan)| last.is_none_or(|last| plan.rank <= last));

        let (is_basic, is_sweep) =
            (least <= LAST_BASIC_RANK && !upcoming.is_empty(), last.is_some());
        let (mut round, mut room) =
            (Self { is_basic, is_sweep, ..Self::default() }, Room::default());
        // A run that is stopped half-way can leave files behind, so a round is cut to the time left.
        let mut time = scheduler.time_left() * scheduler.lanes.get() as u32;
        let mut files = HashMap::new();
        for (id, plan) in upcoming {
            let fits = *files.entry(suite.file_of(id)).or_insert_with_key(|&file| {
                let fits = round.plans.is_empty() || time > Duration::ZERO;
                time = time.saturating_sub(suite.test(file).real_time);
                fits
            });
            if fits && room.admit(id, &plan, suite) {
                let state = &subjects.states[&id];
                let may_overlap = plan.style != Style::OneAtATime;
                let delays = plan
                    .delays
                    .iter()
                    .map(|delay| PlannedDelay { may_overlap, ..delay.by_exact_key() });
                let (delays, detail) = (delays.collect(), state.planner.detail_for(&plan));
                round.experiments.push(Experiment {
                    delays,
                    detail,
                    ..state.context.experiment(id, suite)
                });
                round.plans.push(plan);
            }
        }
        round
    }
}
