//! The search. It starts with the run in which nothing is late.
//! Each run suggests further plans with a rank, and the plans of the lowest rank are tried next.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use super::amounts::Candidate;
use super::program::{Ending, Halt, MAX_OUTPUT, Run};
use super::report::{Limit, SearchResult};
use super::sample::Sample;
use super::simulated::{LONGER, Simulated, Witness};
use crate::phases::simulation::Faults;

/// A script that prints the time has a new order in almost every run, so the list needs a limit.
const MAX_OUTCOMES: usize = 1000;
const MAX_OUTPUT_OF_ALL_OUTCOMES: usize = 16 * MAX_OUTPUT;
const MAX_QUEUED_PLANS: u64 = 1 << 20;
const SHARES_OF_A_BATCH: usize = 256;
/// For the runs that find out causes, after the search is over.
const TIME_TO_EXPLAIN: Duration = Duration::from_secs(3);
const TIME_TO_REVIEW: Duration = Duration::from_secs(3);
/// Those runs end at most this long after the timeout.
pub const MAX_OVERTIME: Duration = Duration::from_millis(3500);

/// See [`Explorer`](super::Explorer) for what each means.
#[derive(Clone, Debug)]
pub struct Bounds {
    pub jitter: Duration,
    pub delays: usize,
    pub max_runs: u64,
    pub max_callbacks: u64,
    pub timeout: Duration,
    pub compare: Compare,
    /// How many runs may go on at once.
    pub jobs: usize,
    pub faults: Faults,
    /// If set, the search makes a random choice of `max_runs` runs.
    pub sample_seed: Option<u64>,
}

impl Bounds {
    /// The defaults, but with one job. Counting the cores takes some twenty system calls.
    pub const ON_ONE_CORE: Self = Self {
        jitter: Duration::from_millis(5),
        delays: 2,
        max_runs: 100_000,
        max_callbacks: 2_000_000,
        timeout: Duration::from_secs(15),
        compare: Compare::Stdout,
        jobs: 1,
        faults: Faults::NONE,
        sample_seed: None,
    };
}

impl Default for Bounds {
    fn default() -> Self {
        Self { jobs: thread::available_parallelism().map_or(1, usize::from), ..Self::ON_ONE_CORE }
    }
}

/// What tells two outcomes apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compare {
    Exit,
    /// Standard output as well as the exit code.
    Stdout,
}

/// Equal for two runs that have the same outcome.
pub type OutcomeKey = (String, Ending);

impl Compare {
    pub fn key(self, run: &Run) -> OutcomeKey {
        let output = if self == Self::Stdout { &run.output } else { "" };
        (output.to_owned(), run.ending.clone())
    }
}

/// What came of one plan.
pub(super) struct Trial {
    /// `None` if the run does not count.
    pub outcome: Option<(Run, Witness)>,
    /// Further plans, each with its rank.
    pub next: Vec<(u32, Candidate)>,
    /// Whether some plans within the bounds were left out of `next`.
    pub is_truncated: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub runs: u64,
    /// It grows as the runs find more to try.
    pub known_runs: u64,
    pub outcomes: usize,
}

#[expect(missing_debug_implementations, reason = "a subject cannot be printed")]
pub struct Search<'a> {
    bounds: &'a Bounds,
    subject: &'a Simulated<'a>,
    pub halt: Halt,
    /// The report leaves out any further outcomes.
    pub max_described: usize,
    runs: AtomicU64,
    state: Mutex<State>,
}

struct State {
    simplest: HashMap<OutcomeKey, (Run, Witness)>,
    /// The plans to try, by rank.
    queue: BTreeMap<u32, Vec<Candidate>>,
    queued_count: u64,
    /// Takes the place of the queue.
    sample: Option<Sample>,
    /// Every plan ever queued, since two different runs can suggest the same one.
    planned: HashSet<Candidate>,
    output_kept: usize,
    /// Once set, the search ends.
    limit: Option<Limit>,
    /// Some plans were not queued. The search goes on, but cannot be complete.
    is_truncated: bool,
}

impl<'a> Search<'a> {
    pub fn new(bounds: &'a Bounds, subject: &'a Simulated<'a>) -> Self {
        let state = Mutex::new(State {
            simplest: HashMap::new(),
            queue: BTreeMap::new(),
            queued_count: 0,
            sample: bounds
                .sample_seed
                .map(|seed| Sample::new(seed, bounds.max_runs.min(MAX_QUEUED_PLANS))),
            planned: HashSet::new(),
            output_kept: 0,
            limit: None,
            is_truncated: false,
        });
        let (halt, runs) = (Halt::after(bounds.timeout), AtomicU64::new(0));
        Self { bounds, subject, halt, max_described: usize::MAX, runs, state }
    }

    pub fn run(&self, on_progress: &(dyn Fn(Progress) + Sync)) -> SearchResult {
        let (mut rank, mut batch) = (0, vec![Candidate::default()]);
        while !batch.is_empty() && self.state().limit.is_none() {
            batch.sort();
            self.run_batch(rank, &batch, on_progress);
            (rank, batch) =
                self.state().next_batch(self.bounds.max_runs.saturating_sub(self.runs_made()));
        }
        self.on_threads(1, || self.report()).remove(0)
    }

    fn runs_made(&self) -> u64 {
        self.runs.load(Relaxed).saturating_sub(self.subject.inferred_runs())
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Always uses new threads, because the caller's may be running a loop of its own.
    fn on_threads<T: Send>(&self, count: usize, work: impl Fn() -> T + Sync) -> Vec<T> {
        thread::scope(|scope| {
            let spawn = |_| {
                thread::Builder::new()
                    .stack_size(self.subject.program.stack_size())
                    .spawn_scoped(scope, &work)
            };
            let threads: Vec<_> = (0..count).map(spawn).map_while(Result::ok).collect();
            assert!(!threads.is_empty(), "the system gave no thread to explore on");
            let join = |thread: thread::ScopedJoinHandle<'_, T>| thread.join();
            threads
                .into_iter()
                .map(|thread| join(thread).unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                .collect()
        })
    }

    /// Plans that are alike are quicker one after another, and side by side would often do the same
    /// work twice. So a thread takes a share of a large batch at a time.
    fn run_batch(&self, rank: u32, batch: &[Candidate], on_progress: &(dyn Fn(Progress) + Sync)) {
        let share = batch.len().div_ceil(SHARES_OF_A_BATCH);
        let next = AtomicUsize::new(0);
        self.on_threads(self.bounds.jobs.min(batch.len()), || {
            while let Some(plans) = batch.chunks(share).nth(next.fetch_add(1, Relaxed)) {
                let mut left = Vec::from_iter(plans.iter().rev().cloned());
                while let Some(plan) = left.pop() {
                    if !self.reserve_run() {
                        return;
                    }
                    let (progress, variants) = self.try_plan(&plan, rank);
                    on_progress(progress);
                    left.extend(variants);
                }
            }
        });
    }

    fn reserve_run(&self) -> bool {
        let limit = &mut self.state().limit;
        if limit.is_some() {
            return false;
        }
        if self.runs_made() >= self.bounds.max_runs {
            *limit = Some(Limit::Runs(self.bounds.max_runs));
        } else if self.halt.is_due() {
            *limit = Some(Limit::of(&self.halt));
        }
        self.runs.fetch_add(u64::from(limit.is_none()), Relaxed);
        limit.is_none()
    }

    /// Also returns the plans to try at once.
    fn try_plan(&self, plan: &Candidate, rank: u32) -> (Progress, Vec<Candidate>) {
        let trial = self.subject.try_plan(plan, &self.halt);
        let state = &mut *self.state();
        let mut variants = Vec::new();
        match trial {
            Ok(Trial { outcome, mut next, is_truncated }) => {
                if let Some((run, witness)) = outcome {
                    state.add_outcome(self.bounds.compare.key(&run), run, witness);
                }
                if let Some(sample) = &mut state.sample {
                    sample.add(std::mem::take(&mut next));
                }
                // These differ little from the plan that suggests them, so they come right after it.
                if rank == LONGER {
                    let found = next.extract_if(.., |(its, _)| *its == rank).map(|(_, plan)| plan);
                    variants.extend(found.filter(|plan| state.planned.insert(plan.clone())));
                }
                state.add_plans(
                    next,
                    self.bounds
                        .max_runs
                        .saturating_add(self.subject.inferred_runs())
                        .min(MAX_QUEUED_PLANS),
                );
                state.is_truncated |= is_truncated;
            }
            Err(limit) => _ = state.limit.get_or_insert(limit),
        }
        let (known_runs, outcomes) = (state.planned.len() as u64 + 1, state.simplest.len());
        (Progress { runs: self.runs.load(Relaxed), known_runs, outcomes }, variants)
    }

    fn report(&self) -> SearchResult {
        let limit = {
            let state = &mut *self.state();
            let truncated = state.is_truncated.then_some(Limit::Runs(self.bounds.max_runs));
            state.limit.take().or(self.bounds.sample_seed.map(Limit::Sampled)).or(truncated)
        };
        let time_left = self.halt.time_left().unwrap_or(Duration::MAX);
        let end = Halt::after(time_left.saturating_add(MAX_OVERTIME));
        let mut result = self.found_so_far(limit, &end.within(TIME_TO_EXPLAIN));
        self.subject.review(&mut result, &end.within(TIME_TO_REVIEW));
        result
    }

    /// May be called from another thread while the search goes on. If `halt` is due, this makes no
    /// further run, and the causes say less.
    pub fn found_so_far(&self, limit: Option<Limit>, halt: &Halt) -> SearchResult {
        let mut found = Vec::from_iter(self.state().simplest.values().cloned());
        found.sort_by(|(_, one), (_, other)| one.cmp(other));
        found.truncate(self.max_described);
        let describe = |(run, witness)| self.subject.describe(run, witness, halt);
        SearchResult {
            outcomes: found.into_iter().map(describe).collect(),
            runs: self.runs_made(),
            bounds: self.bounds.clone(),
            limit,
        }
    }
}

impl State {
    /// With its rank. It is empty when the search is over.
    fn next_batch(&mut self, runs_left: u64) -> (u32, Vec<Candidate>) {
        if let Some(sample) = &mut self.sample {
            return (LONGER, sample.draw(runs_left));
        }
        let (rank, batch) = self.queue.pop_first().unwrap_or_default();
        self.queued_count -= batch.len() as u64;
        (rank, batch)
    }

    fn add_outcome(&mut self, key: OutcomeKey, run: Run, witness: Witness) {
        let is_full =
            self.simplest.len() == MAX_OUTCOMES || self.output_kept > MAX_OUTPUT_OF_ALL_OUTCOMES;
        match self.simplest.get_mut(&key) {
            Some(known) if witness < known.1 => *known = (run, witness),
            Some(_) => {}
            None if is_full => _ = self.limit.get_or_insert(Limit::Outcomes(self.simplest.len())),
            None => {
                self.output_kept += run.output.len();
                self.simplest.insert(key, (run, witness));
            }
        }
    }

    /// A full queue still takes a plan that ranks before its last ones.
    fn add_plans(&mut self, plans: Vec<(u32, Candidate)>, max_queued: u64) {
        for (rank, plan) in plans {
            let is_last = self.queue.last_key_value().is_none_or(|(last, _)| rank >= *last);
            if is_last && self.queued_count >= max_queued {
                self.is_truncated |= !self.planned.contains(&plan);
            } else if self.planned.insert(plan.clone()) {
                self.queue.entry(rank).or_default().push(plan);
                self.queued_count += 1;
            }
        }
    }
}
