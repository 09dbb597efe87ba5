//! Event listeners. If one panics, the others still run.

use std::cell::RefCell;
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::process::ExitStatus;

use phaseloop_phases::Datagram;

use super::net::Site;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Event {
    Listening,
    Connect,
    Ready,
    Data,
    End,
    Drain,
    /// For the callbacks of `end_then`, which also run after a failure.
    EndCallback,
    Finish,
    Timeout,
    Exit,
    Error,
    Close,
}

#[derive(Clone, Copy)]
pub(super) enum Payload<'a> {
    Nothing,
    Bytes(&'a [u8]),
    Error(&'a io::Error),
    HadError(bool),
    Datagram(&'a Datagram<'a>),
    Status(&'a io::Result<ExitStatus>),
}

type Callback<H> = Box<dyn FnMut(H, Payload<'_>)>;

struct Listener<H> {
    event: Event,
    site: Site,
    /// Taken while it runs.
    callback: Option<Callback<H>>,
}

/// The listeners of all events of one handle `H`, in one list because most events have none.
pub(super) struct Listeners<H>(RefCell<Vec<Listener<H>>>);

impl<H: Copy> Listeners<H> {
    pub fn new() -> Self {
        Self(RefCell::default())
    }

    pub fn add(&self, event: Event, site: Site, callback: impl FnMut(H, Payload<'_>) + 'static) {
        let mut listeners = self.0.borrow_mut();
        if listeners.len() < 8 {
            // Spare capacity would cost memory in every idle connection.
            listeners.reserve_exact(1);
        }
        listeners.push(Listener { event, site, callback: Some(Box::new(callback)) });
    }

    /// Where the first listener for `event` was added, if there is one.
    pub fn site_of(&self, event: Event) -> Option<Site> {
        self.0.borrow().iter().find(|each| each.event == event).map(|each| each.site)
    }

    /// A listener that is added during this call does not run until the next one.
    pub fn emit(&self, event: Event, handle: H, payload: Payload<'_>) {
        let count = self.0.borrow().len();
        call_each(0..count, |index| {
            let Some(mut callback) = self.take(index, event) else { return };
            let outcome = panic::catch_unwind(AssertUnwindSafe(|| callback(handle, payload)));
            self.0.borrow_mut()[index].callback = Some(callback);
            outcome.unwrap_or_else(|panic| panic::resume_unwind(panic));
        });
    }

    fn take(&self, index: usize, event: Event) -> Option<Callback<H>> {
        let listener = &mut self.0.borrow_mut()[index];
        listener.callback.take_if(|_| listener.event == event)
    }
}

/// Adapts a listener for an event that comes only once.
pub(super) fn once<H>(listener: impl FnOnce(H, Payload<'_>)) -> impl FnMut(H, Payload<'_>) {
    let mut listener = Some(listener);
    move |handle, payload| {
        if let Some(listener) = listener.take() {
            listener(handle, payload);
        }
    }
}

/// Calls `call` on every item, even if it panics, and then resumes the first panic.
pub(super) fn call_each<T>(items: impl IntoIterator<Item = T>, mut call: impl FnMut(T)) {
    let mut first_panic = None;
    for item in items {
        if let Err(panic) = panic::catch_unwind(AssertUnwindSafe(|| call(item))) {
            first_panic.get_or_insert(panic);
        }
    }
    if let Some(panic) = first_panic {
        panic::resume_unwind(panic);
    }
}

/// Like `try { first() } finally { then() }`.
pub(super) fn finally(first: impl FnOnce(), then: impl FnOnce()) {
    let first = panic::catch_unwind(AssertUnwindSafe(first));
    let then = panic::catch_unwind(AssertUnwindSafe(then));
    first.and(then).unwrap_or_else(|panic| panic::resume_unwind(panic));
}
