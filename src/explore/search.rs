//! The search: the run with no delay, then all with one, then all with two, and so on.

use std::collections::{HashMap, HashSet};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use super::history::History;
use super::program::{Ending, Halt, MAX_OUTPUT, Program, Run};
use super::report::{Limit, Outcome, SearchResult};
use super::{because, runaway, token};
use crate::phases::simulation::{Cause, Delay, Journal, Plan, Simulation, Taken};

/// A script that prints the time can have no end of orders, and nobody would read them.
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
    findings: Mutex<Findings>,
}

#[derive(Default)]
struct Findings {
    simplest: HashMap<(String, Ending), Example>,
    /// The same delays with one of them longer.
    longer: Vec<Delays>,
    /// With one more delay.
    deeper: Vec<Delays>,
    /// Two late jobs can be made longer in either order, to the same end.
    planned: HashSet<Delays>,
    output_kept: usize,
    /// Ends the search.
    limit: Option<Limit>,
    /// Only makes it incomplete.
    left_some_out: bool,
}

/// One way to an outcome. The least is the plainest, and the same whichever thread came first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Example {
    count: usize,
    causes: Vec<Cause>,
    cost: Duration,
    delays: Delays,
    errors: String,
    /// A traced run does more work, so it would give other figures.
    taken: Vec<Taken>,
}

impl<'a> Search<'a> {
    pub fn new(bounds: &'a Bounds, program: &'a dyn Program) -> Self {
        let findings = Mutex::default();
        Self {
            bounds,
            program,
            halt: Halt::after(bounds.timeout),
            runs: AtomicU64::new(0),
            findings,
        }
    }

    pub fn run(self, on_progress: &(dyn Fn(Progress) + Sync)) -> SearchResult {
        let mut wave = vec![Delays::new()];
        while !wave.is_empty() && self.findings().limit.is_none() {
            wave.sort();
            self.run_wave(&wave, on_progress);
            let findings = &mut *self.findings();
            let next = if findings.longer.is_empty() {
                &mut findings.deeper
            } else {
                &mut findings.longer
            };
            wave = std::mem::take(next);
        }
        self.on_threads(1, || self.report()).remove(0)
    }

    fn findings(&self) -> MutexGuard<'_, Findings> {
        self.findings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Never the caller's thread, which may be running a loop of its own.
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

    fn run_wave(&self, wave: &[Delays], on_progress: &(dyn Fn(Progress) + Sync)) {
        let next = AtomicUsize::new(0);
        let cores = thread::available_parallelism().map_or(1, usize::from);
        self.on_threads(cores.min(wave.len()), || {
            while let Some(delays) = wave.get(next.fetch_add(1, Relaxed))
                && self.take_a_run()
            {
                on_progress(self.try_delays(delays));
            }
        });
    }

    fn take_a_run(&self) -> bool {
        let limit = &mut self.findings().limit;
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

        let findings = &mut *self.findings();
        // What a late job costs is known only afterwards.
        if journal.cost() <= self.bounds.jitter {
            if let Some(limit) = self.limit_hit(delays, &run, &journal) {
                findings.limit.get_or_insert(limit);
            } else {
                findings.add_outcome(delays, run, &journal);
                findings.add_offers(delays, journal, self.bounds.max_runs);
            }
        }
        let (known_runs, outcomes) = (findings.planned.len() as u64 + 1, findings.simplest.len());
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
            // Only the first run is to blame for the time. A later one just happened to be last.
            (_, Ending::Halted { .. }) if delays.is_empty() && !self.halt.is_interrupted() => {
                runaway(format!("{:?}", self.bounds.timeout), place)
            }
            (_, Ending::Halted { .. }) => self.why_halted(),
            _ if journal.taken.len() < delays.len() => Limit::Unsteady,
            _ => return None,
        })
    }

    fn report(&self) -> SearchResult {
        let findings = std::mem::take(&mut *self.findings());
        let halt = Halt::after(TIME_TO_EXPLAIN);
        let mut limit =
            findings.limit.or(findings.left_some_out.then_some(Limit::Runs(self.bounds.max_runs)));
        if let Some(Limit::Runaway(runaway)) = &mut limit {
            runaway.look_into(self.program, &halt);
        }
        let mut found = Vec::from_iter(findings.simplest);
        found.sort_by(|(_, one), (_, other)| one.cmp(other));
        let outcomes = found.into_iter().map(|((output, ending), example)| {
            let because = match example.delays.as_slice() {
                [] => vec![because::NOTHING_LATE.to_owned()],
                delays => because::explain(
                    &History::of(self.program, delays, None, &halt),
                    &example.taken,
                ),
            };
            let token = token::encode(&example.delays, self.program.fingerprint());
            Outcome::new(Run { output, errors: example.errors, ending }, token, because)
        });
        SearchResult {
            outcomes: outcomes.collect(),
            runs: self.runs.load(Relaxed),
            bounds: self.bounds.clone(),
            limit,
        }
    }
}

impl Findings {
    fn add_outcome(&mut self, delays: &Delays, run: Run, journal: &Journal) {
        let causes = journal.taken.iter().map(|taken| taken.cause).collect();
        let (count, cost, delays) = (delays.len(), journal.cost(), delays.clone());
        let example = Example {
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
            Some(known) if example < *known => *known = example,
            Some(_) => {}
            None if is_full => _ = self.limit.get_or_insert(Limit::Outcomes(self.simplest.len())),
            None => {
                self.output_kept += key.0.len();
                self.simplest.insert(key, example);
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
        self.left_some_out |= journal.offers_overflowed || journal.offers.len() > room;
        for (offer, _) in journal.offers.into_iter().take(room) {
            let deeper = [delays.as_slice(), &[offer]].concat();
            if self.planned.insert(deeper.clone()) {
                self.deeper.push(deeper);
            }
        }
    }
}
