//! Keeps a program that is not a Node from waking early by the virtual clock.
//!
//! Such a program sleeps on the real clock, and `hunt` lets the virtual one follow. But it cannot
//! follow while a Node computes, and a busy machine can hide part of a sleep from it. So the
//! program sleeps on until the virtual clock has caught up.

use std::ffi::{c_int, c_uint};
use std::sync::OnceLock;

use crate::clock;
use crate::libc::{CLOCK_MONOTONIC, Timespec, keeping_errno};
use crate::protocol::{MICROSECOND, MILLISECOND, Nanos, Pace, RunMemory, SECOND};

const TIMER_ABSTIME: c_int = 1;
/// A shorter sleep is usually a pause between two looks at something, and is left as it is.
const SHORTEST_SLEEP: Nanos = 10 * MILLISECOND;
/// For all sleeps of a run together. A Node may be spinning until the program wakes.
const MAX_ADDED_SLEEP: Nanos = 2 * SECOND;

/// Unset in a Node.
static MEMORY: OnceLock<&RunMemory> = OnceLock::new();

pub fn keep_in_step_with(memory: &'static RunMemory) {
    if memory.pace() != Pace::Real {
        MEMORY.get_or_init(|| memory);
    }
}

/// Makes a call that returns zero if it has slept for the whole of `length`.
fn sleep_for<T: From<u8> + PartialEq>(length: Nanos, call: impl FnOnce() -> T) -> T {
    let Some(memory) = MEMORY.get().filter(|_| length >= SHORTEST_SLEEP) else { return call() };
    let end = memory.now.get().saturating_add(length);
    let result = call();
    let mut is_interrupted = result != T::from(0);
    while !is_interrupted
        && memory.now.get() < end
        && memory.peers.added_sleep.get() < MAX_ADDED_SLEEP
    {
        let (start, step) = (clock::real(CLOCK_MONOTONIC), (MILLISECOND / MICROSECOND) as c_uint);
        // SAFETY: the call takes only a number.
        is_interrupted = keeping_errno(|| unsafe { original::usleep(step) }) != 0;
        memory.peers.added_sleep.add(clock::real(CLOCK_MONOTONIC) - start);
    }
    result
}

hooks! {
    fn sleep(seconds: c_uint) -> c_uint {
        // SAFETY: the argument is the caller's.
        sleep_for(Nanos::from(seconds) * SECOND, || unsafe { original::sleep(seconds) })
    }

    fn usleep(microseconds: c_uint) -> c_int {
        let length = Nanos::from(microseconds) * MICROSECOND;
        // SAFETY: the argument is the caller's.
        sleep_for(length, || unsafe { original::usleep(microseconds) })
    }

    fn nanosleep(time: *const Timespec, left: *mut Timespec) -> c_int {
        // SAFETY: the arguments are the caller's, and the time is valid or null.
        unsafe {
            let length = time.as_ref().map_or(0, |time| time.as_nanos());
            sleep_for(length, || original::nanosleep(time, left))
        }
    }

    fn clock_nanosleep(clock: c_int, flags: c_int, time: *const Timespec, left: *mut Timespec) -> c_int {
        let start = if flags & TIMER_ABSTIME == 0 { 0 } else { clock::real(clock) };
        // SAFETY: the arguments are the caller's, and the time is valid or null.
        unsafe {
            let length = time.as_ref().map_or(0, |time| time.as_nanos().saturating_sub(start));
            sleep_for(length, || original::clock_nanosleep(clock, flags, time, left))
        }
    }
}
