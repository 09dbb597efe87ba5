//! The example servers, as processes.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpStream};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use crate::support::*;

struct Example {
    process: Child,
    address: SocketAddr,
}

impl Example {
    fn start(name: &str, rust_log: &str) -> Self {
        let test_binary = std::env::current_exe().unwrap();
        let path = test_binary.ancestors().nth(2).unwrap().join("examples").join(name);
        let mut process = Command::new(path)
            .arg(ANY_PORT)
            .env("RUST_LOG", rust_log)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .expect("the example is built: run `cargo test` whole, or `cargo build --examples`");
        let line = BufReader::new(process.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { process, address: line.strip_prefix("listening on ").unwrap().parse().unwrap() }
    }

    fn signal(&self, name: &str) {
        let command = format!("kill -{name} {}", self.process.id());
        assert!(Command::new("sh").args(["-c", &command]).status().unwrap().success());
    }

    fn exits_cleanly(&mut self) -> bool {
        wait_until(|| self.process.try_wait().unwrap().is_some());
        self.process.wait().unwrap().success()
    }
}

impl Drop for Example {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

fn wait_until(mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < TIMEOUT);
        thread::sleep(Duration::from_millis(10));
    }
}

fn expect_echo(mut client: &TcpStream) {
    let mut echoed = [0; 4];
    client.write_all(b"ping").unwrap();
    client.read_exact(&mut echoed).unwrap();
    assert_eq!(&echoed, b"ping");
}

#[test]
fn echo_server_returns_everything_sent_before_a_half_close() {
    let server = Example::start("echo_server", "");
    let client = std_client(server.address);
    let echoed = thread::scope(|scope| {
        scope.spawn(|| {
            (&client).write_all(&pattern(HUGE)).unwrap();
            client.shutdown(Shutdown::Write).unwrap();
        });
        // Long enough for the buffers to fill, so that the server has to pause.
        thread::sleep(Duration::from_millis(100));
        read_all(&client)
    });
    assert!(echoed == pattern(HUGE));
}

#[test]
fn echo_server_serves_its_open_connections_after_a_signal() {
    for signal in ["TERM", "INT"] {
        let mut server = Example::start("echo_server", "");
        let client = std_client(server.address);
        expect_echo(&client);
        server.signal(signal);
        wait_until(|| TcpStream::connect(server.address).is_err());
        expect_echo(&client);
        drop(client);
        assert!(server.exits_cleanly());
    }
}

#[test]
fn echo_server_gives_a_lingering_client_five_seconds() {
    let mut server = Example::start("echo_server", "");
    let client = std_client(server.address);
    expect_echo(&client);
    let start = Instant::now();
    server.signal("TERM");
    assert!(server.exits_cleanly());
    assert!(start.elapsed() >= Duration::from_millis(4990));
}

#[test]
fn echo_server_logs_phases_and_shows_its_own_lines() {
    let mut server = Example::start("echo_server", "debug");
    expect_echo(&std_client(server.address));
    server.signal("TERM");
    let log = String::from_utf8(read_all(server.process.stderr.take().unwrap())).unwrap();
    let shows =
        |words: [&str; 3]| log.lines().any(|line| words.iter().all(|word| line.contains(word)));
    assert!(shows(["poll", "data", "echo_server.rs"]), "{log}");
    assert!(!log.contains("api/net"), "{log}");
}

#[test]
fn hello_http_answers_pipelined_and_split_requests() {
    let server = Example::start("hello_http", "");
    let mut client = std_client(server.address);
    client.write_all(b"GET / HTTP/1.1\r\n\r\nGET / HTTP/1.1\r\n\r\nGET / HTTP/1.1\r\n\r").unwrap();
    client.peek(&mut [0]).unwrap();
    client.write_all(b"\n").unwrap();
    client.shutdown(Shutdown::Write).unwrap();
    let text = String::from_utf8(read_all(client)).unwrap();
    assert_eq!(text.matches("Content-Length: 14\r\n\r\nHello, world!\n").count(), 3);
}

#[test]
fn hyper_server_keeps_a_connection_alive() {
    let server = Example::start("hyper_server", "");
    let mut client = std_client(server.address);
    client.write_all(b"GET /a HTTP/1.1\r\nHost: x\r\n\r\n").unwrap();
    client.peek(&mut [0]).unwrap();
    client.write_all(b"GET /b HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\r\n").unwrap();
    let text = String::from_utf8(read_all(client)).unwrap();
    assert!(text.contains("Hello from /a\n") && text.ends_with("Hello from /b\n"), "{text}");
}

#[test]
fn every_core_greets_from_each_of_its_loops() {
    let server = Example::start("every_core", "");
    // Only Linux spreads the connections.
    let cores = thread::available_parallelism().unwrap().get();
    let expected = if cfg!(target_os = "linux") { cores } else { 1 };
    let mut loops = BTreeSet::new();
    for _ in 0..40 * cores {
        let greeting = String::from_utf8(read_all(std_client(server.address))).unwrap();
        let number = greeting.strip_prefix("hello from loop ").unwrap().trim_end();
        loops.insert(number.parse::<usize>().unwrap());
    }
    assert!(loops.len() >= expected && loops.last() < Some(&cores), "{loops:?}");
}
