//! Calling a callback, and what follows if it throws. In Rust, to throw is to panic.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::fmt;
use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;

use crate::error::Error;
use crate::event_loop::EventLoop;
use crate::{Source, describe_next, trace};

/// The loop has exited for good, so nothing more may run.
pub(crate) struct Exited;

pub(crate) type Flow<T = ()> = Result<T, Exited>;

/// Why a sequence of callbacks was cut short.
pub(crate) enum Break {
    /// One threw and the handler took it. Each phase has its own way to carry on.
    Threw,
    Exited,
}

pub(crate) type Step = Result<(), Break>;

/// Forgets a throw that was handled.
#[inline]
pub(crate) fn carry_on(step: Step) -> Flow {
    match step {
        Ok(()) | Err(Break::Threw) => Ok(()),
        Err(Break::Exited) => Err(Exited),
    }
}

impl From<Exited> for Break {
    fn from(_: Exited) -> Self {
        Self::Exited
    }
}

/// A panic, a value thrown by an engine, or the reason of a rejection that nothing handled.
///
/// ```
/// # use phaseloop_phases::EventLoop;
/// let event_loop = EventLoop::simulated();
/// event_loop.on_uncaught(|uncaught| assert_eq!(uncaught.message(), "boom"));
/// event_loop.run_main(|| panic!("boom"))?;
/// # Ok::<(), phaseloop_phases::Error>(())
/// ```
pub struct Uncaught {
    message: String,
    value: Box<dyn Any>,
    is_rejection: bool,
}

impl Uncaught {
    /// An exception, with any `value` that the handler should get back.
    pub fn exception(message: impl Into<String>, value: impl Any) -> Self {
        Self { message: message.into(), value: Box::new(value), is_rejection: false }
    }

    /// A rejection that nothing handled, with any `reason` that the handler should get back.
    pub fn rejection(message: impl Into<String>, reason: impl Any) -> Self {
        Self { is_rejection: true, ..Self::exception(message, reason) }
    }

    pub(crate) fn from_panic(value: Box<dyn Any + Send>) -> Self {
        let formatted = value.downcast_ref::<String>().map(String::as_str);
        let text = formatted.or_else(|| value.downcast_ref::<&str>().copied());
        let message = text.unwrap_or("a panic with no message").to_owned();
        Self { message, value, is_rejection: false }
    }

    /// What went wrong, in words.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The panic's payload, the thrown value or the reason, to be downcast.
    pub fn value(&self) -> &dyn Any {
        &*self.value
    }

    /// Whether Node would give the origin `unhandledRejection`.
    pub fn is_rejection(&self) -> bool {
        self.is_rejection
    }
}

impl fmt::Debug for Uncaught {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Uncaught")
            .field("message", &self.message)
            .field("is_rejection", &self.is_rejection)
            .finish_non_exhaustive()
    }
}

impl fmt::Display for Uncaught {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl From<Uncaught> for Error {
    fn from(uncaught: Uncaught) -> Self {
        if uncaught.is_rejection {
            Self::UnhandledRejection(uncaught.message)
        } else {
            Self::Uncaught(uncaught.message)
        }
    }
}

type Handler = Box<dyn FnMut(Uncaught)>;

#[derive(Default)]
pub(crate) struct Calls {
    pub count: Rc<Cell<u64>>,
    /// The count at which a simulated run is cut short, or 0.
    pub limit: Cell<u64>,
    /// Set by a throw or an exit, so that a callback which just returns costs one test.
    pub disturbed: Cell<bool>,
    /// More than one if a callback throws and so does its `Drop`.
    thrown: RefCell<Vec<Uncaught>>,
    handler: RefCell<Option<Handler>>,
}

impl EventLoop {
    /// Runs a callback and the checkpoint after it, which is skipped if the callback threw.
    #[inline]
    pub(crate) fn run_callback(&self, callback: impl FnOnce()) -> Flow {
        carry_on(self.call(callback).and_then(|()| self.checkpoint()))
    }

    #[inline]
    pub(crate) fn call(&self, callback: impl FnOnce()) -> Step {
        self.attempt(callback);
        self.conclude()
    }

    /// Runs a callback that was taken out of its handle. If `put_back` leaves it, as the handle
    /// has ended meanwhile, its `Drop` is part of the call and so comes before the checkpoint.
    pub(crate) fn run_borrowed<C>(
        &self,
        mut callback: C,
        call: impl FnOnce(&mut C),
        put_back: impl FnOnce(&mut Option<C>),
    ) -> Flow {
        self.attempt(|| call(&mut callback));
        let mut spent = Some(callback);
        put_back(&mut spent);
        self.discard(spent);
        carry_on(self.conclude().and_then(|()| self.checkpoint()))
    }

    /// The first half of [`call`](Self::call), for callers that tidy up before a throw is reported.
    #[inline]
    pub(crate) fn attempt(&self, callback: impl FnOnce()) {
        let calls = &self.0.calls;
        calls.count.update(|count| count + 1);
        if calls.count.get() == calls.limit.get() {
            self.exit();
        }
        self.catch_panic(callback);
    }

    /// Drops a user's value, whose `Drop` may throw like any callback. [`conclude`](Self::conclude)
    /// has to follow.
    #[inline]
    pub(crate) fn discard(&self, value: impl Sized) {
        self.catch_panic(|| drop(value));
    }

    #[inline]
    fn catch_panic(&self, callback: impl FnOnce()) {
        // No borrow of the loop is held here, so unwinding cannot leave it half-changed.
        if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(callback)) {
            self.throw(Uncaught::from_panic(payload));
        }
    }

    #[inline]
    pub(crate) fn conclude(&self) -> Step {
        if self.0.calls.disturbed.get() { Err(self.conclude_disturbed()) } else { Ok(()) }
    }

    #[cold]
    fn conclude_disturbed(&self) -> Break {
        for uncaught in self.0.calls.thrown.take() {
            self.report_uncaught(uncaught);
        }
        self.0.calls.disturbed.set(self.has_exited());
        if self.has_exited() { Break::Exited } else { Break::Threw }
    }

    /// Sets the handler for panics and throws, like `process.on('uncaughtException')`, in place of
    /// any earlier one. The loop carries on after it. A panic or a [`throw`](Self::throw) in the
    /// handler ends the run, with no `exit` listeners.
    pub fn on_uncaught(&self, handler: impl FnMut(Uncaught) + 'static) {
        self.0.calls.handler.replace(Some(Box::new(handler)));
    }

    /// Makes the running callback count as having panicked once it returns. An engine calls this
    /// when an exception escapes a script's callback.
    pub fn throw(&self, uncaught: Uncaught) {
        self.0.calls.thrown.borrow_mut().push(uncaught);
        self.0.calls.disturbed.set(true);
    }

    /// Calls the handler on the spot and lets the caller go on, as for a throw from a microtask.
    /// With no handler the loop exits, and the run returns the error.
    pub fn report_uncaught(&self, uncaught: Uncaught) {
        if self.has_exited() {
            return;
        }
        let calls = &self.0.calls;
        let handler = calls.handler.take();
        trace::uncaught(&uncaught.message, handler.is_some());
        let Some(mut handler) = handler else {
            return self.fail(uncaught.into());
        };
        let thrown_by_caller = calls.thrown.take();
        self.catch_panic(move || {
            handler(uncaught);
            if calls.handler.borrow().is_none() {
                calls.handler.replace(Some(handler));
            }
        });
        if let Some(thrown_by_handler) = calls.thrown.replace(thrown_by_caller).into_iter().next() {
            self.fail(thrown_by_handler.into());
            return self.forget_exit_listeners();
        }
        if !self.has_exited() && !self.0.is_browser.get() {
            // The thrower's checkpoint is skipped, so Node makes sure that another one comes.
            describe_next(|| Source::new("", 0).label("hidden, after a handled throw"));
            self.set_immediate(|| {});
        }
    }
}
