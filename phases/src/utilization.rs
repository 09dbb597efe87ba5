//! How the loop's time divides between waiting and working.

use std::cell::Cell;
use std::time::Duration;

use crate::driver::Wait;
use crate::event_loop::EventLoop;

#[derive(Default)]
pub(crate) struct Utilization {
    first_run: Cell<Option<Duration>>,
    idle: Cell<Duration>,
}

impl EventLoop {
    /// All the time that the poll phase has spent waiting. Reading it does not move a virtual clock.
    pub fn idle_time(&self) -> Duration {
        self.0.utilization.idle.get()
    }

    /// The time since the phases first ran, less the idle time. It is zero during a main script.
    /// Reading it does not move a virtual clock. For `phaseloop`'s own use, and not a stable API.
    #[doc(hidden)]
    pub fn active_time(&self) -> Duration {
        let Some(first_run) = self.0.utilization.first_run.get() else { return Duration::ZERO };
        (self.observed_time() - first_run).saturating_sub(self.idle_time())
    }

    pub(crate) fn note_first_run(&self) {
        self.0.utilization.first_run.update(|time| time.or_else(|| Some(self.observed_time())));
    }

    /// The clock is not read for a poll that is not allowed to wait.
    #[inline]
    pub(crate) fn count_as_idle<R>(&self, wait: Wait, poll: impl FnOnce() -> R) -> R {
        let began = (wait != Wait::No).then(|| self.observed_time());
        let outcome = poll();
        if let Some(began) = began {
            self.0.utilization.idle.update(|idle| idle + (self.observed_time() - began));
        }
        outcome
    }
}
