//! Child processes, as Node's `child_process.spawn` has them, and for `async` code.
//!
//! ```
//! use std::process::{Command, Stdio};
//! use phaseloop::child_process;
//!
//! phaseloop::run(|| {
//!     let mut command = Command::new("echo");
//!     let child = child_process::spawn(command.arg("hello").stdout(Stdio::piped())).unwrap();
//!     child.stdout().unwrap().on_data(|_, bytes| print!("{}", String::from_utf8_lossy(bytes)));
//!     child.on_close(|_, status| assert!(status.unwrap().success()));
//! })?;
//! # Ok::<(), phaseloop::Error>(())
//! ```
//!
//! | Event | Delivered from |
//! |---|---|
//! | `exit` | the poll phase, after its other events. Output may still be on its way |
//! | `close` | straight after `exit`, or from the `close` event of the last output stream if that is later |
//!
//! Every child is reaped, even one that outlives its loop. Children that other code starts are never
//! waited for, and SIGCHLD is left alone. A simulated loop refuses to start a child.

mod async_child;

use std::cell::{Cell, OnceCell};
use std::io;
use std::panic::Location;
use std::process::{Command, ExitStatus};
use std::rc::Rc;
use std::thread::LocalKey;

use phaseloop_phases::{ChildProcess, ChildStdio, EventLoop, Source, describe_next};
use rustix::io::Errno;

pub use self::async_child::AsyncChild;
use super::events::{Event, Listeners, Payload, finally, once};
use super::net::{Direction, Site, Socket, copy_error, label_next};
use super::process::Signal;
use super::registry::{Id, Registered, Registration, Registry, register};

/// A child process. This is a `Copy` id: dropping it does not end the child, and after the `close`
/// event its methods do nothing.
///
/// ```
/// # use std::process::Command;
/// use phaseloop::{child_process, process::Signal};
///
/// phaseloop::run(|| {
///     let child = child_process::spawn(Command::new("sleep").arg("60")).unwrap();
///     child.on_exit(|_, status| assert!(!status.unwrap().success()));
///     child.kill(Signal::TERM).unwrap();
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Child {
    state: Id,
    process: ChildProcess,
    stdin: Option<Socket>,
    stdout: Option<Socket>,
    stderr: Option<Socket>,
}

struct State {
    registration: Registration<Self>,
    site: Site,
    handle: OnceCell<Child>,
    listeners: Listeners<Child>,
    status: OnceCell<io::Result<ExitStatus>>,
    /// The process and its output streams, as far as they have not ended.
    open_parts: Cell<usize>,
}

thread_local! {
    static CHILDREN: Registry<State> = const { Registry::new() };
}

impl Registered for State {
    const REGISTRY: &'static LocalKey<Registry<Self>> = &CHILDREN;
}

/// Starts `command`. Each standard descriptor that is set to `Stdio::piped()` becomes a [`Socket`].
/// The others are inherited by default, as in `std` and unlike in Node.
///
/// ```
/// phaseloop::run(|| {
///     let missing = phaseloop::child_process::spawn(&mut std::process::Command::new("no-such-program"));
///     assert_eq!(missing.unwrap_err().kind(), std::io::ErrorKind::NotFound);
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
///
/// # Errors
///
/// The child could not be started, or the loop is simulated.
#[track_caller]
pub fn spawn(command: &mut Command) -> io::Result<Child> {
    let site = Location::caller();
    let (handle, listeners, status, open_parts) =
        (OnceCell::new(), Listeners::new(), OnceCell::new(), Cell::new(1));
    let state = register(|registration| State {
        registration,
        site,
        handle,
        listeners,
        status,
        open_parts,
    });
    let exiting = Rc::clone(&state);
    let (process, stdio) = start(command, site, move |status| exiting.emit_exit(status))?;
    let open_output = |stream| {
        state.open_parts.update(|count| count + 1);
        let state = Rc::clone(&state);
        Socket::open(stream, Direction::Read, site).on_close_at(site, move || state.end_part())
    };
    Ok(*state.handle.get_or_init(|| Child {
        state: state.registration.id(),
        process,
        stdin: stdio.stdin.map(|stream| Socket::open(stream, Direction::Write, site)),
        stdout: stdio.stdout.map(open_output),
        stderr: stdio.stderr.map(open_output),
    }))
}

/// Has traces name the program.
fn start(
    command: &mut Command,
    site: Site,
    on_exit: impl FnOnce(io::Result<ExitStatus>) + 'static,
) -> io::Result<(ChildProcess, ChildStdio)> {
    describe_next(|| Source::from(site).label(command.get_program().display().to_string()));
    EventLoop::current().spawn_process(command, on_exit)
}

fn copy_status(status: &io::Result<ExitStatus>) -> io::Result<ExitStatus> {
    status.as_ref().copied().map_err(copy_error)
}

impl State {
    fn emit(&self, event: Event) {
        if let (Some(&child), Some(status)) = (self.handle.get(), self.status.get()) {
            self.listeners.emit(event, child, Payload::Status(status));
        }
    }

    fn emit_exit(&self, status: io::Result<ExitStatus>) {
        self.status.get_or_init(|| status);
        let Some(&Child { stdin, stdout, stderr, .. }) = self.handle.get() else { return };
        stdin.into_iter().for_each(Socket::destroy);
        finally(
            || self.emit(Event::Exit),
            || {
                // Output that no one reads would hold up the `close` event for ever.
                label_next(self.site, "drain the child's output");
                let drain = move || stdout.into_iter().chain(stderr).for_each(Socket::resume);
                EventLoop::current().next_tick(drain);
                self.end_part();
            },
        );
    }

    fn end_part(&self) {
        self.open_parts.update(|count| count - 1);
        if self.open_parts.get() == 0 {
            self.emit(Event::Close);
        }
    }
}

impl Child {
    #[track_caller]
    fn on(
        self,
        event: Event,
        listener: impl FnOnce(Self, io::Result<ExitStatus>) + 'static,
    ) -> Self {
        let listener = once(|child, payload| {
            if let Payload::Status(status) = payload {
                listener(child, copy_status(status));
            }
        });
        if let Some(state) = self.state.find::<State>() {
            state.listeners.add(event, Location::caller(), listener);
        }
        self
    }

    /// Adds a listener for the end of the process. It is given an error only if the status is lost,
    /// because other code has waited for any child at all or has SIGCHLD ignored.
    ///
    /// As in Node, the child's standard input is destroyed just before, and its output is resumed
    /// just after, so output with no data listener by then is thrown away.
    #[track_caller]
    pub fn on_exit(self, listener: impl FnOnce(Self, io::Result<ExitStatus>) + 'static) -> Self {
        self.on(Event::Exit, listener)
    }

    /// Adds a listener for when the process has ended and all of its piped output is delivered.
    #[track_caller]
    pub fn on_close(self, listener: impl FnOnce(Self, io::Result<ExitStatus>) + 'static) -> Self {
        self.on(Event::Close, listener)
    }

    /// The child's standard input, if it is piped. [`end`](Socket::end) closes it.
    pub fn stdin(self) -> Option<Socket> {
        self.stdin
    }

    /// The child's standard output, if it is piped. [`pause`](Socket::pause) holds the child back.
    pub fn stdout(self) -> Option<Socket> {
        self.stdout
    }

    /// The child's standard error, if it is piped.
    pub fn stderr(self) -> Option<Socket> {
        self.stderr
    }

    /// The process id, which another process may get after the `exit` event.
    pub fn id(self) -> u32 {
        self.process.id()
    }

    /// Sends `signal` to the child. After the `exit` event this does nothing.
    ///
    /// # Errors
    ///
    /// It is not one of the standard signals, or the child has changed its user.
    pub fn kill(self, signal: Signal) -> io::Result<()> {
        kill(self.process, signal)
    }

    /// Sets whether the process keeps the loop alive. By default it does. Its streams have their own
    /// setting.
    pub fn set_ref(self, referenced: bool) {
        self.process.set_ref(referenced);
    }

    /// Lets the loop end while the process runs.
    pub fn unref(self) -> Self {
        self.set_ref(false);
        self
    }

    /// Whether the process keeps the loop alive.
    pub fn has_ref(self) -> bool {
        self.process.has_ref()
    }
}

fn kill(process: ChildProcess, signal: Signal) -> io::Result<()> {
    match process.kill(signal.number()) {
        Err(error) if Errno::from_io_error(&error) == Some(Errno::SRCH) => Ok(()),
        result => result,
    }
}
