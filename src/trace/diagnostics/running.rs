//! The running callback, and the checkpoint that it may be part of.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use super::report::{Place, describe, format_duration};
use crate::trace::record::Callback;

/// Most checkpoints are short, and are not worth counting lines for.
const JOBS_BEFORE_COUNTING: u64 = 8;
/// Bounds memory, since a program that compiles code as it runs can have any number of lines.
const MAX_REFILLERS: usize = 1024;
const REFILLERS_SHOWN: usize = 3;

/// Whether it runs from a checkpoint, and not from a phase.
pub(super) fn runs_in_checkpoint(callback: &Callback) -> bool {
    matches!(&*callback.kind, "tick" | "microtask" | "unhandledRejection" | "rejectionHandled")
}

/// Decides when a long callback or checkpoint is due for its first report, or for another.
pub(super) struct Stopwatch {
    pub began: Instant,
    reported_at: Duration,
}

impl Stopwatch {
    fn new(began: Instant) -> Self {
        Self { began, reported_at: Duration::ZERO }
    }

    pub fn is_due(&mut self, now: Instant, limit: Duration) -> bool {
        let lasted = now - self.began;
        let is_due = lasted > limit.max(self.reported_at * 10);
        if is_due {
            self.reported_at = lasted;
        }
        is_due
    }
}

pub(super) struct RunningCallback {
    /// `None` for a job of the engine.
    pub callback: Option<Callback>,
    pub stopwatch: Stopwatch,
    /// A majority vote over the samples: the leading line, and the size of its lead. A line that
    /// has more than half of the samples always wins.
    busiest: Option<(Place, u64)>,
}

impl RunningCallback {
    pub fn new(callback: Option<Callback>, now: Instant) -> Self {
        Self { callback, stopwatch: Stopwatch::new(now), busiest: None }
    }

    pub fn sample(&mut self, place: Place) {
        match &mut self.busiest {
            Some((leader, lead)) if *leader == place => *lead += 1,
            Some((_, lead @ 1..)) => *lead -= 1,
            _ => self.busiest = Some((place, 1)),
        }
    }

    /// Gives a promise job a line if it has none yet. A job that spends its time in one native call
    /// is never sampled.
    pub fn fall_back_to(&mut self, place: Place) {
        if self.callback.is_none() {
            self.busiest.get_or_insert((place, 0));
        }
    }

    /// Such as `120 ms in timeout from app.js:3, busy near app.js:9`.
    pub fn describe(&self, now: Instant) -> String {
        let what = self.callback.as_ref().map_or("a promise job".into(), describe);
        let busiest = self.busiest.as_ref();
        let near = busiest.map_or(String::new(), |(place, _)| format!(", busy near {place}"));
        format!("{} in {what}{near}", format_duration(now - self.stopwatch.began))
    }
}

pub(super) struct Checkpoint {
    pub stopwatch: Stopwatch,
    pub jobs: u64,
    /// When a job last began or ended. The trace does not say when a checkpoint is over.
    pub last_active: Instant,
    pub has_slow_job: bool,
    refills: HashMap<(&'static str, Place), u64>,
}

impl Checkpoint {
    pub fn new(now: Instant) -> Self {
        Self {
            stopwatch: Stopwatch::new(now),
            jobs: 0,
            last_active: now,
            has_slow_job: false,
            refills: HashMap::new(),
        }
    }

    pub fn refill(&mut self, queue: &'static str, place: Place) {
        let is_counting = self.jobs > JOBS_BEFORE_COUNTING && self.refills.len() < MAX_REFILLERS;
        if is_counting && !place.file.is_empty() {
            *self.refills.entry((queue, place)).or_default() += 1;
        }
    }

    /// Describes the lines that refill the queues most often, leaving out any far behind the first.
    pub fn refillers(&self) -> Vec<String> {
        let mut refills = Vec::from_iter(&self.refills);
        refills.sort_by_key(|&((_, place), &count)| (std::cmp::Reverse(count), place.line));
        let most = refills.first().map_or(0, |refill| *refill.1);
        let leading = refills.iter().take(REFILLERS_SHOWN).filter(|refill| *refill.1 > most / 10);
        leading.map(|((queue, place), _)| format!("{place} refills the {queue} queue")).collect()
    }
}
