//! The loops of this thread: which one is running, and which one a handle belongs to.

use std::cell::{Cell, RefCell};
use std::marker::PhantomData;
use std::num::NonZeroU32;
use std::rc::Weak;

use crate::error::Error;
use crate::event_loop::{EventLoop, State};
use crate::local::WeakEventLoop;
use crate::teardown;

const NOT_RUNNING: &str =
    "no event loop is running on this thread: call this inside `phaseloop::run` or from a callback";

thread_local! {
    static RUNNING: RefCell<Option<EventLoop>> = const { RefCell::new(None) };
    static LOOPS: RefCell<Vec<(LoopId, Weak<State>)>> = const { RefCell::new(Vec::new()) };
    static NEXT_ID: Cell<NonZeroU32> = const { Cell::new(NonZeroU32::MIN) };
}

/// Unique on one thread only, so neither it nor a handle that holds it is `Send`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LoopId(NonZeroU32, PhantomData<*const ()>);

impl LoopId {
    /// Returns `None` if the loop has been dropped, or the thread's locals are being destroyed.
    #[inline]
    pub fn find(self) -> Option<EventLoop> {
        let search = |loops: &RefCell<Vec<(LoopId, Weak<State>)>>| {
            let loops = loops.borrow();
            let (_, state) = loops.iter().find(|(id, _)| *id == self)?;
            state.upgrade().map(EventLoop)
        };
        LOOPS.try_with(search).ok().flatten()
    }
}

pub(crate) fn register(state: Weak<State>) -> LoopId {
    let id = LoopId(NEXT_ID.get(), PhantomData);
    NEXT_ID.set(id.0.checked_add(1).unwrap_or(NonZeroU32::MIN));
    // If the thread is ending, the loop's handles are stale from the start.
    let _ = LOOPS.try_with(|loops| {
        let mut loops = loops.borrow_mut();
        loops.retain(|(_, state)| state.strong_count() > 0);
        loops.push((id, state));
    });
    id
}

/// Keeps a loop current until dropped.
pub(crate) struct Running(());

impl Running {
    pub fn enter(event_loop: &EventLoop) -> Result<Self, Error> {
        RUNNING.with_borrow_mut(|running| match running {
            Some(_) => Err(Error::AlreadyRunning),
            None => {
                *running = Some(event_loop.clone());
                Ok(Self(()))
            }
        })
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        RUNNING.take();
    }
}

impl EventLoop {
    /// The loop that is running the caller.
    ///
    /// # Panics
    ///
    /// If no loop is running on this thread, unless the caller is being dropped with its loop.
    #[inline]
    #[track_caller]
    pub fn current() -> Self {
        match Self::try_current() {
            Some(running) => running,
            None => stand_in(),
        }
    }

    /// The loop that is running the caller, if there is one.
    #[inline]
    pub fn try_current() -> Option<Self> {
        with_running(Self::clone)
    }
}

impl WeakEventLoop {
    /// Like `EventLoop::current().downgrade()`, but cheaper.
    #[inline]
    #[track_caller]
    pub fn current() -> Self {
        match with_running(EventLoop::downgrade) {
            Some(running) => running,
            None => stand_in().downgrade(),
        }
    }
}

#[cold]
#[track_caller]
fn stand_in() -> EventLoop {
    teardown::stand_in().expect(NOT_RUNNING)
}

/// `read` must not call a user's code.
#[inline]
fn with_running<R>(read: impl FnOnce(&EventLoop) -> R) -> Option<R> {
    RUNNING.try_with(|running| running.borrow().as_ref().map(read)).ok()?
}
