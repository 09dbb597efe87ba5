//! Makes file times agree with the virtual date.
//!
//! The kernel stamps files with the real date. `hunt` marks which virtual time each real one
//! corresponds to, and a `stat` is translated on its way back. The files themselves stay as they are.

use std::ffi::{c_char, c_int, c_uint, c_void};

use crate::descriptors::{self, Use};
use crate::libc::{CLOCK_REALTIME, Timespec};
use crate::process::{self, Process};
use crate::protocol::{MILLISECOND, SECOND, hash, mix};
use crate::{clock, file_polling, loop_thread};

const O_WRONLY_OR_RDWR: c_int = 0b11;

#[repr(C)]
pub struct Statx {
    before_times: [u64; 8],
    /// Of the last access, the creation, the last change of status, and the last write.
    times: [StatxTime; 4],
}

#[repr(C)]
struct StatxTime {
    seconds: i64,
    nanos: u32,
}

/// A time that the script has set itself is already a virtual one.
fn explicit(date: u64) -> u64 {
    mix(hash("explicit file time"), date)
}

pub fn translate(process: &Process, status: &mut Statx) {
    let (memory, real_date) = (process.memory, clock::real(CLOCK_REALTIME));
    for time in &mut status.times {
        let date = Timespec { seconds: time.seconds, nanos: time.nanos.into() }.as_nanos();
        if let Some(changed_at) = memory.file_times.virtual_time(date)
            && date <= real_date
            && !memory.is_member(explicit(date))
        {
            // Whole milliseconds, so that a new file is never newer than `Date.now()`.
            let date = memory.date_of_change(date, changed_at) / MILLISECOND * MILLISECOND;
            *time = StatxTime { seconds: (date / SECOND) as i64, nanos: (date % SECOND) as u32 };
        }
    }
}

pub fn note_change() {
    process::controlled().inspect(|process| process.memory.file_times.has_changed_files.set(1));
}

pub fn before_write(_fd: c_int) {
    note_change();
}

/// `times` is null or valid.
unsafe fn note_explicit_times(times: *const [Timespec; 2]) {
    note_change();
    // SAFETY: the caller vouches for the pointer.
    if let (Some(process), Some(times)) = (process::controlled(), unsafe { times.as_ref() }) {
        times.iter().for_each(|time| process.memory.set_member(explicit(time.as_nanos()), true));
    }
}

/// `path` is a C string.
unsafe fn before_change(operation: &str, path: *const c_char) {
    // SAFETY: V8 itself changes no file while a script runs, and the caller vouches for the path.
    loop_thread::with_current(|thread| unsafe { thread.stall_before_change(operation, path) });
}

/// Adds hooks for calls that change a file's times, and do nothing else of interest. `at` names the
/// path of a call that another process could race with.
macro_rules! hooks_with_changes {
    ([$($name:ident($($argument:ident: $type:ty),*) -> $result:ty $(, at $path:ident)?;)*] $($other_hooks:tt)*) => {
        hooks! {
            $(fn $name($($argument: $type),*) -> $result {
                // SAFETY: the arguments are the caller's.
                unsafe {
                    $(before_change(stringify!($name), $path);)?
                    note_change();
                    original::$name($($argument),*)
                }
            })*
            $($other_hooks)*
        }
    };
}

hooks_with_changes! {
    [
        chmod(path: *const c_char, mode: c_uint) -> c_int;
        ftruncate64(fd: c_int, length: i64) -> c_int;
        link(from: *const c_char, to: *const c_char) -> c_int, at to;
        mkdir(path: *const c_char, mode: c_uint) -> c_int, at path;
        mkdtemp(template: *mut c_char) -> *mut c_char;
        pwrite64(fd: c_int, buffer: *const c_void, length: usize, offset: i64) -> isize;
        rename(from: *const c_char, to: *const c_char) -> c_int, at to;
        rmdir(path: *const c_char) -> c_int, at path;
        symlink(target: *const c_char, path: *const c_char) -> c_int, at path;
        unlink(path: *const c_char) -> c_int, at path;
    ]

    fn open64(path: *const c_char, flags: c_int, mode: c_uint) -> c_int {
        let is_writable = flags & O_WRONLY_OR_RDWR != 0;
        // SAFETY: the arguments are the caller's.
        let fd = unsafe {
            file_polling::before_look(path);
            if is_writable {
                before_change("open", path);
            }
            original::open64(path, flags, mode)
        };
        if is_writable {
            note_change();
            descriptors::set_use(fd, Use::WritableFile);
        }
        fd
    }

    fn utimensat(folder: c_int, path: *const c_char, times: *const [Timespec; 2], flags: c_int) -> c_int {
        // SAFETY: the arguments are the caller's.
        unsafe {
            note_explicit_times(times);
            original::utimensat(folder, path, times, flags)
        }
    }

    fn futimens(fd: c_int, times: *const [Timespec; 2]) -> c_int {
        // SAFETY: the arguments are the caller's.
        unsafe {
            note_explicit_times(times);
            original::futimens(fd, times)
        }
    }
}
