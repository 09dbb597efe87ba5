//! What a simulated loop refuses, and the name that it gives.

use std::io::{self, ErrorKind};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::process::Command;

use phaseloop::child_process::{self, AsyncChild};
use phaseloop::fd::{self, AsyncFd, Interest, Pipe};
use phaseloop::{EventLoop, dgram, net, process};

use crate::support::ANY_PORT;

/// Checks the error that an attempt has led to.
type Check = Box<dyn FnOnce(&io::Error)>;

#[track_caller]
fn assert_refused(name: &str, attempt: impl Fn(Check) + Sync) {
    let expected = format!("{name} cannot be simulated");
    let (sender, errors) = std::sync::mpsc::channel();
    let check: Check = Box::new(move |it| sender.send((it.kind(), it.to_string())).unwrap());
    EventLoop::simulated().run_main(|| attempt(check)).unwrap();
    assert_eq!(errors.try_recv(), Ok((ErrorKind::Unsupported, expected.clone())));
    #[cfg(feature = "explore")]
    {
        let report = phaseloop::explore::Explorer::new().explore(|_| attempt(Box::new(|_| {})));
        assert!(!report.is_complete() && report.to_string().contains(&expected), "{report}");
    }
}

#[track_caller]
fn assert_fails<T>(name: &str, attempt: impl Fn() -> io::Result<T> + Sync) {
    assert_refused(name, |check| check(&attempt().err().unwrap()));
}

fn real_socket() -> UnixStream {
    UnixStream::pair().unwrap().0
}

#[test]
fn children() {
    assert_fails("the child process true", || child_process::spawn(&mut Command::new("true")));
    assert_fails("the child process true", || AsyncChild::spawn(&mut Command::new("true")));
}

#[test]
fn standard_input() {
    assert_fails("standard input", process::stdin);
    assert_fails("standard input", Pipe::stdin);
}

#[test]
fn watchers() {
    let name = "a watched descriptor";
    assert_fails(name, || fd::watch(real_socket(), Interest::READABLE, |_, _| {}));
    assert_fails(name, || AsyncFd::new(real_socket()));
}

#[test]
fn streams_from_std() {
    let name = "a stream on a real descriptor";
    assert_fails(name, || net::Socket::from_std(real_socket()));
    assert_fails(name, || net::UnixStream::from_std(real_socket()));
    assert_fails(name, || Pipe::from_std(io::pipe()?.0));
}

#[test]
fn udp_sockets_from_std() {
    let (name, real) = ("a UDP socket on a real descriptor", std::net::UdpSocket::bind);
    assert_fails(name, || dgram::Socket::from_std(real(ANY_PORT)?));
    assert_fails(name, || dgram::UdpSocket::from_std(real(ANY_PORT)?));
}

#[test]
fn listeners_from_std() {
    let (name, real) = ("a listener on a real descriptor", std::net::TcpListener::bind);
    assert_fails(name, || net::TcpListener::from_std(real(ANY_PORT)?));
    assert_refused(name, |check| {
        let server = net::create_server(|_| {}).listen_from_std(real(ANY_PORT).unwrap());
        server.on_error(|_, error| check(error));
    });
}

#[test]
fn the_descriptor_of_a_socket() {
    let name = "a socket's descriptor";
    assert_refused(name, |check| {
        dgram::bind(ANY_PORT).on_listening(|socket| check(&socket.unref().fd().err().unwrap()));
    });
    assert_fails(name, || net::create_server(|_| {}).listen(Path::new("s")).unref().fd());
    assert_refused(name, |check| {
        net::create_server(net::Socket::destroy).listen(Path::new("s")).unref();
        net::connect(Path::new("s")).on_connect(|socket| check(&socket.fd().err().unwrap()));
    });
}
