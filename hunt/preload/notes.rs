//! Has each Node load `hunt`'s script first, and logs what its `describe.js` reports.
//!
//! libc sees only that some timer fired. In the runs that describe a finding, the script tells
//! which, and what led to each callback.

use std::collections::HashMap;
use std::ffi::{CStr, CString, c_char};
use std::fs::File;
use std::os::fd::IntoRawFd;
use std::sync::OnceLock;

use crate::libc;
use crate::loop_thread::LoopThread;
use crate::process::Process;
use crate::protocol::{COMMAND, Event, FIRST_MESSAGE_ID, Scope, SiteIds};

/// The paths through which Node loads the script, each with one among this process's own descriptors.
static STAND_INS: OnceLock<Vec<(CString, CString)>> = OnceLock::new();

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
    let is_for_all = process.is_describing || process.memory.reports_loads.get() != 0;
    let is_needed = !path.is_empty() && (scope == COMMAND || is_for_all);
    keep_script_open(&path);
    if is_needed && !is_restricted && !options.contains(&option) {
        // SAFETY: the process is still being loaded, so it has no other thread.
        unsafe { std::env::set_var("NODE_OPTIONS", format!("{option} {options}").trim_end()) };
    }
}

/// Each worker loads the script anew, and after `process.setuid` only our own descriptors are in reach.
fn keep_script_open(path: &str) -> Option<()> {
    let fd = libc::move_out_of_the_way(File::open(path).ok()?.into_raw_fd());
    let folder = path.rsplit_once('/')?.0;
    let pair = |path: &str, name: &str| {
        Some((CString::new(path).ok()?, CString::new(format!("/proc/self/fd/{name}")).ok()?))
    };
    // Node looks for this beside the script. It may be missing, but not forbidden.
    let package = pair(&format!("{folder}/package.json"), "package.json")?;
    STAND_INS.set(vec![pair(path, &fd.to_string())?, package]).ok()
}

/// The path to use in place of `path`, if that is the script's. `path` is null or a C string.
pub unsafe fn script_stand_in(path: *const c_char) -> Option<*const c_char> {
    let stand_ins = STAND_INS.get().filter(|_| !path.is_null())?;
    // SAFETY: the caller vouches for the path.
    let path = unsafe { CStr::from_ptr(path) };
    stand_ins.iter().find(|(given, _)| given.as_c_str() == path).map(|(_, own)| own.as_ptr())
}
