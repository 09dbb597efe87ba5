//! `Atomics.wait`, on the virtual clock. V8 waits on a condition variable up to Node 22, and on a
//! futex after that. In either case the thread gives up its turn instead, and whoever would wake it
//! writes to an eventfd that `hunt` watches.

use std::ffi::{c_int, c_long, c_void};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicI32, AtomicU32, AtomicUsize};

use crate::descriptors;
use crate::libc::{self, Timespec};
use crate::loop_thread::{self, LoopThread};
use crate::node::pool;
use crate::node::v8::{Isolate, State};
use crate::process::{self, Process};
use crate::protocol::{NEVER, Nanos};

const MAX_WAITERS: usize = 256;
const EFD_CLOEXEC_AND_NONBLOCK: c_int = 0o2004000;

const FUTEX_WAIT: c_int = 0;
const FUTEX_WAKE: c_int = 1;
const FUTEX_WAIT_BITSET: c_int = 9;
const FUTEX_OPERATION_BITS: c_int = 0x7f;
const FUTEX_CLOCK_REALTIME: c_int = 256;

/// The eventfd is made on first use and never closed, so a late write to it is harmless.
struct Waiter {
    address: AtomicUsize,
    eventfd: AtomicI32,
}

static WAITERS: [Waiter; MAX_WAITERS] =
    [const { Waiter { address: AtomicUsize::new(0), eventfd: AtomicI32::new(0) } }; MAX_WAITERS];
static WAITER_COUNT: AtomicUsize = AtomicUsize::new(0);

impl Waiter {
    fn claim(address: usize) -> Option<&'static Self> {
        let is_claimed = |waiter: &&Self| {
            if waiter.eventfd.load(SeqCst) == 0 {
                // SAFETY: the call takes only numbers.
                let fd = unsafe { descriptors::original::eventfd(0, EFD_CLOEXEC_AND_NONBLOCK) };
                let fd = libc::move_out_of_the_way(fd);
                let _ = waiter.eventfd.compare_exchange(0, fd, SeqCst, SeqCst);
            }
            waiter.address.compare_exchange(0, address, SeqCst, SeqCst).is_ok()
        };
        WAITERS.iter().find(is_claimed).inspect(|_| _ = WAITER_COUNT.fetch_add(1, SeqCst))
    }

    /// Returns whether the deadline has passed. V8 allows for being woken without cause.
    fn wait(&self, thread: &mut LoopThread, deadline: Nanos) -> bool {
        let (eventfd, mut count) = (self.eventfd.load(SeqCst), 0_u64);
        // SAFETY: the buffer has the eight bytes that an eventfd gives.
        let mut is_woken = || unsafe {
            descriptors::original::read(eventfd, (&raw mut count).cast(), size_of::<u64>()) > 0
        };
        thread.readings.reset();
        loop {
            thread.wait(deadline, Some(eventfd));
            if is_woken() {
                return false;
            }
            if thread.now() >= deadline {
                return true;
            }
        }
    }

    fn release(&self) {
        self.address.store(0, SeqCst);
        WAITER_COUNT.fetch_sub(1, SeqCst);
    }
}

fn wake(address: usize) {
    if WAITER_COUNT.load(SeqCst) == 0 {
        return;
    }
    for waiter in WAITERS.iter().filter(|waiter| waiter.address.load(SeqCst) == address) {
        let (eventfd, one) = (waiter.eventfd.load(SeqCst), 1_u64);
        // SAFETY: the buffer has the eight bytes that an eventfd takes.
        unsafe { descriptors::original::write(eventfd, (&raw const one).cast(), size_of::<u64>()) };
    }
}

fn in_atomics_wait<T>(action: impl FnOnce(&mut LoopThread) -> Option<T>) -> Option<T> {
    let state = |thread: &LoopThread| thread.process.v8.isolate().map(Isolate::state);
    loop_thread::with_current(|thread| {
        if state(thread) == Some(State::AtomicsWait) { action(thread) } else { None }
    })?
}

/// The arguments are those of a futex call. `None` leaves the call to the kernel.
pub unsafe fn futex(
    process: &Process,
    address: usize,
    operation: c_int,
    expected: u32,
    timeout: *const Timespec,
) -> Option<c_long> {
    let base = match operation & FUTEX_CLOCK_REALTIME {
        0 => process.memory.monotonic_base.get(),
        _ => process.memory.date_base.get(),
    };
    let operation = operation & FUTEX_OPERATION_BITS;
    if operation == FUTEX_WAKE {
        wake(address);
    }
    if ![FUTEX_WAIT, FUTEX_WAIT_BITSET].contains(&operation) {
        return None;
    }
    let error = in_atomics_wait(|thread| {
        // SAFETY: a wait passes the address of a word, and a timeout or null.
        let (word, timeout) = unsafe {
            (&*std::ptr::with_exposed_provenance::<AtomicU32>(address), timeout.as_ref())
        };
        let deadline = timeout.map_or(NEVER, |timeout| match operation {
            FUTEX_WAIT => thread.now().saturating_add(timeout.as_nanos()),
            _ => timeout.as_nanos().saturating_sub(base),
        });
        let waiter = Waiter::claim(address)?;
        let error = match word.load(SeqCst) == expected {
            true => waiter.wait(thread, deadline).then_some(libc::ETIMEDOUT),
            false => Some(libc::EAGAIN),
        };
        waiter.release();
        Some(error)
    })?;
    Some(error.map_or(0, libc::fail))
}

/// The caller holds `mutex`. `until` is on the monotonic clock.
unsafe fn wait_on_condition(condition: usize, mutex: *mut c_void, until: Nanos) -> Option<c_int> {
    in_atomics_wait(|thread| {
        let waiter = Waiter::claim(condition)?;
        let deadline = match until {
            NEVER => NEVER,
            _ => until.saturating_sub(thread.process.memory.monotonic_base.get()),
        };
        // SAFETY: the mutex is held here, and is held again on return.
        let timed_out = unsafe {
            pool::original::pthread_mutex_unlock(mutex);
            let timed_out = waiter.wait(thread, deadline);
            pool::original::pthread_mutex_lock(mutex);
            timed_out
        };
        waiter.release();
        Some(if timed_out { libc::ETIMEDOUT } else { 0 })
    })
}

hooks! {
    fn pthread_cond_wait(condition: *mut c_void, mutex: *mut c_void) -> c_int {
        // SAFETY: the arguments are the caller's.
        unsafe {
            wait_on_condition(condition.addr(), mutex, NEVER)
                .unwrap_or_else(|| original::pthread_cond_wait(condition, mutex))
        }
    }

    fn pthread_cond_timedwait(
        condition: *mut c_void,
        mutex: *mut c_void,
        until: *const Timespec,
    ) -> c_int {
        // SAFETY: the arguments are the caller's.
        unsafe {
            wait_on_condition(condition.addr(), mutex, (*until).as_nanos())
                .unwrap_or_else(|| original::pthread_cond_timedwait(condition, mutex, until))
        }
    }

    fn pthread_cond_signal(condition: *mut c_void) -> c_int {
        process::controlled().inspect(|_| wake(condition.addr()));
        // SAFETY: the argument is the caller's.
        unsafe { original::pthread_cond_signal(condition) }
    }

    fn pthread_cond_broadcast(condition: *mut c_void) -> c_int {
        process::controlled().inspect(|_| wake(condition.addr()));
        // SAFETY: the argument is the caller's.
        unsafe { original::pthread_cond_broadcast(condition) }
    }
}
