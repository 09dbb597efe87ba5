//! Spares a search the runs that are equivalent to one that it has made.
//!
//! A plan is first rehearsed on the outlines of earlier runs. A rehearsal is only a guess, since the
//! script may do something else in another order. But if it is equivalent to a run that was really
//! made, the script sees in it just what it saw there, and so the guess is right.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use phaseloop::internals::explore::{Ending, Run};
use phaseloop::phases::simulation::{Journal, Plan};
use rustc_hash::FxHashMap;

use super::Outline;
use super::equivalence::class_of;
use super::rehearsal::Behaviour;

/// A small search makes every run, and so makes the same number each time.
const RUNS_BEFORE_INFERRING: usize = 32;
const MAX_BEHAVIOURS: usize = 24;
const MAX_OUTPUT_KEPT: usize = 64 << 20;

#[derive(Default)]
pub(crate) struct KnownRuns(Mutex<State>);

#[derive(Default)]
struct State {
    /// By class, each with what its journal says of the script and not of the delays.
    runs: FxHashMap<u64, (Run, Option<String>, u64)>,
    /// The one that was last of use comes first.
    behaviours: VecDeque<Arc<Behaviour>>,
    count: usize,
    output_kept: usize,
}

impl State {
    fn put_first(&mut self, behaviour: Arc<Behaviour>) {
        self.behaviours.retain(|other| other.shape != behaviour.shape);
        self.behaviours.push_front(behaviour);
        self.behaviours.truncate(MAX_BEHAVIOURS);
    }
}

impl KnownRuns {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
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
            .behaviours
            .clone();
        behaviours.into_iter().find_map(|behaviour| {
            let (outline, journal) = behaviour.rehearse(plan.clone())?;
            let class = class_of(&outline);
            let state = &mut *self.state();
            let (run, lacked, callbacks) = state.runs.get(&class)?.clone();
            state.put_first(behaviour);
            Some((Run { is_inferred: true, ..run }, Journal { lacked, callbacks, ..journal }))
        })
    }
}
