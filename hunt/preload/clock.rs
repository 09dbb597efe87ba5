//! The virtual clock, as libuv and the script read it.
//!
//! libuv takes the loop's time from the coarse clock if that claims a resolution of 1 ms. That
//! tells the loop's readings from the script's. V8 and addons keep the real clock, because how
//! often they read it differs from run to run.

use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::libc::{CLOCK_MONOTONIC, CLOCK_MONOTONIC_COARSE, CLOCK_REALTIME, Timespec};
use crate::loop_thread::{self, LoopThread};
use crate::node::v8::{Isolate, State};
use crate::points::Series;
use crate::process::{self, Process};
use crate::protocol::{MICROSECOND, MILLISECOND, Nanos, Pace};
use crate::spawn;

/// The instruction in libuv that `clock_gettime` returns to.
static LIBUV_CALLER: AtomicUsize = AtomicUsize::new(0);
/// Some builds have further copies of that instruction, all within this many bytes of it.
const LIBUV_SIZE: usize = 4 << 20;

thread_local! {
    /// The real time that a helper thread has waited. Its timers, such as the timeout of a `vm`
    /// script, have to fire even while the virtual clock stands still.
    static HELPER_WAITS: Cell<Nanos> = const { Cell::new(0) };
}

pub fn now(process: &Process) -> Nanos {
    let memory = process.memory;
    if memory.pace() == Pace::Real {
        memory.now.raise_to(real(CLOCK_MONOTONIC) - memory.real_start.get());
    } else if memory.peers.real_date.is_kept() {
        memory.keep_up_with(real(CLOCK_REALTIME));
    }
    memory.now.get()
}

pub fn real(clock: c_int) -> Nanos {
    let mut time = Timespec::default();
    // SAFETY: the pointer is to a local.
    unsafe { real_clock::clock_gettime(clock, &mut time) };
    time.as_nanos()
}

pub fn add_helper_wait(waited: Nanos) {
    HELPER_WAITS.set(HELPER_WAITS.get() + waited);
}

/// The first reading after the process has joined the run is taken to be libuv's.
pub fn find_libuv(process: &Process) {
    process.libuv.read_clock();
}

fn virtual_time(process: &'static Process, clock: c_int, caller: usize) -> Option<Nanos> {
    let state = || process.v8.isolate().map(Isolate::state);
    let is_loop_thread = loop_thread::current_number() != 0;
    if LIBUV_CALLER.load(Ordering::Relaxed) == 0 {
        LIBUV_CALLER.store(caller, Ordering::Relaxed);
    }
    let mut base = process.memory.monotonic_base.get();
    match clock {
        CLOCK_MONOTONIC_COARSE
            if caller.abs_diff(LIBUV_CALLER.load(Ordering::Relaxed)) < LIBUV_SIZE =>
        {
            if !is_loop_thread && process.v8.isolate().is_some() {
                LoopThread::start(process, spawn::take_worker_start());
            } else if !is_loop_thread {
                base += HELPER_WAITS.get();
            }
            loop_thread::with_current(LoopThread::read_by_loop);
        }
        _ if !is_loop_thread => return None,
        CLOCK_MONOTONIC if caller == LIBUV_CALLER.load(Ordering::Relaxed) => {
            if state().is_some_and(State::is_in_script) {
                loop_thread::with_current(|thread| thread.read_by_script(Series::Monotonic));
            }
        }
        CLOCK_MONOTONIC if state() == Some(State::AtomicsWait) => {}
        CLOCK_REALTIME if state() == Some(State::AtomicsWait) => {
            base = process.memory.date_base.get();
        }
        _ => return None,
    }
    Some(base + now(process))
}

mod real_clock {
    use super::{Timespec, c_int};

    original!(clock_gettime(clock: c_int, time: *mut Timespec) -> c_int);
}

/// The hook on `clock_gettime`, which `arch.rs` calls with the address that it will return to.
pub unsafe extern "C" fn clock_gettime_from(
    clock: c_int,
    time: *mut Timespec,
    caller: usize,
) -> c_int {
    process::join_early_if_node_is_loading(caller);
    let found = process::controlled().and_then(|process| virtual_time(process, clock, caller));
    // SAFETY: the caller passes a place for the time.
    unsafe {
        let Some(found) = found else { return real_clock::clock_gettime(clock, time) };
        time.write(Timespec::new(found));
    }
    0
}

hooks! {
    fn clock_getres(clock: c_int, resolution: *mut Timespec) -> c_int {
        // SAFETY: the arguments are the caller's, and a call that succeeds has a valid pointer or null.
        unsafe {
            let result = original::clock_getres(clock, resolution);
            if let (CLOCK_MONOTONIC_COARSE, 0, Some(_)) = (clock, result, process::controlled())
                && !resolution.is_null()
            {
                resolution.write(Timespec::new(MILLISECOND));
            }
            result
        }
    }

    /// OpenSSL checks certificates by it. Whole seconds are too coarse to be a point.
    fn time(copy: *mut i64) -> i64 {
        let is_virtual = loop_thread::current_number() != 0;
        let Some(process) = process::controlled_in_later_model().filter(|_| is_virtual) else {
            // SAFETY: the argument is the caller's.
            return unsafe { original::time(copy) };
        };
        let seconds = Timespec::new(now(process) + process.memory.date_base.get()).seconds;
        if !copy.is_null() {
            // SAFETY: the caller passes a place for the seconds.
            unsafe { copy.write(seconds) };
        }
        seconds
    }

    fn gettimeofday(time: *mut [i64; 2], zone: *mut c_void) -> c_int {
        let is_virtual = loop_thread::current_number() != 0 && !time.is_null();
        let Some(process) = process::controlled().filter(|_| is_virtual) else {
            // SAFETY: the arguments are the caller's.
            return unsafe { original::gettimeofday(time, zone) };
        };
        if process.v8.isolate().map(Isolate::state) == Some(State::Script) {
            loop_thread::with_current(|thread| thread.read_by_script(Series::Date));
        }
        // `now` can move the base, so it comes first.
        let date = Timespec::new(now(process) + process.memory.date_base.get());
        // SAFETY: the caller passes a place for the seconds and microseconds.
        unsafe { time.write([date.seconds, date.nanos / MICROSECOND as i64]) };
        0
    }
}
