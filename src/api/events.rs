//! Event listeners. If one panics, the others still run.

use std::cell::{Cell, OnceCell};
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::process::ExitStatus;

use phaseloop_phases::{CarriedSpan, Datagram};

use super::lazy_box::LazyBox;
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
    site: Site,
    /// Taken while it runs.
    callback: Cell<Option<Callback<H>>>,
}

/// How many listeners a handle holds without allocating a list.
const INLINE: usize = 2;

/// The listeners of all events of one handle `H`, in one sequence because most events have none.
pub(super) struct Listeners<H> {
    inline: [OnceCell<Listener<H>>; INLINE],
    /// Apart from their listeners, where each would be padded to a word.
    inline_events: [Cell<Option<Event>>; INLINE],
    rest: LazyBox<Vec<(Event, Listener<H>)>>,
}

impl<H: Copy> Listeners<H> {
    pub fn new() -> Self {
        Self {
            inline: Default::default(),
            inline_events: Default::default(),
            rest: LazyBox::default(),
        }
    }

    pub fn add(
        &self,
        event: Event,
        site: Site,
        mut callback: impl FnMut(H, Payload<'_>) + 'static,
    ) {
        let span = CarriedSpan::current();
        let callback: Callback<H> = match span.is_none() {
            true => Box::new(callback),
            false => Box::new(move |handle, payload| span.run(|| callback(handle, payload))),
        };
        self.push(event, Listener { site, callback: Cell::new(Some(callback)) });
    }

    fn push(&self, event: Event, listener: Listener<H>) {
        let index = self.len();
        if index < INLINE {
            self.inline_events[index].set(Some(event));
            self.inline[index].get_or_init(|| listener);
            return;
        }
        self.rest.change(|rest| {
            if index < 8 {
                // Spare capacity would cost memory in every idle connection.
                rest.reserve_exact(1);
            }
            rest.push((event, listener));
        });
    }

    fn len(&self) -> usize {
        let inline = self.inline.iter().filter_map(OnceCell::get).count();
        inline + self.rest.if_present(|rest| rest.len()).unwrap_or(0)
    }

    /// Does nothing unless the listener at `index` is one for `event`.
    fn with_listener<R>(
        &self,
        index: usize,
        event: Event,
        action: impl FnOnce(&Listener<H>) -> R,
    ) -> Option<R> {
        if index < INLINE {
            let is_for_event = self.inline_events[index].get() == Some(event);
            return self.inline[index].get().filter(|_| is_for_event).map(action);
        }
        self.rest.if_present(|rest| {
            let (its_event, listener) = &rest[index - INLINE];
            (*its_event == event).then(|| action(listener))
        })?
    }

    /// Where the first listener for `event` was added, if there is one.
    pub fn site_of(&self, event: Event) -> Option<Site> {
        (0..self.len()).find_map(|index| self.with_listener(index, event, |listener| listener.site))
    }

    /// A listener that is added during this call does not run until the next one.
    pub fn emit(&self, event: Event, handle: H, payload: Payload<'_>) {
        call_each(0..self.len(), |index| {
            let taken = self.with_listener(index, event, |listener| listener.callback.take());
            let Some(mut callback) = taken.flatten() else { return };
            let outcome = panic::catch_unwind(AssertUnwindSafe(|| callback(handle, payload)));
            self.with_listener(index, event, |listener| listener.callback.set(Some(callback)));
            outcome.unwrap_or_else(|panic| panic::resume_unwind(panic));
        });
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

#[cfg(test)]
mod tests {
    use std::panic::Location;
    use std::rc::Rc;

    use super::*;

    #[test]
    fn listeners_keep_their_order_beyond_those_held_inline() {
        let (listeners, calls) = (Rc::new(Listeners::new()), Rc::new(Cell::new(String::new())));
        let log = |name: &'static str| {
            let calls = Rc::clone(&calls);
            move |(), _: Payload<'_>| calls.set(calls.take() + name)
        };
        let (same_listeners, added_later) = (Rc::clone(&listeners), log("d"));
        listeners.add(Event::Data, Location::caller(), log("a"));
        listeners.add(Event::End, Location::caller(), log("-"));
        listeners.add(Event::Data, Location::caller(), log("b"));
        let add_and_emit = once(move |(), _| {
            same_listeners.add(Event::Data, Location::caller(), added_later);
            same_listeners.emit(Event::End, (), Payload::Nothing);
        });
        listeners.add(Event::Data, Location::caller(), add_and_emit);
        listeners.add(Event::Data, Location::caller(), log("c"));

        listeners.emit(Event::Data, (), Payload::Nothing);
        assert_eq!(calls.take(), "ab-c");
        listeners.emit(Event::Data, (), Payload::Nothing);
        assert_eq!(calls.take(), "abcd");
    }
}
