//! The server as a process, on real sockets and a real disk.

use std::io::ErrorKind;
use std::path::Path;
use std::sync::mpsc;
use std::{fs, thread};

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{Server, command, request};

fn with_log(test: impl FnOnce(&Path)) {
    test(&tempfile::tempdir().unwrap().path().join("log"));
}

#[test]
fn pipelined_commands_are_answered_in_order_and_outlast_a_restart() {
    let exchanges = [
        ("PING", "+PONG"),
        ("ping hello", "hello"),
        ("GET a", "$-1"),
        ("SET a text", "+OK"),
        ("INCR a", "-ERR value is not an integer"),
        ("SET b 9223372036854775807", "+OK"),
        ("INCR b", "-ERR value is not an integer or out of range"),
        ("incr n", ":1"),
        ("INCR n", ":2"),
        ("DEL b b missing", ":1"),
        ("SET a 1 EX 5", "-ERR wrong number of arguments"),
        ("FLUSHALL", "-ERR unknown command"),
        ("GET a", "text"),
    ];
    with_log(|log| {
        let server = Server::start(log);
        let mut client = server.connect();
        client.send(&exchanges.map(|(words, _)| request(words)).concat()).unwrap();
        for (words, expected) in exchanges {
            let reply = client.reply().unwrap();
            assert!(reply.starts_with(expected), "{words}: {reply}");
        }
        drop(server);
        let server = Server::start(log);
        let values = ["GET a", "GET b", "GET n"].map(|words| server.connect().ask(words).unwrap());
        assert_eq!(values, ["text", "$-1", "2"]);
    });
}

#[test]
fn a_bad_request_gets_an_error_and_harms_no_other_client() {
    let oversized = request(&format!("SET k {}", "x".repeat(1 << 20)));
    let bad: [&[u8]; 9] = [
        b"PING\r\n",
        b"*0\r\n",
        b"*-1\r\n",
        b"*2000\r\n",
        b"*1\r\n:1\r\n",
        b"*1\r\n$\r\n",
        b"*1\r\n$1\r\nab\r\n",
        b"*1\r\n$99999999999999999999999\r\n",
        &oversized,
    ];
    with_log(|log| {
        let server = Server::start(log);
        let mut bystander = server.connect();
        for bytes in bad {
            let mut client = server.connect();
            // The start of the oversized one is enough to refuse it.
            client.send(&[&request("INCR n"), &bytes[..bytes.len().min(50_000)]].concat()).unwrap();
            assert!(client.reply().unwrap().starts_with(':'));
            assert!(client.reply().unwrap().starts_with("-ERR Protocol error: "));
            assert_eq!(client.reply().unwrap_err().kind(), ErrorKind::UnexpectedEof);
            assert_eq!(bystander.ask("GET k").unwrap(), "$-1");
        }
    });
}

#[test]
fn a_client_that_does_not_read_is_held_back_and_does_not_hold_up_sigterm() {
    with_log(|log| {
        let mut server = Server::start(log);
        let mut greedy = server.connect();
        assert_eq!(greedy.ask(&format!("SET big {}", "x".repeat(1_000_000))).unwrap(), "+OK");
        greedy
            .send(&[request("GET big").repeat(200), request("SET reached yes")].concat())
            .unwrap();
        assert_eq!(greedy.reply().unwrap().len(), 1_000_000);
        assert_eq!(server.connect().ask("GET reached").unwrap(), "$-1");
        kill_process(Pid::from_child(&server.process), Signal::TERM).unwrap();
        assert_eq!(server.process.wait().unwrap().code(), Some(0));
    });
}

/// Four clients count until the server goes. Returns its exit code, and for each client how far the
/// next server's count is ahead of the last acknowledged one.
fn stop_under_load(log: &Path, signal: Signal, after_replies: usize) -> (Option<i32>, [i64; 4]) {
    let (mut server, (replied, replies)) = (Server::start(log), mpsc::channel());
    let clients = ["a", "b", "c", "d"].map(|key| {
        let (mut client, replied) = (server.connect(), replied.clone());
        let mut increment =
            move || client.ask(&format!("INCR {key}")).ok()?[1..].parse::<i64>().ok();
        let first = increment().unwrap();
        let counts =
            std::iter::from_fn(increment).take(100_000).inspect(move |_| _ = replied.send(()));
        (key, thread::spawn(move || counts.last().unwrap_or(first)))
    });
    drop(replied);
    assert_eq!(replies.iter().take(after_replies).count(), after_replies);
    kill_process(Pid::from_child(&server.process), signal).unwrap();
    let code = server.process.wait().unwrap().code();
    let server = Server::start(log);
    let stored = |key| server.connect().ask(&format!("GET {key}")).unwrap().parse::<i64>().unwrap();
    (code, clients.map(|(key, client)| stored(key) - client.join().unwrap()))
}

#[test]
fn sigkill_under_load_loses_no_acknowledged_write() {
    with_log(|log| {
        for after_replies in [1, 10, 30, 100, 200] {
            let (code, ahead) = stop_under_load(log, Signal::KILL, after_replies);
            assert!(code.is_none() && ahead.iter().all(|it| (0..=1).contains(it)), "{ahead:?}");
        }
    });
}

#[test]
fn sigterm_under_load_acknowledges_every_write_that_was_made() {
    with_log(|log| assert_eq!(stop_under_load(log, Signal::TERM, 100), (Some(0), [0; 4])));
}

fn log_of_two_increments(log: &Path) -> Vec<u8> {
    let server = Server::start(log);
    assert_eq!(["INCR n"; 2].map(|words| server.connect().ask(words).unwrap()), [":1", ":2"]);
    fs::read(log).unwrap()
}

#[test]
fn a_torn_end_is_cut_off_and_the_log_goes_on_from_there() {
    with_log(|log| {
        let whole = log_of_two_increments(log);
        let cut = &whole[..whole.len() - 3];
        for (torn, count) in
            [(cut.to_vec(), 1), ([cut, &[0; 512]].concat(), 1), (whole[..5].to_vec(), 0)]
        {
            fs::write(log, torn).unwrap();
            for next in [count + 1, count + 2] {
                assert_eq!(Server::start(log).connect().ask("INCR n").unwrap(), format!(":{next}"));
            }
        }
    });
}

#[test]
fn a_damaged_log_or_another_file_is_refused_and_left_as_it_is() {
    with_log(|log| {
        let mut damaged = log_of_two_increments(log);
        let in_first_record = damaged.windows(4).position(|it| it == b"INCR").unwrap();
        damaged[in_first_record] = b'D';
        for (contents, message) in
            [(damaged, "is damaged at byte 16"), (b"notes".into(), "is not a log")]
        {
            fs::write(log, &contents).unwrap();
            let output = command(log).output().unwrap();
            assert!(String::from_utf8_lossy(&output.stderr).contains(message), "{output:?}");
            assert_eq!((output.status.code(), fs::read(log).unwrap()), (Some(1), contents));
        }
    });
}
