//! A channel for one value and one `await`. As in JavaScript, the `await` resumes one microtask
//! later: counted from the `await` if the value is there already, and otherwise from the send.

use std::cell::Cell;
use std::panic::Location;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

use super::scheduler::wake_at;
use crate::api::detail;

struct Slot<T> {
    is_sent: Cell<bool>,
    value: Cell<Option<T>>,
    waiter: Cell<Option<(Waker, &'static Location<'static>)>>,
}

pub(crate) struct Sender<T>(Rc<Slot<T>>);

pub(crate) struct Receiver<T> {
    source: Source<T>,
    has_yielded: bool,
}

enum Source<T> {
    Later(Rc<Slot<T>>),
    Now(Option<T>),
}

pub(crate) fn channel<T>() -> (Sender<T>, Receiver<T>) {
    let slot = Rc::new(Slot {
        is_sent: Cell::new(false),
        value: Cell::new(None),
        waiter: Cell::new(None),
    });
    (Sender(Rc::clone(&slot)), Receiver { source: Source::Later(slot), has_yielded: false })
}

impl<T> Sender<T> {
    /// Only the first value counts.
    pub fn send(&self, value: T) {
        if self.0.is_sent.replace(true) {
            return;
        }
        self.0.value.set(Some(value));
        if let Some((waker, site)) = self.0.waiter.take() {
            wake_at(&waker, site);
        }
    }
}

impl<T> Receiver<T> {
    pub fn ready(value: T) -> Self {
        Self { source: Source::Now(Some(value)), has_yielded: false }
    }

    #[inline]
    #[track_caller]
    pub fn poll(&mut self, context: &Context<'_>) -> Poll<T> {
        let has_yielded = std::mem::replace(&mut self.has_yielded, true);
        let value = match &mut self.source {
            Source::Later(slot) if !slot.is_sent.get() => {
                detail::awaiting(Location::caller());
                slot.waiter.set(Some((context.waker().clone(), Location::caller())));
                return Poll::Pending;
            }
            _ if !has_yielded => {
                wake_at(context.waker(), Location::caller());
                return Poll::Pending;
            }
            Source::Later(slot) => slot.value.take(),
            Source::Now(value) => value.take(),
        };
        Poll::Ready(value.expect("a future was polled after it had finished"))
    }
}

/// The value is only ever moved, never pinned.
impl<T> Unpin for Receiver<T> {}

impl<T> Drop for Receiver<T> {
    /// A task that has stopped waiting must not be woken.
    fn drop(&mut self) {
        if let Source::Later(slot) = &self.source {
            slot.waiter.take();
        }
    }
}
