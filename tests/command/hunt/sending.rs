//! What can come between a sender and a receiver, and what cannot.

use super::{hunt_command, hunt_in, samples};
use crate::support::{Folder, Ran, assert_contains};

fn report_of(race: &str) -> String {
    hunt_in(&samples("races"), "--max-runs=150", &format!("node {race}")).exits_with(1).stdout
}

#[test]
#[ignore = "needs Node"]
fn the_report_names_the_write_that_arrives_apart() {
    let report = report_of("tcp-writes-split.js");
    assert_contains(&report, "two writes arrive apart,\n  so the next write to 127.0.0.1:");
    assert_contains(&report, "(tcp-writes-split.js:14) is read");
}

#[test]
#[ignore = "needs Node"]
fn writes_to_another_process_arrive_apart_but_whole_and_in_order() {
    let folder = Folder::with_script(
        "const net = require('node:net');
        if (process.argv[2]) {
          const socket = net.connect(process.argv[2], '127.0.0.1', () => {
            for (const part of ['a', 'bb', 'ccc']) socket.write(part);
            socket.end();
          });
        } else {
          const chunks = [];
          const server = net.createServer((socket) => {
            socket.on('data', (chunk) => chunks.push(chunk));
            socket.on('end', () => server.close(() => console.log(chunks.join('|'))));
          });
          server.listen(0, '127.0.0.1', () => require('node:child_process').fork(__filename, [server.address().port]));
        }",
    );
    let report = folder.hunt("--json --compare=stdout --all --max-runs=40").exits_with(1).json();
    let outputs = report["outcomes"].as_array().unwrap().iter();
    let outputs = Vec::from_iter(outputs.map(|outcome| outcome["stdout"].as_str().unwrap()));
    assert!(outputs[0] == "abbccc\n" && outputs.contains(&"a|bbccc\n"), "{outputs:?}");
    assert!(outputs.iter().all(|output| output.replace('|', "") == "abbccc\n"), "{outputs:?}");
}

#[test]
#[ignore = "needs Node"]
fn either_side_of_a_message_can_run_ahead_on_each_node() {
    assert_contains(&report_of("worker-runs-ahead.js"), "so the thread that sent it runs ahead");
    for node in std::env::var("NODES").unwrap_or("node".into()).split(':') {
        let command = format!("{node} worker-falls-behind.js");
        assert_contains(
            &hunt_in(&samples("races"), "--max-runs=150", &command).exits_with(1).stdout,
            "after postMessage (worker-falls-behind.js:12),\n  so the thread that receives it runs",
        );
    }
}

#[test]
#[ignore = "needs Node"]
fn a_wait_is_skipped_while_a_udp_socket_is_connected_to_the_commands_own() {
    let options = "--json --max-runs=1 --timeout=120";
    let mut hunt = hunt_command(&samples("sound"), options, "node own-udp-peer.js");
    assert_eq!(Ran::of(hunt.env("LONG_WAIT", "1800000")).first_output(), "count:1\nETIMEOUT\n");
}
