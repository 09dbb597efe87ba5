//! Tracks rejections that have no handler, and reports them to the process's listeners.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::fmt::{self, Debug};
use std::io;
use std::panic::Location;
use std::rc::Rc;

use phaseloop_phases::{EventLoop, Rejection, Source, Uncaught, WeakEventLoop, describe_next};

use super::state::{Site, State};
use crate::api::fs::failure;

/// A promise that was rejected with no handler, as a listener sees it.
///
/// ```
/// use phaseloop::{Promise, process};
///
/// phaseloop::run(|| {
///     process::on_unhandled_rejection(|rejected| assert_eq!(rejected.reason(), Some(&404)));
///     Promise::<(), i32>::reject(404);
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
pub struct RejectedPromise {
    id: u64,
    message: String,
    site: Site,
    reason: Option<Box<dyn Any>>,
}

impl RejectedPromise {
    /// Unique within the loop, and the same when the promise is handled late.
    pub fn id(&self) -> u64 {
        self.id
    }

    /// The reason as text: the text of a string or an I/O error, or else its `Debug` form.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The line that rejected it: that of a `reject`, a `try_spawn`, a handler or a file call.
    pub fn rejected_at(&self) -> &'static Location<'static> {
        self.site
    }

    /// The reason, if it is an `E` and is still available. It is not available once a handler has
    /// taken it, or while a promise that was never cloned, or its resolver, is still held
    /// somewhere.
    pub fn reason<E: Any>(&self) -> Option<&E> {
        self.reason.as_ref()?.downcast_ref()
    }
}

impl Debug for RejectedPromise {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("RejectedPromise");
        fields.field("id", &self.id).field("message", &self.message).finish_non_exhaustive()
    }
}

type Listener = Rc<RefCell<dyn FnMut(RejectedPromise)>>;

/// Holds one listener, which may replace itself while it runs.
#[derive(Default)]
pub(crate) struct ListenerCell(RefCell<Option<Listener>>);

impl ListenerCell {
    pub fn set(&self, listener: impl FnMut(RejectedPromise) + 'static) {
        self.0.replace(Some(Rc::new(RefCell::new(listener))));
    }

    fn get(&self) -> Option<Listener> {
        self.0.borrow().clone()
    }
}

#[derive(Default)]
pub(crate) struct Listeners {
    pub unhandled: ListenerCell,
    pub handled_late: ListenerCell,
    last_id: Cell<u64>,
    /// Where the promise was rejected that has ended the run.
    pub fatal_site: Cell<Option<Site>>,
}

impl Listeners {
    #[track_caller]
    pub fn current() -> Rc<Self> {
        EventLoop::current().local(Self::default)
    }
}

/// What a rejected promise holds until it gets a handler.
pub(super) struct Unhandled {
    rejection: Rejection,
    promise: RejectedPromise,
    was_reported: Rc<Cell<bool>>,
    owner_loop: WeakEventLoop,
}

#[cold]
pub(super) fn track<T, E: Debug>(
    state: &Rc<State<T, E>>,
    reason: &E,
    site: Site,
) -> Option<Box<Unhandled>> {
    let event_loop = state.owner_loop.upgrade()?;
    let listeners = event_loop.local(Listeners::default);
    listeners.last_id.update(|id| id + 1);
    let (id, message) = (listeners.last_id.get(), message_of(reason));
    let promise = RejectedPromise { id, message: message.clone(), site, reason: None };
    let unhandled = RejectedPromise { id, message, site, reason: None };
    let context = (reason as &dyn Any).downcast_ref().and_then(|error| context_of(error, site));
    let was_reported = Rc::new(Cell::new(false));
    let (state, reported) = (Rc::clone(state), Rc::clone(&was_reported));
    describe_next(|| Source::from(site).label("reject"));
    let rejection = event_loop.track_rejection(move || {
        reported.set(true);
        report(unhandled, context, state.reason_to_report());
    });
    Some(Box::new(Unhandled {
        rejection,
        promise,
        was_reported,
        owner_loop: event_loop.downgrade(),
    }))
}

/// The system's errors say nothing of where they come from. `None` for one in the program's own words.
fn context_of(error: &io::Error, site: Site) -> Option<String> {
    let call = failure::last_with(error).map(|call| format!(", after {call} failed"));
    (call.is_some() || error.raw_os_error().is_some())
        .then(|| format!("{} ({}:{})", call.unwrap_or_default(), site.file(), site.line()))
}

fn report<E: Any>(promise: RejectedPromise, context: Option<String>, reason: Option<E>) {
    let (event_loop, listeners) = (EventLoop::current(), Listeners::current());
    if let Some(listener) = listeners.unhandled.get() {
        let reason = reason.map(|reason| Box::new(reason) as Box<dyn Any>);
        return listener.borrow_mut()(RejectedPromise { reason, ..promise });
    }
    let RejectedPromise { message, site, .. } = promise;
    let text = format!("{message}{}", context.as_deref().unwrap_or_default());
    event_loop.report_uncaught(match reason {
        Some(reason) => Uncaught::rejection(text, reason),
        None => Uncaught::rejection(text, ()),
    });
    // As with a panic, the run's error has the program's own words, and the place is shown apart.
    if event_loop.has_exited() && context.is_none() {
        listeners.fatal_site.set(Some(site));
        if !event_loop.is_simulated() {
            event_loop.warn(format_args!(
                "unhandled rejection at {}:{}: {message}",
                site.file(),
                site.line()
            ));
        }
    }
}

impl Unhandled {
    #[cold]
    pub fn handled(self, site: Site) {
        let promise = self.promise;
        // Describe the callback only if one will be scheduled, or the next one would get this
        // description.
        if self.was_reported.get() && self.owner_loop.upgrade().is_some() {
            describe_next(|| Source::from(site).label("late handler"));
        }
        self.rejection.handled(|| {
            if let Some(listener) = Listeners::current().handled_late.get() {
                listener.borrow_mut()(promise);
            }
        });
    }
}

fn message_of<E: Any + Debug>(reason: &E) -> String {
    let any: &dyn Any = reason;
    (any.downcast_ref::<String>().cloned())
        .or_else(|| any.downcast_ref::<&str>().map(ToString::to_string))
        .or_else(|| any.downcast_ref::<io::Error>().map(ToString::to_string))
        .unwrap_or_else(|| format!("{reason:?}"))
}
