//! Carries control over to child processes and worker threads.
//!
//! A Node process takes this library out of its own environment, so that the script sees the
//! user's. It puts the library back for each child, even one that is given an empty environment.

use std::cell::Cell;
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::sync::{Mutex, PoisonError};

use crate::libc;
use crate::loop_thread::{self, LoopThread};
use crate::node::pool;
use crate::process::{self, Process};
use crate::protocol::{CHILD_START, Kind, Launch, MEMORY_VARIABLE, Nanos, Scope, SiteIds, costs};
use crate::sites::Origin;

const PRELOAD_VARIABLE: &str = "LD_PRELOAD";

type Strings = *const *const c_char;

pub enum Started {
    Process { parent: Parent, script: String, launch: Option<Launch> },
    Worker(Parent),
}

/// What a process or a worker knows of the call that started it.
#[derive(Clone, Copy, Default)]
pub struct Parent {
    pub sites: SiteIds,
    pub thread: u64,
    pub scope: Scope,
    /// The thread on which that scope is open, which may be an earlier ancestor.
    pub scope_thread: u64,
    /// Zero unless the child is to start late.
    pub starts_at: Nanos,
}

/// Of the latest call that made a thread.
static THREAD_PARENT: Mutex<Option<Parent>> = Mutex::new(None);

thread_local! {
    /// Of the latest call that forked. The child finds it here.
    static FORK_PARENT: Cell<Parent> = Cell::default();
}

impl Parent {
    fn new(thread: &LoopThread, origin: Origin) -> Self {
        let scope_thread = thread.scopes.inherited_thread().unwrap_or(thread.number);
        let Origin { logged: sites, scope, .. } = origin;
        Self { sites, thread: thread.number, scope, scope_thread, starts_at: 0 }
    }
}

/// The variable holds the path of the run's memory. A parent adds the numbers of a [`Parent`].
pub fn parse_variable(variable: &str) -> (&str, Parent) {
    let mut parts = variable.split(' ');
    let path = parts.next().unwrap_or_default();
    let [caller, user, thread, scope, scope_thread, starts_at] =
        [(); 6].map(|()| parts.next().and_then(|number| number.parse().ok()).unwrap_or(0));
    (path, Parent { sites: SiteIds { caller, user }, thread, scope, scope_thread, starts_at })
}

fn write_variable(path: &str, parent: Parent) -> String {
    let Parent { sites: SiteIds { caller, user }, thread, scope, scope_thread, starts_at } = parent;
    format!("{path} {caller} {user} {thread} {scope} {scope_thread} {starts_at}")
}

pub fn take_worker_start() -> Started {
    let parent = *THREAD_PARENT.lock().unwrap_or_else(PoisonError::into_inner);
    Started::Worker(parent.unwrap_or_default())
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
    let added = [
        format!("{PRELOAD_VARIABLE}={preload}"),
        format!("{MEMORY_VARIABLE}={}", write_variable(&process.memory_path, FORK_PARENT.get())),
    ];
    let added = added.map(|entry| CString::new(entry).unwrap_or_default());
    entries.extend(added.iter().map(|entry| entry.as_ptr()).chain([std::ptr::null()]));
    spawn(entries.as_ptr())
}

fn before_child() {
    loop_thread::with_current(|thread| {
        // SAFETY: only a function of Node or of an addon starts a process.
        let origin = unsafe { thread.capture_origin() };
        thread.process.memory.now.add(costs::FORK);
        let key = thread.name_by_origin(Kind::Start, CHILD_START, origin);
        let lateness = thread.reach(Kind::Start, key, (CHILD_START, String::new()), origin);
        let starts_at = lateness.map_or(0, |lateness| thread.now() + lateness.amount);
        FORK_PARENT.set(Parent { starts_at, ..Parent::new(thread, origin) });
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
            loop_thread::with_current(|thread| {
                // SAFETY: a thread is made by Node or an addon, or by V8 outside any script.
                let parent = Some(unsafe { thread.capture_stack() }.origin);
                *THREAD_PARENT.lock().unwrap_or_else(PoisonError::into_inner) =
                    parent.map(|origin| Parent::new(thread, origin));
            });
        }
        // SAFETY: the arguments are the caller's.
        unsafe { original::pthread_create(thread, attributes, start, argument) }
    }
}
