//! Exceptions that no callback caught, and the handler for them. In Rust, a panic counts as a throw.

use std::any::Any;
use std::cell::RefCell;
use std::fmt;

use crate::error::Error;
use crate::event_loop::EventLoop;
use crate::trace::{self, CarriedSpan};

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
pub(crate) struct Exceptions {
    /// What the running callback has thrown. There are two if its `Drop` throws as well.
    thrown: RefCell<Vec<Uncaught>>,
    handler: RefCell<Option<Handler>>,
}

impl EventLoop {
    /// Passes what the last callback threw to the handler.
    pub(crate) fn report_thrown(&self) {
        for uncaught in self.0.exceptions.thrown.take() {
            self.report_uncaught(uncaught);
        }
    }

    /// Sets the handler for panics and throws, like `process.on('uncaughtException')`, in place of
    /// any earlier one. The loop carries on after it. A panic or a [`throw`](Self::throw) in the
    /// handler ends the run, with no `exit` listeners.
    pub fn on_uncaught(&self, mut handler: impl FnMut(Uncaught) + 'static) {
        let span = CarriedSpan::current();
        let handler = move |uncaught| span.run(|| handler(uncaught));
        self.0.exceptions.handler.replace(Some(Box::new(handler)));
    }

    /// Makes the running callback count as having panicked once it returns. An engine calls this
    /// when an exception escapes a script's callback.
    pub fn throw(&self, uncaught: Uncaught) {
        self.0.exceptions.thrown.borrow_mut().push(uncaught);
        self.0.calls.threw_or_exited.set(true);
    }

    /// Calls the handler immediately and then returns to the caller, as for a throw from a
    /// microtask. With no handler the loop exits, and the run returns the error.
    pub fn report_uncaught(&self, uncaught: Uncaught) {
        if self.has_exited() {
            return;
        }
        let exceptions = &self.0.exceptions;
        let handler = exceptions.handler.take();
        trace::uncaught(&uncaught.message, handler.is_some());
        let Some(mut handler) = handler else {
            return self.fail(uncaught.into());
        };
        let thrown_by_caller = exceptions.thrown.take();
        self.catch_panic(move || {
            handler(uncaught);
            if exceptions.handler.borrow().is_none() {
                exceptions.handler.replace(Some(handler));
            }
        });
        if let Some(thrown_by_handler) =
            exceptions.thrown.replace(thrown_by_caller).into_iter().next()
        {
            self.fail(thrown_by_handler.into());
            return self.forget_exit_listeners();
        }
        if !self.has_exited() {
            (self.host_rules().after_handled_throw)(self);
        }
    }
}
