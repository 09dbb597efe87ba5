//! The search of a program on the simulated driver: all runs with one delay, then all with two,
//! and so on.
//!
//! Few programs look at the times of the files that they change. So a change is no point until one
//! does, and then a second family of plans, in which it is, joins the search.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::amounts::Candidate;
use super::program::{Ending, Halt, MAX_OUTPUT, Program, Run};
use super::report::{Limit, Outcome, SearchResult};
use super::runaway::Runaway;
use super::search::{Bounds, OutcomeKey, Trial};
use super::stray_task::{StrayTask, TaskEnd};
use super::{causes, steadiness, token};
use crate::phases::simulation::{Cause, Delay, Journal, Plan, Taken};

/// The rank of a plan that repeats an earlier one with one of its delays made longer. A plan that
/// adds a delay to an earlier one ranks by how many it has.
pub(super) const LONGER: u32 = 0;
const MAX_SET_ASIDE: usize = 1 << 19;

#[expect(missing_debug_implementations, reason = "a program cannot be printed")]
pub struct Simulated<'a> {
    bounds: &'a Bounds,
    pub(super) program: &'a dyn Program,
    /// Lists first the outcome that takes the least delay, and not the one that is easiest to explain.
    pub(super) prefers_least_delay: bool,
    inferred_runs: AtomicU64,
    most_delays: AtomicUsize,
    lacked: OnceLock<String>,
    /// The plans with a delay at a redundant point. `None` once they have turned out to be needed.
    set_aside: Mutex<Option<Vec<(u32, Candidate)>>>,
    /// From all the runs of each outcome, with the simplest run in which each task ended so.
    stray_tasks: Mutex<HashMap<OutcomeKey, BTreeMap<TaskEnd, Witness>>>,
}

/// The least is the one to show. The ordering does not depend on which thread found a run first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Witness {
    count: usize,
    /// `None` unless the least delay is what counts.
    margin: Option<Duration>,
    /// Each with whether it is a long stall of the loop. Late I/O says more about a bug than that.
    causes: Vec<(bool, Cause)>,
    cost: Duration,
    amounts: u64,
    varies_file_times: bool,
    /// Of a chain of jobs, the last one that can be late is the closest to the bug.
    positions: Vec<i128>,
    delays: Vec<Delay>,
    /// Kept from the search, because a traced run counts more work and would give other amounts.
    taken: Vec<Taken>,
}

impl Simulated<'_> {
    pub(super) fn try_plan(&self, candidate: &Candidate, halt: &Halt) -> Result<Trial, Limit> {
        let (delays, started) = (&candidate.delays, Instant::now());
        let plan = Plan {
            delays: delays.clone(),
            jitter: self.bounds.jitter,
            wants_offers: delays.len() < self.bounds.delays && !candidate.is_bisecting(),
            max_callbacks: Some(self.bounds.max_callbacks),
            faults: self.bounds.faults,
            varies_file_times: candidate.varies_file_times,
            ..Plan::default()
        };
        let (run, journal) = self.program.follow(plan, halt);
        self.most_delays.fetch_max(delays.len(), Relaxed);
        self.inferred_runs.fetch_add(u64::from(run.is_inferred), Relaxed);
        // What a late job costs is known only afterwards, and so is whether a change to one delay
        // has done away with the point of another.
        let counts = journal.cost() <= self.bounds.jitter
            && (journal.taken.len() == delays.len() || delays.len() == 1);
        if counts && let Some(limit) = self.limit_hit(candidate, &run, &journal, halt, started) {
            return Err(limit);
        }
        let key = self.bounds.compare.key(&run);
        let hasher = BuildHasherDefault::<DefaultHasher>::new();
        let signature = hasher.hash_one((&key, journal.schedule, journal.callbacks));
        let mut next = match candidate.is_bisecting() {
            true => Vec::from_iter(candidate.bisect(signature).map(|next| (LONGER, next))),
            false if counts => self.plans_after(candidate, &journal, signature),
            false => Vec::new(),
        };
        let has_lost_plans = !self.set_aside_redundant(&mut next, &run);
        let is_truncated = has_lost_plans || (counts && journal.offers_overflowed);
        let outcome = counts.then(|| {
            let witness = self.witness(candidate, &journal);
            self.note_stray_tasks(key, &run, &witness);
            journal.lacked.into_iter().for_each(|what| _ = self.lacked.set(what));
            (run, witness)
        });
        Ok(Trial { outcome, next, is_truncated })
    }

    /// Adds the replay token and the causes.
    pub(super) fn describe(&self, run: Run, witness: Witness, halt: &Halt) -> Outcome {
        let because = match witness.delays.as_slice() {
            [] => vec![causes::NOTHING_LATE.to_owned()],
            _ => causes::explain(self.program, &self.plan_of(&witness), Some(&witness.taken), halt),
        };
        let token_of =
            |witness: &Witness| token::encode(&self.plan_of(witness), self.program.fingerprint());
        let all = self.stray_tasks.lock().unwrap_or_else(PoisonError::into_inner);
        let tasks = all.get(&self.bounds.compare.key(&run)).into_iter().flatten();
        let tasks = tasks.map(|(end, witness)| StrayTask::new(end.clone(), token_of(witness)));
        let outcome = Outcome::new(run, token_of(&witness), because);
        Outcome { stray_tasks: tasks.collect(), delay: witness.cost, ..outcome }
    }

    /// How many of the plans so far have needed no run.
    pub(super) fn inferred_runs(&self) -> u64 {
        self.inferred_runs.load(Relaxed)
    }

    /// Checks the outcomes, and finds out more about the limit that ended the search.
    pub(super) fn review(&self, result: &mut SearchResult, halt: &Halt) {
        if let Some(Limit::Runaway(runaway)) = &mut result.limit {
            runaway.diagnose(self.program, self.bounds.faults, halt);
        }
        // With a lower limit on runs, some plans may never have been queued.
        if let (Some(Limit::Time(time)), delays @ 2..) =
            (&result.limit, self.most_delays.load(Relaxed))
            && self.bounds.max_runs >= Bounds::ON_ONE_CORE.max_runs
            && self.bounds.sample_seed.is_none()
        {
            result.limit = Some(Limit::TimeAfter(*time, delays - 1));
        }
        if let Some(limit) = steadiness::check(self.program, result, halt) {
            result.limit = Some(limit);
        }
        if let Some(Limit::Nondeterministic | Limit::Unsteady(_)) = result.limit {
            // Their causes would be wrong, and their tokens would not replay.
            result.outcomes.clear();
        }
        if let Some(what) = self.lacked.get()
            && !matches!(result.limit, Some(Limit::Unusable(_)))
        {
            result.limit = Some(Limit::Lacked(what.clone(), result.limit.take().map(Box::new)));
        }
    }
}

impl<'a> Simulated<'a> {
    pub fn new(bounds: &'a Bounds, program: &'a dyn Program) -> Self {
        let (inferred_runs, most_delays, lacked, stray_tasks) = Default::default();
        Self {
            bounds,
            program,
            prefers_least_delay: false,
            inferred_runs,
            most_delays,
            lacked,
            set_aside: Mutex::new(Some(Vec::new())),
            stray_tasks,
        }
    }

    fn plan_of(&self, witness: &Witness) -> Plan {
        let (delays, varies_file_times) = (witness.delays.clone(), witness.varies_file_times);
        Plan { delays, faults: self.bounds.faults, varies_file_times, ..Plan::default() }
    }

    fn plans_after(
        &self,
        candidate: &Candidate,
        journal: &Journal,
        signature: u64,
    ) -> Vec<(u32, Candidate)> {
        let replaced =
            journal.replacements.iter().map(|&(index, delay)| candidate.replacing(index, delay));
        let longer = journal
            .margins
            .iter()
            .flat_map(|&margin| candidate.lengthen(margin, journal, signature, self.bounds.delays));
        // The first family has every plan in which no file time is late.
        let needs_file_time = candidate.varies_file_times
            && candidate.delays.len() + 1 == self.bounds.delays
            && journal.taken.iter().all(|taken| taken.cause != Cause::FileTime);
        let offers = journal.offers.iter();
        let offers = offers.filter(|(_, cause)| !needs_file_time || *cause == Cause::FileTime);
        let second_family = journal.file_time_seen_at.filter(|_| self.bounds.delays > 0);
        let second_family = second_family.map(|_| (1, Candidate::first_with_file_times()));
        let deeper = offers.map(|&(offer, _)| {
            let delays = [&candidate.delays[..], &[offer]].concat();
            (delays.len() as u32, candidate.with_delays(delays))
        });
        replaced
            .chain(longer)
            .map(|next| (LONGER, next))
            .chain(deeper)
            .chain(second_family)
            .collect()
    }

    /// Moves plans out of `next`, or back into it. Returns `false` if too many were set aside to keep.
    fn set_aside_redundant(&self, next: &mut Vec<(u32, Candidate)>, run: &Run) -> bool {
        let mut set_aside = self.set_aside.lock().unwrap_or_else(PoisonError::into_inner);
        let (Some(plans), Some(points)) = (set_aside.as_mut(), &run.redundant_points) else {
            let plans = set_aside.take().unwrap_or_default();
            let are_all_kept = plans.len() < MAX_SET_ASIDE;
            next.extend(plans);
            return are_all_kept;
        };
        let is_redundant = |delay: &Delay| points.binary_search(&delay.point).is_ok();
        plans.extend(next.extract_if(.., |(rank, plan)| {
            *rank != LONGER && plan.delays.last().is_some_and(is_redundant)
        }));
        plans.truncate(MAX_SET_ASIDE);
        true
    }

    fn witness(&self, candidate: &Candidate, journal: &Journal) -> Witness {
        let delays = &candidate.delays;
        let is_clock = |cause| {
            matches!(
                cause,
                Cause::TimerPass | Cause::TimerStart | Cause::ScriptReading | Cause::FileTime
            )
        };
        let causes = journal.taken.iter().map(|taken| {
            (is_clock(taken.cause) && taken.cost() > Duration::from_millis(1), taken.cause)
        });
        let position = |(delay, taken): (&Delay, &Taken)| {
            i128::from(delay.point) * if taken.cause == Cause::Job { -1 } else { 1 }
        };
        Witness {
            count: delays.len(),
            margin: self.prefers_least_delay.then(|| journal.cost()),
            causes: causes.collect(),
            cost: journal.cost(),
            amounts: delays.iter().map(|delay| delay.amount).sum(),
            varies_file_times: candidate.varies_file_times,
            positions: delays.iter().zip(&journal.taken).map(position).collect(),
            delays: delays.to_vec(),
            taken: journal.taken.clone(),
        }
    }

    fn note_stray_tasks(&self, key: OutcomeKey, run: &Run, witness: &Witness) {
        if run.stray_tasks.is_empty() {
            return;
        }
        let mut all = self.stray_tasks.lock().unwrap_or_else(PoisonError::into_inner);
        let known = all.entry(key).or_default();
        for task in &run.stray_tasks {
            if known.get(task).is_none_or(|simplest| witness < simplest) {
                known.insert(task.clone(), witness.clone());
            }
        }
    }

    fn limit_hit(
        &self,
        candidate: &Candidate,
        run: &Run,
        journal: &Journal,
        halt: &Halt,
        started: Instant,
    ) -> Option<Limit> {
        let delays = &candidate.delays;
        let runaway =
            |limit: String, place| Limit::Runaway(Runaway::new(limit, place, candidate, journal));
        let too_many = journal.callbacks >= self.bounds.max_callbacks;
        let place = if let Ending::Halted { place } = &run.ending { place.clone() } else { None };
        // A run that has taken most of the time is endless. Any other was merely the last.
        let is_endless = || delays.is_empty() || started.elapsed() > self.bounds.timeout / 2;
        Some(match (&journal.refused, &run.ending) {
            (Some(what), _) => Limit::Unusable(format!("{what} cannot be simulated")),
            (_, Ending::Unusable(why)) => Limit::Unusable(why.clone()),
            _ if too_many => runaway(format!("{} callbacks", self.bounds.max_callbacks), place),
            (_, Ending::TooMuchOutput) => {
                runaway(format!("{} MiB of output", MAX_OUTPUT >> 20), place)
            }
            (_, Ending::Halted { .. }) if is_endless() && !halt.is_interrupted() => {
                runaway(format!("{:?}", self.bounds.timeout), place)
            }
            (_, Ending::Halted { .. }) => Limit::of(halt),
            _ if journal.taken.len() < delays.len() => Limit::Nondeterministic,
            _ => return None,
        })
    }
}
