//! The deadlines of timers, and how much longer each delay of the clock could be before it changes
//! their order.
//!
//! A delay moves the clock, and with it every deadline that is counted from there. It does not move
//! those that were set before. An order can change only where a moved time meets one that is not.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use crate::driver::Millis;

/// A set of the plan's delays, by index.
#[derive(Clone, Copy, Default)]
pub(super) struct Delays(u64);

impl Delays {
    pub fn with(self, index: usize) -> Self {
        Self(self.0 | 1 << (index % 64))
    }

    pub fn has(self, index: usize) -> bool {
        self.0 == self.with(index).0
    }
}

/// Which delays have moved some of the timers that are due in one millisecond, and which all.
#[derive(Clone, Copy)]
struct Moved {
    some: Delays,
    all: Delays,
}

/// Those that are not yet due. Cleared timers stay, because they still wake the loop.
#[derive(Default)]
pub(super) struct Deadlines(BTreeMap<Millis, Moved>);

impl Deadlines {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn first(&self) -> Option<Millis> {
        self.0.keys().next().copied()
    }

    pub fn has_any_in(&self, range: RangeInclusive<Millis>) -> bool {
        self.0.range(range).next().is_some()
    }

    pub fn add(&mut self, deadline: Millis, by: Delays) {
        let Moved { some, all } = self.0.entry(deadline).or_insert(Moved { some: by, all: by });
        (some.0, all.0) = (some.0 | by.0, all.0 & by.0);
    }

    pub fn remove_up_to(&mut self, now: Millis) {
        while self.first().is_some_and(|first| first <= now) {
            self.0.pop_first();
        }
    }

    pub fn moved_by(&self, deadline: Millis) -> Option<Delays> {
        self.0.get(&deadline).map(|moved| moved.all)
    }

    pub fn has_any_moved_by(&self, index: usize) -> bool {
        self.0.values().rev().any(|moved| moved.some.has(index))
    }

    /// The distance from `time` up to the nearest deadline that the delay has not moved.
    pub fn up_to_unmoved(&self, time: Millis, index: usize, reach: Millis) -> Option<Millis> {
        let mut later = self.0.range(time..=time.saturating_add(reach));
        later.find(|(_, moved)| !moved.all.has(index)).map(|(deadline, _)| deadline - time)
    }

    /// The distance from `time` down to the nearest deadline that the delay has moved.
    pub fn down_to_moved(&self, time: Millis, index: usize, reach: Millis) -> Option<Millis> {
        let mut earlier = self.0.range(time.saturating_sub(reach)..=time).rev();
        earlier.find(|(_, moved)| moved.some.has(index)).map(|(deadline, _)| time - deadline)
    }
}
