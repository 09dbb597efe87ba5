//! Signal listeners, with the two things that Node does and the library, being safe Rust, cannot.
//!
//! A signal whose last listener has gone gets its true default action back, where the library can
//! only emulate that. And the signals of a fault can have listeners.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ffi::{c_int, c_void};
use std::{io, mem, ptr};

use libc::{SIGFPE, SIGILL, SIGIO, SIGPWR, SIGSEGV, SIGSTKFLT};
use phaseloop::phases::{EventLoop, SignalWatcher};

use crate::js::async_context::Callback;
use crate::js::bindings::errno;
use crate::js::realm::{self, call, describe};

const FAULTS: [c_int; 3] = [SIGILL, SIGFPE, SIGSEGV];
/// In place of their default action, the library exits with a code.
const EMULATED_BY_EXITING: [c_int; 3] = [SIGIO, SIGPWR, SIGSTKFLT];

#[derive(Default)]
struct Listeners {
    /// Keyed by name, since one signal can have two names.
    watchers: HashMap<String, (c_int, SignalWatcher)>,
    /// The library installs its handler only once, so this is kept for the next listener.
    removed_handlers: HashMap<c_int, libc::sigaction>,
}

/// The signal that the loop watches. For a fault, that is a real-time signal which stands in for it.
fn watched_for(signal: c_int) -> c_int {
    let fault = FAULTS.iter().position(|&fault| fault == signal);
    fault.map_or(signal, |index| libc::SIGRTMAX() - index as c_int)
}

extern "C" fn forward_fault(signal: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    // SAFETY: the kernel passes a valid `info`, and these calls are async-signal-safe.
    unsafe {
        if (*info).si_code > 0 {
            // This is a real fault. It recurs when the handler returns, and then ends the process.
            libc::signal(signal, libc::SIG_DFL);
        } else {
            libc::raise(watched_for(signal));
        }
    }
}

fn action(handler: libc::sighandler_t) -> libc::sigaction {
    // SAFETY: all zeros is a valid `sigaction`, with an empty mask.
    let empty = unsafe { mem::zeroed() };
    libc::sigaction {
        sa_sigaction: handler,
        sa_flags: libc::SA_SIGINFO | libc::SA_RESTART,
        ..empty
    }
}

fn replace_action(signal: c_int, new: &libc::sigaction) -> libc::sigaction {
    let mut old = action(libc::SIG_DFL);
    // SAFETY: `new` is the default, `forward_fault`, or an action that the signal had before.
    unsafe { libc::sigaction(signal, new, ptr::from_mut(&mut old)) };
    old
}

pub(super) fn watch(signal: c_int, name: String, Callback(listener): Callback) -> i32 {
    let event_loop = EventLoop::current();
    describe(name.clone());
    let watcher = match event_loop.on_signal(watched_for(signal), move |_| call(&listener, ())) {
        Ok(watcher) => watcher,
        Err(error) => return errno::of(&error),
    };
    let state = realm::current().state::<RefCell<Listeners>>();
    let mut listeners = state.borrow_mut();
    listeners.watchers.insert(name, (signal, watcher));
    if let Some(handler) = listeners.removed_handlers.remove(&signal) {
        replace_action(signal, &handler);
    } else if FAULTS.contains(&signal) && !event_loop.is_simulated() {
        replace_action(signal, &action(forward_fault as *const () as libc::sighandler_t));
    }
    0
}

pub(super) fn unwatch(name: String) {
    let state = realm::current().state::<RefCell<Listeners>>();
    let mut listeners = state.borrow_mut();
    let Some((signal, watcher)) = listeners.watchers.remove(&name) else { return };
    let is_last = listeners.watchers.values().all(|(other, _)| *other != signal);
    let needs_help = FAULTS.contains(&signal) || EMULATED_BY_EXITING.contains(&signal);
    if is_last && needs_help && !EventLoop::current().is_simulated() {
        listeners.removed_handlers.insert(signal, replace_action(signal, &action(libc::SIG_DFL)));
    }
    watcher.stop();
}

/// Sends `signal` to this process so that the next poll finds it.
pub(super) fn raise(signal: c_int) -> io::Result<()> {
    let event_loop = EventLoop::current();
    event_loop.raise_signal(if event_loop.is_simulated() { watched_for(signal) } else { signal })
}
