//! The process that stands between `hunt` and the command, so that no process outlives a run.
//!
//! It is this same program, started with a special first argument. It adopts the command's orphans
//! and reports the command's exit code on a socket. When that socket closes, it kills all that are
//! left. So it cleans up even if `hunt` itself is killed, though not if it is killed too.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::io::{self, Read, Write};
use std::net::Shutdown;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use rustix::io::Errno;
use rustix::process::{Pid, Signal, WaitOptions};

use super::processes::{INHERITED_OPEN_FILES, ProcessTree, limit_open_files};
use crate::run::Ending;

const ARGUMENT: &str = "--reaper-for-hunt";
/// As in a shell, a command that a signal ends exits with this plus the signal's number.
const SIGNAL_EXIT: i32 = 128;

/// How to start a command.
pub struct Start {
    pub program: OsString,
    pub folder: OsString,
    /// The first is the name that the program sees itself under.
    pub arguments: Vec<OsString>,
    pub environment: BTreeMap<OsString, OsString>,
}

pub struct Reaper {
    process: Child,
    socket: UnixStream,
}

impl Reaper {
    /// Also returns the command's standard output and standard error.
    pub fn start(command: &Start) -> io::Result<(Self, [OwnedFd; 2])> {
        let ((socket, theirs), out, errors) = (UnixStream::pair()?, io::pipe()?, io::pipe()?);
        let mut reaper = Command::new("/proc/self/exe");
        let open_files = INHERITED_OPEN_FILES.map_or(String::new(), |limit| limit.to_string());
        reaper
            .arg0("phaseloop")
            .args([ARGUMENT, &open_files])
            .arg(&command.program)
            .args(&command.arguments);
        reaper.current_dir(&command.folder).env_clear().envs(&command.environment);
        let process = reaper.stdin(OwnedFd::from(theirs)).stdout(out.1).stderr(errors.1).spawn()?;
        Ok((Self { process, socket }, [out.0.into(), errors.0.into()]))
    }

    pub fn id(&self) -> u32 {
        self.process.id()
    }

    /// Once the socket is readable.
    pub fn read_ending(&self) -> io::Result<Ending> {
        let mut report = String::new();
        (&self.socket).read_to_string(&mut report)?;
        match report.parse() {
            Ok(code) => Ok(Ending::Exit(code)),
            _ if report.is_empty() => {
                Err(io::Error::other("something killed the command's parent"))
            }
            _ => Err(io::Error::other(report)),
        }
    }
}

impl AsFd for Reaper {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.socket.as_fd()
    }
}

impl Drop for Reaper {
    fn drop(&mut self) {
        let _ = self.socket.shutdown(Shutdown::Write);
        let _ = self.process.wait();
    }
}

/// Does the reaper's work and exits, if this process was started as one.
pub fn serve_if_asked() {
    let mut words = std::env::args_os().skip(1);
    if words.next().is_some_and(|first| first == ARGUMENT)
        && let (Some(open_files), Some(program), Some(name), Ok(socket)) =
            (words.next(), words.next(), words.next(), io::stdin().as_fd().try_clone_to_owned())
    {
        limit_open_files(open_files.to_str().and_then(|limit| limit.parse().ok()));
        serve(Command::new(program).arg0(name).args(words), &socket.into());
        std::process::exit(0);
    }
}

fn serve(command: &mut Command, mut socket: &UnixStream) {
    // In a session of its own, the command gets no Ctrl-C, and cannot signal the user's shell.
    let _ = rustix::process::setsid();
    let _ = rustix::process::set_child_subreaper(Some(rustix::process::getpid()));
    // The command's own process group spares us from a script that signals its whole group.
    let child = match command.stdin(Stdio::null()).process_group(0).spawn() {
        Ok(child) => Pid::from_child(&child),
        Err(error) => {
            let program = command.get_program().to_string_lossy();
            let hint = match program.split(' ').next().is_some_and(|first| first.contains('=')) {
                true => {
                    ". To set a variable, put it before `phaseloop`, or start the command with `env`"
                }
                false if program.contains(' ') => {
                    ". Leave out the quotes, or start the command with `sh -c`"
                }
                false => "",
            };
            let _ = write!(socket, "cannot run `{program}`: {error}{hint}");
            return;
        }
    };
    std::thread::scope(|scope| {
        scope.spawn(move || reap(child, socket));
        let _ = socket.read(&mut [0]);
        kill_descendants();
    });
}

/// Returns once this process has no child left.
fn reap(command: Pid, mut socket: &UnixStream) {
    loop {
        match rustix::process::wait(WaitOptions::empty()) {
            Ok(Some((pid, status))) if pid == command => {
                let by_signal = || SIGNAL_EXIT + status.terminating_signal().unwrap_or(0);
                let _ = write!(socket, "{}", status.exit_status().unwrap_or_else(by_signal));
                let _ = socket.shutdown(Shutdown::Write);
            }
            Ok(_) | Err(Errno::INTR) => {}
            Err(_) => return,
        }
    }
}

fn kill_descendants() {
    use rustix::process::{WaitId, WaitIdOptions};
    /// A process of another user, or one that is stuck in the kernel, cannot be killed.
    const MAX_ROUNDS: u32 = 2000;

    let only_look = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
    let mut tree = ProcessTree::new(std::process::id(), BTreeSet::new());
    for _ in 0..MAX_ROUNDS {
        if matches!(rustix::process::waitid(WaitId::All, only_look), Err(Errno::CHILD)) {
            return;
        }
        for pid in tree.descendants().into_iter().filter_map(|pid| Pid::from_raw(pid as i32)) {
            let _ = rustix::process::kill_process(pid, Signal::KILL);
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    std::process::exit(1);
}
