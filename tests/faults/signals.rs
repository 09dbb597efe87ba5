//! What an operator does to a daemon.

use std::cell::Cell;
use std::io::Write;
use std::net::{Shutdown, SocketAddr, TcpStream};
use std::os::unix::process::ExitStatusExt;
use std::process::Command;
use std::rc::Rc;
use std::thread;
use std::time::{Duration, Instant};

use phaseloop::{EventLoop, RunMode};
use rustix::process::Signal;
use socket2::{Domain, Socket, Type};

use crate::daemon::{Process, Program, assert_echoes};
use crate::support::*;

pub fn signals_during_the_poll_are_served_and_make_no_timer_early(program: Program) {
    let (daemon, start) = (program.start(), Instant::now());
    let sleeper = daemon.open("sleep 300");
    for count in 1..=20 {
        daemon.process.signal(Signal::USR2);
        wait_until("the signal is served", || daemon.ask("signals") == count.to_string());
    }
    assert_eq!(read_text(sleeper), "awake");
    assert!(start.elapsed() >= Duration::from_millis(299));
    assert_eq!(daemon.finish(), "");
}

/// Echoes the pattern through `clients`, and calls `interruption` when half has been sent.
fn transfer_around(clients: Vec<TcpStream>, interruption: impl FnOnce()) {
    let half = &pattern(PERIOD * 8192);
    thread::scope(|scope| {
        for client in &clients {
            scope.spawn(move || assert_eq!(read_pattern(client), 2 * half.len()));
        }
        clients.iter().for_each(|mut client| client.write_all(half).unwrap());
        for mut client in &clients {
            scope.spawn(move || {
                client.write_all(half).unwrap();
                client.shutdown(Shutdown::Write).unwrap();
            });
        }
        interruption();
    });
}

pub fn a_stopped_daemon_carries_on_where_it_was(program: Program) {
    let (daemon, start) = (program.start(), Instant::now());
    // A stop interrupts the poll even though it has no handler.
    let sleeper = daemon.open("sleep 200");
    drop(daemon.open_echo());
    daemon.while_stopped(|| {});
    assert_eq!(read_text(sleeper), "awake");
    assert!(start.elapsed() >= Duration::from_millis(199));

    transfer_around(vec![daemon.open_echo(), daemon.open_echo()], || {
        for _ in 0..5 {
            daemon.while_stopped(|| thread::sleep(Duration::from_millis(10)));
        }
    });
    assert_eq!(daemon.finish(), "");
}

pub fn a_shutdown_under_load_finishes_every_transfer(program: Program) {
    let mut daemon = program.start();
    let clients = Vec::from_iter((0..8).map(|_| daemon.open_echo()));
    transfer_around(clients, || daemon.process.signal(Signal::TERM));
    // The daemon itself checks, as it exits, that no callback is outstanding.
    assert_eq!(daemon.process.exit_code(), Some(0));
}

pub fn a_burst_of_signals_is_counted_in_full() {
    const BURST: usize = 3000;
    let (event_loop, count) = (EventLoop::new().unwrap(), Rc::new(Cell::new(0)));
    let (signal, counter) = (Signal::USR1.as_raw(), Rc::clone(&count));
    event_loop.on_signal(signal, move |_| counter.update(|count| count + 1)).unwrap();
    (0..BURST).for_each(|_| event_loop.raise_signal(signal).unwrap());
    event_loop.set_immediate(|| {});
    event_loop.run(RunMode::Default).unwrap();
    assert_eq!(count.get(), BURST);
}

pub fn the_echo_example_serves_with_its_output_closed() {
    // The example cannot print its port, so we reserve one. It can still bind that port, because
    // our socket does not listen.
    let kept = Socket::new(Domain::IPV4, Type::STREAM, None).unwrap();
    kept.set_reuse_address(true).unwrap();
    kept.bind(&ANY_PORT.parse::<SocketAddr>().unwrap().into()).unwrap();
    let address = kept.local_addr().unwrap().as_socket().unwrap();

    let this = std::env::current_exe().unwrap();
    let mut command = Command::new(this.ancestors().nth(2).unwrap().join("examples/echo_server"));
    command.arg(address.to_string()).env("RUST_LOG", "debug");
    let started = command.stdout(closed_pipe()).stderr(closed_pipe()).spawn();
    let mut example = Process(started.expect("the example is built: `cargo build --examples`"));
    wait_until("it listens", || TcpStream::connect(address).is_ok());
    assert_echoes(&TcpStream::connect(address).unwrap(), b"hello");
    example.signal(Signal::TERM);
    assert_eq!(example.exit_code(), Some(0));
}

/// Raises `signal` with one of two watchers left, and again with none.
pub fn outlive_watchers(signal: i32) {
    let event_loop = real_loop();
    let [first, last] =
        [(); 2].map(|()| event_loop.on_signal(signal, |_| println!("caught")).unwrap());
    first.stop();
    event_loop.raise_signal(signal).unwrap();
    event_loop.set_immediate(|| {});
    event_loop.run(RunMode::Default).unwrap();
    last.stop();
    event_loop.raise_signal(signal).unwrap();
}

pub fn the_default_action_returns_after_the_last_watcher() {
    let outcome = |signal: Signal| {
        let output = crate::in_role(&signal.as_raw().to_string()).output().unwrap();
        assert_eq!(output.stdout, b"caught\n");
        (output.status.signal(), output.status.code())
    };
    assert_eq!(outcome(Signal::TERM), (Some(15), None));
    assert_eq!(outcome(Signal::IO), (None, Some(128 + 29)));
    assert_eq!(outcome(Signal::WINCH), (None, Some(0)));
    assert_eq!(outcome(Signal::PIPE), (None, Some(0)));
}
