//! A hash that is the same for two runs which differ only in the order of steps that cannot affect
//! each other. Such runs print the same.
//!
//! Each step's hash covers what it does, and the hashes of the earlier steps that it depends on.
//! Any callback of the script's may use any variable, so each depends on the one before it. A job's
//! effect depends on the step that started it, and on earlier uses of the same files.

use std::hash::{BuildHasher, Hash};

use phaseloop::phases::simulation::Use;
use rustc_hash::FxHashMap;

use super::{Action, Callback, Outline, Step, Uses};

pub(super) fn hash(value: impl Hash) -> u64 {
    foldhash::quality::FixedState::default().hash_one(value)
}

/// The last step that wrote something, and the sums of those that have read it and added to it since.
#[derive(Clone, Copy, Default)]
struct History {
    write: u64,
    reads: u64,
    additions: u64,
}

#[derive(Default)]
struct Files {
    histories: FxHashMap<u64, History>,
    /// Whether the script looks at when files were changed.
    has_seen_times: bool,
}

impl Files {
    /// The hash of a step with these `uses`, which also depends on the step `after`.
    fn add(&mut self, after: u64, uses: &Uses, time: u64) -> u64 {
        let dependency = |&(resource, kind): &(u64, Use)| {
            let History { write, reads, additions } =
                self.histories.get(&resource).copied().unwrap_or_default();
            match kind {
                Use::Read if write == 0 && additions == 0 => 0,
                Use::Read => hash((0, write, additions)),
                Use::Add => hash((1, write, reads, self.has_seen_times.then_some(time))),
                Use::Write => {
                    hash((2, write, reads, additions, self.has_seen_times.then_some(time)))
                }
            }
        };
        let step = hash((after, uses.iter().map(dependency).fold(0, u64::wrapping_add)));
        for &(resource, kind) in uses {
            let history = self.histories.entry(resource).or_default();
            match kind {
                Use::Read => history.reads = history.reads.wrapping_add(step),
                Use::Add => history.additions = history.additions.wrapping_add(step),
                Use::Write => *history = History { write: step, ..History::default() },
            }
        }
        step
    }
}

pub(super) fn class_of(outline: &Outline) -> u64 {
    let steps = &outline.steps[..];
    let has_seen_times = steps.iter().any(|step| matches!(step, Step::Act(Action::SeeFileTimes)));
    let mut files = Files { has_seen_times, ..Files::default() };
    // The latest step of each job, timer and immediate, by its number.
    let mut latest = Vec::new();
    let (mut script, mut built_in, mut all) = (0, None, 0_u64);
    for (index, step) in steps.iter().enumerate() {
        if let Step::Begin(callback) = step {
            let is_return = |step: &&Step| {
                matches!(step, Step::Begin(_) | Step::Act(Action::Return | Action::ReturnUnseen))
            };
            let end = steps[index + 1..].iter().find(is_return);
            let is_unseen = matches!(end, Some(Step::Act(Action::ReturnUnseen)));
            built_in = matches!((callback, is_unseen), (Callback::Scheduled(_), true)).then_some(1);
        }
        let before = built_in.as_mut().unwrap_or(&mut script);
        *before = match *step {
            Step::Act(Action::Work) => continue,
            Step::Effect(number, ref uses, time) => {
                latest[number as usize] = files.add(latest[number as usize], uses, time);
                all = all.wrapping_add(latest[number as usize]);
                continue;
            }
            Step::Begin(Callback::Scheduled(number)) => hash((*before, latest[number as usize])),
            Step::Begin(callback) => hash((*before, callback)),
            Step::Call(ref uses, time) => files.add(*before, uses, time),
            Step::Reading(time, offset) => hash((*before, time, offset)),
            Step::Act(action) => {
                // Numbers depend on the order of unrelated steps, and hashes do not.
                let (action, target) = action.without_number();
                hash((*before, action, target.map(|number| latest[number as usize])))
            }
        };
        if matches!(step, Step::Act(action) if action.schedules()) {
            latest.push(*before);
        }
        all = all.wrapping_add(*before);
    }
    all
}

impl Action {
    pub(super) fn schedules(self) -> bool {
        matches!(self, Self::Job | Self::Timeout(_) | Self::Interval(_) | Self::Immediate)
    }

    pub(super) fn without_number(self) -> (Self, Option<super::Number>) {
        match self {
            Self::Clear(number) => (Self::Clear(0), Some(number)),
            Self::Refresh(number) => (Self::Refresh(0), Some(number)),
            Self::SetRef(number, referenced) => (Self::SetRef(0, referenced), Some(number)),
            other => (other, None),
        }
    }
}
