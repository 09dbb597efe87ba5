//! Panics, stale handles, and what is freed when.

use std::rc::Rc;

use phaseloop::net::Socket;
use phaseloop::{EventLoop, RunMode, set_immediate};

use crate::support::*;

fn log_and_panic(event: &str) {
    log(event);
    panic!("planned");
}

#[test]
fn a_socket_carries_on_after_a_panic_in_every_listener() {
    let expected = "connect, drain, write, finish, data, end, close, still closed";
    expect_on_both_drivers(expected, || {
        EventLoop::current().on_uncaught(|uncaught| assert_eq!(uncaught.message(), "planned"));
        let reply_at_the_end = |socket: Socket| {
            socket.on_end(|socket| assert!(socket.write("x"))).resume();
            panic!("planned");
        };
        pair(reply_at_the_end, |client| {
            client.on_connect(|_| log_and_panic("connect")).on_finish(|_| log_and_panic("finish"));
            client.on_data(|_, _| log_and_panic("data")).on_end(|_| log_and_panic("end"));
            client.on_close(|_, _| log_and_panic("close")).on_close(|_, _| {
                set_immediate(|| log("still closed"));
            });
            client.write(vec![0; 70_000]);
            client.on_drain(|client| {
                set_immediate(move || {
                    client.write_then("y", |_| log_and_panic("write"));
                    client.end();
                });
                log_and_panic("drain");
            });
        });
    });
}

#[test]
fn a_closed_socket_is_harmless_and_still_answers_callbacks() {
    expect_on_both_drivers("write failed, ended failed", || {
        pair(Socket::end, |client| {
            client.on_close(|client, _| {
                set_immediate(move || {
                    assert!(client.is_destroyed() && client.peer_addr().is_err());
                    log_events(client).destroy();
                    client.write_then("x", log_result("write"));
                    client.end_then(log_result("ended"));
                });
            });
        });
    });
}

fn hold(socket: Socket, token: &Rc<()>) {
    let token = Rc::clone(token);
    socket.on_data(move |_, _| {
        let _captured = (&token, socket);
    });
}

#[test]
fn listeners_that_capture_their_socket_are_freed_by_its_close() {
    let (event_loop, token) = (EventLoop::new().unwrap(), Rc::new(()));
    let (for_server, for_client) = (Rc::clone(&token), Rc::clone(&token));
    let main = || {
        pair(
            move |socket| hold(socket, &for_server),
            move |client| {
                hold(client, &for_client);
                client.end();
            },
        );
    };
    event_loop.run_main(main).unwrap();
    assert_eq!(Rc::strong_count(&token), 1);
}

#[test]
fn dropping_the_loop_frees_open_sockets() {
    let (event_loop, token) = (EventLoop::new().unwrap(), Rc::new(()));
    let (for_server, for_client) = (Rc::clone(&token), Rc::clone(&token));
    event_loop.next_tick(|| {
        let stop = move |socket| {
            hold(socket, &for_server);
            EventLoop::current().stop();
        };
        pair(stop, move |client| hold(client, &for_client));
    });
    event_loop.run(RunMode::Default).unwrap();
    assert!(Rc::strong_count(&token) > 2);
    drop(event_loop);
    assert_eq!(Rc::strong_count(&token), 1);
}

#[test]
fn a_socket_can_be_used_between_two_runs() {
    let event_loop = EventLoop::simulated();
    let (sender, connected) = std::sync::mpsc::channel();
    event_loop.next_tick(|| {
        pair(Socket::resume, |client| {
            client.on_connect(move |client| {
                sender.send(client).unwrap();
                EventLoop::current().stop();
            });
        });
    });
    event_loop.run(RunMode::Default).unwrap();
    let (client, (sender, written)) = (connected.try_recv().unwrap(), std::sync::mpsc::channel());
    client.write_then("x", move |result| sender.send(result).unwrap());
    client.end();
    event_loop.run(RunMode::Default).unwrap();
    assert!(written.try_recv().unwrap().is_ok() && client.is_destroyed());
}
