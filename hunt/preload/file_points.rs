//! The points at which a loop can stall before a synchronous call on a file that another thread uses.
//!
//! Every change is a point, and the search drops those whose file no other thread touches. A read is
//! a point only once another thread has changed its file.

use std::ffi::{c_char, c_int};
use std::sync::atomic::{AtomicU8, Ordering};

use crate::libc::{self, AT_FDCWD, keeping_errno};
use crate::loop_thread::{self, LoopThread};
use crate::process;
use crate::protocol::Kind;
use crate::protocol::file_changers::{FilePart, only_reads};

/// Later writes to an open file are no points, so that a script that logs a lot stays fast.
const MAX_WRITES: u8 = 8;

/// How often each descriptor has been written since it was opened. High numbers share with low ones.
static WRITES: [AtomicU8; 4096] = [const { AtomicU8::new(0) }; 4096];

fn writes_to(fd: c_int) -> &'static AtomicU8 {
    &WRITES[fd as usize % WRITES.len()]
}

fn path_of(fd: c_int) -> String {
    let path = std::fs::read_link(format!("/proc/self/fd/{fd}")).unwrap_or_default();
    path.to_string_lossy().into_owned()
}

/// `path` is null or a C string. If it is relative, it starts in the open `folder`.
unsafe fn path_in(folder: c_int, path: *const c_char) -> String {
    // SAFETY: the caller vouches for the path.
    let path = unsafe { libc::text_at(path) };
    match folder == AT_FDCWD || path.starts_with('/') {
        true => path,
        false => format!("{}/{path}", keeping_errno(|| path_of(folder))),
    }
}

/// For a change that is no point itself. The arguments are as for [`before_change`].
pub unsafe fn note_changer(folder: c_int, path: *const c_char) {
    let Some(process) = process::controlled() else { return };
    // SAFETY: the caller vouches for the path.
    let path = unsafe { path_in(folder, path) };
    for part in [FilePart::used_by("", &path), FilePart::list_with(&path)] {
        process.memory.file_changers.add(part, loop_thread::current_number());
    }
}

/// `path` is null or a C string. If it is relative, it starts in the open `folder`.
pub unsafe fn before_change(operation: &str, folder: c_int, path: *const c_char) {
    if process::controlled_in_later_model().is_some() {
        // SAFETY: the caller vouches for the path.
        unsafe { before_change_in_every_model(operation, folder, path) };
    }
}

/// The same, for the calls that `h1-` tokens count.
pub unsafe fn before_change_in_every_model(operation: &str, folder: c_int, path: *const c_char) {
    // SAFETY: V8 itself changes no file while a script runs, and the caller vouches for the path.
    unsafe {
        loop_thread::with_current(|thread| {
            thread.stall_before(operation, || path_in(folder, path))
        });
        note_changer(folder, path);
    }
}

pub fn note_opening(fd: c_int) {
    writes_to(fd).store(0, Ordering::Relaxed);
}

pub fn before_write(operation: &str, fd: c_int) {
    let (Some(_), writes) = (process::controlled_in_later_model(), writes_to(fd)) else { return };
    loop_thread::with_current(|thread| {
        if !thread.turns.is_only_thread() && writes.load(Ordering::Relaxed) < MAX_WRITES {
            writes.fetch_add(1, Ordering::Relaxed);
            // SAFETY: V8 itself writes only through `FILE`s, which do not come here.
            unsafe { thread.stall_before(operation, || path_of(fd)) };
        }
    });
}

impl LoopThread {
    /// Only Node or an addon may be the caller.
    pub unsafe fn stall_before_read(&mut self, operation: &str, path: &str) {
        let (memory, part) = (self.process.memory, FilePart::used_by(operation, path));
        if !memory.is_first_model() && memory.file_changers.has_other_than(part, self.number) {
            // SAFETY: the caller vouches for the place.
            unsafe { self.stall_before(operation, || path.to_owned()) };
        }
    }

    /// Only Node or an addon may be the caller.
    unsafe fn stall_before(&mut self, operation: &str, path: impl FnOnce() -> String) {
        // A read still counts once the other thread has gone, as that could have been later.
        let is_read = only_reads(operation);
        if self.turns.is_only_thread() && !is_read {
            return;
        }
        // SAFETY: the caller vouches for the place.
        let origin = unsafe { self.capture_stack() }.origin;
        if origin.site.is_set() || is_read {
            let key = self.next_occurrence(Kind::FileChange, operation, origin);
            let lateness = self.reach(Kind::FileChange, key, (operation, path()), origin);
            lateness.inspect(|lateness| self.sleep_until(self.now() + lateness.amount));
        }
    }
}
