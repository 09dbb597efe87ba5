use std::process::Stdio;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Value, json};

use crate::support::{Folder, assert_contains, phaseloop};

const RACE: &str =
    "setTimeout(() => console.log('timeout'), 0);\nsetImmediate(() => console.log('immediate'));\n";

fn report(options: &[&str], source: &str) -> (i32, Value) {
    let ran = phaseloop(&[&["explore", "--json"], options].concat(), source);
    (ran.exit, serde_json::from_str(&ran.stdout).unwrap_or_else(|_| panic!("{ran:?}")))
}

fn field(report: &Value, name: &str) -> Vec<Value> {
    report["outcomes"].as_array().unwrap().iter().map(|outcome| outcome[name].clone()).collect()
}

#[test]
fn orders_stand_side_by_side_with_a_mark_a_cause_and_a_command() {
    let ran = phaseloop(&["explore"], RACE);
    assert_eq!(ran.exit, 1);
    assert_contains(&ran.stdout, "1 │ > immediate │ > timeout\n2 │   timeout   │   immediate\n");
    assert_contains(
        &ran.stdout,
        "the clock ticked over between setTimeout (line 1) and the first timer pass",
    );
    let command = ran.stdout.lines().last().unwrap().split_once("phaseloop ").unwrap().1;
    let replayed =
        Folder::new().with("app.js", RACE).phaseloop(&Vec::from_iter(command.split(' ')));
    assert_eq!(replayed.stdout, "timeout\nimmediate\n");
}

#[test]
fn one_order_exits_with_zero_whatever_the_script_exits_with() {
    let ran = phaseloop(&["explore"], "setTimeout(() => process.exit(9), 3600_000)");
    assert_eq!(ran.exit, 0);
    assert_contains(&ran.stdout, "One order within these bounds");
}

#[test]
fn options_may_follow_the_file_and_the_scripts_own_follow_two_dashes() {
    let folder = Folder::new().with("app.js", "console.log(process.argv[2])");
    assert_contains(
        &folder.phaseloop(&["explore", "app.js", "--json", "--", "-x"]).stdout,
        r#""stdout":"-x\n""#,
    );
}

#[test]
fn the_json_report_has_its_version_and_bounds() {
    let (_, report) = report(&["--jitter", "7", "--delays", "3"], RACE);
    assert_eq!((&report["version"], &report["complete"]), (&json!(1), &json!(true)));
    assert_eq!(report["bounds"], json!({ "jitter_ms": 7, "delays": 3 }));
}

#[test]
fn an_assertion_that_fails_in_one_order_is_that_order() {
    let source = "let ready; setImmediate(() => ready = true); setTimeout(() => require('assert').ok(ready));";
    assert_eq!(field(&report(&[], source).1, "exit"), [0, 1]);
}

#[test]
fn long_work_may_have_taken_long() {
    let after =
        |steps| format!("{}for (let i = 0; i < {steps}; i++);", RACE.replace(", 0)", ", 50)"));
    assert_eq!((report(&[], &after("1e3")).0, report(&[], &after("2e6")).0), (0, 1));
}

#[test]
fn a_busy_wait_ends_promptly_on_either_clock() {
    let source = "for (const clock of [Date, performance]) { const end = clock.now() + 600e3; while (clock.now() < end); }";
    assert_eq!(report(&["--delays", "0"], source).0, 0);
}

#[test]
fn nothing_leaks_in_or_out() {
    let source = "const fs = require('fs');
        fs.appendFileSync('kept.txt', ' and more'); fs.writeFileSync('new.txt', '');
        console.log(fs.readFileSync('kept.txt', 'utf8'), Math.random(), new Date().toISOString().slice(0, 19), process.pid);";
    let folder = Folder::new().with("app.js", source).with("kept.txt", "real");
    let [first, second] = [(); 2].map(|()| folder.phaseloop(&["explore", "app.js"]));
    assert_eq!((first.exit, &first.stdout), (0, &second.stdout));
    assert_contains(&first.stdout, "real and more 0.");
    assert_eq!(std::fs::read(folder.path("kept.txt")).unwrap(), b"real");
    assert!(!folder.path("new.txt").exists());
}

#[test]
fn what_cannot_be_loaded_or_simulated_exits_with_two_and_is_named() {
    for (source, name) in [
        ("let x = (;", "SyntaxError"),
        ("require('./absent')", "./absent"),
        (
            "try { new (require('worker_threads').Worker)(__filename) } catch {}",
            "a worker cannot be simulated",
        ),
        (
            "require('net').connect(80, 'db.invalid').on('error', () => {})",
            "db.invalid cannot be simulated",
        ),
    ] {
        let ran = phaseloop(&["explore"], source);
        assert_eq!(ran.exit, 2, "{ran:?}");
        assert_contains(&ran.stderr, name);
    }
    assert_eq!(phaseloop(&["explore"], "JSON.parse('{')").exit, 0);
}

#[test]
fn what_the_engine_lacks_comes_with_the_hunt_command_to_try() {
    let folder = Folder::new()
        .with("my app.js", "require('node:cluster')")
        .with("moves.js", "process.chdir('/')");
    for (command, file, typed) in [
        ("run", "my app.js", "'my app.js'"),
        ("explore", "my app.js", "'my app.js'"),
        ("explore", "moves.js", "moves.js"),
        ("explain", "moves.js", "moves.js"),
    ] {
        let advice = format!("phaseloop hunt --compare stdout -- node {typed} --fast\n");
        assert_contains(&folder.phaseloop(&[command, file, "--fast"]).stderr, &advice);
    }
}

#[test]
fn what_never_ends_is_stopped_and_its_line_named() {
    let few = ["--max-callbacks", "200000"];
    for (limit, source, words) in [
        (
            few,
            "setTimeout(() => {});\n(function again() { process.nextTick(again); })();",
            "nextTick (line 2) keeps refilling the tick queue, which starves setTimeout (line 1)",
        ),
        (
            few,
            "setImmediate(() => {});\n(async () => { for (;;) await 0; })();",
            "line 2 keeps refilling the promise queue, which starves setImmediate (line 1)",
        ),
        (few, "\nsetInterval(() => {}, 1000);", "setInterval (line 2) keeps the loop going"),
        (
            ["--timeout", "1"],
            "let n = 0;\n\nfor (;;) n = Math.abs(n);",
            "still computing at line 3",
        ),
    ] {
        let (exit, report) = report(&limit, source);
        assert_eq!((exit, &report["complete"]), (3, &json!(false)));
        assert_contains(report["limit"].as_str().unwrap(), words);
    }
}

#[test]
fn ctrl_c_prints_what_was_found() {
    let slow = format!("{RACE}for (let i = 0; i < 300; i++) setTimeout(() => {{}}, 50);");
    let folder = Folder::new().with("app.js", slow);
    let mut command = folder.command(&["explore", "--timeout", "600", "app.js"]);
    let child = command.stdout(Stdio::piped()).spawn().unwrap();
    std::thread::sleep(Duration::from_secs(2));
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    let text = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
    assert_contains(&text, "found so far");
    assert_contains(&text, "the search was interrupted");
}

#[test]
fn a_token_for_another_script_is_refused() {
    let token = field(&report(&[], RACE).1, "replay").remove(1);
    let ran = phaseloop(&["run", "--replay", token.as_str().unwrap()], &RACE.replace('0', "1"));
    assert_eq!((ran.exit, ran.stdout.as_str()), (2, ""));
    assert_contains(&ran.stderr, "for another script");
}
