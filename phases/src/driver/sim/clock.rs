//! The virtual clock.

use std::cell::Cell;
use std::time::Duration;

use crate::driver::Reading;

/// What a script's reading costs at first.
const FIRST_STEP: Duration = Duration::from_micros(1);
/// A spin overshoots its end by at most this fraction of its length.
const SPIN_GROWTH: u32 = 256;

#[derive(Default)]
pub(super) struct Clock {
    now: Cell<Duration>,
    /// How far the script has moved the clock by reading it again and again.
    spun: Cell<Duration>,
}

impl Clock {
    pub fn read(&self, reading: Reading) -> Duration {
        let now = self.now.get();
        match reading {
            Reading::Script => {
                let step = FIRST_STEP.max(self.spun.get() / SPIN_GROWTH);
                self.spun.update(|spun| spun.saturating_add(step));
                self.advance(step);
            }
            Reading::TimerStart | Reading::TimerPass => self.end_spin(),
            Reading::Observer => {}
        }
        now
    }

    pub fn end_spin(&self) {
        self.spun.set(Duration::ZERO);
    }

    pub fn advance(&self, duration: Duration) {
        self.now.update(|now| now.saturating_add(duration));
    }
}
