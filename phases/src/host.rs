//! The rules that differ between hosts. The loop follows those it is given, and never asks whose
//! they are. It starts with Node's.

use crate::callback::Interrupted;
use crate::driver::Reading;
use crate::event_loop::EventLoop;
use crate::trace::Callback;
use crate::{Source, describe_next};

pub(crate) struct HostRules {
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

pub(crate) static NODE: HostRules = HostRules {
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
