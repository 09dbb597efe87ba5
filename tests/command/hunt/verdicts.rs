//! Nothing looks like a pass, or like a race, without grounds.

use std::process::Stdio;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use super::{RACE, hunt_command, hunt_in, wait_until};
use crate::support::{Folder, Ran, assert_contains};

#[test]
fn a_command_with_no_node_is_an_error_that_names_the_cause() {
    let folder = Folder::new();
    for (command, why) in [
        ("true", "no Node process came under control while `true` ran"),
        ("ls absent", "The command exited with 2."),
        ("nodee app.js", "cannot run `nodee`"),
        ("A=1 node app.js", "start the command with `env`"),
    ] {
        for options in ["", "--json"] {
            assert_contains(&hunt_in(&folder.path(""), options, command).exits_with(2).stderr, why);
        }
    }
}

#[test]
fn bad_options_are_usage_errors() {
    for options in [
        "--shard=0/2",
        "--shard=3/2",
        "--shard=1",
        "--jobs=0",
        "--timeout=0",
        "--timeout=soon",
        "--jitter=-1",
        "--compare=stderr",
        "--all --replay=x",
    ] {
        assert_contains(&Folder::new().hunt(options).exits_with(2).stderr, "error:");
    }
    assert_contains(&Folder::new().phaseloop(&["hunt"]).exits_with(2).stderr, "<COMMAND>");
}

#[test]
#[ignore = "needs Node"]
fn a_package_manager_that_starts_no_node_is_no_pass() {
    let folder = Folder::new().with("package.json", r#"{"scripts": {"test": "true"}}"#);
    let ran = hunt_in(&folder.path(""), "", "npm test").exits_with(2);
    assert_contains(&ran.stderr, "only the package manager ran on Node");
}

#[test]
#[ignore = "needs Node"]
fn a_pass_says_what_was_tried_and_what_was_not() {
    let folder = Folder::with_script("require('fs').readFile(__filename, () => {})");
    let report = folder.hunt("--max-runs=3").exits_with(0).stdout;
    for part in
        ["No second outcome found in 3 runs", "Tried: of ", "Not tried: ", "limit of 3 runs"]
    {
        assert_contains(&report, part);
    }
}

#[test]
#[ignore = "needs Node"]
fn nothing_tried_is_no_pass() {
    let folder = Folder::with_script(RACE);
    assert_contains(
        &folder.hunt("--max-runs=1").exits_with(4).stdout,
        "Searched 0 of 1 test: inconclusive",
    );
    let slow = Folder::with_script("require('child_process').execSync('sleep 600')");
    assert_contains(&slow.hunt("--timeout=0.5").exits_with(4).stdout, "The first run did not end");
}

#[test]
#[ignore = "needs Node"]
fn a_run_that_overflows_its_log_is_inconclusive() {
    let folder = Folder::with_script(
        "const path = '/'.repeat(1e6);
        for (let count = 0; count < 300; count++) require('fs').access(path, () => {});",
    );
    assert_contains(
        &folder.hunt("--max-runs=2").exits_with(4).stdout,
        "whose log or table was full",
    );
}

#[test]
#[ignore = "needs Node"]
fn a_report_that_cannot_be_written_is_an_error() {
    let folder = Folder::with_script("");
    let mut hunt = hunt_command(&folder.path(""), "--json --max-runs=1", "node app.js");
    let ran = Ran::of(hunt.stdout(std::fs::File::create("/dev/full").unwrap())).exits_with(2);
    assert_contains(&ran.stderr, "cannot write the report");
}

#[test]
#[ignore = "needs Node"]
fn a_command_that_always_fails_exits_with_three() {
    for source in ["throw new Error('broken')", "console.error('broken'); process.exit(4)"] {
        let report = Folder::with_script(source).hunt("").exits_with(3).stdout;
        assert_contains(&report, "fails in every run");
        assert_contains(&report, "broken");
    }
}

#[test]
#[ignore = "needs Node"]
fn chance_and_leftovers_are_not_blamed_on_timing() {
    let count = "fs.appendFileSync('count', 'x'); const count = fs.statSync('count').size;";
    for fails in ["count > 1", "count % 2", "count % 3 === 0", "count % 4 > 1"] {
        let source = format!(
            "const fs = require('fs'); {count} fs.stat('.', () => (process.exitCode = +({fails})));"
        );
        let report = Folder::with_script(&source).hunt("--max-runs=40").exits_with(2);
        assert_contains(&report.stdout, "differs from run to run");
    }
}

#[test]
#[ignore = "needs Node"]
fn a_command_that_differs_from_run_to_run_has_its_failure_shown() {
    let source = "const fs = require('fs');
        if (!fs.existsSync('ran')) fs.writeFileSync('ran', ''), require('assert').fail('first time');";
    let text = Folder::with_script(source).hunt("").exits_with(2).stdout;
    let beside_json = Folder::with_script(source).hunt("--json").exits_with(2).stderr;
    for report in [text, beside_json] {
        assert_contains(&report, "The last run that failed exited with 1.");
        assert_contains(&report, "[ERR_ASSERTION]: first time");
    }
}

#[test]
#[ignore = "needs Node"]
fn random_numbers_are_the_same_in_every_run() {
    let folder = Folder::with_script("require('fs').stat('.', () => console.log(Math.random()))");
    folder.hunt("--compare=stdout --max-runs=10").exits_with(0);
}

#[test]
#[ignore = "needs Node"]
fn a_run_that_gets_no_core_for_a_while_is_not_taken_for_endless() {
    // The second run stops `hunt`, which is its parent's parent.
    let folder = Folder::with_script(
        "const fs = require('fs');
        fs.appendFileSync('runs', '(');
        if (fs.readFileSync('runs', 'utf8') === '()(') {
          const status = fs.readFileSync(`/proc/${process.ppid}/status`, 'utf8');
          process.kill(Number(status.match(/PPid:\\s*(\\d+)/)[1]), 'SIGSTOP');
          fs.writeFileSync('stopped', '');
        }
        fs.stat('.', () => setTimeout(() => fs.appendFileSync('runs', ')'), 10));",
    );
    let mut hunt = hunt_command(&folder.path(""), "--max-runs=2", "node app.js");
    let mut hunt = hunt.stdout(Stdio::null()).spawn().unwrap();
    wait_until(|| folder.path("stopped").exists());
    std::thread::sleep(Duration::from_secs(11));
    kill_process(Pid::from_child(&hunt), Signal::CONT).unwrap();
    assert!(matches!(hunt.wait().unwrap().code(), Some(0 | 4)));
    let runs = std::fs::read_to_string(folder.path("runs")).unwrap();
    assert!(runs.starts_with("()()"), "the second run was cut off: {runs}");
}
