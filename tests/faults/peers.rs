//! Peers that end, vanish or were never there.

use std::io::{Read, Write};
use std::net::{Shutdown, SocketAddr};

use socket2::{Domain, SockRef, Socket, Type};

use crate::daemon::{Program, assert_echoes};
use crate::support::*;

pub fn data_that_arrives_with_its_end_is_all_served(program: Program) {
    let daemon = program.start();
    for length in [0, 1, 1000, 30_000] {
        let accepted = daemon.open_echo();
        let clients = daemon.while_stopped(|| {
            [accepted, daemon.open("echo")].map(|mut client| {
                client.write_all(&pattern(length)).unwrap();
                client.shutdown(Shutdown::Write).unwrap();
                client
            })
        });
        assert_eq!(clients.map(read_pattern), [length; 2]);
    }
    assert_eq!(daemon.finish(), "");
}

pub fn a_reset_during_a_read_closes_that_socket_only(program: Program) {
    let daemon = program.start();
    let bystander = daemon.open_echo();
    reset(daemon.open_echo());
    let (mut with_data_unread, mut greeting) = (daemon.open("read-slowly"), [0]);
    with_data_unread.read_exact(&mut greeting).unwrap();
    daemon.while_stopped(|| {
        with_data_unread.write_all(&pattern(1000)).unwrap();
        reset(with_data_unread);
    });
    assert_echoes(&bystander, b"still here");
    drop(bystander);
    assert_eq!(daemon.finish(), "ECONNRESET ECONNRESET");
}

pub fn a_reset_during_a_write_answers_every_write(program: Program) {
    let daemon = program.start();
    let client = daemon.open("burst");
    assert_eq!(read_pattern((&client).take(1 << 20)), 1 << 20);
    wait_until("three writes are outstanding", || daemon.ask("outstanding") == "1 3");
    reset(client);
    let errors = daemon.finish();
    assert!(["ECONNRESET", "EPIPE"].contains(&&*errors), "{errors}");
}

pub fn a_write_to_a_closed_peer_is_an_error_and_no_signal(program: Program) {
    let daemon = program.start();
    // The first write makes the peer send a reset, and the second fails on it.
    daemon.while_stopped(|| daemon.open("write-repeatedly").shutdown(Shutdown::Both).unwrap());
    assert_eq!(daemon.finish(), "EPIPE");
}

pub fn a_refused_connect_and_a_taken_address_leave_nothing_behind(program: Program) {
    let daemon = program.start();
    let not_listening = Socket::new(Domain::IPV4, Type::STREAM, None).unwrap();
    not_listening.bind(&ANY_PORT.parse::<SocketAddr>().unwrap().into()).unwrap();
    let refusing = not_listening.local_addr().unwrap().as_socket().unwrap();
    for _ in 0..10 {
        assert_eq!(daemon.ask(&format!("connect {refusing}")), "");
        assert_eq!(daemon.ask(&format!("listen {}", daemon.address)), "EADDRINUSE");
    }
    assert_eq!(daemon.finish(), ["ECONNREFUSED"; 10].join(" "));
}

/// A read stops at the urgent mark, and no new event announces the data after it.
pub fn data_behind_an_urgent_byte_is_not_stranded(program: Program) {
    let daemon = program.start();
    let mut client = daemon.open_echo();
    client.set_nodelay(true).unwrap();
    daemon.while_stopped(|| {
        client.write_all(b"before ").unwrap();
        SockRef::from(&client).send_out_of_band(b"!").unwrap();
        client.write_all(b"behind").unwrap();
    });
    assert_eq!(read_text(client.take(13)), "before behind");
    assert_eq!(daemon.finish(), "");
}
