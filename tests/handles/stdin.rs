//! Standard input, beside Node.

use std::io::{Seek, Write};
use std::process::{Command, Stdio};
use std::{env, io, thread};

use phaseloop::{next_tick, process, queue_microtask};

use crate::pair::{alone, like_node, mark, mark_data, mark_events};
use crate::support::log;

/// Runs the calling test again, in a process that has `input` as its standard input.
pub fn with_stdin<T: Into<Stdio>>(input: impl FnOnce() -> T, test: impl FnOnce()) {
    if env::var_os("IS_STDIN_READER").is_some() {
        return test();
    }
    let _turn = alone();
    let mut command = Command::new(env::current_exe().unwrap());
    command.args(["--exact", thread::current().name().unwrap()]).env("IS_STDIN_READER", "1");
    let output = command.stdin(input()).output().unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(report.contains("ok. 1 passed"), "{report}");
}

fn closed_pipe() -> io::PipeReader {
    let (reader, mut writer) = io::pipe().unwrap();
    writer.write_all(b"a").unwrap();
    reader
}

#[test]
fn pipe() {
    with_stdin(closed_pipe, || {
        like_node("stdin-pipe", || {
            mark_data(mark_events("stdin", process::stdin().unwrap()));
            mark("main");
        });
    });
}

#[test]
fn file() {
    fn mark_checkpoint(name: String) {
        let (job, tick) = (format!("{name}: job"), format!("{name}: tick"));
        log(name);
        queue_microtask(|| log(job));
        next_tick(|| log(tick));
    }
    let input = || {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(b"a").and_then(|()| file.rewind()).unwrap();
        file
    };
    with_stdin(input, || {
        like_node("stdin-file", || {
            let stdin = process::stdin().unwrap().on_end(|_| mark_checkpoint("end".into()));
            stdin.on_data(|_, bytes| mark_checkpoint(format!("data {}", bytes.escape_ascii())));
            log("main");
        });
    });
}
