//! Works out how far the virtual clock moves while the command waits for something on the real one.
//!
//! It moves in whole milliseconds and leaves computing out, so that a peer that answers at once
//! leaves no trace. But a slow peer must never seem faster than it is. So in a longer wait, the
//! computing that ran beside its start counts after all.
//!
//! This holds until the command meets an outside peer. `protocol::peers::RealDate` then takes over.

use std::time::{Duration, Instant};

use crate::protocol::{MILLISECOND, Nanos};

/// A shorter gap between two waits is our own overhead, and counts as part of them.
const OVERHEAD: Duration = Duration::from_millis(4);
const LONGER_WAIT: Duration = Duration::from_millis(10);
const MAX_COMPUTING: Duration = Duration::from_millis(50);

pub struct RealTime {
    /// The real time up to which the virtual clock has followed it, while it is doing so.
    followed_until: Option<Instant>,
    /// Since the latest turn: when that began, and how much of the real time has been followed.
    turn_start: Instant,
    followed_in_turn: Duration,
    /// In the whole run.
    pub followed: Duration,
}

impl RealTime {
    pub fn new() -> Self {
        let (followed_in_turn, followed) = Default::default();
        Self { followed_until: None, turn_start: Instant::now(), followed_in_turn, followed }
    }

    pub fn note_turn(&mut self) {
        (self.turn_start, self.followed_in_turn) = (Instant::now(), Duration::ZERO);
    }

    /// The virtual clock has jumped.
    pub fn stop(&mut self) {
        self.followed_until = None;
    }

    /// The command has been asleep since `last_activity`.
    pub fn begin_wait(&mut self, last_activity: Instant) {
        let earliest = last_activity.checked_sub(OVERHEAD).unwrap_or(last_activity);
        self.followed_until =
            Some(self.followed_until.map_or(last_activity, |until| until.max(earliest)));
    }

    fn waited(&self) -> Duration {
        self.followed_until.map_or(Duration::ZERO, |since| since.elapsed())
    }

    pub fn time_left(&self, until_due: Nanos) -> Duration {
        Duration::from_nanos(until_due).saturating_sub(self.waited())
    }

    /// Ends a wait, and returns how far the virtual clock is to move.
    pub fn step(&mut self, until_due: Nanos, is_woken: bool) -> Nanos {
        let Some(mut since) = self.followed_until else { return 0 };
        if self.followed_in_turn < LONGER_WAIT
            && self.followed_in_turn + self.waited() >= LONGER_WAIT
        {
            let left_out = since.saturating_duration_since(self.turn_start + self.followed_in_turn);
            // The peer may have begun a moment before the turn did.
            since -= left_out.min(MAX_COMPUTING) + OVERHEAD;
        }
        let passed = since.elapsed().as_nanos() as Nanos;
        let step = match passed {
            _ if passed >= until_due => until_due,
            MILLISECOND.. if is_woken => passed.next_multiple_of(MILLISECOND).min(until_due),
            _ => passed / MILLISECOND * MILLISECOND,
        };
        let length = Duration::from_nanos(step);
        self.followed += length;
        self.followed_in_turn += length;
        self.followed_until = (!is_woken).then(|| since + length);
        step
    }
}
