//! Loads `describe.js` into the runs that describe a finding, and logs what it reports.
//!
//! libc sees only that some timer fired. The script tells which, and what led to each callback. It
//! does so by asking whether a path with a special prefix exists, which needs no addon and reads no
//! clock, so the run stays the same.

use std::collections::HashMap;
use std::ffi::{CStr, c_char, c_int};

use crate::loop_thread::{self, LoopThread};
use crate::process::Process;
use crate::protocol::{Event, SiteIds};
use crate::{file_polling, libc};

const PREFIX: &[u8] = b"/proc/phaseloop-note/";
const AT_SYMLINK_NOFOLLOW: usize = 0x100;

/// For each async id: what led to it, and whether it has a name.
pub type Notes = HashMap<u64, (SiteIds, bool)>;

impl LoopThread {
    /// `note` is `set ID`, `set ID NAME`, or `run ID`. A script has called Node with it.
    unsafe fn take_note(&mut self, note: &str) -> Option<()> {
        let mut words = note.splitn(3, ' ');
        let (verb, id, name) = (words.next()?, words.next()?.parse().ok()?, words.next());
        let (thread, memory) = (self.number, self.process.memory);
        let running = &mut self.names.callback_origin.logged;
        if verb == "run" {
            let (sites, is_named) = *self.notes.get(&id)?;
            *running = sites;
            return is_named
                .then(|| memory.record(&Event::CallbackRuns { thread, id, time: self.now() }));
        }
        // SAFETY: the caller vouches for the place.
        let sites = unsafe { self.names.sites.capture(self.process) }.origin.logged.or(*running);
        self.notes.insert(id, (sites, name.is_some()));
        memory.record(&Event::CallbackSet { thread, id, sites, name: name?.into() });
        Some(())
    }
}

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
            unsafe { thread.take_note(&String::from_utf8_lossy(text)) };
            Some(())
        });
        match was_note.flatten() {
            Some(()) => libc::fail(libc::ENOENT),
            // SAFETY: the arguments are the caller's.
            None => unsafe {
 file_polling::before_look(path);
 original::access(path, mode)
 },
        }
    }
}
