//! `run --diagnose`.

use std::io::{BufRead, BufReader, Lines};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, ChildStderr, Stdio};

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{Folder, Ran, assert_contains, phaseloop};

const SUMMARY: &str = "phaseloop: loop delay: p50 ";

fn diagnose(source: &str) -> Ran {
    phaseloop(&["run", "--diagnose"], source)
}

/// The items under the line that has `heading`.
fn list<'a>(text: &'a str, heading: &str) -> Vec<&'a str> {
    assert_contains(text, heading);
    let after = text.lines().skip_while(|line| !line.contains(heading)).skip(1);
    after.map_while(|line| line.strip_prefix("phaseloop:   ")).collect()
}

/// A script that runs until the test ends it, or for a minute at most.
struct Running {
    child: Child,
    lines: Lines<BufReader<ChildStderr>>,
    _folder: Folder,
}

impl Running {
    fn start(source: &str) -> Self {
        let source =
            format!("const end = Date.now() + 60e3, more = () => Date.now() < end;{source}");
        let _folder = Folder::new().with("app.js", source);
        let mut command = _folder.command(&["run", "--diagnose", "app.js"]);
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        Self { lines: BufReader::new(child.stderr.take().unwrap()).lines(), child, _folder }
    }

    #[track_caller]
    fn wait_for(&mut self, part: &str) -> String {
        let mut seen = String::new();
        while !seen.contains(part) {
            let Some(line) = self.lines.next() else { panic!("{part:?} is not in:\n{seen}") };
            seen += &(line.unwrap() + "\n");
        }
        seen
    }

    fn send(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn a_loop_that_runs_out_of_work_names_each_await_and_runs_none_of_them() {
    let ran = diagnose(
        "const ready = new Promise(() => {});
        async function load() {
          await null;
          try {
            const value = await ready;
          } catch { console.log('caught') } finally { console.log('finally') }
        }
        load().then(() => 1).catch(() => console.log('rejected'));
        for (let i = 0; i < 3; i++) new Promise(() => {}).then(() => {});
        require('events').once(process, 'never').then(() => {});
        require('events').once(process, 'ignored');
        new Promise((_, reject) => setImmediate(reject)).catch(() => {});",
    );
    let expected = [
        "3 x promise at app.js:9",
        "await in load at app.js:5, on a promise from app.js:1",
        "promise at app.js:10",
    ];
    assert_eq!(list(&ran.stderr, "ran dry"), expected);
    assert_eq!((ran.exit, &*ran.stdout), (0, ""));
}

#[test]
fn a_top_level_await_is_named_and_still_exits_with_13() {
    let folder =
        Folder::new().with("app.mjs", "const never = new Promise(() => {});\n\nawait never;");
    let ran = folder.phaseloop(&["run", "--diagnose", "app.mjs"]);
    assert_eq!(list(&ran.stderr, "ran dry"), ["await at app.mjs:3, on a promise from app.mjs:1"]);
    assert_eq!(ran.exit, 13);
}

#[test]
fn abandoned_promises_are_capped_per_line_so_a_rare_one_is_kept() {
    let ran =
        diagnose("new Promise(() => {});\nfor (let i = 0; i < 17000; i++) new Promise(() => {});");
    assert_contains(&ran.stderr, "phaseloop:   promise at app.js:1\n");
    assert_contains(&ran.stderr, "more promises were not followed");
}

#[test]
fn slow_callbacks_and_jobs_are_reported_with_their_lines() {
    let source =
        "const block = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60);
        setTimeout(Object.defineProperty(() => block(), 'name', { value: 'slow\\x1b' }));
        Promise.resolve().then(block);";
    let ran = diagnose(source);
    assert_contains(&ran.stderr, "s in timeout slow\\u{1b} from app.js:2");
    assert_contains(&ran.stderr, "s in a promise job, busy near app.js:");
    let high_threshold = phaseloop(&["run", "--diagnose=600000"], source);
    assert!(!high_threshold.stderr.contains("blocked"), "{high_threshold:?}");
}

#[test]
fn starvation_is_reported_while_it_lasts() {
    let cases = [
        ("(function again() { more() && process.nextTick(again) })()", "tick"),
        ("(function again() { more() && Promise.resolve().then(again) })()", "promise"),
        (
            "(async (p) => { for (let i = 1; i % 1e4 || more(); i++) await p })(Promise.resolve())",
            "promise",
        ),
    ];
    for (source, queue) in cases {
        let mut script = Running::start(&format!("setTimeout(() => {{}}, 5);\n{source}"));
        script.wait_for("starved: ");
        let seen = script.wait_for("timeout from app.js:1 (5 ms) is waiting");
        assert_contains(&seen, &format!("app.js:2 refills the {queue} queue"));
    }
}

#[test]
fn a_stuck_callback_is_reported_and_signals_are_still_answered() {
    let mut script =
        Running::start("setInterval(() => {}, 9000);\nsetImmediate(() => { while (more()); });");
    script.wait_for("stuck: ");
    script.wait_for("interval from app.js:1 (9000 ms) is waiting");
    script.send(Signal::USR1);
    let seen = script.wait_for(SUMMARY);
    assert_contains(&seen, "in immediate from app.js:2");
    assert_eq!(list(&seen, "still running: "), ["interval from app.js:1 (9000 ms)"]);
    script.send(Signal::TERM);
    script.wait_for(SUMMARY);
    assert_eq!(script.child.wait().unwrap().signal(), Some(Signal::TERM.as_raw()));
}

#[test]
fn sigusr1_lists_what_is_referenced() {
    let mut script = Running::start(
        "const server = require('net').createServer().listen(0, '127.0.0.1');
        for (let i = 0; i < 3; i++) setTimeout(process.exit, 60e3);
        setTimeout(() => {}, 60e3).unref(); clearTimeout(setTimeout(() => {}, 60e3));
        setTimeout(() => console.error('ready'), 1);",
    );
    script.wait_for("ready");
    script.send(Signal::USR1);
    let seen = script.wait_for(SUMMARY);
    let expected = ["3 x timeout exit from app.js:2 (60000 ms)", "connection from app.js:1"];
    assert_eq!(list(&seen, "still running: "), expected);
}

#[test]
fn a_signal_goes_to_its_listener_and_kills_once_there_is_none() {
    let source = "setTimeout(() => {}, 60e3);
        process.once('SIGINT', () => {
          console.log('heard'); process.kill(process.pid, 'SIGINT'); console.log('too late');
        });
        process.kill(process.pid, 'SIGINT');";
    let folder = Folder::new().with("app.js", source);
    let output = folder.command(&["run", "--diagnose", "app.js"]).output().unwrap();
    assert_eq!(output.status.signal(), Some(Signal::INT.as_raw()));
    assert_eq!(output.stdout, b"heard\n");
    assert_eq!(String::from_utf8_lossy(&output.stderr).matches(SUMMARY).count(), 1);
}

#[test]
fn every_ending_has_one_summary_and_keeps_its_exit_code() {
    for (source, exit) in [("", 0), ("process.exit(7)", 7), ("setImmediate(() => { throw 1 })", 1)]
    {
        let ran = phaseloop(&["run", "--diagnose", "--trace"], source);
        assert_eq!((ran.exit, ran.stderr.matches(SUMMARY).count()), (exit, 1), "{ran:?}");
        assert_eq!(ran.stderr.contains("with nothing pending"), exit == 0, "{ran:?}");
        assert_contains(&ran.stderr, "main #");
    }
}
