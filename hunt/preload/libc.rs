//! The few parts of libc that are needed, for 64-bit Linux.

use std::ffi::{CStr, c_char, c_int, c_long, c_void};
use std::sync::atomic::{AtomicPtr, Ordering};

use crate::arch::version_of;
use crate::protocol::{Nanos, SECOND};

pub const CLOCK_REALTIME: c_int = 0;
pub const CLOCK_MONOTONIC: c_int = 1;
pub const CLOCK_THREAD_CPUTIME_ID: c_int = 3;
pub const CLOCK_MONOTONIC_COARSE: c_int = 6;

pub const EINTR: c_int = 4;
pub const EAGAIN: c_int = 11;
pub const EPIPE: c_int = 32;
pub const ENOSYS: c_int = 38;
pub const ETIMEDOUT: c_int = 110;
pub const EINPROGRESS: c_int = 115;

pub const AT_FDCWD: c_int = -100;
pub const SOL_SOCKET: c_int = 1;
const F_DUPFD_CLOEXEC: c_int = 1030;
const RTLD_DEFAULT: *mut c_void = std::ptr::null_mut();
const RTLD_NEXT: *mut c_void = std::ptr::without_provenance_mut(usize::MAX);

#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Timespec {
    pub seconds: i64,
    pub nanos: i64,
}

impl Timespec {
    pub fn new(time: Nanos) -> Self {
        Self { seconds: (time / SECOND) as i64, nanos: (time % SECOND) as i64 }
    }

    pub fn as_nanos(self) -> Nanos {
        (self.seconds.max(0) as u64).saturating_mul(SECOND).saturating_add(self.nanos as u64)
    }
}

#[repr(C)]
pub struct MessageHeader {
    pub address: *const c_void,
    pub address_length: u32,
    pub buffers: *const [usize; 2],
    pub buffer_count: usize,
    pub control: *const c_void,
    pub control_length: usize,
    pub flags: c_int,
}

unsafe extern "C" {
    pub static mut environ: *const *const c_char;

    fn dladdr(address: usize, found: &mut [*const c_char; 4]) -> c_int;
    fn dlsym(handle: *mut c_void, name: *const c_char) -> *mut c_void;
    fn dlvsym(handle: *mut c_void, name: *const c_char, version: *const c_char) -> *mut c_void;
    safe fn __errno_location() -> *mut c_int;
    pub safe fn _exit(code: c_int) -> !;
    pub fn faccessat(folder: c_int, path: *const c_char, mode: c_int, flags: c_int) -> c_int;
    fn fcntl(fd: c_int, command: c_int, ...) -> c_int;
    pub fn mmap(
        address: *mut c_void,
        length: usize,
        protection: c_int,
        flags: c_int,
        fd: c_int,
        offset: c_long,
    ) -> *mut c_void;
}

/// A function of libc that this library has replaced, looked up on first use.
pub struct Original {
    name: &'static str,
    address: AtomicPtr<c_void>,
}

impl Original {
    /// `name` ends with a zero byte.
    pub const fn new(name: &'static str) -> Self {
        Self { name, address: AtomicPtr::new(std::ptr::null_mut()) }
    }

    pub fn address(&self) -> *mut c_void {
        let mut address = self.address.load(Ordering::Relaxed);
        if address.is_null() {
            let name = self.name.as_ptr().cast();
            // SAFETY: both strings end with a zero byte.
            address = unsafe {
                match version_of(self.name) {
                    Some(version) => dlvsym(RTLD_NEXT, name, version.as_ptr()),
                    None => dlsym(RTLD_NEXT, name),
                }
            };
            self.address.store(address, Ordering::Relaxed);
        }
        address
    }
}

/// Replaces functions of libc. In each body, and in the rest of the module, `original::NAME` is
/// libc's own.
macro_rules! hooks {
    ($($(#[$attribute:meta])* fn $name:ident($($argument:ident: $type:ty),* $(,)?) -> $result:ty $body:block)*) => {
        pub mod original {
            use super::*;
            $(original!($name($($argument: $type),*) -> $result);)*
        }
        $(
            $(#[$attribute])*
            #[unsafe(no_mangle)]
            unsafe extern "C" fn $name($($argument: $type),*) -> $result $body
        )*
    };
}

/// Declares a function that calls libc's function of the same name, past any hook.
macro_rules! original {
    ($name:ident($($argument:ident: $type:ty),*) -> $result:ty) => {
        pub unsafe fn $name($($argument: $type),*) -> $result {
            static ORIGINAL: $crate::libc::Original =
                $crate::libc::Original::new(concat!(stringify!($name), "\0"));
            type Function = unsafe extern "C" fn($($type),*) -> $result;
            // SAFETY: the declaration has the function's C signature, and the caller keeps its contract.
            unsafe {
                std::mem::transmute::<*mut std::ffi::c_void, Function>(ORIGINAL.address())($($argument),*)
            }
        }
    };
}

/// A function that Node exports. `F` must be the type of a pointer to it.
pub unsafe fn exported<F: Copy>(name: &CStr) -> Option<F> {
    // SAFETY: the name ends with a zero byte, and the caller vouches for the type.
    unsafe {
        let address = dlsym(RTLD_DEFAULT, name.as_ptr());
        (!address.is_null()).then(|| std::mem::transmute_copy(&address))
    }
}

/// Whether the path of the library that holds the code at `address` passes `test`. It does not
/// allocate, so an allocator may be the caller.
pub fn is_in_library(address: usize, test: impl FnOnce(&[u8]) -> bool) -> bool {
    let mut found = [std::ptr::null(); 4];
    // SAFETY: a `Dl_info` is four pointers, of which the first is the path or null.
    unsafe {
        dladdr(address, &mut found) != 0
            && !found[0].is_null()
            && test(CStr::from_ptr(found[0]).to_bytes())
    }
}

pub fn errno() -> c_int {
    // SAFETY: the pointer is to this thread's `errno`.
    unsafe { *__errno_location() }
}

pub fn set_errno(error: c_int) {
    // SAFETY: the pointer is to this thread's `errno`.
    unsafe { *__errno_location() = error }
}

/// Fails as a system call does.
pub fn fail<T: From<i8>>(error: c_int) -> T {
    set_errno(error);
    T::from(-1)
}

/// A hook's own system calls must not change the `errno` that its caller is about to read.
pub fn keeping_errno<T>(action: impl FnOnce() -> T) -> T {
    let before = errno();
    let result = action();
    set_errno(before);
    result
}

/// Moves a descriptor of ours to a high number, so that the program gets its usual numbers.
pub fn move_out_of_the_way(fd: c_int) -> c_int {
    const LOWEST: c_int = 512;
    // SAFETY: the descriptor is ours, and the old number is not used again.
    unsafe {
        let moved = fcntl(fd, F_DUPFD_CLOEXEC, LOWEST);
        if moved < 0 {
            return fd;
        }
        crate::descriptors::original::close(fd);
        moved
    }
}

/// The text at `pointer`, which is null or a C string.
pub unsafe fn text_at(pointer: *const c_char) -> String {
    match pointer.is_null() {
        true => String::new(),
        // SAFETY: the caller vouches for the string.
        false => unsafe { CStr::from_ptr(pointer) }.to_string_lossy().into_owned(),
    }
}
