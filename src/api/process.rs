//! Node's `process`: signals, standard input, errors that nothing caught, and the end of the run.

use std::io;
use std::panic::Location;

use phaseloop_phases::{EventLoop, SignalWatcher, Uncaught};
use signal_hook::consts;

use super::net::{Direction, Socket};
use super::promise::unhandled::Listeners;
pub use super::promise::unhandled::RejectedPromise;

/// A signal, with the number that it has on this platform.
///
/// ```
/// use phaseloop::process::Signal;
/// assert_eq!(Signal::from_number(2), Signal::INT);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Signal(i32);

impl Signal {
    /// `SIGINT`: Ctrl-C.
    pub const INT: Self = Self(consts::SIGINT);
    /// `SIGTERM`: a request to shut down.
    pub const TERM: Self = Self(consts::SIGTERM);

    /// Any other signal.
    pub const fn from_number(number: i32) -> Self {
        Self(number)
    }

    /// The system's number for it.
    pub const fn number(self) -> i32 {
        self.0
    }
}

#[cfg(unix)]
impl Signal {
    /// `SIGHUP`: the terminal has gone, or a daemon should reload.
    pub const HUP: Self = Self(consts::SIGHUP);
    /// `SIGQUIT`: Ctrl-\\.
    pub const QUIT: Self = Self(consts::SIGQUIT);
    /// `SIGKILL`, which can be sent to a child but never caught.
    pub const KILL: Self = Self(consts::SIGKILL);
    /// `SIGUSR1`, for the program's own use.
    pub const USR1: Self = Self(consts::SIGUSR1);
    /// `SIGUSR2`, for the program's own use.
    pub const USR2: Self = Self(consts::SIGUSR2);
    /// `SIGCHLD`: a child process has ended or stopped.
    pub const CHLD: Self = Self(consts::SIGCHLD);
    /// `SIGWINCH`: the terminal has a new size.
    pub const WINCH: Self = Self(consts::SIGWINCH);
}

/// Calls `listener` from the poll phase each time the process gets `signal`, until the watcher is
/// stopped. As in Node, that does not keep the loop alive.
///
/// ```
/// use phaseloop::process::{self, Signal};
///
/// phaseloop::run(|| {
///     process::on_signal(Signal::TERM, |_watcher| process::exit()).unwrap();
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
///
/// # Errors
///
/// There is no such signal, or it cannot be caught.
#[track_caller]
pub fn on_signal(
    signal: Signal,
    listener: impl FnMut(SignalWatcher) + 'static,
) -> io::Result<SignalWatcher> {
    EventLoop::current().on_signal(signal.0, listener)
}

/// Standard input, whether it is a pipe, a terminal, a socket or a file. As in Node, it is read and
/// keeps the loop alive only while data is flowing: from the first
/// [`on_data`](Socket::on_data) or [`resume`](Socket::resume) until a [`pause`](Socket::pause).
///
/// Each call makes a new reader, so call it once. For `async` code there is
/// [`Pipe::stdin`](crate::fd::Pipe::stdin).
///
/// ```no_run
/// phaseloop::run(|| {
///     let stdin = phaseloop::process::stdin().unwrap();
///     stdin.on_data(|_, bytes| println!("{} bytes", bytes.len())).on_end(|_| println!("end"));
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
///
/// # Errors
///
/// The system refused, or the loop is simulated.
#[track_caller]
pub fn stdin() -> io::Result<Socket> {
    let stream = EventLoop::current().open_stdin()?;
    Ok(Socket::open(stream, Direction::ReadOnDemand, Location::caller()))
}

/// Sets the handler for panics, in place of any earlier one. The loop carries on after it; with
/// none, [`run`](crate::run) returns an error.
///
/// ```
/// phaseloop::run(|| {
///     phaseloop::process::on_uncaught_exception(|uncaught| println!("survived: {uncaught}"));
///     phaseloop::set_immediate(|| panic!("boom"));
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn on_uncaught_exception(handler: impl FnMut(Uncaught) + 'static) {
    EventLoop::current().on_uncaught(handler);
}

/// Sets the handler for rejected promises that have no handler of their own by the end of a
/// checkpoint, in place of any earlier one. With none, each is an uncaught exception.
///
/// ```
/// phaseloop::run(|| {
///     phaseloop::process::on_unhandled_rejection(|rejected| println!("{}", rejected.message()));
///     phaseloop::Promise::<(), _>::reject("nobody listens");
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn on_unhandled_rejection(handler: impl FnMut(RejectedPromise) + 'static) {
    Listeners::current().unhandled.set(handler);
}

/// Sets the handler for promises that get a handler after they were reported as unhandled, in
/// place of any earlier one.
///
/// ```
/// use phaseloop::{Promise, process, set_immediate};
///
/// phaseloop::run(|| {
///     process::on_unhandled_rejection(|rejected| println!("lost {}", rejected.id()));
///     process::on_rejection_handled(|rejected| println!("found {}", rejected.id()));
///     let promise = Promise::reject("late");
///     set_immediate(|| drop(promise.catch(drop)));
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn on_rejection_handled(handler: impl FnMut(RejectedPromise) + 'static) {
    Listeners::current().handled_late.set(handler);
}

/// Adds a listener for each time that nothing keeps the loop alive. If the listener starts
/// something that does, the loop runs again.
///
/// ```
/// phaseloop::run(|| phaseloop::process::on_before_exit(|| println!("nothing left to do")))?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn on_before_exit(listener: impl FnMut() + 'static) {
    EventLoop::current().on_before_exit(listener);
}

/// Adds a listener for the end of the run, whatever its cause.
///
/// ```
/// phaseloop::run(|| phaseloop::process::on_exit(|| println!("goodbye")))?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn on_exit(listener: impl FnOnce() + 'static) {
    EventLoop::current().on_exit(listener);
}

/// Ends the run: once the calling callback has returned, only the [`on_exit`] listeners run.
/// Unlike Node's, it returns, and so does [`run`](crate::run); the process lives on.
///
/// ```
/// phaseloop::run(|| {
///     phaseloop::next_tick(|| unreachable!());
///     phaseloop::process::exit();
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn exit() {
    EventLoop::current().exit();
}

/// Ends the run once this iteration has finished, whatever still keeps the loop alive. The
/// [`on_before_exit`] listeners are skipped.
///
/// ```
/// # use std::time::Duration;
/// phaseloop::run(|| {
///     phaseloop::set_interval(Duration::from_millis(1), |_| phaseloop::process::stop());
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn stop() {
    EventLoop::current().stop();
}
