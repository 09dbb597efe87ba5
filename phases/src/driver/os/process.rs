//! Child processes, each watched through a pidfd.
//!
//! libuv catches SIGCHLD instead. A pidfd changes nothing for the rest of the process, and works
//! whatever other code does with that signal.

use std::io;
use std::os::fd::OwnedFd;
use std::process::{Child, Command, ExitStatus};
use std::thread;

use mio::Interest;
use rustix::io::Errno;
use rustix::process::{Pid, Signal};

use super::Os;
use super::poller::handle_token;
use super::registered::Registered;
use crate::driver::Token;

/// A child that is reaped sooner or later, even if this is dropped first.
pub(crate) struct Process {
    /// `None` once it has been reaped.
    child: Option<Child>,
    /// `None` if the system reaped the child at once, as it does while SIGCHLD is ignored.
    pidfd: Option<Registered<OwnedFd>>,
}

#[cfg(target_os = "linux")]
fn open_pidfd(process: Pid) -> io::Result<OwnedFd> {
    use rustix::process::{PidfdFlags, pidfd_open};
    pidfd_open(process, PidfdFlags::empty()).map_err(|error| match error {
        Errno::NOSYS => unsupported(),
        error => error.into(),
    })
}

#[cfg(not(target_os = "linux"))]
fn open_pidfd(_: Pid) -> io::Result<OwnedFd> {
    Err(unsupported())
}

fn unsupported() -> io::Error {
    io::Error::new(io::ErrorKind::Unsupported, "child processes need Linux 5.3 or later")
}

impl Os {
    /// Also returns the pipes to the child's standard input, output and error.
    pub fn spawn(
        &self,
        command: &mut Command,
        token: Token,
    ) -> io::Result<(Process, [Option<OwnedFd>; 3])> {
        // A child must not begin to run if there will be no pidfd for it.
        let reserved = open_pidfd(rustix::process::getpid())?;
        let mut child = command.spawn()?;
        drop(reserved);
        let pipes = [
            child.stdin.take().map(OwnedFd::from),
            child.stdout.take().map(OwnedFd::from),
            child.stderr.take().map(OwnedFd::from),
        ];
        let register =
            |fd| Registered::new(&self.poller, fd, handle_token(token), Interest::READABLE);
        let pidfd = match open_pidfd(Pid::from_child(&child)).and_then(register) {
            Ok(pidfd) => Some(pidfd),
            Err(error) if Errno::from_io_error(&error) == Some(Errno::SRCH) => None,
            Err(error) => {
                // The caller is told that there is no child, so there must be none.
                let _ = child.kill().and_then(|()| child.wait());
                return Err(error);
            }
        };
        Ok((Process { child: Some(child), pidfd }, pipes))
    }
}

impl Process {
    pub fn id(&self) -> u32 {
        self.child.as_ref().map_or(0, Child::id)
    }

    /// Whether the poll will report its end.
    pub fn is_polled(&self) -> bool {
        self.pidfd.is_some()
    }

    /// `None` while it runs. This waits for no other process than this one.
    pub fn reap(&mut self) -> Option<io::Result<ExitStatus>> {
        let status = self.child.as_mut()?.try_wait().transpose()?;
        self.child = None;
        Some(status)
    }

    pub fn kill(&self, signal: i32) -> io::Result<()> {
        let signal = Signal::from_named_raw(signal).ok_or(Errno::INVAL)?;
        let pidfd = self.pidfd.as_ref().ok_or(Errno::SRCH)?;
        // Unlike a process id, a pidfd cannot come to stand for another process.
        #[cfg(target_os = "linux")]
        return Ok(rustix::process::pidfd_send_signal(&**pidfd, signal)?);
        #[cfg(not(target_os = "linux"))]
        return Err(unsupported());
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if self.reap().is_none()
            && let Some(mut child) = self.child.take()
        {
            // The child outlives its loop. With no thread to be had, it will be left a zombie.
            let _ =
                thread::Builder::new().name("phaseloop reaper".into()).spawn(move || child.wait());
        }
    }
}
