//! What each step of the runs so far has done, by the hash of what it had seen.

use rustc_hash::{FxHashMap, FxHashSet};

use super::history::{Caller, History, hash};
use super::{Action, Outline, Reach, Step, Uses};

/// Keeps the keys of further lists of uses apart from the hashes of steps.
const ANOTHER: u8 = 1;

/// What a callback does, up to its end or until it learns something new.
#[derive(Clone, Default, Hash)]
pub(super) struct Stretch {
    /// Each with the hash of the timer or immediate that it is about, since numbers differ from run to run.
    pub actions: Vec<(Action, Option<u64>)>,
    pub then: Option<Input>,
}

#[derive(Clone, Copy, Hash)]
pub(super) enum Input {
    FileCall,
    Reading,
}

/// Many steps do the same, so each stretch and each list of uses is kept once, by its own hash.
#[derive(Default)]
pub(super) struct KnownSteps {
    pub sees_times: bool,
    stretches: FxHashMap<u64, Stretch>,
    uses: FxHashMap<u64, Uses>,
    /// From a step to the stretch that follows it.
    stretch_after: FxHashMap<u64, u64>,
    /// From a step that asks for a file call to what the call has used. That depends on the files, so
    /// there may be more lists, each under a hash of the key before.
    uses_after: FxHashMap<u64, u64>,
    file_calls: FxHashSet<u64>,
    actions_and_uses: usize,
}

impl KnownSteps {
    pub fn new(sees_times: bool) -> Self {
        Self { sees_times, ..Self::default() }
    }

    /// Counts steps, actions and uses alike.
    pub fn size(&self) -> usize {
        self.stretch_after.len() + self.file_calls.len() + self.actions_and_uses
    }

    pub fn stretch_after(&self, step: u64) -> Option<&Stretch> {
        self.stretches.get(self.stretch_after.get(&step)?)
    }

    /// Makes a file call in `history`, if a run has made it on the same files. Returns what it uses.
    pub fn repeat_call(&self, history: &mut History, caller: Caller, time: u64) -> Option<&Uses> {
        let mut key = history.latest(caller);
        loop {
            let id = *self.uses_after.get(&key)?;
            let uses = &self.uses[&id];
            let step = history.hash_of_use(caller, (id, uses), time);
            if self.file_calls.contains(&step) {
                history.use_files(caller, uses, step);
                return Some(uses);
            }
            key = hash((key, ANOTHER));
        }
    }

    /// Returns the hash of the script's last step.
    pub fn learn(&mut self, outline: &Outline) -> u64 {
        let mut history = History::new(self.sees_times);
        // The stretch so far, and the step that it follows.
        let (mut stretch, mut start) = (Stretch::default(), None);
        for (index, step) in outline.steps.iter().enumerate() {
            let (then, next_start) = match *step {
                Step::Act(action) => {
                    let (bare, target) = action.without_number();
                    stretch.actions.push((bare, target.map(|it| history.latest(Some(it)))));
                    history.act(action);
                    continue;
                }
                Step::Effect(job, ref uses, time) => {
                    self.learn_call(&mut history, Some(job), uses, time);
                    continue;
                }
                Step::Begin(callback) => {
                    (None, history.begin(callback, outline.reach_at(index) != Reach::Job))
                }
                Step::Call(ref uses, time) => {
                    (Some(Input::FileCall), self.learn_call(&mut history, None, uses, time))
                }
                Step::Reading(time, offset) => {
                    (Some(Input::Reading), history.read_clock(time, offset))
                }
            };
            stretch.then = then;
            self.learn_stretch(start.replace(next_start), &mut stretch);
        }
        self.learn_stretch(start, &mut stretch);
        history.script
    }

    /// Leaves `stretch` empty.
    fn learn_stretch(&mut self, start: Option<u64>, stretch: &mut Stretch) {
        if let Some(start) = start {
            let id = *self.stretch_after.entry(start).or_insert_with(|| hash(&*stretch));
            self.stretches.entry(id).or_insert_with(|| {
                self.actions_and_uses += stretch.actions.len();
                stretch.clone()
            });
        }
        stretch.actions.clear();
        stretch.then = None;
    }

    fn learn_call(&mut self, history: &mut History, caller: Caller, uses: &Uses, time: u64) -> u64 {
        let (id, mut key) = (hash(uses), history.latest(caller));
        let step = history.hash_of_use(caller, (id, uses), time);
        if self.file_calls.insert(step) {
            self.uses.entry(id).or_insert_with(|| {
                self.actions_and_uses += uses.len();
                uses.clone()
            });
            while *self.uses_after.entry(key).or_insert(id) != id {
                key = hash((key, ANOTHER));
            }
        }
        history.use_files(caller, uses, step);
        step
    }
}
