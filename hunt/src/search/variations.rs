//! Runs with nothing late that differ from the usual one in another way: the real clock, a slower
//! machine, another date or other random numbers.

mod confirm;
pub mod dates;
pub mod machine;
pub mod seeds;

use std::collections::{BTreeSet, VecDeque};
use std::time::Duration;

use self::dates::{Calendar, Occasion};
use super::Options;
use super::experiment::{Experiment, Seed};
use super::scheduler::Scheduler;
use super::subjects::Subjects;
use super::suite::Suite;
use crate::protocol::{COMMAND, Scope};
use crate::report::Disturbance;
use crate::run::DateSetting;

/// A plain run skips no wait. Its tests may wait this long in all, or twice the first run.
const WAITS_IN_A_PLAIN_RUN: Duration = Duration::from_secs(3);
/// A second plain run is made if the first run took less than this.
const QUICK_RUN: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variation {
    Plain,
    Slower,
    Date(Occasion, DateSetting),
    Seed(u32),
}

/// One round of experiments. The number counts the rounds of its kind.
#[derive(Clone, Copy)]
enum Stage {
    Plain,
    Slower,
    Date(usize),
    Seed(u32),
}

pub struct Variations<'a> {
    options: &'a Options,
    suite: &'a Suite,
    calendar: Calendar,
    left: VecDeque<Stage>,
    /// The real time that the runs of the current kind have taken.
    spent: Duration,
    /// The kinds of which some round was not made.
    cut_short: BTreeSet<Disturbance>,
}

impl Stage {
    fn kind(self) -> Disturbance {
        match self {
            Self::Plain => Disturbance::Plain,
            Self::Slower => Disturbance::SlowMachine,
            Self::Date(_) => Disturbance::Date,
            Self::Seed(_) => Disturbance::Random,
        }
    }
}

impl Variation {
    /// Whether it is felt by every test of the run, and not only by the one that it is meant for.
    pub fn is_run_wide(self) -> bool {
        !matches!(self, Self::Date(_, DateSetting { at: 1.., .. }))
    }

    pub fn apply(self, mut experiment: Experiment, suite: &Suite, slowdown: f64) -> Experiment {
        experiment.is_serial = false;
        // Concurrent tests feel each other's work, and share a date.
        if suite.is_concurrent(experiment.subject) && !matches!(self, Self::Plain | Self::Seed(_)) {
            experiment.selected.insert(suite.file_of(experiment.subject));
        }
        match self {
            Self::Plain => return experiment.on_plain_node(),
            Self::Slower => {
                let first_run = &suite.subjects[&experiment.subject].first_run;
                let work = machine::profile(first_run, experiment.subject, suite);
                experiment.work = work.times(slowdown);
            }
            Self::Date(_, setting) => experiment.date = Some(setting),
            Self::Seed(seed) => experiment.conditions.seed = Seed::Fixed(seed),
        }
        experiment
    }
}

impl<'a> Variations<'a> {
    pub fn new(suite: &'a Suite, options: &'a Options) -> Self {
        let is_quick = suite.test(COMMAND).real_time < QUICK_RUN;
        let stages = [Stage::Slower, Stage::Plain].into_iter();
        let stages = stages.chain(is_quick.then_some(Stage::Plain));
        let stages = stages.chain((0..dates::ROUNDS).map(Stage::Date));
        let stages = stages.chain((1..=seeds::ROUNDS).map(Stage::Seed));
        Self {
            options,
            suite,
            calendar: Calendar::new(suite, options),
            left: stages.filter(|stage| options.tries(stage.kind())).collect(),
            spent: Duration::ZERO,
            cut_short: BTreeSet::new(),
        }
    }

    /// The next round that applies to any test. It is empty once there is none.
    pub fn next_round(
        &mut self,
        subjects: &Subjects,
        scheduler: &Scheduler,
    ) -> Vec<(Experiment, Variation)> {
        let ids = Vec::from_iter(subjects.passing());
        while let Some(&stage) = self.left.front() {
            let variations = self.of_stage(stage, &ids);
            let share = scheduler.budget.share_of_a_variation(self.options.finds_all);
            if variations.is_empty() {
                self.end_round(Duration::ZERO);
            } else if subjects.is_large_suite() && share.is_some_and(|share| self.spent > share) {
                self.cut_short.insert(stage.kind());
                self.end_round(Duration::ZERO);
            } else {
                let with_experiment = |(id, variation): (Scope, Variation)| {
                    let usual = subjects.states[&id].context.experiment(id, self.suite);
                    (variation.apply(usual, self.suite, self.options.slowdown), variation)
                };
                return variations.into_iter().map(with_experiment).collect();
            }
        }
        Vec::new()
    }

    /// The runs of the round have taken `time`.
    pub fn end_round(&mut self, time: Duration) {
        let ended = self.left.pop_front().map(Stage::kind);
        let is_same_kind = ended == self.left.front().map(|stage| stage.kind());
        self.spent = if is_same_kind { self.spent + time } else { Duration::ZERO };
    }

    /// Whether any test reads the date, and may be given another.
    pub fn has_dates(&self) -> bool {
        !self.calendar.is_empty()
    }

    /// The kinds that apply to some test and were not tried in full.
    pub fn unfinished(&self, subjects: &Subjects) -> BTreeSet<Disturbance> {
        let (ids, mut kinds) = (Vec::from_iter(subjects.passing()), self.cut_short.clone());
        for &stage in &self.left {
            if !kinds.contains(&stage.kind()) && !self.of_stage(stage, &ids).is_empty() {
                kinds.insert(stage.kind());
            }
        }
        kinds
    }

    fn of_stage(&self, stage: Stage, ids: &[Scope]) -> Vec<(Scope, Variation)> {
        let (suite, slowdown) = (self.suite, self.options.slowdown);
        let variation = |id| match stage {
            Stage::Plain => Some(Variation::Plain),
            Stage::Slower => machine::may_matter(id, suite, slowdown).then_some(Variation::Slower),
            Stage::Date(round) => self.calendar.variation(id, round),
            Stage::Seed(round) => (round <= seeds::wanted_by(id, suite))
                .then(|| Variation::Seed(self.options.seed.wrapping_add(round))),
        };
        let mut all = Vec::from_iter(ids.iter().filter_map(|&id| Some((id, variation(id)?))));
        if matches!(stage, Stage::Plain) {
            let mut left = WAITS_IN_A_PLAIN_RUN.max(2 * suite.test(COMMAND).real_time);
            all.sort_by_key(|&(id, _)| suite.test(id).duration);
            all.retain(|&(id, _)| {
                let rest = left.checked_sub(Duration::from_nanos(suite.test(id).duration));
                rest.map(|rest| left = rest).is_some()
            });
        }
        all
    }
}
