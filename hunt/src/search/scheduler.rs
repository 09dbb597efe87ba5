//! Turns experiments into runs.
//!
//! Checking a failure takes a series of runs, each chosen by the last. Checks are `async`, so that
//! each reads as a plain sequence while the experiments of many share a run.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::future::poll_fn;
use std::rc::Rc;
use std::task::Poll;
use std::time::Duration;

use super::Limit;
use super::budget::Budget;
use super::check::RUNS_TO_CONFIRM;
use super::experiment::{self, Batch, Experiment, Seed, Sharing};
use super::suite::Suite;
use crate::protocol::{COMMAND, MILLISECOND, Nanos, SECOND, mix};
use crate::run::{Detail, Ending, Executor, MODEL, Patience, Run, Setup, Shard, Work};

/// A run may go on for this much longer than twice the first, in virtual time.
const EXTRA_TIME: Nanos = 60 * SECOND;
const SHORT_GRACE_PERIOD: Duration = Duration::from_millis(300);
/// A run may compute for this many times as long as the first, and at least for this long.
const MAX_SLOWDOWN: u32 = 10;
const LEAST_WORK: Duration = Duration::from_secs(10);
/// A trial may take this much longer than twice the first run, and its tests' waits up to a limit.
const TIME_FOR_A_TRIAL: Duration = Duration::from_secs(10);
const LONGEST_WAITS: Duration = Duration::from_secs(30);

type Answer = Rc<Cell<Option<Rc<Run>>>>;

pub struct Scheduler<'a> {
    pub executor: &'a dyn Executor,
    pub suite: &'a Suite,
    pub budget: Budget,
    pub seed: u32,
    pub shard: Shard,
    /// How many runs may be made side by side.
    pub lanes: Cell<usize>,
    pub totals: Cell<Totals>,
    /// The experiments that checks are waiting for.
    pub requests: RefCell<Vec<(Experiment, Answer)>>,
}

/// Of all runs so far.
#[derive(Clone, Copy, Default)]
pub struct Totals {
    pub runs: u64,
    pub real_time: Duration,
    pub latest_real_time: Duration,
    /// The virtual time of the longest that has ended.
    pub longest: Nanos,
}

impl Totals {
    pub fn with(self, run: &Run) -> Self {
        let length = if run.ending == Ending::NeverEnds { 0 } else { run.virtual_time };
        Self {
            runs: self.runs + 1,
            real_time: self.real_time + run.real_time,
            latest_real_time: run.real_time,
            longest: self.longest.max(length),
        }
    }
}

/// Such checks can hardly share a run, so they come last and one at a time.
fn is_costly(experiment: &Experiment) -> bool {
    !experiment.is_alone()
        || (experiment.sharing == Sharing::Nothing && experiment.detail != Detail::Everything)
}

/// Grows as a check goes on: it shrinks, replays alone, and then tries other seeds.
fn step_of(experiment: &Experiment) -> i32 {
    match experiment.conditions.seed {
        _ if is_costly(experiment) => 0,
        Seed::NewWithOtherDate => 2,
        _ => (experiment.sharing == Sharing::Nothing).into(),
    }
}

impl Scheduler<'_> {
    pub fn time_left(&self) -> Duration {
        self.budget.end_of_hunt().saturating_sub(self.executor.elapsed())
    }

    /// Whether there is time for this many runs like the latest.
    pub fn has_time_for(&self, runs: u32) -> bool {
        self.totals.get().latest_real_time * runs < self.time_left()
    }

    /// Shrinking stops when there is only time for the runs that a finding cannot do without.
    pub fn has_time_to_shrink(&self) -> bool {
        self.has_time_for(RUNS_TO_CONFIRM + 2)
    }

    /// Resolves once [`serve_requests`](Self::serve_requests) has made the run.
    pub async fn request(&self, experiment: Experiment) -> Rc<Run> {
        let answer = Answer::default();
        self.requests.borrow_mut().push((experiment, Rc::clone(&answer)));
        poll_fn(|_| answer.take().map_or(Poll::Pending, Poll::Ready)).await
    }

    /// Makes one wave of runs. While there is time, checks that are ahead wait for the others, to
    /// share more runs with them. Else they go first, so that there is something to report.
    pub fn serve_requests(&self) -> Result<(), Limit> {
        let mut requests = self.requests.borrow_mut();
        // A check lets go of its answer once it has read it, or has been given up.
        requests.retain(|(_, answer)| Rc::strong_count(answer) > 1);
        let direction = if self.has_time_to_shrink() { 1 } else { -1 };
        requests.sort_by_key(|(it, _)| {
            let length = if it.sharing == Sharing::Nothing { it.delays.len() } else { 0 };
            (is_costly(it), it.conditions.is_trial, step_of(it) * direction, length, it.subject)
        });
        let experiments = Vec::from_iter(requests.iter().map(|(it, _)| it.clone()));
        let Some(wave) = self.pack(&experiments).into_iter().next() else { return Ok(()) };
        if !self.has_time_for(1) {
            return Err(self.limit());
        }
        for (batch, run) in wave.iter().zip(self.run(&wave, &experiments)?) {
            if run.ending == Ending::Stopped
                && (self.executor.is_interrupted() || self.time_left().is_zero())
            {
                return Err(self.limit());
            }
            batch.members.iter().for_each(|&member| requests[member].1.set(Some(Rc::clone(&run))));
        }
        Ok(())
    }

    pub fn pack(&self, experiments: &[Experiment]) -> Vec<Vec<Batch>> {
        experiment::pack(experiments, self.suite, self.lanes.get())
    }

    pub fn run(&self, wave: &[Batch], experiments: &[Experiment]) -> Result<Vec<Rc<Run>>, Limit> {
        let setup = |(lane, batch): (u64, &Batch)| {
            let members = Vec::from_iter(batch.members.iter().map(|&member| &experiments[member]));
            Setup {
                launch: batch.launch.clone(),
                ..self.setup(&members, self.totals.get().runs + lane)
            }
        };
        let setups = Vec::from_iter((0..).zip(wave).map(setup));
        let runs = self.executor.run(&setups, self.time_left()).map_err(Limit::Unusable)?;
        self.totals.set(runs.iter().fold(self.totals.get(), Totals::with));
        Ok(runs.into_iter().map(Rc::new).collect())
    }

    /// Why no more runs can be made.
    pub fn limit(&self) -> Limit {
        match self.executor.is_interrupted() {
            true => Limit::Interrupted,
            false => Limit::Time(self.budget.timeout.unwrap_or(self.budget.end_of_hunt())),
        }
    }

    /// When a run with delays that add up to `lateness` counts as never ending.
    pub fn horizon(&self, lateness: Nanos) -> Nanos {
        let first = &self.suite.subjects[&COMMAND].first_run;
        let usual = if first.ending == Ending::NeverEnds { 0 } else { first.virtual_time };
        2 * usual.max(self.totals.get().longest) + lateness + EXTRA_TIME
    }

    /// `None` for a new one in each run.
    pub fn fixed_seed(&self, seed: Seed) -> Option<u32> {
        match seed {
            Seed::Usual => Some(self.seed),
            Seed::Fixed(seed) => Some(seed),
            Seed::New | Seed::NewWithOtherDate => None,
        }
    }

    fn setup(&self, members: &[&Experiment], number: u64) -> Setup {
        let (conditions, first_run) =
            (members[0].conditions, self.budget.first_run.unwrap_or_default());
        let delays =
            Vec::from_iter(members.iter().flat_map(|member| member.delays.iter().copied()));
        let lateness = delays.iter().map(|delay| delay.lateness.amount).sum::<Nanos>();
        let work = members.iter().flat_map(|member| member.work.iter());
        let work = BTreeMap::from_iter(work.map(|work| (work.key, work.length)));
        let mut patience = Patience {
            horizon: self.horizon(lateness + work.values().sum::<Nanos>()),
            max_work: LEAST_WORK.max(MAX_SLOWDOWN * first_run),
            grace_period: SHORT_GRACE_PERIOD,
            ..Patience::default()
        };
        if conditions.is_patient || conditions.is_trial {
            patience.horizon += Patience::default().horizon;
            patience.grace_period = Patience::default().grace_period;
        }
        if conditions.is_trial {
            let waits = members.iter().map(|member| self.suite.test(member.subject).duration);
            let waits = Duration::from_nanos(waits.sum::<Nanos>() + lateness).min(LONGEST_WAITS);
            patience.max_real_time = TIME_FOR_A_TRIAL + 2 * first_run + waits;
        }
        let selected =
            BTreeSet::from_iter(members.iter().flat_map(|member| member.selected.iter().copied()));
        // The hooks keep a narrowed run from judging coverage, which may be what the command fails by.
        let is_left_alone = conditions.is_plain && members[0].subject == COMMAND;
        let mut selection = self.suite.select(&selected).filter(|_| !is_left_alone);
        selection.iter_mut().for_each(|selection| selection.shard = self.shard);
        let serial = members.iter().filter(|member| member.runs_serially());
        let new = mix(self.seed.into(), number);
        Setup {
            model: MODEL,
            selection,
            serial_files: serial.map(|member| self.suite.file_of(member.subject)).collect(),
            delays,
            work: work.into_iter().map(|(key, length)| Work { key, length }).collect(),
            dates: members.iter().filter_map(|member| member.date).collect(),
            pace: (!conditions.is_plain).then_some(conditions.pace),
            seed: self.fixed_seed(conditions.seed).map_or(new, u64::from),
            date_offset: if conditions.seed == Seed::NewWithOtherDate {
                new % 1000 * MILLISECOND
            } else {
                0
            },
            detail: members.iter().map(|member| member.detail).max().unwrap_or_default(),
            patience,
            ..Setup::default()
        }
    }
}
