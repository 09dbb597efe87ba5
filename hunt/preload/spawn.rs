//! Carries control over to child processes and worker threads.

use std::cell::Cell;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::sync::{Mutex, PoisonError};

use crate::environment::{self, Strings};
use crate::libc::{self, AT_FDCWD, keeping_errno};
use crate::loop_thread::{self, LoopThread};
use crate::node::pool;
use crate::process;
use crate::protocol::{CHILD_START, Kind, Launch, Nanos, Scope, SiteIds, costs};
use crate::sites::Origin;

const X_OK: c_int = 1;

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

/// The variable for the next child, from this process's own. Other programs than Node pass on
/// what they know of the Node that started them.
pub fn variable_for_child(own: &str) -> String {
    if process::controlled_or_forked().is_none() {
        return own.to_owned();
    }
    let Parent { sites: SiteIds { caller, user }, thread, scope, scope_thread, starts_at } =
        FORK_PARENT.get();
    let path = parse_variable(own).0;
    format!("{path} {caller} {user} {thread} {scope} {scope_thread} {starts_at}")
}

pub fn take_worker_start() -> Started {
    let parent = *THREAD_PARENT.lock().unwrap_or_else(PoisonError::into_inner);
    Started::Worker(parent.unwrap_or_default())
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

/// Starts the program at `path`, a C string, through `call`. `given` is its environment.
unsafe fn spawn_with(
    path: *const c_char,
    given: Strings,
    call: impl FnOnce(Strings) -> c_int,
) -> c_int {
    if process::controlled_in_later_model().is_some() {
        // libuv tries each folder of `PATH` in turn, and only the attempt that works is a start.
        // SAFETY: the caller vouches for the path.
        let is_missing = keeping_errno(|| unsafe {
            CStr::from_ptr(path).to_bytes().starts_with(b"/")
                && libc::faccessat(AT_FDCWD, path, X_OK, 0) != 0
        });
        if !is_missing {
            before_child();
        }
    }
    // SAFETY: the caller vouches for the environment.
    unsafe { environment::with_library(given, call) }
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

    fn posix_spawn(
        child: *mut c_int,
        path: *const c_char,
        actions: *const c_void,
        attributes: *const c_void,
        arguments: Strings,
        given: Strings,
    ) -> c_int {
        // SAFETY: the arguments are the caller's.
        unsafe {
            spawn_with(path, given, |with| original::posix_spawn(child, path, actions, attributes, arguments, with))
        }
    }

    fn posix_spawnp(
        child: *mut c_int,
        path: *const c_char,
        actions: *const c_void,
        attributes: *const c_void,
        arguments: Strings,
        given: Strings,
    ) -> c_int {
        // SAFETY: the arguments are the caller's.
        unsafe {
            spawn_with(path, given, |with| original::posix_spawnp(child, path, actions, attributes, arguments, with))
        }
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
