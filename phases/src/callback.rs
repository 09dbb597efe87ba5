//! Calling a callback and running the checkpoint after it, like Node's `MakeCallback`.
//!
//! Every callback of every phase is called from here. A throw or an exit interrupts the phase,
//! which learns of it from the result.

use std::cell::{Cell, OnceCell};
use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;

use crate::event_loop::EventLoop;
use crate::uncaught::Uncaught;

/// The loop has exited for good, so nothing more may run.
pub(crate) struct Exited;

/// The result of a part of the loop that only an exit can interrupt.
pub(crate) type LoopResult<T = ()> = Result<T, Exited>;

/// Why a sequence of callbacks ended early.
pub(crate) enum Interrupted {
    /// A callback threw, and the handler dealt with it. Each phase has its own way to resume.
    Threw,
    Exited,
}

/// The result of one or more callbacks, which a throw can also interrupt.
pub(crate) type CallResult = Result<(), Interrupted>;

#[inline]
pub(crate) fn ignore_handled_throw(result: CallResult) -> LoopResult {
    match result {
        Ok(()) | Err(Interrupted::Threw) => Ok(()),
        Err(Interrupted::Exited) => Err(Exited),
    }
}

impl From<Exited> for Interrupted {
    fn from(_: Exited) -> Self {
        Self::Exited
    }
}

#[derive(Default)]
pub(crate) struct Calls {
    pub count: Rc<Cell<u64>>,
    /// The count at which a simulated run exits, or 0 for no limit.
    pub limit: Cell<u64>,
    /// Takes the place of the limit, which then falls on every call.
    should_exit: OnceCell<Box<dyn Fn(u64) -> bool>>,
    /// One flag stands for both, so that a callback which returns normally costs a single test.
    pub threw_or_exited: Cell<bool>,
}

impl EventLoop {
    /// Calls `callback`, then runs the checkpoint. If the callback throws, the checkpoint is skipped.
    #[inline]
    pub(crate) fn call_and_checkpoint(&self, callback: impl FnOnce()) -> LoopResult {
        ignore_handled_throw(self.call(callback).and_then(|()| self.checkpoint()))
    }

    /// Does the same for a repeating callback, which is taken out of its handle while it runs.
    /// If the handle has ended meanwhile, `put_back` leaves the callback in the option, and it is
    /// dropped before the checkpoint.
    pub(crate) fn call_repeating_and_checkpoint<C>(
        &self,
        mut callback: C,
        call: impl FnOnce(&mut C),
        put_back: impl FnOnce(&mut Option<C>),
    ) -> LoopResult {
        self.begin_call(|| call(&mut callback));
        let mut callback = Some(callback);
        put_back(&mut callback);
        self.drop_in_call(callback);
        ignore_handled_throw(self.end_call().and_then(|()| self.checkpoint()))
    }

    /// Calls `callback` and reports what it throws, with no checkpoint.
    #[inline]
    pub(crate) fn call(&self, callback: impl FnOnce()) -> CallResult {
        self.begin_call(callback);
        self.end_call()
    }

    /// Calls `callback`, but leaves a throw for [`end_call`](Self::end_call) to report. In between,
    /// the caller can update its own state before the uncaught handler sees it.
    #[inline]
    pub(crate) fn begin_call(&self, callback: impl FnOnce()) {
        self.count_call();
        self.catch_panic(callback);
    }

    /// Drops a user's value, whose `Drop` may throw like any callback.
    /// [`end_call`](Self::end_call) has to follow.
    #[inline]
    pub(crate) fn drop_in_call(&self, value: impl Sized) {
        self.catch_panic(|| drop(value));
    }

    #[inline]
    pub(crate) fn end_call(&self) -> CallResult {
        if self.0.calls.threw_or_exited.get() { Err(self.end_interrupted_call()) } else { Ok(()) }
    }

    #[cold]
    fn end_interrupted_call(&self) -> Interrupted {
        self.report_thrown();
        self.0.calls.threw_or_exited.set(self.has_exited());
        if self.has_exited() { Interrupted::Exited } else { Interrupted::Threw }
    }

    /// The poll phase ends once a call has been counted, so this also serves to end it.
    #[inline]
    pub(crate) fn count_call(&self) {
        let calls = &self.0.calls;
        calls.count.update(|count| count + 1);
        if calls.count.get() == calls.limit.get() {
            self.reach_call_limit();
        }
    }

    #[cold]
    fn reach_call_limit(&self) {
        let calls = &self.0.calls;
        match calls.should_exit.get() {
            Some(should_exit) if !should_exit(calls.count.get()) => calls.limit.update(|it| it + 1),
            _ => self.exit(),
        }
    }

    /// Asks `is_due` before each callback, and exits after the callback for which it is true.
    /// For `phaseloop`'s own use, and not a stable API.
    #[doc(hidden)]
    pub fn exit_when(&self, is_due: impl Fn() -> bool + 'static) {
        let calls = &self.0.calls;
        let limit = calls.limit.replace(calls.count.get() + 1);
        calls.should_exit.get_or_init(|| Box::new(move |count| count == limit || is_due()));
    }

    #[inline]
    pub(crate) fn catch_panic(&self, callback: impl FnOnce()) {
        // No borrow of the loop is held here, so unwinding cannot leave it half-changed.
        if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(callback)) {
            self.throw(Uncaught::from_panic(payload));
        }
    }
}
