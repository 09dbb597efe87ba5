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
pub const SYS_COPY_FILE_RANGE: c_long = 326;
pub const SYS_STATX: c_long = 332;
pub const SYS_IO_URING_SETUP: c_long = 425;

/// glibc has two versions of these functions, and an older `dlsym` finds the obsolete one.
pub fn version_of(function: &str) -> Option<&'static CStr> {
    let versions = [("pthread_cond_", c"GLIBC_2.3.2"), ("posix_spawn", c"GLIBC_2.15")];
    versions.into_iter().find(|(start, _)| function.starts_with(start)).map(|(_, version)| version)
}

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

/// Defines `$name(first, ...)`, which calls `$with_list(first, rest)` with its further arguments in
/// an array. Five of them come in registers, which it puts on the stack just below the others.
macro_rules! variadic_hook {
    ($name:ident => $with_list:path) => {
        #[unsafe(naked)]
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name(first: *const std::ffi::c_char) -> std::ffi::c_int {
            std::arch::naked_asm!(
                "pop rax",
                "push r9", "push r8", "push rcx", "push rdx", "push rsi",
                "mov rsi, rsp",
                "push rax",
                "call {}",
                "pop rcx",
                "add rsp, 40",
                "push rcx",
                "ret",
                sym $with_list,
            )
        }
    };
}
