//! The JavaScript echo server, with plain sockets as its clients.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::process::{Child, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{Folder, assert_contains, phaseloop, run};

const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/js/echo-server.js");
const TIMEOUT: Duration = Duration::from_secs(60);

struct Daemon {
    child: Child,
    address: SocketAddr,
    _folder: Folder,
}

impl Daemon {
    fn start() -> Self {
        let folder = Folder::new();
        let mut command = folder.command(&["run", SCRIPT, "127.0.0.1:0"]);
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let address = line.trim().strip_prefix("listening on ").unwrap().parse().unwrap();
        Self { child, address, _folder: folder }
    }

    fn client(&self) -> TcpStream {
        let client = TcpStream::connect(self.address).unwrap();
        client.set_read_timeout(Some(TIMEOUT)).unwrap();
        client
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[track_caller]
fn assert_echoes(mut client: &TcpStream, message: &[u8]) {
    client.write_all(message).unwrap();
    let mut echo = vec![0; message.len()];
    client.read_exact(&mut echo).unwrap();
    assert_eq!(echo, message);
}

#[test]
fn each_client_gets_its_own_bytes_back() {
    let daemon = Daemon::start();
    let clients = Vec::from_iter((0..20).map(|_| daemon.client()));
    for (number, client) in clients.iter().enumerate().rev() {
        assert_echoes(client, format!("client {number}").as_bytes());
    }
}

#[test]
fn a_client_that_does_not_read_is_held_back_and_loses_nothing_after_half_closing() {
    const LIMIT: usize = 256 << 20;
    let daemon = Daemon::start();
    let mut client = daemon.client();
    client.set_write_timeout(Some(Duration::from_millis(300))).unwrap();
    let pattern = Vec::from_iter((0..251 * 256).map(|index| (index % 251) as u8));
    let mut sent = 0;
    while let Ok(length) = client.write(&pattern[sent % pattern.len()..]) {
        sent += length;
        assert!(sent < LIMIT, "the server keeps reading");
    }
    client.shutdown(Shutdown::Write).unwrap();
    let mut echo = Vec::new();
    client.read_to_end(&mut echo).unwrap();
    assert_eq!(echo.len(), sent);
    assert!(echo.chunks(pattern.len()).all(|chunk| pattern.starts_with(chunk)));
}

#[test]
fn a_client_that_vanishes_does_not_harm_the_others() {
    let daemon = Daemon::start();
    let mut vanishing = daemon.client();
    vanishing.write_all(b"never read").unwrap();
    // Closing with unread data sends a reset.
    vanishing.peek(&mut [0]).unwrap();
    drop(vanishing);
    assert_echoes(&daemon.client(), b"still here");
}

#[test]
fn sigterm_stops_accepting_and_lets_clients_finish() {
    let mut daemon = Daemon::start();
    let client = daemon.client();
    assert_echoes(&client, b"before");
    kill_process(Pid::from_child(&daemon.child), Signal::TERM).unwrap();
    let deadline = Instant::now() + TIMEOUT;
    while TcpStream::connect(daemon.address).is_ok() {
        assert!(Instant::now() < deadline, "the server still accepts");
        thread::sleep(Duration::from_millis(10));
    }
    assert_echoes(&client, b"after");
    drop(client);
    assert_eq!(daemon.child.wait().unwrap().code(), Some(0));
}

#[test]
fn a_taken_port_is_reported() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let ran = Folder::new().phaseloop(&["run", SCRIPT, &taken.local_addr().unwrap().to_string()]);
    assert_eq!(ran.exit, 1);
    assert_contains(&ran.stderr, "listen EADDRINUSE: address already in use 127.0.0.1:");
}

#[test]
fn what_is_not_tcp_fails_by_name() {
    for (call, name) in [
        ("connect('app.sock')", "Unix domain sockets"),
        ("createServer().listen('app.sock')", "Unix domain sockets"),
        ("Socket({ fd: 0 })", "sockets on file descriptors"),
        ("BoundSocket()", "net.BoundSocket"),
    ] {
        let ran = run(&format!("require('node:net').{call}"));
        assert_contains(&ran.stderr, &format!("phaseloop does not have {name}"));
    }
}

#[test]
fn only_node_10_accepts_all_waiting_connections_at_once() {
    let source = "
        const net = require('net');
        let accepted = 0;
        const server = net.createServer((socket) => {
          console.log('connection');
          setImmediate(() => console.log('immediate'));
          socket.end();
          if (++accepted === 3) server.close();
        }).listen(0, '127.0.0.1', () => {
          for (let count = 0; count < 3; count++) net.connect(server.address().port, '127.0.0.1').resume();
        });";
    let all_at_once = "connection\n".repeat(3) + &"immediate\n".repeat(3);
    for (host, expected) in [("node10", all_at_once), ("node", "connection\nimmediate\n".repeat(3))]
    {
        let report =
            phaseloop(&["explore", "--json", "--max-runs=1", "--host", host], source).stdout;
        let report: serde_json::Value = serde_json::from_str(&report).unwrap();
        assert_eq!(report["outcomes"][0]["stdout"], expected);
    }
}
