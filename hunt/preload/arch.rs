//! All that is particular to x86-64.
//!
//! One more fact has no code of its own: a variadic call passes integers just as a plain call does,
//! so the hooks on `syscall` and `open` declare their optional arguments.

use std::ffi::{CStr, c_int, c_long};

use crate::clock::clock_gettime_from;
use crate::libc::Timespec;

pub const SYS_CLOSE: c_long = 3;
pub const SYS_GETTID: c_long = 186;
pub const SYS_FUTEX: c_long = 202;
pub const SYS_STATX: c_long = 332;
pub const SYS_IO_URING_SETUP: c_long = 425;

/// glibc has two sets of `pthread_cond_` functions, and an older `dlsym` finds the obsolete one.
pub const CONDITION_VERSION: &CStr = c"GLIBC_2.3.2";

/// `struct epoll_event`, which is packed only on this processor.
#[derive(Clone, Copy)]
#[repr(C, packed)]
pub struct EpollEvent {
    pub events: u32,
    /// libuv keeps the descriptor in the low half.
    pub data: u64,
}

/// Passes its own return address on as a third argument, which Rust has no other way to learn.
#[unsafe(naked)]
#[unsafe(no_mangle)]
unsafe extern "C" fn clock_gettime(clock: c_int, time: *mut Timespec) -> c_int {
    std::arch::naked_asm!("mov rdx, [rsp]", "jmp {}", sym clock_gettime_from)
}
