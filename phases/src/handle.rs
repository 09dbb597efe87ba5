//! What all handles have in common: a key that goes stale when the handle ends, and a way to keep
//! the loop alive.

use std::cell::Cell;
use std::rc::Rc;

use slab::Slab;

use crate::current::LoopId;
use crate::event_loop::EventLoop;
use crate::trace;

/// A place in a [`Table`]. Slots are reused and ids are not, so a stale key finds nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Key {
    pub owner: LoopId,
    pub slot: u32,
    /// Also the handle's id in traces.
    pub id: u64,
}

impl Key {
    #[inline]
    pub fn with_loop<R>(self, action: impl FnOnce(&EventLoop) -> R) -> Option<R> {
        self.owner.find().map(|event_loop| action(&event_loop))
    }
}

pub(crate) struct Table<T>(Slab<(u64, T)>);

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self(Slab::new())
    }
}

impl<T> Table<T> {
    /// The slot that the next insert will take.
    pub fn next_slot(&self) -> u32 {
        u32::try_from(self.0.vacant_key()).expect("fewer than 2^32 handles of one kind")
    }

    pub fn insert(&mut self, owner: LoopId, id: u64, value: T) -> Key {
        let slot = self.next_slot();
        self.0.insert((id, value));
        Key { owner, slot, id }
    }

    pub fn key_at(&self, owner: LoopId, slot: u32) -> Option<Key> {
        let &(id, _) = self.0.get(slot as usize)?;
        Some(Key { owner, slot, id })
    }

    pub fn keys(&self, owner: LoopId) -> impl Iterator<Item = Key> {
        self.0.iter().map(move |(slot, &(id, _))| Key { owner, slot: slot as u32, id })
    }

    /// The slot must be in use.
    pub fn at(&mut self, slot: u32) -> &mut T {
        &mut self.0[slot as usize].1
    }

    pub fn get(&mut self, key: Key) -> Option<&mut T> {
        let (id, value) = self.0.get_mut(key.slot as usize)?;
        (*id == key.id).then_some(value)
    }

    /// Drop the result after the table's borrow has ended: a callback's `Drop` may use the loop.
    #[must_use]
    pub fn remove(&mut self, key: Key) -> Option<T> {
        self.get(key)?;
        Some(self.0.remove(key.slot as usize).1)
    }
}

/// Counts the handles and requests that keep the loop alive. Timers and immediates keep their own
/// counts, which is cheaper when there are millions of them.
#[derive(Default)]
pub(crate) struct Holds(Rc<Cell<usize>>);

impl Holds {
    #[inline]
    pub fn any(&self) -> bool {
        self.0.get() > 0
    }

    /// A hold that is referenced but not yet active.
    pub fn inactive(&self, id: u64) -> Hold {
        Hold { count: Rc::clone(&self.0), id_and_flags: id << FLAG_BITS | REFERENCED }
    }

    pub fn active(&self, id: u64) -> Hold {
        let mut hold = self.inactive(id);
        hold.set_active(true);
        hold
    }
}

const ACTIVE: u64 = 0b01;
const REFERENCED: u64 = 0b10;
const FLAG_BITS: u32 = 2;

/// Keeps the loop alive while it is both active and referenced.
pub(crate) struct Hold {
    count: Rc<Cell<usize>>,
    /// They share a word because every idle connection has a hold.
    id_and_flags: u64,
}

impl Hold {
    pub fn id(&self) -> u64 {
        self.id_and_flags >> FLAG_BITS
    }

    pub fn is_active(&self) -> bool {
        self.id_and_flags & ACTIVE != 0
    }

    pub fn has_ref(&self) -> bool {
        self.id_and_flags & REFERENCED != 0
    }

    pub fn set_active(&mut self, active: bool) {
        self.set_flag(ACTIVE, active);
    }

    pub fn set_ref(&mut self, referenced: bool) {
        self.set_flag(REFERENCED, referenced);
    }

    /// Makes the hold inactive, and has traces attribute it to the callback `id` from now on.
    pub fn hand_over(&mut self, id: u64) {
        self.set_active(false);
        self.id_and_flags = id << FLAG_BITS | self.id_and_flags & REFERENCED;
    }

    fn keeps_alive(&self) -> bool {
        self.is_active() && self.has_ref()
    }

    fn set_flag(&mut self, flag: u64, value: bool) {
        let held = self.keeps_alive();
        self.id_and_flags =
            if value { self.id_and_flags | flag } else { self.id_and_flags & !flag };
        if held != self.keeps_alive() {
            self.count.update(|n| if held { n - 1 } else { n + 1 });
            trace::hold(self.id(), !held);
        }
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        self.set_active(false);
    }
}
