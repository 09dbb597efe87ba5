//! The example servers, as processes.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpStream, UdpSocket};
use std::os::unix::net::UnixStream;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use crate::support::*;

struct Example {
    process: Child,
    stdout: BufReader<ChildStdout>,
    /// For a server on an IP address.
    address: SocketAddr,
}

fn command(name: &str) -> Command {
    let test_binary = std::env::current_exe().unwrap();
    let mut command =
        Command::new(test_binary.ancestors().nth(2).unwrap().join("examples").join(name));
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

impl Example {
    fn spawn(command: &mut Command) -> Self {
        let built = "the example is built: run `cargo test` whole, or `cargo build --examples`";
        let mut process = command.spawn().expect(built);
        let stdout = BufReader::new(process.stdout.take().unwrap());
        Self { process, stdout, address: ANY_PORT.parse().unwrap() }
    }

    fn start(name: &str, rust_log: &str) -> Self {
        let mut server = Self::spawn(command(name).arg(ANY_PORT).env("RUST_LOG", rust_log));
        server.address = server.line().strip_prefix("listening on ").unwrap().parse().unwrap();
        server
    }

    fn line(&mut self) -> String {
        (&mut self.stdout).lines().next().unwrap().unwrap()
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

fn expect_echo(mut client: impl Read + Write) {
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

#[test]
fn echo_server_on_a_unix_socket_removes_its_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("echo.sock");
    let address = format!("unix:{}", path.display());
    let mut server = Example::spawn(command("echo_server").arg(&address));
    assert_eq!(server.line(), format!("listening on {address}"));
    let client = UnixStream::connect(&path).unwrap();
    thread::scope(|scope| {
        scope.spawn(|| {
            (&client).write_all(&pattern(HUGE)).unwrap();
            client.shutdown(Shutdown::Write).unwrap();
        });
        assert!(read_all(&client) == pattern(HUGE));
    });

    assert!(!command("echo_server").arg(&address).status().unwrap().success());
    expect_echo(UnixStream::connect(&path).unwrap());
    server.signal("TERM");
    assert!(server.exits_cleanly() && !path.exists());
}

#[test]
fn udp_echo_returns_each_datagram_whole() {
    let mut server = Example::start("udp_echo", "");
    let (client, mut buffer) = (UdpSocket::bind(ANY_PORT).unwrap(), vec![0; 70_000]);
    client.set_read_timeout(Some(TIMEOUT)).unwrap();
    for length in [0, 1, 1500, 65_507] {
        client.send_to(&pattern(length), server.address).unwrap();
        let received = client.recv(&mut buffer).unwrap();
        assert!(buffer[..received] == pattern(length));
    }
    server.signal("TERM");
    assert!(server.exits_cleanly());
}

#[test]
fn a_server_whose_address_is_taken_says_so_and_fails() {
    let (tcp, udp) = (Example::start("echo_server", ""), Example::start("udp_echo", ""));
    let servers = ["echo_server", "hello_http", "hyper_server"].map(|name| (name, tcp.address));
    for (name, address) in servers.into_iter().chain([("udp_echo", udp.address)]) {
        let ran = command(name).arg(address.to_string()).output().unwrap();
        let said = String::from_utf8(ran.stderr).unwrap();
        assert!(!ran.status.success() && said.contains("in use"), "{name}: {said}");
    }
}

fn supervisor(script: &str) -> Command {
    let mut command = command("supervisor");
    command.args(["sh", "-c", script]);
    command
}

#[test]
fn supervisor_restarts_with_backoff_until_the_child_succeeds() {
    let (folder, start) = (tempfile::tempdir().unwrap(), Instant::now());
    let script =
        "echo x >> tries; n=$(wc -l < tries); printf 'try '; printf $n; echo oops >&2; test $n = 3";
    let ran = supervisor(script).current_dir(folder.path()).output().unwrap();
    assert!(ran.status.success() && start.elapsed() >= Duration::from_millis(298));
    assert_eq!(String::from_utf8(ran.stdout).unwrap(), "try 1\ntry 2\ntry 3\n");
    let restart = |delay| format!("oops\nsupervisor: exit status: 1; restarting in {delay}ms\n");
    assert_eq!(String::from_utf8(ran.stderr).unwrap(), restart(100) + &restart(200) + "oops\n");
}

#[test]
fn supervisor_relays_all_of_a_large_output() {
    let ran = supervisor("seq 100000").output().unwrap();
    assert!(ran.stdout == String::from_iter((1..=100_000).map(|n| format!("{n}\n"))).as_bytes());
}

#[test]
fn supervisor_passes_sigterm_on_and_waits_for_the_child() {
    let script = "trap 'echo leaving; exit 3' TERM; echo ready; while :; do sleep 0.05; done";
    let mut supervisor = Example::spawn(&mut supervisor(script));
    assert_eq!(supervisor.line(), "ready");
    supervisor.signal("TERM");
    assert_eq!(supervisor.line(), "leaving");
    assert!(supervisor.exits_cleanly());
}

#[test]
fn supervisor_stops_between_two_runs_and_fails_on_a_missing_program() {
    let mut supervisor = Example::spawn(&mut supervisor("exit 1"));
    let mut stderr = BufReader::new(supervisor.process.stderr.take().unwrap()).lines();
    assert!(stderr.next().unwrap().unwrap().contains("restarting"));
    supervisor.signal("TERM");
    assert!(supervisor.exits_cleanly());

    let ran = command("supervisor").arg("no-such-program").output().unwrap();
    assert!(
        !ran.status.success() && String::from_utf8(ran.stderr).unwrap().contains("no-such-program")
    );
}
