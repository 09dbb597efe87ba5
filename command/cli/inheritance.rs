//! Undoes what a script's process inherits from its parent, as Node does when it starts.
//!
//! `hunt` does none of this, so that its command gets what `hunt` itself was given.

#![allow(unsafe_code, reason = "calls into the C library")]

use std::{mem, ptr};

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

/// How many open files to ask for if there is no hard limit.
const MANY_FILES: u64 = 1 << 20;

/// Must come before any thread is started, since each takes its signal mask from its parent.
pub(super) fn lift_restrictions() {
    raise_open_file_limit();
    // SAFETY: the set is initialised before it is used, and ignoring a signal runs no code.
    unsafe {
        let mut none = mem::zeroed();
        libc::sigemptyset(&mut none);
        libc::pthread_sigmask(libc::SIG_SETMASK, &none, ptr::null_mut());
        // A write past the limit on a file's size then fails with EFBIG.
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}

/// The system may allow fewer than the hard limit says, so this asks for less until it succeeds.
fn raise_open_file_limit() {
    let Rlimit { current: Some(current), maximum } = getrlimit(Resource::Nofile) else { return };
    let mut wanted = maximum.unwrap_or(MANY_FILES);
    while wanted > current
        && setrlimit(Resource::Nofile, Rlimit { current: Some(wanted), maximum }).is_err()
    {
        wanted /= 2;
    }
}

/// Gives each standard signal that the parent ignored its default action again.
pub(super) fn stop_ignoring_signals() {
    for signal in (1..32).filter(|signal| ![libc::SIGPIPE, libc::SIGXFSZ].contains(signal)) {
        // SAFETY: zero is a valid action, the first call only fills it in, and no handler is set.
        unsafe {
            let mut action = mem::zeroed::<libc::sigaction>();
            libc::sigaction(signal, ptr::null(), &mut action);
            if action.sa_sigaction == libc::SIG_IGN {
                libc::signal(signal, libc::SIG_DFL);
            }
        }
    }
}
