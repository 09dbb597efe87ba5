//! Races on Unix sockets and UDP, as `explore` finds and explains them.

use std::net::SocketAddr;
use std::path::Path;

use phaseloop::explore::{Explorer, Log, replay};
use phaseloop::{dgram, net};

use crate::support::ANY_PORT;

/// Sends "a" and "b", each from its own socket unless `shares_a_socket`.
fn datagrams(log: Log, shares_a_socket: bool) {
    let receiver = dgram::bind("127.0.0.1:5000");
    let mut count = 0;
    receiver.on_message(move |receiver, datagram| {
        log.line(datagram.bytes.escape_ascii());
        count += 1;
        receiver.set_ref(count < 2);
    });
    let to = SocketAddr::from(([127, 0, 0, 1], 5000));
    let first = dgram::bind(ANY_PORT).unref();
    let second = if shares_a_socket { first } else { dgram::bind(ANY_PORT).unref() };
    first.send_to("a", to);
    second.send_to("b", to);
}

/// Two clients send "a" and "b", at once unless the second `waits` for the first to be closed.
fn clients(log: Log, waits: bool) {
    let server = net::create_server(move |socket| {
        let log = log.clone();
        socket.on_data(move |_, bytes| log.line(bytes.escape_ascii()));
    });
    server.listen(Path::new("app.sock")).unref();
    let send = |text| {
        let client = net::connect(Path::new("app.sock"));
        client.write(text);
        client.end();
        client
    };
    let first = send("a");
    match waits {
        true => first.on_close(move |_, _| _ = send("b")),
        false => send("b"),
    };
}

/// The cause has to name what was `late`, and the first line of this file that has `code`.
#[track_caller]
fn assert_race(program: fn(Log, bool), late: &str, code: &str) {
    let report = Explorer::new().explore(|log| program(log, false));
    let outputs = Vec::from_iter(report.outcomes().iter().map(|outcome| outcome.output()));
    assert!(report.is_complete() && outputs == ["a\nb\n", "b\na\n"], "{report}");
    let because = report.outcomes()[1].because().join("\n");
    let line = include_str!("exploring.rs").lines().position(|it| it.contains(code)).unwrap() + 1;
    assert!(
        because.contains(&format!("{late} ({}:{line}) is under 1 ms late", file!())),
        "{because}"
    );
    for outcome in report.outcomes() {
        let replayed = replay(outcome.replay_token(), |log| program(log, false)).unwrap();
        assert_eq!(replayed.output(), outcome.output());
    }
    let fixed = Explorer::new().explore(|log| program(log, true));
    assert_eq!(fixed.assert_one_outcome().output(), "a\nb\n");
}

#[test]
fn two_udp_senders_race() {
    assert_race(datagrams, "to 127.0.0.1:5000", "first.send_to");
}

#[test]
fn two_unix_clients_race() {
    assert_race(clients, "a write to app.sock", "let client =");
}
