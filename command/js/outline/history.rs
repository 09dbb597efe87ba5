//! Gives each step of a run a hash of all that it can have seen. A step that has the same hash in two
//! runs does the same in both.
//!
//! Any callback of the script's may use any variable, so each has seen the one before it. A job has
//! seen the step that started it, and the changes to the files that it uses. A callback that only
//! starts the next job of a built-in function has seen its own job and nothing else.

use std::hash::{BuildHasher, Hash};

use phaseloop::phases::simulation::Use;
use rustc_hash::FxHashMap;

use super::{Action, Callback, Number, Uses};

pub(super) fn hash(value: impl Hash) -> u64 {
    foldhash::quality::FixedState::default().hash_one(value)
}

/// The last step that wrote something, and the sum of those that have added to it since.
#[derive(Clone, Copy, Default)]
struct Changes {
    write: u64,
    additions: u64,
}

/// What makes a file call: a job, or else the running callback.
pub(super) type Caller = Option<Number>;

#[derive(Default)]
pub(super) struct History {
    /// The latest step of the script's own. At the end it stands for all that the run has printed.
    pub script: u64,
    /// The latest step of the running callback, if the script does not see that.
    built_in: Option<u64>,
    /// The latest step of each job, timer and immediate, by its number.
    scheduled: Vec<u64>,
    files: FxHashMap<u64, Changes>,
    /// Whether the script looks at when files were changed.
    sees_times: bool,
}

impl History {
    pub fn new(sees_times: bool) -> Self {
        Self { sees_times, ..Self::default() }
    }

    pub fn next_number(&self) -> Number {
        self.scheduled.len() as Number
    }

    pub fn latest(&self, caller: Caller) -> u64 {
        caller.map_or(self.built_in.unwrap_or(self.script), |job| self.scheduled[job as usize])
    }

    fn advance(&mut self, caller: Caller, step: u64) -> u64 {
        match caller {
            Some(job) => self.scheduled[job as usize] = step,
            None => *self.built_in.as_mut().unwrap_or(&mut self.script) = step,
        }
        step
    }

    /// What `begin` would return.
    pub fn hash_of_begin(&self, callback: Callback, is_seen: bool) -> u64 {
        let before = is_seen.then_some(self.script);
        match callback {
            Callback::Scheduled(number) => hash((before, self.latest(Some(number)))),
            _ => hash((before, callback)),
        }
    }

    pub fn begin(&mut self, callback: Callback, is_seen: bool) -> u64 {
        let step = self.hash_of_begin(callback, is_seen);
        self.built_in = (!is_seen).then_some(step);
        self.advance(None, step)
    }

    /// What a callback does follows from what it has seen, so this only tells apart what it schedules.
    pub fn act(&mut self, action: Action) {
        if action.schedules() {
            let step = self.advance(None, hash(self.latest(None)));
            self.scheduled.push(hash((step, action)));
        }
    }

    pub fn read_clock(&mut self, time: u64, offset: u64) -> u64 {
        self.advance(None, hash((self.latest(None), time, offset)))
    }

    /// What `use_files` would return. `id` is a hash of the `uses`, and `time` the millisecond.
    pub fn hash_of_use(&self, caller: Caller, (id, uses): (u64, &Uses), time: u64) -> u64 {
        let (mut seen, mut is_change) = (0_u64, false);
        for &(resource, kind) in uses {
            is_change |= kind != Use::Read;
            if let Some(changes) = self.files.get(&resource) {
                let additions = if kind == Use::Add { 0 } else { changes.additions };
                if (changes.write, additions) != (0, 0) {
                    seen = hash((seen, resource, changes.write, additions));
                }
            }
        }
        hash((self.latest(caller), id, seen, (is_change && self.sees_times).then_some(time)))
    }

    /// `step` comes from `hash_of_use`.
    pub fn use_files(&mut self, caller: Caller, uses: &Uses, step: u64) {
        for &(resource, kind) in uses.iter().filter(|(_, kind)| *kind != Use::Read) {
            let changes = self.files.entry(resource).or_default();
            *changes = match kind {
                Use::Add => Changes { additions: changes.additions.wrapping_add(step), ..*changes },
                _ => Changes { write: step, additions: 0 },
            };
        }
        self.advance(caller, step);
    }
}
