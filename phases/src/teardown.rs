//! Scheduling from a `Drop` while the loop itself is being dropped.
//!
//! The loop cannot be reached by then, and a second panic among its fields would abort the process.
//! So such code gets a stand-in: a simulated loop that never runs, and is dropped in turn.

use std::cell::Cell;
use std::mem::ManuallyDrop;

use crate::event_loop::EventLoop;

/// A guard may schedule its own replacement for ever, so the last of so many stand-ins is leaked.
const MAX_STAND_INS: usize = 8;
/// Traces must not take a stand-in's callbacks for those of the loop.
const FIRST_ID: u64 = 1 << 60;

// Neither has a destructor, so both still work while the thread ends.
thread_local! {
    static LOOPS_BEING_DROPPED: Cell<usize> = const { Cell::new(0) };
    static STAND_IN: Cell<Option<ManuallyDrop<EventLoop>>> = const { Cell::new(None) };
}

/// Dropping it ends what [`begin`] began.
pub(crate) struct Teardown;

pub(crate) fn begin() {
    LOOPS_BEING_DROPPED.set(LOOPS_BEING_DROPPED.get() + 1);
}

/// Whether a loop is being dropped, and no other is running.
pub(crate) fn is_under_way() -> bool {
    LOOPS_BEING_DROPPED.get() > 0 && EventLoop::try_current().is_none()
}

pub(crate) fn stand_in() -> Option<EventLoop> {
    is_under_way().then(|| {
        let stand_in = STAND_IN.take().map(ManuallyDrop::into_inner).unwrap_or_else(|| {
            let new = EventLoop::simulated();
            new.0.last_callback_id.set(FIRST_ID);
            new
        });
        STAND_IN.set(Some(ManuallyDrop::new(stand_in.clone())));
        stand_in
    })
}

impl Drop for Teardown {
    fn drop(&mut self) {
        if LOOPS_BEING_DROPPED.get() == 1 {
            let stand_ins = std::iter::from_fn(|| STAND_IN.take()).take(MAX_STAND_INS);
            stand_ins.map(ManuallyDrop::into_inner).for_each(drop);
            STAND_IN.set(None);
        }
        LOOPS_BEING_DROPPED.set(LOOPS_BEING_DROPPED.get() - 1);
    }
}
