//! The search: the run with no delay, then all with one, then all with two, and so on.

use std::collections::{HashMap, HashSet};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use super::program::{Ending, Halt, MAX_OUTPUT, Program, Run};
use super::recorded_run::RecordedRun;
use super::report::{Limit, Outcome, SearchResult};
use super::{causes, runaway, token};
use crate::phases::simulation::{Cause, Delay, Journal, Plan, Simulation, Taken};

/// A script that prints the time has a new order in almost every run, so the list needs a limit.
const MAX_OUTCOMES: usize = 1000;
const MAX_OUTPUT_OF_ALL_OUTCOMES: usize = 16 * MAX_OUTPUT;
/// For the runs that find out causes, after the search is over.
const TIME_TO_EXPLAIN: Duration = Duration::from_secs(3);

type Delays = Vec<Delay>;

/// See [`Explorer`](super::Explorer) for what each means.
#[derive(Clone, Debug)]
pub struct Bounds {
    pub jitter: Duration,
    pub delays: usize,
    pub max_runs: u64,
    pub max_callbacks: u64,
    pub timeout: Duration,
}

impl Default for Bounds {
    fn default() -> Self {
        Self {
            jitter: Duration::from_millis(5),
            delays: 2,
            max_runs: 100_000,
            max_callbacks: 2_000_000,
            timeout: Duration::from_secs(15),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub runs: u64,
    /// It grows as the runs find more to try.
    pub known_runs: u64,
    pub outcomes: usize,
}

#[expect(missing_debug_implementations, reason = "a program cannot be printed")]
pub struct Search<'a> {
    bounds: &'a Bounds,
    program: &'a dyn Program,
    pub halt: Halt,
    runs: AtomicU64,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    simplest: HashMap<(String, Ending), Witness>,
    /// Runs to try that repeat an earlier run with one of its delays made longer.
    longer: Vec<Delays>,
    /// Runs to try that add one more delay to an earlier run.
    deeper: Vec<Delays>,
    /// Every run ever queued, since two different runs can lead to the same longer one.
    planned: HashSet<Delays>,
    output_kept: usize,
    /// Once set, the search ends.
    limit: Option<Limit>,
    /// Some runs were not queued. The search goes on, but cannot be complete.
    is_truncated: bool,
}

/// A run that leads to an outcome. The report shows the least by this ordering, which is the
/// simplest, and does not depend on which thread found it first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Witness {
    count: usize,
    causes: Vec<Cause>,
    cost: Duration,
    delays: Delays,
    errors: String,
    /// Kept from the search, because a traced run counts more work and would give other amounts.
    taken: Vec<Taken>,
}

impl<'a> Search<'a> {
    pub fn new(bounds: &'a Bounds, program: &'a dyn Program) -> Self {
        let state = Mutex::default();
        Self { bounds, program, halt: Halt::after(bounds.timeout), runs: AtomicU64::new(0), state }
    }

    pub fn run(self, on_progress: &(dyn Fn(Progress) + Sync)) -> SearchResult {
        let mut batch = vec![Delays::new()];
        while !batch.is_empty() && self.state().limit.is_none() {
            batch.sort();
            self.run_batch(&batch, on_progress);
            let state = &mut *self.state();
            let next = if state.longer.is_empty() { &mut state.deeper } else { &mut state.longer };
            batch = std::mem::take(next);
        }
        self.on_threads(1, || self.report()).remove(0)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Always uses new threads, because the caller's may be running a loop of its own.
    fn on_threads<T: Send>(&self, count: usize, work: impl Fn() -> T + Sync) -> Vec<T> {
        thread::scope(|scope| {
            let spawn = |_| {
                thread::Builder::new()
                    .stack_size(self.program.stack_size())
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

    fn run_batch(&self, batch: &[Delays], on_progress: &(dyn Fn(Progress) + Sync)) {
        let next = AtomicUsize::new(0);
        let cores = thread::available_parallelism().map_or(1, usize::from);
        self.on_threads(cores.min(batch.len()), || {
            while let Some(delays) = batch.get(next.fetch_add(1, Relaxed))
                && self.reserve_run()
            {
                on_progress(self.try_delays(delays));
            }
        });
    }

    fn reserve_run(&self) -> bool {
        let limit = &mut self.state().limit;
        if limit.is_none() && self.runs.load(Relaxed) >= self.bounds.max_runs {
            *limit = Some(Limit::Runs(self.bounds.max_runs));
        } else if limit.is_none() && self.halt.is_due() {
            *limit = Some(self.why_halted());
        }
        self.runs.fetch_add(u64::from(limit.is_none()), Relaxed);
        limit.is_none()
    }

    fn why_halted(&self) -> Limit {
        if self.halt.is_interrupted() {
            Limit::Interrupted
        } else {
            Limit::Time(self.bounds.timeout)
        }
    }

    fn try_delays(&self, delays: &Delays) -> Progress {
        let simulation = Simulation::new(Plan {
            delays: delays.clone(),
            jitter: self.bounds.jitter,
            wants_offers: delays.len() < self.bounds.delays,
            max_callbacks: Some(self.bounds.max_callbacks),
        });
        let run = self.program.run(&simulation, &self.halt);
        let journal = simulation.journal();

        let state = &mut *self.state();
        // What a late job costs is known only afterwards.
        if journal.cost() <= self.bounds.jitter {
            if let Some(limit) = self.limit_hit(delays, &run, &journal) {
                state.limit.get_or_insert(limit);
            } else {
                state.add_outcome(delays, run, &journal);
                state.add_offers(delays, journal, self.bounds.max_runs);
            }
        }
        let (known_runs, outcomes) = (state.planned.len() as u64 + 1, state.simplest.len());
        Progress { runs: self.runs.load(Relaxed), known_runs, outcomes }
    }

    fn limit_hit(&self, delays: &Delays, run: &Run, journal: &Journal) -> Option<Limit> {
        let runaway = |limit: String, place| {
            Limit::Runaway(runaway::Runaway::new(limit, place, delays, journal))
        };
        let too_many = journal.callbacks >= self.bounds.max_callbacks;
        let place = if let Ending::Halted { place } = &run.ending { place.clone() } else { None };
        Some(match (&journal.refused, &run.ending) {
            (Some(what), _) => Limit::Unusable(format!("{what} cannot be simulated")),
            (_, Ending::Unusable(why)) => Limit::Unusable(why.clone()),
            _ if too_many => runaway(format!("{} callbacks", self.bounds.max_callbacks), place),
            (_, Ending::TooMuchOutput) => {
                runaway(format!("{} MiB of output", MAX_OUTPUT >> 20), place)
            }
            // If time runs out in the first run, that run is endless. A later run was merely the last.
            (_, Ending::Halted { .. }) if delays.is_empty() && !self.halt.is_interrupted() => {
                runaway(format!("{:?}", self.bounds.timeout), place)
            }
            (_, Ending::Halted { .. }) => self.why_halted(),
            _ if journal.taken.len() < delays.len() => Limit::Nondeterministic,
            _ => return None,
        })
    }

    fn report(&self) -> SearchResult {
        let state = std::mem::take(&mut *self.state());
        let halt = Halt::after(TIME_TO_EXPLAIN);
        let mut limit =
            state.limit.or(state.is_truncated.then_some(Limit::Runs(self.bounds.max_runs)));
        if let Some(Limit::Runaway(runaway)) = &mut limit {
            runaway.diagnose(self.program, &halt);
        }
        let mut found = Vec::from_iter(state.simplest);
        found.sort_by(|(_, one), (_, other)| one.cmp(other));
        let outcomes = found.into_iter().map(|((output, ending), witness)| {
            let because = match witness.delays.as_slice() {
                [] => vec![causes::NOTHING_LATE.to_owned()],
                delays => causes::explain(
                    &RecordedRun::of(self.program, delays, None, &halt),
                    &witness.taken,
                ),
            };
            let token = token::encode(&witness.delays, self.program.fingerprint());
            Outcome::new(Run { output, errors: witness.errors, ending }, token, because)
        });
        SearchResult {
            outcomes: outcomes.collect(),
            runs: self.runs.load(Relaxed),
            bounds: self.bounds.clone(),
            limit,
        }
    }
}

impl State {
    fn add_outcome(&mut self, delays: &Delays, run: Run, journal: &Journal) {
        let causes = journal.taken.iter().map(|taken| taken.cause).collect();
        let (count, cost, delays) = (delays.len(), journal.cost(), delays.clone());
        let witness = Witness {
            count,
            causes,
            cost,
            delays,
            errors: run.errors,
            taken: journal.taken.clone(),
        };
        let key = (run.output, run.ending);
        let is_full =
            self.simplest.len() == MAX_OUTCOMES || self.output_kept > MAX_OUTPUT_OF_ALL_OUTCOMES;
        match self.simplest.get_mut(&key) {
            Some(known) if witness < *known => *known = witness,
            Some(_) => {}
            None if is_full => _ = self.limit.get_or_insert(Limit::Outcomes(self.simplest.len())),
            None => {
                self.output_kept += key.0.len();
                self.simplest.insert(key, witness);
            }
        }
    }

    fn add_offers(&mut self, delays: &Delays, journal: Journal, max_runs: u64) {
        for index in journal.can_be_longer {
            let mut longer = delays.clone();
            longer[index].amount += 1;
            if self.planned.insert(longer.clone()) {
                self.longer.push(longer);
            }
        }
        let room = usize::try_from(max_runs.saturating_sub(self.deeper.len() as u64))
            .unwrap_or(usize::MAX);
        self.is_truncated |= journal.offers_overflowed || journal.offers.len() > room;
        for (offer, _) in journal.offers.into_iter().take(room) {
            let deeper = [delays.as_slice(), &[offer]].concat();
            if self.planned.insert(deeper.clone()) {
                self.deeper.push(deeper);
            }
        }
    }
}
