//! Spares a search the runs in which the script would see just what it saw in an earlier one.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError, RwLock};

use phaseloop::internals::explore::{Ending, Run};
use phaseloop::phases::simulation::{Journal, Plan};
use rustc_hash::FxHashMap;

use super::known_steps::KnownSteps;
use super::rehearsal::rehearse;
use super::{Action, Outline, Step, chains};

/// A small search makes every run, and so makes the same number each time.
const RUNS_BEFORE_INFERRING: usize = 32;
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
    count: usize,
    output_kept: usize,
}

impl KnownRuns {
    pub fn new(max_delays: usize) -> Self {
        let (steps, results) = Default::default();
        Self { steps, results, max_delays, has_redundant_points: AtomicBool::new(true) }
    }

    fn results(&self) -> MutexGuard<'_, Results> {
        self.results.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// See [`Run::redundant_points`].
    pub fn redundant_points(
        &self,
        outline: Option<&Outline>,
        journal: &Journal,
    ) -> Option<Vec<u64>> {
        let points = outline
            .filter(|_| self.has_redundant_points.load(Relaxed))
            .and_then(|outline| chains::redundant_points(outline, journal.polls, self.max_delays));
        self.has_redundant_points.fetch_and(points.is_some(), Relaxed);
        points
    }

    pub fn add(&self, outline: &Outline, run: &Run, journal: &Journal) {
        if !matches!(run.ending, Ending::Exit(_)) || journal.refused.is_some() {
            return;
        }
        let mut steps = self.steps.write().unwrap_or_else(PoisonError::into_inner);
        let sees_times = |step: &Step| matches!(step, Step::Act(Action::SeeFileTimes));
        if !steps.sees_times && outline.steps.iter().any(sees_times) {
            // The hashes so far leave out when each file was changed.
            *steps = KnownSteps::new(true);
        }
        let results = &mut *self.results();
        results.count += 1;
        results.output_kept += run.output.len() + run.errors.len();
        if results.output_kept <= MAX_OUTPUT_KEPT && steps.size() <= MAX_KNOWN_STEPS {
            let result = (run.clone(), journal.lacked.clone(), journal.callbacks);
            results.runs.insert(steps.learn(outline), result);
        }
    }

    pub fn infer(&'static self, plan: &Plan) -> Option<(Run, Journal)> {
        if self.results().count < RUNS_BEFORE_INFERRING {
            return None;
        }
        let rehearse =
            || rehearse(self.steps.read().unwrap_or_else(PoisonError::into_inner), plan.clone());
        let (rehearsed, outline) = match self.has_redundant_points.load(Relaxed) {
            true => super::record(rehearse),
            false => (rehearse(), None),
        };
        let (last_step, journal) = rehearsed?;
        let (run, lacked, callbacks) = self.results().runs.get(&last_step)?.clone();
        let redundant_points = self.redundant_points(outline.as_ref(), &journal);
        let run = Run { is_inferred: true, redundant_points, ..run };
        Some((run, Journal { lacked, callbacks, ..journal }))
    }
}
