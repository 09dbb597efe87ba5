//! Sees a loop thread read a file or a folder. A script that waits for a file by looking at it again
//! and again lets time pass.

use std::ffi::{CStr, c_char, c_int, c_void};

use crate::loop_thread::{self, LoopThread};
use crate::protocol::{costs, hash};

/// Further looks at one path between two polls are no points, so that a busy-wait stays fast.
const MAX_POINTS_PER_PATH: u32 = 8;

/// The hashes of the paths that a loop thread has used last, each with how often.
#[derive(Default)]
pub struct Looks([(u64, u32); 16]);

impl LoopThread {
    /// Returns how often the thread had looked at `path` already.
    fn look_at(&mut self, path: &CStr) -> u32 {
        let (Looks(looks), path) = (&mut self.polls.looks, hash(path.to_bytes()));
        let (known, count) = &mut looks[path as usize % looks.len()];
        *count = if std::mem::replace(known, path) == path { count.saturating_add(1) } else { 0 };
        let count = *count;
        if count > costs::BUSY_WAIT_LOOKS {
            self.process.memory.now.add(costs::BUSY_WAIT_LOOK);
            self.yield_if_time_is_up();
        }
        count
    }
}

/// Runs `action` on a loop thread, unless `path` is null or empty. Otherwise it is a C string.
unsafe fn with_path<T>(path: *const c_char, action: impl FnOnce(&mut LoopThread, &CStr) -> T) {
    loop_thread::with_current(|thread| {
        // SAFETY: the caller vouches for the path.
        let path = (!path.is_null()).then(|| unsafe { CStr::from_ptr(path) });
        path.filter(|path| !path.is_empty()).map(|path| action(thread, path))
    });
}

/// For a call that reads nothing, but can be part of a busy-wait. `path` is null or a C string.
pub unsafe fn before_look(path: *const c_char) {
    // SAFETY: the caller vouches for the path.
    unsafe { with_path(path, LoopThread::look_at) }
}

/// `path` is null or a C string.
pub unsafe fn before_read(operation: &str, path: *const c_char) {
    let read = |thread: &mut LoopThread, path: &CStr| {
        if thread.look_at(path) < MAX_POINTS_PER_PATH {
            // SAFETY: V8 itself reads only through `FILE`s, which do not come here.
            unsafe { thread.stall_before_read(operation, &path.to_string_lossy()) };
        }
    };
    // SAFETY: the caller vouches for the path.
    unsafe { with_path(path, read) }
}

/// `path` is a C string.
unsafe fn before_listing(operation: &str, path: *const c_char) {
    if crate::process::controlled_in_later_model().is_some() {
        // SAFETY: the caller vouches for the path.
        unsafe { before_read(operation, path) }
    }
}

type Callback = *const c_void;

hooks! {
    fn access(path: *const c_char, mode: c_int) -> c_int {
        // SAFETY: the arguments are the caller's.
        unsafe {
            before_read("access", path);
            original::access(path, mode)
        }
    }

    fn opendir(path: *const c_char) -> *mut c_void {
        // SAFETY: the argument is the caller's.
        unsafe {
            before_listing("opendir", path);
            original::opendir(path)
        }
    }

    fn scandir(path: *const c_char, list: *mut c_void, filter: Callback, order: Callback) -> c_int {
        // SAFETY: the arguments are the caller's.
        unsafe {
            before_listing("scandir", path);
            original::scandir(path, list, filter, order)
        }
    }

    fn scandir64(path: *const c_char, list: *mut c_void, filter: Callback, order: Callback) -> c_int {
        // SAFETY: the arguments are the caller's.
        unsafe {
            before_listing("scandir", path);
            original::scandir64(path, list, filter, order)
        }
    }
}
