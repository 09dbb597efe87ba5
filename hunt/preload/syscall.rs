//! The system calls that libuv and V8 make through `syscall`, with no function of their own.

use std::ffi::{c_int, c_long};
use std::ptr::{with_exposed_provenance, with_exposed_provenance_mut};

use crate::arch::{
    SYS_CLOSE, SYS_COPY_FILE_RANGE, SYS_FUTEX, SYS_GETTID, SYS_IO_URING_SETUP, SYS_STATX,
};
use crate::{atomics, descriptors, file_changes, file_reads, file_times, libc, notes, process};

const AT_SYMLINK_NOFOLLOW: usize = 0x100;

pub fn thread_id() -> u32 {
    // SAFETY: the call has no arguments.
    unsafe { original::syscall(SYS_GETTID, 0, 0, 0, 0, 0, 0) as u32 }
}

hooks! {
    fn syscall(number: c_long, a: usize, b: usize, c: usize, d: usize, e: usize, f: usize) -> c_long {
        // SAFETY: the arguments are the caller's.
        let call = || unsafe { original::syscall(number, a, b, c, d, e, f) };
        let Some(process) = process::controlled() else { return call() };
        match number {
            // With io_uring, libuv would bypass the thread pool and `epoll_ctl`.
            SYS_IO_URING_SETUP => libc::fail(libc::ENOSYS),
            SYS_CLOSE => {
                descriptors::before_close(a as c_int);
                call()
            }
            SYS_COPY_FILE_RANGE => {
                file_changes::before_write("write", c as c_int);
                call()
            }
            // SAFETY: the arguments are those of a futex call.
            SYS_FUTEX => unsafe {
                atomics::futex(process, a, b as c_int, c as u32, with_exposed_provenance(d))
                    .unwrap_or_else(call)
            },
            // SAFETY: the second argument is a path, and a call that succeeds has filled in the last.
            SYS_STATX => unsafe {
                file_reads::before_read("stat", with_exposed_provenance(b));
                let result = match notes::script_stand_in(with_exposed_provenance(b)) {
                    // It is a link to a file that has no name. Node would try to resolve the link,
                    // so it is shown as the file itself.
                    Some(script) => {
                        let (path, flags) = (script.expose_provenance(), c & !AT_SYMLINK_NOFOLLOW);
                        original::syscall(number, a, path, flags, d, e, f)
                    }
                    None => call(),
                };
                if result == 0 {
                    file_times::translate(process, &mut *with_exposed_provenance_mut(e));
                }
                result
            },
            _ => call(),
        }
    }
}
