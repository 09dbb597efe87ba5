//! The other end is a plain std socket.

use std::cell::Cell;
use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener};
use std::rc::Rc;
use std::sync::mpsc;
use std::time::Duration;

use phaseloop::net::{self, Socket};
use phaseloop::{EventLoop, next_tick, queue_microtask, set_immediate, set_timeout};

use crate::support::*;

/// The peer has sent `bytes` and its end before the connection is even accepted.
fn receive(bytes: &'static str, on_accepted: impl Fn(Socket) + 'static) -> String {
    let peer = Rc::new(Cell::new(None));
    let kept_open = Rc::clone(&peer);
    run(|| {
        let server = net::create_server(move |socket| {
            socket.server().unwrap().close();
            on_accepted(socket);
        });
        server.listen(ANY_PORT).on_listening(move |server| {
            let mut client = std_client(server.local_addr().unwrap());
            client.write_all(bytes.as_bytes()).unwrap();
            client.shutdown(Shutdown::Write).unwrap();
            kept_open.set(Some(client));
        });
    })
}

#[test]
fn data_and_the_end_behind_it_come_in_different_iterations() {
    let events = receive("hi", |socket| {
        log_data(log_events(socket)).on_data(|_, _| {
            set_immediate(|| log("immediate"));
        });
    });
    assert_eq!(events, "data hi, immediate, end, finish, close false");
}

#[test]
fn in_an_io_callback_an_immediate_beats_even_an_overdue_timer() {
    for work in [0, 0, 0, 3] {
        let events = receive("hi", move |socket| {
            socket.on_data(move |_, _| {
                set_timeout(Duration::ZERO, || log("timer"));
                set_immediate(|| log("immediate"));
                queue_microtask(|| log("promise"));
                next_tick(|| log("tick"));
                EventLoop::current().busy_wait(Duration::from_millis(work));
            });
        });
        assert_eq!(events, "tick, promise, immediate, timer");
    }
}

#[test]
fn data_waits_for_a_listener_and_then_flows_from_a_tick() {
    let events = receive("hi", |socket| {
        log_events(socket);
        after_iterations(10, move || {
            log_data(socket);
            next_tick(|| log("tick"));
            log("listening");
        });
    });
    assert_eq!(events, "listening, data hi, tick, end, finish, close false");
}

#[test]
fn a_paused_socket_holds_back_data_and_end() {
    let events = receive("hi", |socket| {
        socket.pause();
        log_data(log_events(socket));
        after_iterations(10, move || {
            log(format!("paused {}", socket.is_paused()));
            socket.resume();
        });
    });
    assert_eq!(events, "paused true, data hi, end, finish, close false");
}

fn after_iterations(count: u32, then: impl FnOnce() + 'static) {
    let mut left = count;
    let mut then = Some(then);
    phaseloop::set_interval(Duration::ZERO, move |timer| {
        left -= 1;
        if let Some(then) = then.take_if(|_| left == 0) {
            timer.clear();
            then();
        }
    });
}

#[test]
fn an_end_with_no_data_needs_no_data_listener() {
    let events = receive("", |socket| {
        log_events(socket);
    });
    assert_eq!(events, "end, finish, close false");
}

#[test]
fn one_connection_is_accepted_per_iteration() {
    let events = run(|| {
        let server = net::create_server(|socket| {
            log("connection");
            set_immediate(|| log("immediate"));
            let server = socket.unref().allow_half_open(true).server().unwrap();
            if server.connections() == 3 {
                server.close();
            }
        });
        server.listen(ANY_PORT).on_listening(|server| {
            (0..3).for_each(|_| drop(std_client(server.local_addr().unwrap())));
        });
    });
    assert_eq!(events, ["connection, immediate"; 3].join(", "));
}

#[test]
fn a_taken_address_is_an_error_from_a_tick() {
    let taken = TcpListener::bind(ANY_PORT).unwrap();
    let events = run(|| {
        queue_microtask(|| log("promise"));
        let server = net::create_server(|_| {}).listen(taken.local_addr().unwrap());
        server.on_error(|_, error| log(format!("{:?}", error.kind())));
    });
    assert_eq!(events, "AddrInUse, promise");
}

#[test]
fn a_refused_connection_errors_before_the_check_phase_and_closes_after_it() {
    let (address, _reserved) = refusing_port();
    let events = run(|| {
        log_events(net::connect(address)).on_error(|client, _| {
            assert!(client.is_destroyed());
            set_immediate(|| {
                log("immediate 1");
                set_immediate(|| log("immediate 2"));
            });
        });
    });
    assert_eq!(events, "error ConnectionRefused, immediate 1, close true, immediate 2");
}

#[test]
fn a_reset_with_no_error_listener_only_closes_the_socket() {
    let (address, peer) = std_server(|mut stream| {
        stream.read_exact(&mut [0]).unwrap();
        reset(stream);
    });
    let events = run(|| {
        net::connect(address).on_close(|_, had_error| log(format!("close {had_error}"))).write("x");
    });
    peer.join().unwrap();
    assert_eq!(events, "close true");
}

#[test]
fn a_write_that_has_to_wait_calls_back_from_a_later_poll() {
    let (start_reading, told) = mpsc::channel();
    let (address, peer) = std_server(move |stream| told.recv().map(|()| read_all(stream)));
    let events = run(|| {
        net::connect(address).on_drain(|_| log("drain")).on_connect(move |client| {
            assert!(!client.write_then(pattern(HUGE), move |result| {
                log_result("write")(result);
                client.end();
            }));
            assert_eq!(client.writable_length(), HUGE);
            set_immediate(move || {
                log("immediate");
                start_reading.send(()).unwrap();
            });
        });
    });
    assert_eq!(events, "immediate, drain, write ok");
    assert!(peer.join().unwrap().unwrap() == pattern(HUGE));
}

#[test]
fn small_writes_behind_a_large_one_arrive_and_call_back_in_order() {
    const WRITES: usize = 50_000;
    let (address, peer) = std_server(read_all);
    let (bytes, called) = (pattern(HUGE + WRITES), Rc::new(Cell::new(0)));
    let (to_send, count) = (bytes.clone(), Rc::clone(&called));
    run(|| {
        net::connect(address).on_connect(move |client| {
            client.write(&to_send[..HUGE]);
            for (index, byte) in to_send[HUGE..].iter().enumerate() {
                let count = Rc::clone(&count);
                client.write_then([*byte], move |result| {
                    result.unwrap();
                    assert_eq!(count.replace(index + 1), index);
                });
            }
            client.end();
        });
    });
    assert_eq!(called.get(), WRITES);
    assert!(peer.join().unwrap() == bytes);
}

#[test]
fn destroy_fails_each_unfinished_write_once_before_close() {
    let never_reads = TcpListener::bind(ANY_PORT).unwrap();
    let events = run(|| {
        log_events(net::connect(never_reads.local_addr().unwrap())).on_connect(|client| {
            client.write_then(vec![0; HUGE], log_result("a"));
            client.write_then("b", log_result("b"));
            client.end_then(log_result("ended"));
            client.destroy();
            set_immediate(|| log("immediate"));
        });
    });
    assert_eq!(events, "immediate, a failed, b failed, ended failed, close false");
}

#[test]
fn a_write_to_a_reset_connection_fails_and_destroys_the_socket() {
    let listener = TcpListener::bind(ANY_PORT).unwrap();
    let events = run(|| {
        let client = net::connect(listener.local_addr().unwrap());
        client.on_error(|_, _| log("error")).on_close(|_, _| log("close"));
        client.on_connect(move |client| {
            reset(listener.accept().unwrap().0);
            client.write_then(vec![0; HUGE], log_result("a"));
            client.write_then("b", log_result("b"));
        });
    });
    assert_eq!(events, "a failed, b failed, error, close");
}
