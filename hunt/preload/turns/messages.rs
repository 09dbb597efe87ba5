//! The point just after a script has posted a message, at which the receiver can get ahead.
//!
//! Node wakes the receiver while it holds the port's mutex, so a stall there would hold both up. It
//! also holds a read lock on the group of ports, and lets go of that last. That is the point.

use std::cell::Cell;
use std::ffi::{c_int, c_void};

use crate::loop_thread::{self, LoopThread};
use crate::protocol::{Kind, Pace};

const OPERATION: &str = "postMessage";

thread_local! {
    /// The read lock that this thread took last, and whether it has woken another loop since.
    static READING: Cell<(usize, bool)> = const { Cell::new((0, false)) };
}

/// This thread is waking the loop of another.
pub fn note_message() {
    READING.set((READING.get().0, true));
}

impl LoopThread {
    /// Only Node may be the caller.
    unsafe fn after_message(&mut self) {
        let memory = self.process.memory;
        if memory.model.get() == 1 {
            return;
        }
        // SAFETY: the caller vouches for the place.
        let origin = unsafe { self.capture_stack() }.origin;
        if !origin.user_site.is_set() {
            return;
        }
        let key = self.next_occurrence(Kind::Send, OPERATION, origin);
        self.stall_at(Kind::Send, key, OPERATION, origin);
        // A thread wakes up sooner than long computing ends. Where that takes no time, the sender
        // goes on first, as it does if it has little left to do.
        if memory.pace() != Pace::default() || self.readings.has_planned_work {
            self.wait(0, None);
        }
    }
}

hooks! {
    fn pthread_rwlock_rdlock(lock: *mut c_void) -> c_int {
        READING.set((lock.addr(), false));
        // SAFETY: the argument is the caller's.
        unsafe { original::pthread_rwlock_rdlock(lock) }
    }

    fn pthread_rwlock_unlock(lock: *mut c_void) -> c_int {
        // SAFETY: the argument is the caller's.
        let result = unsafe { original::pthread_rwlock_unlock(lock) };
        if READING.take() == (lock.addr(), true) {
            // SAFETY: V8 itself wakes no other loop while it holds such a lock.
            loop_thread::with_current(|thread| unsafe { thread.after_message() });
        }
        result
    }
}
