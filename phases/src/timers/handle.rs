//! Setting timers, and the handle to one.

use std::panic::Location;
use std::time::Duration;

use super::callback::{Once, Repeating, TimerCallback};
use super::lists::Mode;
use crate::driver::Reading;
use crate::event_loop::EventLoop;
use crate::handle::Key;
use crate::trace;

const MAX_DELAY_MS: u32 = i32::MAX as u32;

/// A timeout or an interval.
///
/// As in Node, a delay loses its fraction of a millisecond, and one outside 1 ms to 2³¹-1 ms
/// (24.8 days) becomes 1 ms, with a `TimeoutOverflowWarning` if it is too long. It counts from the
/// start of the current millisecond, so by a finer clock a timer can fire up to 1 ms early.
///
/// ```
/// # use std::time::Duration;
/// # use phaseloop_phases::EventLoop;
/// let event_loop = EventLoop::new()?;
/// let timer = event_loop.set_timeout(Duration::from_secs(5), || println!("never"));
/// timer.refresh();
/// timer.clear();
/// timer.clear(); // stale by now, and harmless
/// assert!(!event_loop.is_alive());
/// # Ok::<(), phaseloop_phases::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Timer(Key);

impl EventLoop {
    #[inline]
    #[track_caller]
    fn whole_millis(&self, delay: Duration) -> u32 {
        if delay <= Duration::from_millis(MAX_DELAY_MS.into()) {
            return (delay.as_millis() as u32).max(1);
        }
        self.warn_of_overflow(delay, Location::caller());
        1
    }

    #[cold]
    fn warn_of_overflow(&self, delay: Duration, site: &Location<'_>) {
        self.warn(format_args!(
            "TimeoutOverflowWarning: {} does not fit into a 32-bit signed integer. \
            Timeout duration was set to 1. ({}:{})",
            delay.as_secs_f64() * 1e3,
            site.file(),
            site.line()
        ));
    }

    /// Calls `callback` once, from the timers phase, when `delay` has passed. See [`Timer`].
    #[inline]
    #[track_caller]
    pub fn set_timeout(&self, delay: Duration, callback: impl FnOnce() + 'static) -> Timer {
        let duration = self.whole_millis(delay);
        let origin = self.delayed_origin("timeout", Some(duration));
        let id = origin.id;
        let callback: TimerCallback = if origin.is_traced() {
            Box::new(Once(move || origin.run(callback)))
        } else {
            Box::new(Once(callback))
        };
        self.add_timer(id, Mode::Once, duration, callback)
    }

    /// Like [`set_timeout`](Self::set_timeout), but the callback is kept when it has run, so that
    /// [`Timer::refresh`] can start it again. It is kept until the timer is cleared.
    #[track_caller]
    pub fn set_reusable_timeout(
        &self,
        delay: Duration,
        mut callback: impl FnMut() + 'static,
    ) -> Timer {
        self.set_repeatable("timeout", Mode::Reusable, delay, move |_| callback())
    }

    /// Calls `callback` every `period`, counted from the start of its last run, until the timer
    /// is cleared. Missed periods are not made up for.
    #[track_caller]
    pub fn set_interval(&self, period: Duration, callback: impl FnMut(Timer) + 'static) -> Timer {
        self.set_repeatable("interval", Mode::Interval, period, callback)
    }

    #[track_caller]
    fn set_repeatable(
        &self,
        kind: &'static str,
        mode: Mode,
        delay: Duration,
        mut callback: impl FnMut(Timer) + 'static,
    ) -> Timer {
        let duration = self.whole_millis(delay);
        let origin = self.delayed_origin(kind, Some(duration));
        let id = origin.id;
        let timer = Timer(Key { owner: self.0.id, slot: self.timers().next_slot(), id });
        self.add_timer(
            id,
            mode,
            duration,
            Box::new(Repeating(move || origin.run(|| callback(timer)))),
        )
    }

    fn add_timer(&self, id: u64, mode: Mode, duration: u32, callback: TimerCallback) -> Timer {
        let now = self.read_clock(Reading::TimerStart { duration });
        let key = self.timers().add(self.0.id, id, mode, duration, callback, now);
        self.trace_deadline(key);
        Timer(key)
    }

    pub(crate) fn clear_timer(&self, timer: Key) -> bool {
        let cleared = self.timers().clear(timer);
        cleared.is_some()
    }

    pub(crate) fn refresh_timer(&self, timer: Key) {
        let Some(duration) = self.timers().duration_to_refresh(timer) else { return };
        let now = self.read_clock(Reading::TimerStart { duration });
        self.timers().restart(timer, duration, now);
        self.trace_deadline(timer);
    }
}

impl Timer {
    /// Cancels the timer, even if it is due in the running pass.
    pub fn clear(self) {
        let clear =
            |event_loop: &EventLoop| (event_loop.host_rules().clear_timer)(event_loop, self.0);
        if self.0.with_loop(clear) == Some(true) {
            trace::cancelled(self.0.id);
        }
    }

    /// Starts the delay again from now, behind the other timers of the same length. A plain
    /// timeout that has fired is stale; see [`EventLoop::set_reusable_timeout`].
    pub fn refresh(self) {
        self.0.with_loop(|event_loop| (event_loop.host_rules().refresh_timer)(event_loop, self.0));
    }

    /// Sets whether the timer keeps the loop alive, as it does at first. It fires either way.
    pub fn set_ref(self, referenced: bool) {
        self.0.with_loop(|event_loop| {
            event_loop.timers().set_ref(self.0, referenced);
            if !referenced {
                (event_loop.host_rules().after_timer_unref)(event_loop, self.0);
            }
        });
    }

    /// Short for `set_ref(false)`.
    pub fn unref(self) -> Self {
        self.set_ref(false);
        self
    }

    /// Whether the timer keeps the loop alive while it waits.
    pub fn has_ref(self) -> bool {
        self.0.with_loop(|event_loop| event_loop.timers().has_ref(self.0)) == Some(true)
    }
}
