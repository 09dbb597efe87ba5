//! State that most sockets lack most of the time.

use std::cell::Cell;

/// Costs one word while absent. The closures must not come back to the same value.
pub(super) struct Seldom<T>(Cell<Option<Box<T>>>);

impl<T> Default for Seldom<T> {
    fn default() -> Self {
        Self(Cell::new(None))
    }
}

impl<T: Default> Seldom<T> {
    pub fn if_present<R>(&self, action: impl FnOnce(&mut T) -> R) -> Option<R> {
        let mut value = self.0.take()?;
        let result = action(&mut value);
        self.0.set(Some(value));
        Some(result)
    }

    /// Starts from the default if absent.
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
