//! Spares a search the runs that are equivalent to one that it has made.
//!
//! A plan is first rehearsed on the outlines of earlier runs. A rehearsal is only a guess, since the
//! script may do something else in another order. But if it is equivalent to a run that was really
//! made, the script sees in it just what it saw there, and so the guess is right.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use phaseloop::internals::explore::{Ending, Run};
use phaseloop::phases::simulation::{Journal, Plan};
use rustc_hash::FxHashMap;

use super::equivalence::class_of;
use super::rehearsal::Behaviour;
use super::{Outline, chains};

/// A small search makes every run, and so makes the same number each time.
const RUNS_BEFORE_INFERRING: usize = 32;
const MAX_BEHAVIOURS: usize = 24;
/// About how many rehearsals take as long as a run.
const REHEARSALS_PER_RUN: i64 = 16;
/// How many rehearsals a place in the list of behaviours may waste in a row, or save up.
const MAX_WASTE: i64 = 256;
/// A place that has wasted as many is still tried for one plan in this many.
const RETRY_PERIOD: u64 = 32;
const MAX_OUTPUT_KEPT: usize = 64 << 20;

pub(crate) struct KnownRuns {
    state: Mutex<State>,
    max_delays: usize,
    /// Once one run has no redundant points, there is no use in looking for them in others.
    has_redundant_points: AtomicBool,
}

#[derive(Default)]
struct State {
    /// By class, each with what its journal says of the script and not of the delays.
    runs: FxHashMap<u64, (Run, Option<String>, u64)>,
    /// The one that was last of use comes first.
    behaviours: VecDeque<Arc<Behaviour>>,
    /// By place in `behaviours`: the rehearsals made, less those that the runs spared were worth.
    waste: [i64; MAX_BEHAVIOURS],
    plans: u64,
    count: usize,
    output_kept: usize,
}

impl State {
    /// Those that are worth a rehearsal, with their places.
    fn behaviours_to_try(&mut self) -> Vec<(usize, Arc<Behaviour>)> {
        self.plans += 1;
        let is_retry = self.plans.is_multiple_of(RETRY_PERIOD);
        let is_worth = |place: usize| is_retry || self.waste[place] < MAX_WASTE;
        let all = self.behaviours.iter().enumerate();
        all.filter(|&(place, _)| is_worth(place)).map(|(place, it)| (place, it.clone())).collect()
    }

    fn note_rehearsal(&mut self, place: usize, has_spared_a_run: bool) {
        let waste = self.waste[place] + 1 - REHEARSALS_PER_RUN * i64::from(has_spared_a_run);
        self.waste[place] = waste.clamp(-MAX_WASTE, MAX_WASTE);
    }

    fn put_first(&mut self, behaviour: Arc<Behaviour>) {
        self.behaviours.retain(|other| other.shape != behaviour.shape);
        self.behaviours.push_front(behaviour);
        self.behaviours.truncate(MAX_BEHAVIOURS);
    }
}

impl KnownRuns {
    pub fn new(max_delays: usize) -> Self {
        Self { state: Mutex::default(), max_delays, has_redundant_points: AtomicBool::new(true) }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// See [`Run::redundant_points`].
    pub fn redundant_points(&self, outline: &Outline, journal: &Journal) -> Option<Vec<u64>> {
        self.has_redundant_points.load(Relaxed).then_some(())?;
        let points = chains::redundant_points(outline, journal.polls, self.max_delays);
        self.has_redundant_points.fetch_and(points.is_some(), Relaxed);
        points
    }

    pub fn add(&self, outline: Outline, run: &Run, journal: &Journal) {
        if !matches!(run.ending, Ending::Exit(_)) || journal.refused.is_some() {
            return;
        }
        let (class, behaviour) = (class_of(&outline), Behaviour::of(outline));
        let state = &mut *self.state();
        state.count += 1;
        state.output_kept += run.output.len() + run.errors.len();
        if state.output_kept <= MAX_OUTPUT_KEPT {
            state.runs.insert(class, (run.clone(), journal.lacked.clone(), journal.callbacks));
            state.put_first(Arc::new(behaviour));
        }
    }

    pub fn infer(&self, plan: &Plan) -> Option<(Run, Journal)> {
        let behaviours = Some(self.state())
            .filter(|state| state.count >= RUNS_BEFORE_INFERRING)?
            .behaviours_to_try();
        let (run, outline, journal) = behaviours.into_iter().find_map(|(place, behaviour)| {
            let rehearsed = behaviour.rehearse(plan.clone());
            let class = rehearsed.as_ref().map(|(outline, _)| class_of(outline));
            let state = &mut *self.state();
            let known = class.and_then(|class| state.runs.get(&class)).cloned();
            state.note_rehearsal(place, known.is_some());
            let ((run, lacked, callbacks), (outline, journal)) = known.zip(rehearsed)?;
            state.put_first(behaviour);
            Some((run, outline, Journal { lacked, callbacks, ..journal }))
        })?;
        let redundant_points = self.redundant_points(&outline, &journal);
        Some((Run { is_inferred: true, redundant_points, ..run }, journal))
    }
}
