//! Carries control over to child processes and worker threads.
//!
//! A Node process takes this library out of its own environment, so that the script sees the
//! user's. It puts the library back for each child, even one that is given an empty environment.

use std::cell::Cell;
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::sync::{Mutex, PoisonError};

use crate::process::{self, Process};
use crate::protocol::{CHILD_START, Kind, MEMORY_VARIABLE, MILLISECOND, Nanos, SiteIds};
use crate::{libc, loop_thread, pool};

const PRELOAD_VARIABLE: &str = "LD_PRELOAD";
/// About how long a fork holds up the parent, on a fast machine.
const FORK_TIME: Nanos = MILLISECOND;

type Strings = *const *const c_char;

/// What has started, and the call that started it.
pub enum Started {
    /// With the path of its script.
    Process(SiteIds, String),
    Worker(SiteIds),
}

/// Of the latest call that made a thread.
static THREAD_ORIGIN: Mutex<Option<SiteIds>> = Mutex::new(None);

thread_local! {
    /// Of the latest call that forked. The child finds it here.
    static LATEST_CHILD: Cell<Child> = Cell::default();
}

/// What a parent tells its child.
#[derive(Clone, Copy, Default)]
pub struct Child {
    pub spawned_at: SiteIds,
    /// Zero unless it is to start late.
    pub starts_at: Nanos,
}

/// The variable holds the path of the run's memory. A parent adds the numbers of a [`Child`].
pub fn parse_variable(variable: &str) -> (&str, Child) {
    let mut parts = variable.split(' ');
    let path = parts.next().unwrap_or_default();
    let mut number = || parts.next().and_then(|number| number.parse().ok()).unwrap_or(0);
    (path, Child { spawned_at: SiteIds { caller: number(), user: number() }, starts_at: number() })
}

pub fn take_worker_start() -> Started {
    let origin = *THREAD_ORIGIN.lock().unwrap_or_else(PoisonError::into_inner);
    Started::Worker(origin.unwrap_or_default())
}

fn without_library(list: &str, library: &str) -> String {
    Vec::from_iter(list.split(':').filter(|entry| *entry != library)).join(":")
}

pub fn hide_from_environment(process: &Process) {
    let list = std::env::var(PRELOAD_VARIABLE).unwrap_or_default();
    let others = without_library(&list, &process.memory.library_path.get());
    // SAFETY: the process is still being loaded, so it has no other thread.
    unsafe {
        std::env::remove_var(MEMORY_VARIABLE);
        match others.is_empty() {
            true => std::env::remove_var(PRELOAD_VARIABLE),
            false => std::env::set_var(PRELOAD_VARIABLE, others),
        }
    }
}

/// Calls `spawn` with a copy of `environment` that loads this library. `environment` is null or a
/// list of C strings that ends with null.
unsafe fn with_library<T>(environment: Strings, spawn: impl FnOnce(Strings) -> T) -> T {
    let Some(process) = process::controlled_or_forked() else { return spawn(environment) };
    let (mut entries, mut preload) = (Vec::new(), process.memory.library_path.get());
    // SAFETY: the caller vouches for the list, which is read up to its end.
    let entry_at = |index| unsafe {
        let entry = if environment.is_null() { std::ptr::null() } else { *environment.add(index) };
        (!entry.is_null()).then(|| CStr::from_ptr(entry))
    };
    for entry in (0..).map_while(entry_at) {
        match entry.to_str().ok().and_then(|entry| entry.split_once('=')) {
            Some((PRELOAD_VARIABLE, others)) => preload = format!("{preload}:{others}"),
            // The command is itself a `hunt`, and this child is for that one to control.
            Some((MEMORY_VARIABLE, _)) => return spawn(environment),
            _ => entries.push(entry.as_ptr()),
        }
    }
    let Child { spawned_at: SiteIds { caller, user }, starts_at } = LATEST_CHILD.get();
    let added = [
        format!("{PRELOAD_VARIABLE}={preload}"),
        format!("{MEMORY_VARIABLE}={} {caller} {user} {starts_at}", process.memory_path),
    ];
    let added = added.map(|entry| CString::new(entry).unwrap_or_default());
    entries.extend(added.iter().map(|entry| entry.as_ptr()).chain([std::ptr::null()]));
    spawn(entries.as_ptr())
}

fn before_child() {
    loop_thread::with_current(|thread| {
        // SAFETY: only a function of Node or of an addon starts a process.
        let origin = unsafe { thread.capture_origin() };
        thread.process.memory.now.add(FORK_TIME);
        let key = thread.name_by_origin(Kind::Start, CHILD_START, origin);
        let lateness = thread.reach(Kind::Start, key, (CHILD_START, String::new()), origin.logged);
        let starts_at = lateness.map_or(0, |lateness| thread.now() + lateness.amount);
        LATEST_CHILD.set(Child { spawned_at: origin.logged, starts_at });
        thread.turns.expect_child();
    });
}

hooks! {
    fn fork() -> c_int {
        before_child();
        // SAFETY: the caller asked for this.
        let child = unsafe { original::fork() };
        if child == 0 {
            process::leave_after_fork();
        }
        child
    }

    fn execvp(file: *const c_char, arguments: Strings) -> c_int {
        // SAFETY: `execvp` takes the environment from `environ`, which is put back if it fails.
        unsafe {
            let before = libc::environ;
            with_library(before, |environment| {
                libc::environ = environment;
                let result = original::execvp(file, arguments);
                libc::environ = before;
                result
            })
        }
    }

    fn execve(path: *const c_char, arguments: Strings, environment: Strings) -> c_int {
        // SAFETY: the arguments are the caller's.
        unsafe { with_library(environment, |with| original::execve(path, arguments, with)) }
    }

    fn pthread_create(
        thread: *mut c_void,
        attributes: *const c_void,
        start: *const c_void,
        argument: *mut c_void,
    ) -> c_int {
        if !pool::is_starting() {
            // SAFETY: a thread is made by Node or an addon, or by V8 outside any script.
            let stack = loop_thread::with_current(|thread| unsafe {
                thread.names.sites.capture(thread.process)
            });
            if let Some(stack) = stack {
                *THREAD_ORIGIN.lock().unwrap_or_else(PoisonError::into_inner) = Some(stack.origin.logged);
            }
        }
        // SAFETY: the arguments are the caller's.
        unsafe { original::pthread_create(thread, attributes, start, argument) }
    }
}
