//! The system calls that libuv and V8 make through `syscall`, with no function of their own.

use std::ffi::{c_int, c_long};
use std::ptr::{with_exposed_provenance, with_exposed_provenance_mut};

use crate::arch::{SYS_CLOSE, SYS_FUTEX, SYS_GETTID, SYS_IO_URING_SETUP, SYS_STATX};
use crate::{atomics, descriptors, file_polling, file_times, libc, notes, process};

pub fn thread_id() -> u32 {
    // SAFETY: the call has no arguments.
    unsafe { original::syscall(SYS_GETTID, 0, 0, 0, 0, 0, 0) as u32 }
}

hooks! {
    fn syscall(number: c_long, a: usize, b: usize, c: usize, d: usize, e: usize, f: usize) -> c_long {
        // SAFETY: the arguments are the caller's.
        let call = |c| unsafe { original::syscall(number, a, b, c, d, e, f) };
        let Some(process) = process::controlled() else { return call(c) };
        match number {
            // With io_uring, libuv would bypass the thread pool and `epoll_ctl`.
            SYS_IO_URING_SETUP => libc::fail(libc::ENOSYS),
            SYS_CLOSE => {
                descriptors::before_close(a as c_int);
                call(c)
            }
            // SAFETY: the arguments are those of a futex call.
            SYS_FUTEX => unsafe {
                atomics::futex(process, a, b as c_int, c as u32, with_exposed_provenance(d))
                    .unwrap_or_else(|| call(c))
            },
            // SAFETY: the second argument is a path, and a call that succeeds has filled in the last.
            SYS_STATX => unsafe {
                file_polling::before_look(with_exposed_provenance(b));
                let result = call(notes::adjust_stat_flags(process, with_exposed_provenance(b), c));
                if result == 0 {
                    file_times::translate(process, &mut *with_exposed_provenance_mut(e));
                }
                result
            },
            _ => call(c),
        }
    }
}
