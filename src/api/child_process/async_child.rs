//! A child process for `async` code.

use std::cell::{Cell, OnceCell};
use std::panic::Location;
use std::process::{Command, ExitStatus};
use std::rc::Rc;
use std::{fmt, io};

use phaseloop_phases::ChildProcess;

use super::{copy_status, kill, start};
use crate::api::net::async_stream::AsyncStream;
use crate::api::waiters::Waiters;
use crate::fd::Pipe;
use crate::process::Signal;

/// A child process that keeps the loop alive only while a task [waits](Self::wait) for it. Dropping
/// it closes the pipes that were not taken and leaves the child running, to be reaped when it ends.
///
/// ```
/// use std::process::{Command, Stdio};
/// use futures_util::AsyncReadExt;
/// use phaseloop::child_process::AsyncChild;
///
/// fn main() -> Result<(), phaseloop::Error> {
///     phaseloop::block_on(async {
///         let child = AsyncChild::spawn(Command::new("echo").arg("hello").stdout(Stdio::piped()))?;
///         let mut output = String::new();
///         child.take_stdout().unwrap().read_to_string(&mut output).await?;
///         assert!(child.wait().await?.success() && output == "hello\n");
///         Ok(())
///     })?
/// }
/// ```
pub struct AsyncChild {
    process: ChildProcess,
    exit: Rc<Exit>,
    referenced: Cell<bool>,
    stdin: Cell<Option<Pipe>>,
    stdout: Cell<Option<Pipe>>,
    stderr: Cell<Option<Pipe>>,
}

#[derive(Default)]
struct Exit {
    status: OnceCell<io::Result<ExitStatus>>,
    waiters: Waiters,
}

impl AsyncChild {
    /// Starts `command`. Each standard descriptor that is set to `Stdio::piped()` becomes a [`Pipe`].
    ///
    /// # Errors
    ///
    /// The child could not be started, or the loop is simulated.
    #[track_caller]
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        let (exit, site) = (Rc::new(Exit::default()), Location::caller());
        let exiting = Rc::clone(&exit);
        let (process, stdio) = start(command, site, move |status| {
            exiting.status.get_or_init(|| status);
            exiting.waiters.wake_all();
        })?;
        process.set_ref(false);
        let [stdin, stdout, stderr] = [stdio.stdin, stdio.stdout, stdio.stderr]
            .map(|stream| Cell::new(stream.map(|stream| Pipe(AsyncStream::new(stream, site)))));
        Ok(Self { process, exit, referenced: Cell::new(true), stdin, stdout, stderr })
    }

    /// The child's standard input, if it is piped and has not been taken.
    pub fn take_stdin(&self) -> Option<Pipe> {
        self.stdin.take()
    }

    /// The child's standard output, if it is piped and has not been taken.
    pub fn take_stdout(&self) -> Option<Pipe> {
        self.stdout.take()
    }

    /// The child's standard error, if it is piped and has not been taken.
    pub fn take_stderr(&self) -> Option<Pipe> {
        self.stderr.take()
    }

    /// Waits for the process to end, after closing its standard input unless that was taken. Read
    /// piped output first or meanwhile, as a child that has filled a pipe cannot end.
    ///
    /// # Errors
    ///
    /// The status is lost: see [`Child::on_exit`](super::Child::on_exit).
    pub async fn wait(&self) -> io::Result<ExitStatus> {
        self.stdin.take();
        self.exit
            .waiters
            .until(|| self.exit.status.get().map(copy_status), || self.update_ref())
            .await
    }

    fn update_ref(&self) {
        self.process.set_ref(self.referenced.get() && self.exit.waiters.any());
    }

    /// Sets whether a task that waits for the child keeps the loop alive. By default it does.
    pub fn set_ref(&self, referenced: bool) {
        self.referenced.set(referenced);
        self.update_ref();
    }

    /// The process id, which another process may get once the child has ended.
    pub fn id(&self) -> u32 {
        self.process.id()
    }

    /// Sends `signal` to the child. Once the child has ended this does nothing.
    ///
    /// # Errors
    ///
    /// It is not one of the standard signals, or the child has changed its user.
    pub fn kill(&self, signal: Signal) -> io::Result<()> {
        kill(self.process, signal)
    }
}

impl fmt::Debug for AsyncChild {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AsyncChild").field("id", &self.id()).finish_non_exhaustive()
    }
}
