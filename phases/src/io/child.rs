//! Child processes: their ends are served last in a poll, oldest child first.

use std::cell::RefMut;
use std::io;
use std::process::{Command, ExitStatus};

use rustix::io::Errno;
use signal_hook::consts::SIGKILL;

use super::stream::Stream;
use crate::callback::LoopResult;
use crate::driver::{Process, Token};
use crate::event_loop::EventLoop;
use crate::handle::{Hold, Key, Table};
use crate::poll::Ready;
use crate::trace;

/// A running child, which keeps the loop alive. The handle goes stale as the child's end is reported.
///
/// A child that outlives its loop goes on running, and a thread waits for it so that it leaves no
/// zombie. Children that other code starts are never waited for, and SIGCHLD is left alone.
///
/// ```
/// # use std::process::Command;
/// # use phaseloop_phases::{EventLoop, RunMode};
/// let event_loop = EventLoop::new()?;
/// event_loop.spawn_process(&mut Command::new("true"), |status| assert!(status.unwrap().success()))?;
/// event_loop.run(RunMode::Default)?;
/// # Ok::<(), phaseloop_phases::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ChildProcess {
    key: Key,
    id: u32,
}

/// The streams for those of a child's standard descriptors that were set to `Stdio::piped()`. Each
/// has to be closed.
///
/// ```
/// # use std::process::{Command, Stdio};
/// # let event_loop = phaseloop_phases::EventLoop::new()?;
/// let (_, stdio) = event_loop.spawn_process(Command::new("cat").stdin(Stdio::piped()), drop)?;
/// stdio.stdin.unwrap().close(|| {});
/// # Ok::<(), phaseloop_phases::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ChildStdio {
    /// To write to.
    pub stdin: Option<Stream>,
    /// To read from.
    pub stdout: Option<Stream>,
    /// To read from.
    pub stderr: Option<Stream>,
}

pub(crate) struct Entry {
    process: Process,
    on_exit: Box<dyn FnOnce(io::Result<ExitStatus>)>,
    hold: Hold,
}

impl EventLoop {
    fn children(&self) -> RefMut<'_, Table<Entry>> {
        self.0.io.children.borrow_mut()
    }

    /// Starts `command`, and calls `on_exit` from the poll phase when the child has ended. It is
    /// given an error if the status is lost, because other code has waited for any child at all or
    /// has SIGCHLD ignored.
    ///
    /// # Errors
    ///
    /// The child could not be started, or the loop is simulated. Then `on_exit` is not called.
    #[track_caller]
    pub fn spawn_process(
        &self,
        command: &mut Command,
        on_exit: impl FnOnce(io::Result<ExitStatus>) + 'static,
    ) -> io::Result<(ChildProcess, ChildStdio)> {
        let origin = self.origin("child");
        let (process, stdio) =
            self.start_child(command).inspect_err(|_| trace::cancelled(origin.id))?;
        let (id, process_id, is_polled) = (origin.id, process.id(), process.is_polled());
        let entry =
            Entry { process, hold: self.0.holds.active(id), on_exit: origin.once_with(on_exit) };
        let key = self.children().insert(self.0.id, id, entry);
        if !is_polled {
            self.serve_in_next_batch(Ready::Child(key));
        }
        Ok((ChildProcess { key, id: process_id }, stdio))
    }

    fn start_child(&self, command: &mut Command) -> io::Result<(Process, ChildStdio)> {
        let name = format!("the child process {}", command.get_program().display());
        let os = self.0.driver.os(&name)?;
        let (process, pipes) = os.spawn(command, Token::Child(self.children().next_slot()))?;
        let mut failure = None;
        let streams = pipes.map(|pipe| {
            let opened = os.open_stream(pipe?, self.next_stream_token());
            Some(self.add_stream(opened.map_err(|error| failure = Some(error)).ok()?))
        });
        if let Some(error) = failure {
            let _ = process.kill(SIGKILL);
            streams.into_iter().flatten().for_each(|stream| stream.close(|| {}));
            return Err(error);
        }
        let [stdin, stdout, stderr] = streams;
        Ok((process, ChildStdio { stdin, stdout, stderr }))
    }

    pub(crate) fn note_children_ended(&self, slots: Vec<u32>) {
        let key_at = |slot| self.children().key_at(self.0.id, slot);
        let mut keys = Vec::from_iter(slots.into_iter().filter_map(key_at));
        keys.sort_by_key(|key| key.id);
        keys.into_iter().for_each(|key| self.serve_in_next_batch(Ready::Child(key)));
    }

    pub(crate) fn serve_child(&self, key: Key) -> LoopResult {
        let Some(status) = self.children().get(key).and_then(|entry| entry.process.reap()) else {
            return Ok(());
        };
        let Some(Entry { process, on_exit, hold }) = self.children().remove(key) else {
            return Ok(());
        };
        drop((process, hold));
        self.call_and_checkpoint(|| on_exit(status))
    }
}

impl ChildProcess {
    fn with_entry<R>(self, action: impl FnOnce(&mut Entry) -> R) -> Option<R> {
        self.key.with_loop(|event_loop| event_loop.children().get(self.key).map(action))?
    }

    /// The process id, which another process may get once the child has ended.
    pub fn id(self) -> u32 {
        self.id
    }

    /// Sends `signal` to the child. It can never reach another process that has got the same id.
    ///
    /// # Errors
    ///
    /// The child's end has been reported (`ESRCH`), or `signal` is not one of the standard signals.
    pub fn kill(self, signal: i32) -> io::Result<()> {
        self.with_entry(|entry| entry.process.kill(signal)).ok_or(Errno::SRCH)?
    }

    /// Sets whether the child keeps the loop alive, as it does at first.
    pub fn set_ref(self, referenced: bool) {
        self.with_entry(|entry| entry.hold.set_ref(referenced));
    }

    /// Whether the child keeps the loop alive.
    pub fn has_ref(self) -> bool {
        self.with_entry(|entry| entry.hold.has_ref()) == Some(true)
    }
}
