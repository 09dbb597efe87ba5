//! The tasks that wait for one handle, when there may be several.

use std::cell::RefCell;
use std::future::poll_fn;
use std::task::{Poll, Waker};

use slab::Slab;

#[derive(Default)]
pub(super) struct Waiters(RefCell<Slab<Waker>>);

/// Leaves the list when it is dropped.
struct Waiter<'a, F: Fn()> {
    waiters: &'a Waiters,
    key: usize,
    on_change: F,
}

impl Waiters {
    pub fn any(&self) -> bool {
        !self.0.borrow().is_empty()
    }

    pub fn wake_all(&self) {
        let capacity = self.0.borrow().capacity();
        (0..capacity).filter_map(|key| self.0.borrow().get(key).cloned()).for_each(Waker::wake);
    }

    /// Waits until `check` gives a value. `on_change` is called as the wait begins, and again as it
    /// ends or is dropped.
    pub async fn until<T>(&self, mut check: impl FnMut() -> Option<T>, on_change: impl Fn()) -> T {
        let key = self.0.borrow_mut().insert(Waker::noop().clone());
        let waiter = Waiter { waiters: self, key, on_change };
        (waiter.on_change)();
        poll_fn(|context| {
            self.0.borrow_mut()[key].clone_from(context.waker());
            check().map_or(Poll::Pending, Poll::Ready)
        })
        .await
    }
}

impl<F: Fn()> Drop for Waiter<'_, F> {
    fn drop(&mut self) {
        let _waker = self.waiters.0.borrow_mut().remove(self.key);
        (self.on_change)();
    }
}
