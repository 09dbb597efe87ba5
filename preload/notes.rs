//! Loads `describe.js` into the runs that describe a finding, and logs what it reports.
//!
//! libc sees only that some timer fired. The script tells which, and what led to each callback, by
//! asking whether a path with a special prefix exists. That needs no addon and reads no clock, so the run stays the same.

use std::ffi::{CStr, c_char, c_int};

use crate::process::Process;
use crate::protocol::Event;
use crate::{libc, loop_thread};

const PREFIX: &[u8] = b"/proc/phaseloop-note/";
const AT_SYMLINK_NOFOLLOW: usize = 0x100;

pub fn request_script(process: &Process) {
    let option = format!("--require {}", process.memory.script_path.get());
    let options = std::env::var("NODE_OPTIONS").unwrap_or_default();
    if process.is_describing && !options.contains(&option) {
        // SAFETY: the process is still being loaded, so it has no other thread.
        unsafe { std::env::set_var("NODE_OPTIONS", format!("{option} {options}").trim_end()) };
    }
}

/// The script's path is a link to a file that has no name. Node would try to resolve the link, so
/// it is shown as the file itself. `path` is null or a C string.
pub unsafe fn adjust_stat_flags(process: &Process, path: *const c_char, flags: usize) -> usize {
    // SAFETY: the caller vouches for the path.
    let is_script = || unsafe { libc::text_at(path) } == process.memory.script_path.get();
    if process.is_describing && is_script() { flags & !AT_SYMLINK_NOFOLLOW } else { flags }
}

hooks! {
    fn access(path: *const c_char, mode: c_int) -> c_int {
        let was_note = loop_thread::with_current(|thread| {
            // SAFETY: the caller passes a C string.
            let text = unsafe { CStr::from_ptr(path) }.to_bytes().strip_prefix(PREFIX)?;
            // SAFETY: only `fs.existsSync`, a function of Node, asks for such a path.
            let capture = || unsafe { thread.names.sites.capture(thread.process) };
            let stack = text.starts_with(b"set ").then(capture).unwrap_or_default();
            thread.process.memory.record(&Event::Note {
                thread: thread.number,
                time: thread.now(),
                site: stack.origin.site.exact,
                text: String::from_utf8_lossy(text).into_owned(),
            });
            Some(())
        });
        match was_note.flatten() {
            Some(()) => libc::fail(libc::ENOENT),
            // SAFETY: the arguments are the caller's.
            None => unsafe { original::access(path, mode) },
        }
    }
}
