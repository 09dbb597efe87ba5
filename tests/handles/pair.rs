//! Compares a Rust program with what its twin printed on Node.

use std::io::{self, ErrorKind};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use phaseloop::net::Socket;
use phaseloop::{EventLoop, next_tick, queue_microtask, set_immediate};

use crate::support::{expect_on_both_drivers, log, run};

/// A child that is being started has a copy of every descriptor, which delays another test's close.
pub fn alone() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

fn recorded(name: &str) -> String {
    let path = format!("{}/tests/handles/node/{name}.js", env!("CARGO_MANIFEST_DIR"));
    let script = std::fs::read_to_string(path).unwrap();
    let (_, outcome) = script.split_once("// == outcome (exit 0)\n").unwrap();
    Vec::from_iter(outcome.lines().map(|line| &line["// ".len()..])).join(", ")
}

#[track_caller]
pub fn like_node(name: &str, main: impl FnOnce()) {
    let _turn = alone();
    assert_eq!(run(main), recorded(name));
}

#[track_caller]
pub fn like_node_on_both_drivers(name: &str, main: impl Fn()) {
    let _turn = alone();
    expect_on_both_drivers(&recorded(name), main);
}

/// Logs `name` now, and from a tick, a promise job and an immediate. Their order shows the phase.
pub fn mark(name: impl Into<String>) {
    let name = name.into();
    let later = |queue| {
        let line = format!("{name}: {queue}");
        move || log(line)
    };
    set_immediate(later("immediate"));
    queue_microtask(later("job"));
    next_tick(later("tick"));
    log(name);
}

pub fn mark_events(name: &'static str, socket: Socket) -> Socket {
    socket
        .on_end(move |_| mark(format!("{name} end")))
        .on_error(move |_, error| mark(format!("{name} error {}", code(error))))
        .on_close(move |_, had_error| mark(format!("{name} close {had_error}")))
}

pub fn mark_data(socket: Socket) -> Socket {
    socket.on_data(|_, bytes| mark(format!("data {}", bytes.escape_ascii())))
}

/// Node's name for the error.
pub fn code(error: &io::Error) -> &'static str {
    match error.kind() {
        ErrorKind::AddrInUse => "EADDRINUSE",
        ErrorKind::BrokenPipe => "EPIPE",
        ErrorKind::ConnectionRefused => "ECONNREFUSED",
        ErrorKind::NotFound => "ENOENT",
        _ if error.raw_os_error() == Some(rustix::io::Errno::MSGSIZE.raw_os_error()) => "EMSGSIZE",
        _ => panic!("unexpected error: {error}"),
    }
}

pub fn block(milliseconds: u64) {
    EventLoop::current().busy_wait(Duration::from_millis(milliseconds));
}
