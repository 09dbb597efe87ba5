//! Tracks rejections that have no handler, and reports them to the process's listeners.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::fmt::{self, Debug};
use std::io;
use std::rc::Rc;

use phaseloop_phases::{EventLoop, Rejection, Source, Uncaught, WeakEventLoop, describe_next};

use super::state::{Site, State};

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
    let promise = RejectedPromise { id, message: message.clone(), reason: None };
    let was_reported = Rc::new(Cell::new(false));
    let (state, reported) = (Rc::clone(state), Rc::clone(&was_reported));
    describe_next(|| Source::from(site).label("reject"));
    let rejection = event_loop.track_rejection(move || {
        reported.set(true);
        report(id, message, state.reason_to_report());
    });
    Some(Box::new(Unhandled {
        rejection,
        promise,
        was_reported,
        owner_loop: event_loop.downgrade(),
    }))
}

fn report<E: Any>(id: u64, message: String, reason: Option<E>) {
    if let Some(listener) = Listeners::current().unhandled.get() {
        let reason = reason.map(|reason| Box::new(reason) as Box<dyn Any>);
        return listener.borrow_mut()(RejectedPromise { id, message, reason });
    }
    EventLoop::current().report_uncaught(match reason {
        Some(reason) => Uncaught::rejection(message, reason),
        None => Uncaught::rejection(message, ()),
    });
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
