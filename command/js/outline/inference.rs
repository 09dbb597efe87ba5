//! Spares a search the runs in which the script would see just what it saw in an earlier one.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError, RwLock};
use std::time::{Duration, Instant};

use phaseloop::internals::explore::{Ending, Run};
use phaseloop::phases::simulation::{Journal, Plan};
use rustc_hash::FxHashMap;

use super::known_steps::KnownSteps;
use super::rehearsal::rehearse;
use super::{Action, Outline, Outlined, Step, chains};

/// A small search makes every run, and so makes the same number each time.
const RUNS_BEFORE_INFERRING: u32 = 32;
/// After this many, a search stops inferring if that has taken longer than the runs that it spared.
const RUNS_BEFORE_JUDGING: u32 = 2000;
const MAX_OUTPUT_KEPT: usize = 64 << 20;
/// They take about 30 bytes each.
const MAX_KNOWN_STEPS: usize = 4_000_000;

pub(crate) struct KnownRuns {
    steps: RwLock<KnownSteps>,
    results: Mutex<Results>,
    max_delays: usize,
    /// Once one run has no redundant points, there is no use in looking for them in others.
    has_redundant_points: AtomicBool,
}

#[derive(Default)]
struct Results {
    /// By the script's last step, each with what its journal says of the script and not of the delays.
    runs: FxHashMap<u64, (Run, Option<String>, u64)>,
    output_kept: usize,
    made_count: u32,
    inferred_count: u32,
    time_running: Duration,
    time_inferring: Duration,
}

impl Results {
    fn is_worth_inferring(&self) -> bool {
        self.made_count < RUNS_BEFORE_JUDGING
            || self.time_running / self.made_count * self.inferred_count > self.time_inferring
    }
}

impl KnownRuns {
    pub fn new(max_delays: usize) -> Self {
        let (steps, results) = Default::default();
        Self { steps, results, max_delays, has_redundant_points: AtomicBool::new(true) }
    }

    fn results(&self) -> MutexGuard<'_, Results> {
        self.results.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Calls `make_run` only if the result cannot be inferred.
    pub fn follow(
        &'static self,
        plan: Plan,
        make_run: impl FnOnce(Plan) -> Outlined,
    ) -> (Run, Journal) {
        let started = Instant::now();
        let (is_worth_it, made_count) = {
            let results = self.results();
            (results.is_worth_inferring(), results.made_count)
        };
        let inferred =
            (is_worth_it && made_count >= RUNS_BEFORE_INFERRING).then(|| self.infer(&plan));
        let mut time_running = Duration::ZERO;
        let ((mut run, journal), outline) = inferred.flatten().unwrap_or_else(|| {
            let started = Instant::now();
            let made = make_run(plan);
            time_running = started.elapsed();
            made
        });
        if is_worth_it {
            outline
                .iter()
                .filter(|_| !run.is_inferred)
                .for_each(|it| self.learn(it, &run, &journal));
            let results = &mut *self.results();
            results.made_count += u32::from(!run.is_inferred);
            results.inferred_count += u32::from(run.is_inferred);
            results.time_running += time_running;
            results.time_inferring += started.elapsed() - time_running;
        }
        run.redundant_points = outline
            .filter(|_| self.has_redundant_points.load(Relaxed))
            .and_then(|outline| chains::redundant_points(&outline, journal.polls, self.max_delays));
        self.has_redundant_points.fetch_and(run.redundant_points.is_some(), Relaxed);
        (run, journal)
    }

    fn learn(&self, outline: &Outline, run: &Run, journal: &Journal) {
        if !matches!(run.ending, Ending::Exit(_)) || journal.refused.is_some() {
            return;
        }
        let mut steps = self.steps.write().unwrap_or_else(PoisonError::into_inner);
        let sees_times = |step: &Step| matches!(step, Step::Act(Action::SeeFileTimes));
        if !steps.sees_times && outline.steps.iter().any(sees_times) {
            // The hashes so far leave out when each file was changed.
            *steps = KnownSteps::new(true);
        }
        if self.results().output_kept <= MAX_OUTPUT_KEPT && steps.size() <= MAX_KNOWN_STEPS {
            let (last_step, results) = (steps.learn(outline), &mut *self.results());
            results.output_kept += run.output.len() + run.errors.len();
            results
                .runs
                .insert(last_step, (run.clone(), journal.lacked.clone(), journal.callbacks));
        }
    }

    fn infer(&'static self, plan: &Plan) -> Option<Outlined> {
        let rehearse =
            || rehearse(self.steps.read().unwrap_or_else(PoisonError::into_inner), plan.clone());
        let (rehearsed, outline) = match self.has_redundant_points.load(Relaxed) {
            true => super::record(rehearse),
            false => (rehearse(), None),
        };
        let (last_step, journal) = rehearsed?;
        let (run, lacked, callbacks) = self.results().runs.get(&last_step)?.clone();
        Some((
            (Run { is_inferred: true, ..run }, Journal { lacked, callbacks, ..journal }),
            outline,
        ))
    }
}
