//! Maps the `Copy` id of a socket, server or child process to its state.
//!
//! The state is owned only by the callbacks that wait in the loop. Users' closures hold ids, so
//! they form no reference cycle, and the state is dropped with its last callback or with the loop.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::marker::PhantomData;
use std::rc::{Rc, Weak};

use slab::Slab;

thread_local! {
    static ENTRIES: RefCell<Slab<(u64, Weak<dyn Any>)>> = const { RefCell::new(Slab::new()) };
    static LAST_SERIAL: Cell<u64> = const { Cell::new(0) };
}

/// Slots are reused and serials are not, so a stale id finds nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Id {
    slot: usize,
    serial: u64,
    this_thread_only: PhantomData<*const ()>,
}

impl Id {
    pub fn find<T: 'static>(self) -> Option<Rc<T>> {
        let found = ENTRIES.try_with(|entries| match entries.borrow().get(self.slot) {
            Some((serial, state)) if *serial == self.serial => state.upgrade(),
            _ => None,
        });
        found.ok()??.downcast().ok()
    }
}

/// Stored inside the state, so that dropping the state frees its slot.
pub(super) struct Registration(pub Id);

impl Drop for Registration {
    fn drop(&mut self) {
        // If the thread is ending, the table may have been dropped already.
        let _ = ENTRIES.try_with(|entries| entries.borrow_mut().remove(self.0.slot));
    }
}

pub(super) fn register<T: 'static>(make: impl FnOnce(Registration) -> T) -> Rc<T> {
    Rc::new_cyclic(|state: &Weak<T>| {
        LAST_SERIAL.set(LAST_SERIAL.get() + 1);
        let serial = LAST_SERIAL.get();
        let slot = ENTRIES.with_borrow_mut(|entries| entries.insert((serial, state.clone())));
        make(Registration(Id { slot, serial, this_thread_only: PhantomData }))
    })
}
