//! The yes-or-no state of a connection, in one byte.

use std::cell::Cell;

#[derive(Clone, Copy)]
pub(super) enum Flag {
    AllowHalfOpen = 1 << 0,
    Unreferenced = 1 << 1,
    /// Nothing is read unless data is flowing.
    ReadsOnDemand = 1 << 2,
    /// A tick will deliver the buffered data.
    FlushScheduled = 1 << 3,
    NeedsDrain = 1 << 4,
    Destroyed = 1 << 5,
    HadError = 1 << 6,
    /// The `close` event has been scheduled.
    Closing = 1 << 7,
}

#[derive(Default)]
pub(super) struct Flags(Cell<u8>);

impl Flags {
    pub fn has(&self, flag: Flag) -> bool {
        self.0.get() & flag as u8 != 0
    }

    pub fn set(&self, flag: Flag, value: bool) {
        self.0.update(|bits| if value { bits | flag as u8 } else { bits & !(flag as u8) });
    }

    /// Returns the previous value.
    pub fn replace(&self, flag: Flag, value: bool) -> bool {
        let previous = self.has(flag);
        self.set(flag, value);
        previous
    }
}
