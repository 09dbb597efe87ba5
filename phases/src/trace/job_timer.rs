//! Tells a pool job's wait for a thread from its run.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use tracing::debug;

use super::{TARGET, is_on, micros};
use crate::driver::Driver;

/// Shared by a job and its callback. It does nothing unless a subscriber is listening.
#[derive(Clone)]
pub(crate) struct JobTimer(Option<Arc<Times>>);

struct Times {
    clock: fn() -> Duration,
    queued: Duration,
    began_and_ended: OnceLock<(Duration, Duration)>,
}

impl JobTimer {
    pub fn start(driver: &dyn Driver) -> Self {
        let clock = is_on().then(|| driver.pool_clock()).flatten();
        let times = |clock: fn() -> Duration| Times {
            clock,
            queued: clock(),
            began_and_ended: OnceLock::new(),
        };
        Self(clock.map(times).map(Arc::new))
    }

    /// Runs on the pool's thread.
    pub fn measure<R>(&self, work: impl FnOnce() -> R) -> R {
        let Some(times) = &self.0 else { return work() };
        let began = (times.clock)();
        let result = work();
        times.began_and_ended.get_or_init(|| (began, (times.clock)()));
        result
    }

    /// Runs on the loop's thread, as a subscriber may listen to no other.
    pub fn report(&self, id: u64) {
        if let Some(times) = &self.0
            && let Some(&(began, ended)) = times.began_and_ended.get()
        {
            let (waited_us, ran_us) = (micros(began - times.queued), micros(ended - began));
            debug!(target: TARGET, id, waited_us, ran_us, "worked");
        }
    }
}
