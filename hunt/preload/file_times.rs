//! Makes file times agree with the virtual date.
//!
//! The kernel stamps files with the real date. `hunt` marks which virtual time each real one
//! corresponds to, and a `stat` is translated on its way back. The files themselves stay as they are.

use std::ffi::{c_char, c_int};

use crate::libc::{CLOCK_REALTIME, Timespec};
use crate::process::{self, Process};
use crate::protocol::{MICROSECOND, MILLISECOND, SECOND};
use crate::{clock, file_points};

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

pub fn translate(process: &Process, status: &mut Statx) {
    let (memory, real_date) = (process.memory, clock::real(CLOCK_REALTIME));
    for time in &mut status.times {
        let date = Timespec { seconds: time.seconds, nanos: time.nanos.into() }.as_nanos();
        if let Some(changed_at) = memory.file_times.virtual_time(date)
            && date <= real_date
            && !memory.file_times.is_explicit(date)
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

pub fn before_write(fd: c_int) {
    file_points::before_write("write", fd);
    note_change();
}

fn note_explicit_times(times: Option<[Timespec; 2]>) {
    note_change();
    if let (Some(process), Some(times)) = (process::controlled(), times) {
        times.iter().for_each(|time| process.memory.file_times.note_explicit(time.as_nanos()));
    }
}

hooks! {
    fn utimensat(folder: c_int, path: *const c_char, times: *const [Timespec; 2], flags: c_int) -> c_int {
        // SAFETY: the arguments are the caller's, and the times are valid or null.
        unsafe {
            file_points::before_change("utime", folder, path);
            note_explicit_times(times.as_ref().copied());
            original::utimensat(folder, path, times, flags)
        }
    }

    fn futimens(fd: c_int, times: *const [Timespec; 2]) -> c_int {
        // SAFETY: the arguments are the caller's, and the times are valid or null.
        unsafe {
            note_explicit_times(times.as_ref().copied());
            original::futimens(fd, times)
        }
    }

    fn utimes(path: *const c_char, times: *const [[i64; 2]; 2]) -> c_int {
        let in_nanos = |[seconds, micros]: [i64; 2]| {
            Timespec { seconds, nanos: micros.saturating_mul(MICROSECOND as i64) }
        };
        // SAFETY: the arguments are the caller's, and the times are valid or null.
        unsafe {
            file_points::before_change("utime", crate::libc::AT_FDCWD, path);
            note_explicit_times(times.as_ref().map(|times| times.map(in_nanos)));
            original::utimes(path, times)
        }
    }
}
