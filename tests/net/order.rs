//! The order of events with both ends of the connection on our loop. Each expected order is Node's.

use std::cell::RefCell;
use std::time::Duration;

use phaseloop::net::{self, Socket};
use phaseloop::{EventLoop, next_tick, queue_microtask, set_immediate, set_timeout};

use crate::support::*;

#[test]
fn listening_on_a_host_takes_two_ticks() {
    expect_on_both_drivers("bound false, bound true, listening, second tick, promise", || {
        queue_microtask(|| log("promise"));
        let server = net::create_server(|_| {}).listen(ANY_PORT).on_listening(|_| log("listening"));
        log(format!("bound {}", server.is_listening()));
        next_tick(move || {
            log(format!("bound {}", server.is_listening()));
            next_tick(|| log("second tick"));
        });
        set_immediate(move || server.close());
    });
}

#[test]
fn listening_with_no_host_binds_at_once() {
    // Simulated only, so that no test listens beyond loopback.
    let event_loop = EventLoop::simulated();
    let main = || {
        let server = net::create_server(|_| {}).listen(0);
        assert!(server.local_addr().unwrap().ip().is_unspecified());
        server.on_listening(|server| server.close());
        next_tick(move || assert!(!server.is_listening()));
    };
    event_loop.run_main(main).unwrap();
}

#[test]
fn a_server_closed_before_it_binds_never_listens() {
    expect_on_both_drivers("close", || {
        let server = net::create_server(|_| {}).listen(ANY_PORT);
        server.on_listening(|_| log("listening")).on_close(|_| log("close")).close();
        server.close();
    });
}

#[test]
fn early_writes_go_out_among_the_connect_listeners() {
    let expected = "connect 1, a ok, connect 2, ready, b ok, ended ok, finish, end, close false";
    expect_on_both_drivers(expected, || {
        pair(Socket::resume, |client| {
            log_events(client).on_connect(|_| log("connect 1"));
            client.write_then("a", log_result("a"));
            client.write_then("b", log_result("b"));
            client.on_connect(|_| log("connect 2")).on_ready(|_| log("ready"));
            client.end_then(log_result("ended"));
        });
    });
}

#[test]
fn a_write_taken_at_once_calls_back_from_a_tick() {
    expect_on_both_drivers("earlier tick, write ok, later tick, promise", || {
        pair(Socket::resume, |client| {
            client.on_connect(|client| {
                queue_microtask(|| log("promise"));
                next_tick(|| log("earlier tick"));
                assert!(client.write_then("hello", log_result("write")));
                next_tick(|| log("later tick"));
                client.end();
            });
        });
    });
}

#[test]
fn drain_comes_before_the_callback_that_empties_the_buffer() {
    expect_on_both_drivers("drain, a ok, b ok", || {
        pair(Socket::resume, |client| {
            assert!(!client.write_then(vec![0; 70_000], log_result("a")));
            client.write_then("b", log_result("b"));
            client.on_drain(|client| {
                log("drain");
                client.end();
            });
        });
    });
}

#[test]
fn no_drain_follows_end() {
    expect_on_both_drivers("finish, end, close false", || {
        pair(Socket::resume, |client| {
            assert!(!client.write(vec![0; 70_000]));
            log_events(client).on_drain(|_| log("drain")).end();
        });
    });
}

#[test]
fn end_in_the_poll_finishes_before_the_immediates() {
    expect_on_both_drivers("late tick, finish, immediate", || {
        pair(Socket::resume, |client| {
            client.on_finish(|_| log("finish")).on_connect(|client| {
                set_immediate(|| log("immediate"));
                client.end();
                queue_microtask(|| next_tick(|| log("late tick")));
            });
        });
    });
}

#[test]
fn end_in_the_check_phase_finishes_after_the_timers() {
    expect_on_both_drivers("timer, finish, immediate", || {
        pair(Socket::resume, |client| {
            client.on_finish(|_| log("finish")).on_connect(|client| {
                set_immediate(move || {
                    client.end();
                    set_immediate(|| log("immediate"));
                    set_timeout(Duration::ZERO, || log("timer"));
                    EventLoop::current().busy_wait(Duration::from_millis(3));
                });
            });
        });
    });
}

#[test]
fn a_write_after_end_reports_to_its_callback_and_then_to_error() {
    expect_on_both_drivers(
        "write failed, ended failed, error BrokenPipe, tick, close true",
        || {
            pair(Socket::resume, |client| {
                log_events(client).on_connect(|client| {
                    client.end_then(log_result("ended"));
                    assert!(!client.write_then("late", log_result("write")));
                    next_tick(|| log("tick"));
                });
            });
        },
    );
}

#[test]
fn a_socket_destroyed_before_it_connects_fails_its_writes_in_the_close_phase() {
    expect_on_both_drivers("immediate, close false, a failed, b failed, ended failed", || {
        pair(Socket::resume, |client| {
            log_events(client).write_then("a", log_result("a"));
            client.write_then("b", log_result("b"));
            client.end_then(log_result("ended"));
            client.destroy();
            set_immediate(|| log("immediate"));
        });
    });
}

#[test]
fn a_half_open_socket_waits_for_its_own_end() {
    expect_on_both_drivers("end, writable true, finish, close false", || {
        let reply_late = |socket: Socket| {
            log_events(socket).allow_half_open(true).on_end(|socket| {
                set_timeout(Duration::from_millis(10), move || {
                    log(format!("writable {}", socket.is_writable()));
                    socket.end();
                });
            });
        };
        pair(reply_late, Socket::end);
    });
}

#[test]
fn a_server_closes_before_its_last_socket_does() {
    expect_on_both_drivers("data bye, end, finish, server close, close false", || {
        let close_the_server = |socket| {
            let server = log_data(log_events(socket)).server().unwrap();
            server.on_close(|_| log("server close")).close();
            assert_eq!(server.connections(), 1);
        };
        pair(close_the_server, |client| {
            client.write("bye");
            client.end();
        });
    });
}

#[test]
fn sockets_close_in_reverse_order_after_the_immediates() {
    expect_on_both_drivers("immediate, close 2, close 1, close 0", || {
        let accepted = RefCell::new(Vec::new());
        let server = net::create_server(move |socket| {
            accepted.borrow_mut().push(socket);
            if accepted.borrow().len() == 3 {
                socket.server().unwrap().close();
                for (index, each) in accepted.take().into_iter().enumerate() {
                    each.on_close(move |_, _| log(format!("close {index}"))).destroy();
                }
                set_immediate(|| log("immediate"));
            }
        });
        server.listen(ANY_PORT).on_listening(|server| {
            for _ in 0..3 {
                net::connect(server.local_addr().unwrap());
            }
        });
    });
}

#[test]
fn a_due_timer_beats_an_immediate_in_a_close_listener() {
    expect_on_both_drivers("timer, immediate", || {
        pair(Socket::end, |client| {
            client.on_close(|_, _| {
                set_immediate(|| log("immediate"));
                set_timeout(Duration::ZERO, || log("timer"));
                EventLoop::current().busy_wait(Duration::from_millis(3));
            });
        });
    });
}

#[test]
fn a_host_name_is_looked_up() {
    expect_on_both_drivers("connect", || {
        net::create_server(Socket::end).listen("localhost:0").on_listening(|server| {
            net::connect(("localhost", server.local_addr().unwrap().port()))
                .on_connect(|_| log("connect"))
                .on_close(move |_, _| server.close());
        });
    });
}

#[test]
fn a_malformed_address_is_an_error_event() {
    expect_on_both_drivers("error InvalidInput, close true", || {
        log_events(net::connect("no port here"));
    });
}
