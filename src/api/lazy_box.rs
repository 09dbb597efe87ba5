//! An optional box for state that most handles do not need most of the time.

use std::cell::Cell;

/// Takes one word while the value is absent. The value is moved out while a closure runs on it, so
/// that closure must not use the same box.
pub(super) struct LazyBox<T>(Cell<Option<Box<T>>>);

impl<T> Default for LazyBox<T> {
    fn default() -> Self {
        Self(Cell::new(None))
    }
}

impl<T: Default> LazyBox<T> {
    pub fn if_present<R>(&self, action: impl FnOnce(&mut T) -> R) -> Option<R> {
        let mut value = self.0.take()?;
        let result = action(&mut value);
        self.0.set(Some(value));
        Some(result)
    }

    /// Creates the default value first, if there is none.
    pub fn change(&self, action: impl FnOnce(&mut T)) {
        let mut value = self.0.take().unwrap_or_default();
        action(&mut value);
        self.0.set(Some(value));
    }

    pub fn is_present(&self) -> bool {
        self.if_present(|_| ()).is_some()
    }

    pub fn take(&self) -> Option<T> {
        self.0.take().map(|value| *value)
    }
}
