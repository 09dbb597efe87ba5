//! A hash table of numbers that several processes fill at once. Nothing is ever taken out of it.

use super::memory::Number;

const MAX_PROBES: usize = 64;

#[repr(C)]
pub struct Table<const SLOTS: usize> {
    is_full: Number,
    /// A key and its value. A free slot has the key zero.
    slots: [[Number; 2]; SLOTS],
}

impl<const SLOTS: usize> Table<SLOTS> {
    /// `key` is a hash. A new value is zero.
    pub fn slot(&self, key: u64, may_insert: bool) -> Option<&Number> {
        let key = key.max(1);
        for probe in 0..MAX_PROBES {
            let [slot_key, value] = &self.slots[(key as usize).wrapping_add(probe) % SLOTS];
            let found = match slot_key.get() {
                0 if may_insert => slot_key.set_if_zero(key),
                0 => return None,
                found => found,
            };
            if found == key {
                return Some(value);
            }
        }
        self.is_full.raise_to(may_insert.into());
        None
    }

    /// Whether a key has found no room.
    pub fn is_full(&self) -> bool {
        self.is_full.get() != 0
    }
}
