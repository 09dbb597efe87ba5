//! Random operations on sockets and pipes, made from whichever callback comes next.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::LazyLock;
use std::time::Duration;

use phaseloop::net::{self, Server, Socket};
use phaseloop::{EventLoop, next_tick, set_immediate, set_timeout};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::support::{ANY_PORT, PERIOD, TIMEOUT, abstract_address, pattern, real_loop};

const LARGEST_WRITE: usize = 5 << 20;
const MOST_OPERATIONS: usize = 40;
static PATTERN: LazyLock<Vec<u8>> = LazyLock::new(|| pattern(LARGEST_WRITE + PERIOD));

#[derive(Clone, Copy, Debug)]
enum Operation {
    Connect,
    Write(usize),
    Pause,
    Resume,
    End,
    Destroy,
    Tick,
    Timer,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Transport {
    #[default]
    Tcp,
    Unix,
    Pipe,
}

/// What one socket has done and seen.
#[derive(Default)]
struct Record {
    /// What both ends know: the client's port, or else how many connections came before.
    connection: Option<u16>,
    written: usize,
    received: usize,
    writes: usize,
    answers: usize,
    closes: usize,
    was_cut_off: bool,
}

#[derive(Default)]
struct TestState {
    /// Each with the number of the socket that it is for.
    script: VecDeque<(Operation, usize)>,
    server: Option<Server>,
    transport: Transport,
    connects: u16,
    sockets: Vec<(Socket, Record)>,
}

thread_local! {
    static STATE: RefCell<TestState> = RefCell::default();
}

fn record<R>(index: usize, action: impl FnOnce(&mut Record) -> R) -> R {
    STATE.with_borrow_mut(|state| action(&mut state.sockets[index].1))
}

/// Records an event, and then runs the next operation from inside its callback.
fn note(index: usize, action: impl FnOnce(&mut Record)) {
    record(index, action);
    step();
}

fn connect(server: Server) {
    let (transport, number) = STATE.with_borrow_mut(|state| {
        state.connects += 1;
        (state.transport, Some(state.connects))
    });
    match transport {
        Transport::Tcp => track(net::connect(server.local_addr().unwrap()), None),
        Transport::Unix => track(net::connect(abstract_address()), number),
        Transport::Pipe => {
            let (reader, writer) = std::io::pipe().unwrap();
            track(Socket::from_std(writer).unwrap(), number);
            track(Socket::from_std(reader).unwrap(), number);
        }
    }
}

fn track(socket: Socket, connection: Option<u16>) {
    let index = STATE.with_borrow_mut(|state| {
        state.sockets.push((socket, Record { connection, ..Record::default() }));
        state.sockets.len() - 1
    });
    socket.allow_half_open(true).on_drain(|_| step()).on_end(|_| step()).on_finish(|_| step());
    socket.on_connect(move |socket| {
        note(index, |it| {
            it.connection = socket.local_addr().ok().map(|it| it.port()).or(connection)
        });
    });
    socket.on_error(move |_, _| note(index, |it| it.was_cut_off = true));
    socket.on_close(move |_, _| note(index, |it| it.closes += 1));
    socket.on_data(move |_, bytes| {
        note(index, |it| {
            assert_eq!(it.closes, 0, "data after the close");
            assert!(PATTERN[it.received % PERIOD..].starts_with(bytes), "wrong bytes");
            it.received += bytes.len();
        });
    });
}

fn write(socket: Socket, index: usize, length: usize) {
    let (offset, turn) = record(index, |it| {
        (it.written, it.writes) = (it.written + length, it.writes + 1);
        (it.written - length, it.writes)
    });
    socket.write_then(&PATTERN[offset % PERIOD..][..length], move |result| {
        note(index, |it| {
            it.answers += 1;
            assert!(result.is_err() || it.answers == turn, "a write is answered out of turn");
        });
    });
}

fn step() {
    let next = STATE.with_borrow_mut(|state| {
        let (operation, number) = state.script.pop_front()?;
        let index = number % state.sockets.len();
        Some((operation, index, state.sockets[index].0, state.server?))
    });
    let Some((operation, index, socket, server)) = next else { return };
    match operation {
        Operation::Connect => connect(server),
        Operation::Write(length) if socket.is_writable() => write(socket, index, length),
        Operation::Write(_) => {}
        Operation::Pause => socket.pause(),
        Operation::Resume => socket.resume(),
        Operation::End => socket.end(),
        Operation::Destroy => {
            record(index, |it| it.was_cut_off |= !socket.is_destroyed());
            socket.destroy();
        }
        Operation::Tick => next_tick(step),
        Operation::Timer => _ = set_timeout(Duration::ZERO, step),
    }
}

/// Keeps the script going. After it, ends every socket in good order and closes the server.
fn drive(server: Server) {
    step();
    let (is_over, sockets) = STATE.with_borrow(|state| {
        (state.script.is_empty(), Vec::from_iter(state.sockets.iter().map(|(socket, _)| *socket)))
    });
    if !is_over {
        set_immediate(move || drive(server));
    } else if sockets.iter().all(|socket| socket.is_destroyed()) {
        server.close();
    } else {
        sockets.iter().for_each(|socket| socket.resume());
        sockets.iter().for_each(|socket| socket.end());
        set_timeout(Duration::ZERO, move || drive(server));
    }
}

fn check(event_loop: &EventLoop, transport: Transport, script: Vec<(Operation, usize)>) {
    STATE.set(TestState { script: script.into(), transport, ..TestState::default() });
    event_loop.set_timeout(TIMEOUT, || panic!("stuck")).unref();
    let main = || {
        let mut accepted = 0;
        let server = net::create_server(move |socket| {
            accepted += 1;
            track(socket, Some(socket.peer_addr().map_or(accepted, |it| it.port())));
        });
        let address =
            if transport == Transport::Unix { abstract_address() } else { ANY_PORT.into() };
        server.listen(address).on_listening(|server| {
            STATE.with_borrow_mut(|state| state.server = Some(server));
            connect(server);
            drive(server);
        });
    };
    event_loop.run_main(main).unwrap();

    let sockets = STATE.take().sockets;
    for (socket, it) in &sockets {
        assert_eq!((it.closes, it.answers), (1, it.writes));
        let is_peer = |(other, record): &&(Socket, Record)| {
            other != socket && it.connection.is_some() && record.connection == it.connection
        };
        if let Some((_, peer)) = sockets.iter().find(is_peer) {
            let may_lack_some = it.was_cut_off || peer.was_cut_off;
            assert!(it.received == peer.written || may_lack_some && it.received < peer.written);
        }
    }
}

fn check_many(new_loop: fn() -> EventLoop, transport: Transport) {
    let operation = prop_oneof![
        2 => Just(Operation::Connect),
        5 => (0..2000_usize).prop_map(Operation::Write),
        1 => (0..LARGEST_WRITE).prop_map(Operation::Write),
        2 => Just(Operation::Pause),
        2 => Just(Operation::Resume),
        1 => Just(Operation::End),
        1 => Just(Operation::Destroy),
        1 => Just(Operation::Tick),
        1 => Just(Operation::Timer),
    ];
    for_many_scripts(operation, |script| check(&new_loop(), transport, script));
}

/// A script is a list of operations, each with a number that picks its socket.
pub fn for_many_scripts<S: Strategy>(operation: S, check: impl Fn(Vec<(S::Value, usize)>)) {
    let scripts = prop::collection::vec((operation, 0..60_usize), 0..MOST_OPERATIONS);
    let config = Config {
        cases: 150,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_time: 10_000,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&scripts, |script| {
        check(script);
        Ok(())
    });
    outcome.unwrap();
}

pub fn random_operations_keep_the_guarantees_on_real_sockets() {
    check_many(real_loop, Transport::Tcp);
}

pub fn random_operations_keep_the_guarantees_in_the_simulation() {
    check_many(EventLoop::simulated, Transport::Tcp);
}

pub fn random_operations_keep_the_guarantees_on_unix_sockets() {
    check_many(real_loop, Transport::Unix);
}

pub fn random_operations_keep_the_guarantees_on_simulated_unix_sockets() {
    check_many(EventLoop::simulated, Transport::Unix);
}

pub fn random_operations_keep_the_guarantees_on_pipes() {
    check_many(real_loop, Transport::Pipe);
}
