//! The timers phase of Node 10: a whole list runs as one callback, with one checkpoint after it.
//!
//! The clock is read again for each list and each new timer, so a timer that falls due during the
//! phase runs in it too.

use std::rc::Rc;

use super::lists::node10::ListHandles;
use super::lists::{ListId, Mode};
use crate::callback::{CallResult, LoopResult, ignore_handled_throw};
use crate::driver::{Millis, Reading};
use crate::event_loop::EventLoop;
use crate::handle::Key;
use crate::trace;

impl EventLoop {
    pub(crate) fn run_node10_timers(&self) -> LoopResult {
        self.in_phase("timers", || {
            self.read_clock_for_timers();
            loop {
                let latest_reading = self.timers().note_reading(0);
                let Some(list) = self.timers().due_list(latest_reading) else { return Ok(()) };
                self.call_list(list)?;
            }
        })
    }

    /// After a throw, even in its checkpoint, a list is called again with a new reading of the clock.
    fn call_list(&self, mut list: ListId) -> LoopResult {
        loop {
            let called = self.run_whole_list(&mut list).and_then(|()| self.checkpoint());
            if called.is_ok() {
                return Ok(());
            }
            ignore_handled_throw(called)?;
            if self.list_handles().end_if_own_list(&mut self.timers(), list) {
                return Ok(());
            }
        }
    }

    fn read_clock_for_timers(&self) -> Millis {
        let next_pass = self.timers().wait_for_first_list();
        let now = self.read_clock(
            next_pass.map_or(Reading::Observer, |next_pass| Reading::TimerPass { next_pass }),
        );
        self.timers().note_reading(now)
    }

    fn run_whole_list(&self, list: &mut ListId) -> CallResult {
        let (now, handles) = (self.read_clock_for_timers(), self.list_handles());
        loop {
            let (later, rank) = (self.read_clock(Reading::Observer), *list);
            let Some(timer) =
                handles.due_timer(&mut self.timers(), self.0.id, list, now, later + 1)
            else {
                // A list that has to wait reads the clock, to see for how long.
                if *list != rank {
                    self.timers().note_reading(later);
                }
                return Ok(());
            };
            self.fire_in_node10(timer)?;
        }
    }

    fn fire_in_node10(&self, timer: Key) -> CallResult {
        if self.timers().mode(timer) != Some(Mode::Interval) {
            return self.fire(timer);
        }
        let Some((mut callback, _, list_key)) = self.timers().begin_run(timer) else {
            return Ok(());
        };
        let duration = self.list_handles().duration_of(list_key);
        let start = self.read_clock(Reading::TimerStart { duration });
        self.timers().note_reading(start);
        self.begin_call(|| callback.run_repeating());
        // An interval that throws is not set again. One that overran is due in a millisecond.
        let next_start = (!self.0.calls.threw_or_exited.get()).then(|| {
            let end = self.read_clock(Reading::Observer);
            if self.timers().has_own_list(timer) == Some(false) {
                self.timers().note_reading(end);
            }
            start.max((end + 1).saturating_sub(duration.into()))
        });
        if let Some(start) = next_start {
            self.timers().restart_in_node10(timer, duration, start);
            self.trace_deadline(timer);
        }
        let cleared = self.timers().end_run(timer, callback);
        if next_start.is_none() {
            trace::cancelled(timer.id);
        }
        self.drop_in_call(cleared);
        self.end_call()
    }

    /// `unref` gave a timer a libuv timer of its own, and so a checkpoint of its own.
    pub(crate) fn give_timer_own_list(&self, timer: Key) {
        let now = self.read_clock(Reading::Observer);
        self.list_handles().give_own_list(&mut self.timers(), timer, now);
    }

    pub(crate) fn clear_node10_timer(&self, timer: Key) -> bool {
        let cleared = self.list_handles().clear(&mut self.timers(), timer);
        cleared.is_some()
    }

    pub(crate) fn refresh_node10_timer(&self, timer: Key) {
        let Some(list_key) = self.timers().duration_to_refresh(timer) else { return };
        let duration = self.list_handles().duration_of(list_key);
        let now = self.read_clock(Reading::TimerStart { duration });
        self.timers().restart_in_node10(timer, duration, now);
        self.trace_deadline(timer);
    }

    pub(crate) fn list_handles(&self) -> Rc<ListHandles> {
        self.local(ListHandles::default)
    }
}
