//! How far the virtual clock moves for each turn of a busy wait.

use std::cell::Cell;
use std::time::Duration;

/// Roughly the real duration of one turn. Steps stay this small for the first millisecond.
const FIRST_STEP: Duration = Duration::from_micros(1);
const SMALL_STEPS_FOR: Duration = Duration::from_millis(1);
/// After that a step is this fraction of the spin so far, so that even an hour ends promptly.
const GROWTH: u32 = 128;
/// But for this long no step skips a millisecond, since the spin may be waiting for that one.
const EXACT_FOR: Duration = Duration::from_secs(2);
const LONGEST_EXACT_STEP: Duration = Duration::from_micros(250);
/// The resolution of a browser's clock. Once a busy wait has lasted this long, it can take steps of
/// this size.
const COARSE_STEP: Duration = Duration::from_micros(100);

#[derive(Default)]
pub(super) struct Spin(Cell<Duration>);

impl Spin {
    pub fn step(&self, now: Duration) -> Duration {
        let spun = self.0.get();
        let step = if spun < SMALL_STEPS_FOR {
            FIRST_STEP
        } else if spun < EXACT_FOR {
            let to_next_tick = Duration::from_millis(now.as_millis() as u64 + 1) - now;
            (spun / GROWTH).min(LONGEST_EXACT_STEP).min(to_next_tick)
        } else {
            // Whole milliseconds, and never more than a day, so that an endless spin cannot overflow.
            Duration::from_millis(((spun / GROWTH / 8).as_millis() as u64).min(86_400_000))
        };
        self.0.set(spun.saturating_add(step));
        step
    }

    pub fn coarse_step(&self, now: Duration) -> Duration {
        let spun = self.0.get();
        if spun < COARSE_STEP || spun >= COARSE_STEP * GROWTH {
            return self.step(now);
        }
        let step = COARSE_STEP.min(Duration::from_millis(now.as_millis() as u64 + 1) - now);
        self.0.set(spun + step);
        step
    }

    pub fn end(&self) {
        self.0.set(Duration::ZERO);
    }
}
