//! What is running, and the checkpoint that it may be part of.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use super::report::{Place, describe, time};
use crate::trace::record::Callback;

/// Most checkpoints are short, and are not worth counting lines for.
const JOBS_BEFORE_COUNTING: u64 = 8;
/// A program that compiles code as it goes has no end of lines.
const MOST_REFILLERS: usize = 1024;
const REFILLERS_SHOWN: usize = 3;

/// Whether it runs from a checkpoint, and not from a phase.
pub(super) fn is_queued(callback: &Callback) -> bool {
    matches!(&*callback.kind, "tick" | "microtask" | "unhandledRejection" | "rejectionHandled")
}

/// Says when something that goes on and on is worth a report, or another.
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

pub(super) struct Turn {
    /// `None` for a job of the engine.
    pub callback: Option<Callback>,
    pub stopwatch: Stopwatch,
    /// The line in the lead, and by how many samples. One that has most of them ends up here.
    busiest: Option<(Place, u64)>,
}

impl Turn {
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

    /// A job that spends its time in one native call is never sampled, and has no other line.
    pub fn hint(&mut self, place: Place) {
        if self.callback.is_none() {
            self.busiest.get_or_insert((place, 0));
        }
    }

    /// Such as `120 ms in timeout from app.js:3, busy near app.js:9`.
    pub fn describe(&self, now: Instant) -> String {
        let what = self.callback.as_ref().map_or("a promise job".into(), describe);
        let busiest = self.busiest.as_ref();
        let near = busiest.map_or(String::new(), |(place, _)| format!(", busy near {place}"));
        format!("{} in {what}{near}", time(now - self.stopwatch.began))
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
        let is_counting = self.jobs > JOBS_BEFORE_COUNTING && self.refills.len() < MOST_REFILLERS;
        if is_counting && !place.file.is_empty() {
            *self.refills.entry((queue, place)).or_default() += 1;
        }
    }

    /// The lines that refill the queues most, less those that are far behind the first.
    pub fn refillers(&self) -> Vec<String> {
        let mut refills = Vec::from_iter(&self.refills);
        refills.sort_by_key(|&((_, place), &count)| (std::cmp::Reverse(count), place.line));
        let most = refills.first().map_or(0, |refill| *refill.1);
        let leading = refills.iter().take(REFILLERS_SHOWN).filter(|refill| *refill.1 > most / 10);
        leading.map(|((queue, place), _)| format!("{place} refills the {queue} queue")).collect()
    }
}
