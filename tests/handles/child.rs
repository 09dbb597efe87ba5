//! Child processes, beside Node.

use std::io;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus, Stdio};

use phaseloop::child_process::{self, Child};
use phaseloop::process::Signal;

use crate::pair::{block, like_node, mark, mark_data, mark_events};
use crate::support::log;

fn block_until_dead(child: Child) {
    let path = format!("/proc/{}/stat", child.id());
    while !std::fs::read_to_string(&path).unwrap().contains(") Z ") {
        block(1);
    }
}

fn ended(event: &'static str) -> impl FnOnce(Child, io::Result<ExitStatus>) {
    move |_, status| match status.unwrap() {
        status if status.signal() == Some(15) => mark(format!("{event} SIGTERM")),
        status => mark(format!("{event} {}", status.code().unwrap())),
    }
}

fn start(script: &str, stdin: Stdio, stdout: Stdio) -> Child {
    let mut command = Command::new("sh");
    let child = child_process::spawn(command.args(["-c", script]).stdin(stdin).stdout(stdout));
    child.unwrap().on_exit(ended("exit")).on_close(ended("close"))
}

#[test]
fn exit() {
    like_node("child-exit", || {
        block_until_dead(start("exit 3", Stdio::null(), Stdio::null()));
        mark("main");
    });
}

#[test]
fn output() {
    like_node("child-output", || {
        let child = start("printf a", Stdio::null(), Stdio::piped());
        mark_data(mark_events("stdout", child.stdout().unwrap()));
        block_until_dead(child);
        mark("main");
    });
}

#[test]
fn silent() {
    like_node("child-silent", || {
        let child = start("true", Stdio::null(), Stdio::piped());
        mark_events("stdout", child.stdout().unwrap()).resume();
        block_until_dead(child);
    });
}

#[test]
fn unread_output() {
    like_node("child-unread-output", || {
        let child = start("printf a", Stdio::null(), Stdio::piped());
        mark_events("stdout", child.stdout().unwrap());
        block_until_dead(child);
    });
}

#[test]
fn kill() {
    like_node("child-kill", || {
        let child = start("read line", Stdio::piped(), Stdio::null());
        let stdin = mark_events("stdin", child.stdin().unwrap());
        child.on_exit(move |_, _| log(format!("stdin destroyed {}", stdin.is_destroyed())));
        child.kill(Signal::TERM).unwrap();
        block_until_dead(child);
    });
}

#[test]
fn input() {
    like_node("child-input", || {
        let child = start("exec sleep 60", Stdio::piped(), Stdio::null());
        let stdin = mark_events("stdin", child.stdin().unwrap()).on_finish(|_| mark("finish"));
        stdin.on_close(move |_, _| {
            child.kill(Signal::TERM).unwrap();
            block_until_dead(child);
        });
        stdin.write_then("a", |_| mark("wrote"));
        stdin.end();
        mark("main");
    });
}
