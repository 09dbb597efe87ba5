//! The server with Redis's own clients. `.ci/run` runs these.

use std::process::Command;

use crate::support::Server;

fn output_of(client: &str, server: &Server, arguments: &str) -> String {
    let mut command = Command::new(client);
    command.args(["-h", "127.0.0.1", "-p", &server.address.port().to_string()]);
    let output =
        command.args(arguments.split(' ')).output().expect("Redis's clients are installed");
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap().trim().into()
}

#[test]
#[ignore = "needs redis-cli"]
fn redis_cli_gets_the_replies_that_redis_gives() {
    let folder = tempfile::tempdir().unwrap();
    let server = Server::start(&folder.path().join("log"));
    for (words, expected) in [
        ("ping", "PONG"),
        ("set k two\r\nlines", "OK"),
        ("get k", r#""two\r\nlines""#),
        ("incr k", "(error) ERR value is not an integer or out of range"),
        ("del k other", "(integer) 1"),
        ("get k", "(nil)"),
        ("incr k", "(integer) 1"),
    ] {
        assert_eq!(output_of("redis-cli", &server, &format!("--no-raw {words}")), expected);
    }
}

#[test]
#[ignore = "needs redis-benchmark and redis-cli"]
fn every_increment_of_redis_benchmark_outlasts_sigkill() {
    let folder = tempfile::tempdir().unwrap();
    let log = folder.path().join("log");
    for pipeline in [1, 16] {
        let arguments = format!("-t set,get,incr -n 1600 -c 20 -P {pipeline} --csv");
        let table = output_of("redis-benchmark", &Server::start(&log), &arguments);
        assert!(["SET", "GET", "INCR"].iter().all(|row| table.contains(row)), "{table}");
    }
    assert_eq!(output_of("redis-cli", &Server::start(&log), "get counter:__rand_int__"), "3200");
}
