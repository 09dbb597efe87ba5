//! The timers phase: one reading of the clock, then every list that is due by it.

mod callback;
mod handle;
mod lists;
mod node10;

use std::cell::RefMut;
use std::time::Duration;

pub use handle::Timer;
pub(crate) use lists::Lists;

use self::lists::{ListId, Mode};
use crate::callback::{CallResult, LoopResult, ignore_handled_throw};
use crate::driver::{Millis, Reading};
use crate::event_loop::EventLoop;
use crate::handle::Key;
use crate::trace;

impl EventLoop {
    #[inline]
    pub(crate) fn run_timers(&self) -> LoopResult {
        self.in_phase("timers", || {
            let Some(next_pass) = self.timers().next_pass() else { return Ok(()) };
            let now = self.read_clock(Reading::TimerPass { next_pass });
            if now < next_pass {
                return Ok(());
            }
            self.timers().begin_pass(now);
            // After a throw the pass starts over, with the same reading and no checkpoint.
            while let interrupted @ Err(_) = self.run_due_lists(now) {
                ignore_handled_throw(interrupted)?;
            }
            self.timers().end_pass();
            self.checkpoint_between_callbacks()
        })
    }

    fn run_due_lists(&self, now: Millis) -> CallResult {
        let mut is_first = true;
        loop {
            let Some(list) = self.timers().due_list(now) else {
                return Ok(());
            };
            self.checkpoint_unless(&mut is_first)?;
            self.run_list(list, now)?;
        }
    }

    /// Runs all that is due in one list, even if another list holds an earlier deadline.
    fn run_list(&self, list: ListId, now: Millis) -> CallResult {
        let mut is_first = true;
        loop {
            let Some(timer) = self.timers().due_timer(self.0.id, list, now) else {
                return Ok(());
            };
            // The timer has been picked already. The checkpoint can still clear it, but refreshing
            // it no longer postpones it.
            self.checkpoint_unless(&mut is_first)?;
            self.fire(timer)?;
        }
    }

    fn checkpoint_unless(&self, is_first: &mut bool) -> CallResult {
        if std::mem::take(is_first) { Ok(()) } else { self.checkpoint() }
    }

    fn fire(&self, timer: Key) -> CallResult {
        let Some((mut callback, mode, duration)) = self.timers().begin_run(timer) else {
            return Ok(());
        };
        if mode == Mode::Once {
            self.begin_call(|| callback.run_once());
            self.timers().end_only_run(timer);
            return self.end_call();
        }
        // An interval counts from before its callback, but rejoins its list after it.
        let next_start =
            (mode == Mode::Interval).then(|| self.read_clock(Reading::TimerStart { duration }));
        self.begin_call(|| callback.run_repeating());
        if let Some(start) = next_start {
            self.timers().restart(timer, duration, start);
            self.trace_deadline(timer);
        }
        let cleared = self.timers().end_run(timer, callback);
        self.drop_in_call(cleared);
        self.end_call()
    }

    #[inline(always)]
    fn trace_deadline(&self, timer: Key) {
        if trace::is_on()
            && let Some(deadline) = self.timers().deadline(timer)
        {
            trace::deadline(timer.id, self.since_start(Duration::from_millis(deadline)));
        }
    }

    #[inline]
    pub(crate) fn timers(&self) -> RefMut<'_, Lists> {
        self.0.timers.borrow_mut()
    }

    /// Timers see whole milliseconds only. That is where Node's timer races come from.
    #[inline]
    pub(crate) fn read_clock(&self, reading: Reading) -> Millis {
        let now = self.0.driver.now(reading);
        now.as_secs() * 1000 + u64::from(now.subsec_millis())
    }
}
