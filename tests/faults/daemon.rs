//! A running daemon, as its clients and its operator see it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::process::{Child, Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};

use crate::support::*;

#[derive(Clone, Copy)]
pub enum Program {
    Rust,
    #[cfg(feature = "cli")]
    JavaScript,
}

/// A child process that is killed on drop, so that it does not outlive a failed test.
pub struct Process(pub Child);

impl Process {
    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.0), signal).unwrap();
    }

    pub fn exit_code(&mut self) -> Option<i32> {
        wait_until("the process exits", || self.0.try_wait().unwrap().is_some());
        self.0.wait().unwrap().code()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub struct Daemon {
    pub process: Process,
    pub address: SocketAddr,
    pub pid: u32,
    idle_descriptors: usize,
}

impl Program {
    fn command(self) -> Command {
        match self {
            Self::Rust => crate::in_role("daemon"),
            #[cfg(feature = "cli")]
            Self::JavaScript => crate::javascript::service(),
        }
    }

    pub fn start(self) -> Daemon {
        Daemon::start(self.command())
    }

    pub fn start_with_descriptors(self, limit: usize) -> Daemon {
        let (inner, mut shell) = (self.command(), Command::new("sh"));
        shell.args(["-c", &format!("ulimit -n {limit} && exec \"$@\""), "sh"]);
        shell.arg(inner.get_program()).args(inner.get_args());
        shell.envs(inner.get_envs().map(|(name, value)| (name, value.unwrap())));
        Daemon::start(shell)
    }
}

impl Daemon {
    fn start(mut command: Command) -> Self {
        let mut process = Process(command.stdout(Stdio::piped()).spawn().unwrap());
        let line = BufReader::new(process.0.stdout.take().unwrap()).lines().next();
        let (address, pid) = (line.unwrap().unwrap().parse().unwrap(), process.0.id());
        Self { process, address, pid, idle_descriptors: descriptors(pid) }
    }

    pub fn open(&self, service: &str) -> TcpStream {
        let mut client = TcpStream::connect(self.address).unwrap();
        client.set_read_timeout(Some(TIMEOUT)).unwrap();
        client.set_write_timeout(Some(TIMEOUT)).unwrap();
        client.write_all(format!("{service}\n").as_bytes()).unwrap();
        client
    }

    pub fn ask(&self, service: &str) -> String {
        read_text(self.open(service))
    }

    /// Returns once the daemon has accepted the connection and served it.
    pub fn open_echo(&self) -> TcpStream {
        let client = self.open("echo");
        assert_echoes(&client, b"hello");
        client
    }

    /// Runs `meanwhile` with the daemon stopped, so that the daemon sees all its effects in one
    /// poll.
    pub fn while_stopped<T>(&self, meanwhile: impl FnOnce() -> T) -> T {
        self.process.signal(Signal::STOP);
        wait_until("the daemon is stopped", || is_stopped(self.pid));
        let result = meanwhile();
        self.process.signal(Signal::CONT);
        result
    }

    /// Checks that no callback is outstanding and no descriptor has leaked, and returns the codes
    /// of the sockets' errors.
    pub fn finish(mut self) -> String {
        wait_until("each close and write has called back once", || {
            self.ask("outstanding") == "0 0"
        });
        let errors = self.ask("errors");
        wait_until("its sockets are closed", || descriptors(self.pid) == self.idle_descriptors);
        self.process.signal(Signal::TERM);
        assert_eq!(self.process.exit_code(), Some(0));
        errors
    }
}

#[track_caller]
pub fn assert_echoes(mut client: &TcpStream, message: &[u8]) {
    client.write_all(message).unwrap();
    let mut echo = vec![0; message.len()];
    client.read_exact(&mut echo).unwrap();
    assert!(echo == message);
}
