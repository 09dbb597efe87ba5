//! Has each Node load `hunt`'s script first, and logs what its `describe.js` reports.
//!
//! libc sees only that some timer fired. In the runs that describe a finding, the script tells
//! which, and what led to each callback.

use std::collections::HashMap;
use std::ffi::c_char;

use crate::libc;
use crate::loop_thread::LoopThread;
use crate::process::Process;
use crate::protocol::{COMMAND, Event, FIRST_MESSAGE_ID, Scope, SiteIds};

const AT_SYMLINK_NOFOLLOW: usize = 0x100;

/// For each async id: what led to it, and whether it has a name.
pub type Notes = HashMap<u64, (SiteIds, bool)>;

impl LoopThread {
    /// An async resource has been made, and a script has called the addon to say so.
    pub unsafe fn note_resource(&mut self, id: u64, name: String) {
        // SAFETY: the caller vouches for the place.
        let own = unsafe { self.names.sites.capture(self.process) }.origin.logged;
        let (sites, thread) = (own.or(self.names.callback_origin.logged), self.number);
        self.notes.insert(id, (sites, !name.is_empty()));
        if !name.is_empty() {
            self.process.memory.record(&Event::CallbackSet { thread, id, sites, name });
        }
    }

    pub fn note_callback(&mut self, id: u64) {
        // Another thread has posted a message, so this one has no note of it.
        let message = (id >= FIRST_MESSAGE_ID).then_some((self.names.callback_origin.logged, true));
        let Some((sites, is_named)) = message.or(self.notes.get(&id).copied()) else { return };
        self.names.callback_origin.logged = sites;
        if is_named {
            let (thread, time) = (self.number, self.now());
            self.process.memory.record(&Event::CallbackRuns { thread, id, time });
        }
    }
}

/// A process that a test has started has no tests to report. One with Node's permission model could
/// not read the script.
pub fn request_script(process: &Process, scope: Scope, arguments: &[String]) {
    let path = process.memory.script_path.get();
    let (option, options) =
        (format!("--require {path}"), std::env::var("NODE_OPTIONS").unwrap_or_default());
    let mut words = arguments.iter().map(String::as_str).chain(options.split(' '));
    let is_restricted = words.any(|word| word.starts_with("--") && word.ends_with("-permission"));
    let is_needed = !path.is_empty() && (scope == COMMAND || process.is_describing);
    if is_needed && !is_restricted && !options.contains(&option) {
        // SAFETY: the process is still being loaded, so it has no other thread.
        unsafe { std::env::set_var("NODE_OPTIONS", format!("{option} {options}").trim_end()) };
    }
}

/// The script's path is a link to a file that has no name. Node would try to resolve the link, so
/// it is shown as the file itself. `path` is null or a C string.
pub unsafe fn adjust_stat_flags(process: &Process, path: *const c_char, flags: usize) -> usize {
    // SAFETY: the caller vouches for the path.
    let is_script = || unsafe { libc::text_at(path) } == process.memory.script_path.get();
    if flags & AT_SYMLINK_NOFOLLOW != 0 && is_script() {
        flags ^ AT_SYMLINK_NOFOLLOW
    } else {
        flags
    }
}
