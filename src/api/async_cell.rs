//! A cell that a callback of the loop fills and a task awaits. It holds one value at a time.

use std::cell::RefCell;
use std::future::poll_fn;
use std::task::{Context, Poll, Waker};

pub(super) struct AsyncCell<T> {
    value: RefCell<Option<T>>,
    waiter: RefCell<Option<Waker>>,
}

impl<T> Default for AsyncCell<T> {
    fn default() -> Self {
        Self { value: RefCell::new(None), waiter: RefCell::new(None) }
    }
}

impl<T> AsyncCell<T> {
    pub fn put(&self, value: T) {
        self.value.replace(Some(value));
        self.wake();
    }

    /// Returns whether a task was waiting.
    pub fn wake(&self) -> bool {
        self.waiter.take().map(Waker::wake).is_some()
    }

    pub fn is_awaited(&self) -> bool {
        self.waiter.borrow().is_some()
    }

    /// Returns whether `waker` was the one to be woken.
    pub fn forget(&self, waker: &Waker) -> bool {
        let forgotten = self.waiter.borrow_mut().take_if(|waiter| waiter.will_wake(waker));
        forgotten.is_some()
    }

    pub fn is_empty(&self) -> bool {
        self.value.borrow().is_none()
    }

    pub async fn take(&self) -> T {
        poll_fn(|context| self.poll_take(context)).await
    }

    pub fn poll_take(&self, context: &Context<'_>) -> Poll<T> {
        let Some(value) = self.value.take() else {
            self.waiter.replace(Some(context.waker().clone()));
            return Poll::Pending;
        };
        Poll::Ready(value)
    }
}
