//! The rules that differ between hosts. The loop follows those it is given, and never asks whose
//! they are. It starts with Node's.

use crate::callback::{Interrupted, LoopResult};
use crate::driver::Reading;
use crate::event_loop::{EventLoop, RunMode};
use crate::handle::Key;
use crate::trace::Callback;
use crate::{Source, describe_next};

pub(crate) struct HostRules {
    /// Runs the phases, and returns whether the run was stopped.
    pub run_iterations: fn(&EventLoop, RunMode) -> LoopResult<bool>,
    /// Whether the main script is followed by a checkpoint even if it throws.
    pub checkpoints_after_main_throws: bool,
    /// How many connections a listener accepts in one poll.
    pub accepts_per_poll: usize,
    /// Returns whether there was a timer to clear.
    pub clear_timer: fn(&EventLoop, Key) -> bool,
    pub refresh_timer: fn(&EventLoop, Key),
    pub after_timer_unref: fn(&EventLoop, Key),
    /// How a script reads the clock.
    pub script_reading: Reading,
    /// The last step of a checkpoint that has rejections to report. It returns whether it ran any
    /// callback, in which case the checkpoint starts over.
    pub process_rejections: fn(&EventLoop) -> Result<bool, Interrupted>,
    /// Schedules the callback, with this id, that says a reported promise now has a handler.
    pub queue_rejection_handled: fn(&EventLoop, u64, Callback),
    /// Runs after the uncaught handler has dealt with a throw.
    pub after_handled_throw: fn(&EventLoop),
}

pub(crate) const NODE: HostRules = HostRules {
    run_iterations: EventLoop::run_iterations,
    checkpoints_after_main_throws: true,
    accepts_per_poll: 1,
    clear_timer: EventLoop::clear_timer,
    refresh_timer: EventLoop::refresh_timer,
    after_timer_unref: |_, _| {},
    script_reading: Reading::Script,
    process_rejections: EventLoop::report_rejections,
    queue_rejection_handled: |event_loop, _, report| event_loop.add_handled_late(report),
    after_handled_throw: set_empty_immediate,
};

/// A callback that throws gets no checkpoint, so Node makes sure that another one follows.
fn set_empty_immediate(event_loop: &EventLoop) {
    describe_next(|| Source::new("", 0).label("hidden, after a handled throw"));
    event_loop.set_immediate(|| {});
}

impl EventLoop {
    #[inline]
    pub(crate) fn host_rules(&self) -> &'static HostRules {
        self.0.host_rules.get()
    }

    pub(crate) fn set_host_rules(&self, rules: &'static HostRules) {
        self.0.host_rules.set(rules);
    }
}
