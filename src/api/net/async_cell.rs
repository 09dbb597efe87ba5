//! A cell that a callback of the loop fills and a task awaits. It holds one value at a time.

use std::cell::RefCell;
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
        if let Some(waiter) = self.waiter.take() {
            waiter.wake();
        }
    }

    pub fn is_empty(&self) -> bool {
        self.value.borrow().is_none()
    }

    pub fn poll_take(&self, context: &Context<'_>) -> Poll<T> {
        let Some(value) = self.value.take() else {
            self.waiter.replace(Some(context.waker().clone()));
            return Poll::Pending;
        };
        Poll::Ready(value)
    }
}
