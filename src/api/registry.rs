//! Maps the `Copy` id of a socket, server or child process to its state.
//!
//! The state is owned only by the callbacks that wait in the loop. Users' closures hold ids, so
//! they form no reference cycle, and the state is dropped with its last callback or with the loop.

use std::cell::{Cell, RefCell};
use std::marker::PhantomData;
use std::rc::{Rc, Weak};
use std::thread::LocalKey;

use slab::Slab;

/// The states of one type on one thread.
pub(super) struct Registry<T> {
    entries: RefCell<Slab<(u64, Weak<T>)>>,
    last_serial: Cell<u64>,
}

impl<T> Registry<T> {
    pub const fn new() -> Self {
        Self { entries: RefCell::new(Slab::new()), last_serial: Cell::new(0) }
    }
}

/// A type of state that has a [`Registry`].
pub(super) trait Registered: Sized + 'static {
    const REGISTRY: &'static LocalKey<Registry<Self>>;
}

/// Slots are reused and serials are not, so a stale id finds nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Id {
    slot: usize,
    serial: u64,
    this_thread_only: PhantomData<*const ()>,
}

impl Id {
    pub fn find<T: Registered>(self) -> Option<Rc<T>> {
        let found =
            T::REGISTRY.try_with(|registry| match registry.entries.borrow().get(self.slot) {
                Some((serial, state)) if *serial == self.serial => state.upgrade(),
                _ => None,
            });
        found.ok()?
    }
}

/// Stored inside the state, so that dropping the state frees its slot.
pub(super) struct Registration<T: Registered> {
    slot: u32,
    state: PhantomData<T>,
}

impl<T: Registered> Registration<T> {
    /// If the thread is ending, the registry may have been dropped already. Then the id is stale.
    pub fn id(&self) -> Id {
        let slot = self.slot as usize;
        let serial = T::REGISTRY.try_with(|registry| registry.entries.borrow()[slot].0);
        Id { slot, serial: serial.unwrap_or(0), this_thread_only: PhantomData }
    }
}

impl<T: Registered> Drop for Registration<T> {
    fn drop(&mut self) {
        let _ = T::REGISTRY
            .try_with(|registry| registry.entries.borrow_mut().remove(self.slot as usize));
    }
}

pub(super) fn all<T: Registered>() -> Vec<Rc<T>> {
    let states = |registry: &Registry<T>| {
        registry.entries.borrow().iter().filter_map(|(_, (_, state))| state.upgrade()).collect()
    };
    T::REGISTRY.try_with(states).unwrap_or_default()
}

pub(super) fn register<T: Registered>(make: impl FnOnce(Registration<T>) -> T) -> Rc<T> {
    Rc::new_cyclic(|state| {
        let slot = T::REGISTRY.try_with(|registry| {
            registry.last_serial.update(|serial| serial + 1);
            registry.entries.borrow_mut().insert((registry.last_serial.get(), state.clone()))
        });
        // If the thread is ending, the id is stale from the start.
        let slot = u32::try_from(slot.unwrap_or(0)).expect("fewer than 2^32 handles of one kind");
        make(Registration { slot, state: PhantomData })
    })
}
