//! The points at which a loop can stall: just before it, or the script, reads the clock.
//!
//! A stall anywhere else would come to the same for its own thread, which cannot tell until the next
//! of those.

use std::cell::Cell;
use std::ffi::c_void;

use crate::loop_thread::{self, LoopThread};
use crate::points::Series;
use crate::protocol::{
    ALMOST_A_TICK, COMMAND, Event, Key, Kind, MILLISECOND, Pace, TEST_START, costs,
};
use crate::sites::Origin;
use crate::{clock, process};

/// Further ones are not points, so that a script that sets a million timers stays fast.
const MAX_TIMER_STARTS_PER_ITERATION: u32 = 64;
const MAX_READINGS_PER_ANCHOR: u64 = 64;

/// Where the loop is in its iteration, as told by the order of its readings of the clock.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Phase {
    /// `epoll_pwait` has just returned, and libuv is about to update its time.
    EndOfPoll,
    /// I/O callbacks, immediates and close callbacks.
    Callbacks,
    /// libuv has updated its time to look for due timers. If there is one, Node reads it again.
    TimerPass,
    /// Timer callbacks, or the main script.
    #[default]
    Timers,
}

thread_local! {
    static IS_INTERRUPT_PENDING: Cell<bool> = const { Cell::new(false) };
}

impl LoopThread {
    pub fn read_by_loop(&mut self) {
        let Some(isolate) = self.process.v8.isolate() else {
            // Node sets its own source of entropy early on, and makes the isolate after this.
            return process::seed_random_numbers(self.process, self.number);
        };
        self.count_work();
        if self.phase == Phase::EndOfPoll {
            self.phase = Phase::Callbacks;
            if std::mem::take(&mut self.polls.has_message) {
                let key = self.names.next_in(Series::Message);
                self.stall_at(Kind::Message, key, "message", self.origin_of_anchor());
            }
        } else if isolate.state().is_in_script() {
            self.read_by_timers();
        } else if self.phase == Phase::TimerPass {
            self.phase = Phase::Timers;
            let (thread, time) = (self.number, self.now());
            self.process.memory.record(&Event::TimersFire { thread, time });
            self.readings.stretch.add(costs::TIMER_LATENCY);
        } else {
            self.phase = Phase::TimerPass;
            self.names.enter_callback(Origin::default());
            if !self.polls.is_iteration_incidental() {
                let key = self.names.next_in(Series::TimerPass);
                self.stall_at(Kind::TimerPass, key, "", self.origin_of_anchor());
            }
        }
    }

    /// Node reads the loop's time as it starts a timer, and between the timers of one pass.
    fn read_by_timers(&mut self) {
        if self.phase == Phase::TimerPass {
            self.phase = Phase::Timers;
        }
        self.polls.timer_starts += 1;
        if self.polls.timer_starts > MAX_TIMER_STARTS_PER_ITERATION {
            return;
        }
        // SAFETY: only functions of Node ask libuv to update the loop's time.
        let stack = unsafe { self.capture_stack() };
        if stack.is_in_timers && stack.origin.site.is_set() {
            if !self.process.memory.is_first_model() {
                self.readings.reset();
            }
            let origin = self.names.origin_of(stack);
            let key = self.name_by_origin(Kind::TimerStart, "", origin);
            self.stall_at(Kind::TimerStart, key, "", origin);
        } else if stack.is_in_timers {
            let key = self.names.next_in(Series::TimerPass);
            self.stall_at(Kind::TimerPass, key, "between timers", self.origin_of_anchor());
        }
    }

    pub fn stall_before_reading(&mut self, series: Series) {
        if self.names.count_since_anchor(series) >= MAX_READINGS_PER_ANCHOR {
            return;
        }
        let (key, memory) = (self.names.next_in(series), self.process.memory);
        let is_located = self.scopes.located_readings < memory.readings_to_locate.get();
        if !is_located && !memory.is_planned(key) {
            return self.end_stretch(key, self.origin_of_anchor().scope);
        }
        if matches!(series, Series::Date) {
            self.report_zone();
        }
        self.scopes.located_readings += 1;
        let operation = if matches!(series, Series::Date) { "date" } else { "monotonic" };
        self.stall_at(Kind::Reading, key, operation, self.origin_of_anchor());
        // V8 cannot walk its stack inside `Date.now`, so it is asked to at its next chance.
        if let Some(isolate) = self.process.v8.isolate()
            && !memory.is_log_full()
            && !IS_INTERRUPT_PENDING.replace(true)
        {
            isolate.interrupt(locate_readings);
        }
    }

    pub fn stall_at(&mut self, kind: Kind, key: Key, operation: &str, origin: Origin) {
        // What comes before a test is its file's work, or another test's.
        self.end_stretch(key, if operation == TEST_START { COMMAND } else { origin.scope });
        let Some(lateness) = self.reach(kind, key, (operation, String::new()), origin) else {
            return;
        };
        let millisecond = self.now() / MILLISECOND;
        if lateness.amount == ALMOST_A_TICK
            && self.process.memory.pace() == Pace::Real
            && self.process.memory.model.get() > 1
        {
            // A real sleep is not exact enough, and the script needs time to set its timer.
            let is_late_in_tick =
                |time| (MILLISECOND / 2..MILLISECOND * 2 / 3).contains(&(time % MILLISECOND));
            while !is_late_in_tick(clock::now(self.process)) {}
            self.polls.ticks_over_after = Some(self.now() / MILLISECOND);
        } else if lateness.amount == ALMOST_A_TICK {
            self.sleep_until(millisecond * MILLISECOND + ALMOST_A_TICK);
            self.polls.ticks_over_after = Some(millisecond);
        } else {
            self.sleep_until(self.now() + lateness.amount);
        }
    }
}

unsafe extern "C" fn locate_readings(_isolate: *mut c_void, _data: *mut c_void) {
    IS_INTERRUPT_PENDING.set(false);
    loop_thread::with_current(|thread| {
        let isolate = thread.process.v8.isolate();
        // SAFETY: this is an interrupt.
        let walk = |it: &mut LoopThread| Some(unsafe { it.names.sites.walk(isolate?, it.process) });
        let site = thread.unmeasured(walk).unwrap_or_default().origin.logged.caller;
        thread.process.memory.record(&Event::ReadingsLocated { thread: thread.number, site });
    });
}
