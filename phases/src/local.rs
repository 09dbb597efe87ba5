//! Lets code that is built on the loop keep its own state for each loop.
//!
//! This is for `phaseloop`'s own use, and is not a stable API.

use std::any::Any;
use std::cell::RefCell;
use std::rc::{Rc, Weak};

use crate::event_loop::{EventLoop, State};

pub(crate) type Locals = RefCell<Vec<Rc<dyn Any>>>;

/// Refers to a loop without keeping it from being dropped.
///
/// ```
/// # use phaseloop_phases::EventLoop;
/// let event_loop = EventLoop::simulated();
/// let weak = event_loop.downgrade();
/// drop(event_loop);
/// assert!(weak.upgrade().is_none());
/// ```
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct WeakEventLoop(Weak<State>);

impl WeakEventLoop {
    /// The loop, unless it is gone.
    #[inline]
    pub fn upgrade(&self) -> Option<EventLoop> {
        self.0.upgrade().map(EventLoop)
    }

    /// Whether both refer to the same loop.
    #[inline]
    pub fn is(&self, other: &Self) -> bool {
        self.0.ptr_eq(&other.0)
    }
}

#[doc(hidden)]
impl EventLoop {
    /// A reference that is safe to store in the loop's own callbacks.
    #[inline]
    pub fn downgrade(&self) -> WeakEventLoop {
        WeakEventLoop(Rc::downgrade(&self.0))
    }

    /// This loop's one value of type `T`, which `make` makes on first use. The loop keeps it until
    /// it is dropped itself.
    ///
    /// ```
    /// # use std::cell::Cell;
    /// # let event_loop = phaseloop_phases::EventLoop::simulated();
    /// struct Requests(Cell<u32>);
    /// event_loop.local(|| Requests(Cell::new(0))).0.set(1);
    /// assert_eq!(event_loop.local(|| Requests(Cell::new(0))).0.get(), 1);
    /// ```
    #[inline]
    pub fn local<T: 'static>(&self, make: impl FnOnce() -> T) -> Rc<T> {
        let found = self.0.locals.borrow().iter().find_map(|any| Rc::clone(any).downcast().ok());
        found.unwrap_or_else(|| {
            let made = Rc::new(make());
            self.0.locals.borrow_mut().push(made.clone());
            made
        })
    }
}
