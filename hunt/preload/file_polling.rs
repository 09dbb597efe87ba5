//! Lets time pass for a script that waits for a file by looking at it again and again.

use std::ffi::{CStr, c_char, c_int};

use crate::loop_thread;
use crate::protocol::{costs, hash};

/// The hashes of the paths that a loop thread has used last, each with how often.
#[derive(Default)]
pub struct Looks([(u64, u32); 16]);

/// `path` is null or a C string.
pub unsafe fn before_look(path: *const c_char) {
    loop_thread::with_current(|thread| {
        // SAFETY: the caller vouches for the path.
        let path = unsafe { CStr::from_ptr(path.as_ref()?) }.to_bytes();
        let (Looks(looks), path) = (&mut thread.polls.looks, hash(path.first().and(Some(path))?));
        let (known, count) = &mut looks[path as usize % looks.len()];
        *count = if std::mem::replace(known, path) == path { count.saturating_add(1) } else { 0 };
        (*count > costs::BUSY_WAIT_LOOKS).then(|| {
            thread.process.memory.now.add(costs::BUSY_WAIT_LOOK);
            thread.yield_if_time_is_up();
        })
    });
}

hooks! {
    fn access(path: *const c_char, mode: c_int) -> c_int {
        // SAFETY: the arguments are the caller's.
        unsafe {
            before_look(path);
            original::access(path, mode)
        }
    }
}
