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
        "the clock ticks over after setTimeout 1 ms (app.js:1) is set, \
         so setImmediate (app.js:2) is overtaken by setTimeout 1 ms (app.js:1)",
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
        let words = if command == "run" { "-- --fast" } else { "--fast" };
        let advice = format!("phaseloop hunt --compare stdout -- node {typed} {words}\n");
        assert_contains(&folder.phaseloop(&[command, file, "--", "--fast"]).stderr, &advice);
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
        (["--timeout", "1"], "\n\nwhile (true);", "still computing at line 3"),
        (
            ["--timeout", "2"],
            "let set; setImmediate(() => set = true);\nsetTimeout(() => {\nwhile (!set);\n});",
            "still computing at line 3",
        ),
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

#[test]
fn comparing_exit_codes_ignores_printed_durations() {
    let source = "const start = Date.now(); setTimeout(() => console.log(Date.now() - start), 10);";
    assert_eq!((report(&[], source).0, report(&["--compare", "exit"], source).0), (1, 0));
}

#[test]
fn a_large_jitter_costs_little_more_than_a_small_one() {
    let runs = |jitter| report(&["--jitter", jitter], RACE).1["runs"].clone();
    assert_eq!(runs("250"), runs("5"));
}

#[test]
fn the_margin_is_the_least_single_delay_that_changes_the_order() {
    let by_timers = RACE.replace(", 0)", ", 31)");
    let by_clock =
        "const start = Date.now(); setImmediate(() => console.log(Date.now() - start > 30));";
    for source in [&by_timers, by_clock] {
        let (exit, report) = report(&[], source);
        assert_eq!((exit, &report["complete"]), (0, &json!(true)));
        assert_eq!(report["margin"]["delay_ms"], 31);
        let change = &report["margin"]["outcome"];
        let replayed = phaseloop(&["run", "--replay", change["replay"].as_str().unwrap()], source);
        assert_eq!(change["stdout"], replayed.stdout);
        assert_ne!(change["stdout"], report["outcomes"][0]["stdout"]);
    }
    let text = phaseloop(&["explore"], &by_timers).stdout;
    assert_contains(&text, "one order within 5 ms; a delay of 31 ms changes it");
    let safe = report(&[], &RACE.replace(", 0)", ", 251)")).1;
    assert_eq!(
        (&safe["margin"]["delay_ms"], &safe["margin"]["complete"]),
        (&json!(null), &json!(true))
    );
}

#[test]
fn a_timer_can_seem_early_by_the_date_too() {
    let source =
        "const start = Date.now(); setTimeout(() => console.log(Date.now() - start < 10), 10);";
    assert_eq!(field(&report(&[], source).1, "stdout"), ["false\n", "true\n"]);
}

#[test]
fn a_job_can_take_effect_long_before_its_callback() {
    let source = "const fs = require('fs'); let isDone = false;
        fs.mkdir('made', () => isDone = true);
        setTimeout(() => fs.stat('made', (error) => console.log(!error, isDone)), 3);";
    let report = report(&["--delays", "1"], source).1;
    assert_eq!(field(&report, "stdout"), ["true true\n", "false false\n", "true false\n"]);
    assert_contains(
        report["outcomes"][2]["because"][0].as_str().unwrap(),
        "the callback of mkdir 'made'",
    );
}

#[test]
fn calls_on_other_files_than_a_jobs_cost_no_runs() {
    let source =
        "const fs = require('fs'); fs.mkdir('made', () => {}); fs.writeFileSync('other', '');";
    assert_eq!(report(&[], source).1["runs"], 1);
}

#[test]
fn modules_are_loaded_from_the_overlay() {
    let source = "const fs = require('fs');
        fs.mkdirSync('node_modules/made', { recursive: true });
        fs.writeFileSync('node_modules/made/package.json', '{\"main\": \"main.js\"}');
        fs.writeFileSync('node_modules/made/main.js', 'module.exports = 1');
        fs.writeFileSync('made.mjs', 'export default 2');
        import('./made.mjs').then((made) => console.log(require('made'), made.default));";
    assert_eq!(field(&report(&[], source).1, "stdout"), ["1 2\n"]);
}

#[test]
fn a_module_that_is_missing_in_mid_run_is_an_outcome() {
    let source = "require('fs').writeFile('made.js', '', () => {}); setTimeout(() => require('./made.js'), 3);";
    let (exit, report) = report(&[], source);
    assert_eq!((exit, field(&report, "exit")), (1, vec![json!(0), json!(1)]));
}

#[test]
fn a_script_that_met_something_unsupported_is_not_vouched_for() {
    let (exit, caught) =
        report(&[], "try { require('node:cluster') } catch { console.log('skipped') }");
    assert_eq!((exit, &caught["complete"]), (3, &json!(false)));
    assert_contains(caught["limit"].as_str().unwrap(), "asked for node:cluster");

    let (exit, fatal) = report(&[], "setTimeout(() => require('node:cluster'), 10)");
    assert_eq!((exit, &fatal["complete"]), (2, &json!(false)));
    assert_contains(fatal["limit"].as_str().unwrap(), "the script needs something");
}

#[test]
fn json_is_printed_when_a_limit_ends_the_process() {
    let stuck = "const text = 'a'.repeat(3e6), sought = 'a'.repeat(1e6) + 'b';\nfor (;;) text.indexOf(sought);";
    let (exit, stopped) = report(&["--timeout", "1"], stuck);
    assert_eq!((exit, &stopped["complete"]), (3, &json!(false)));
    assert_contains(stopped["limit"].as_str().unwrap(), "at line 2");

    let grows = "let set; setImmediate(() => set = true);
        setTimeout(() => { for (const all = []; !set;) all.push(Array(1e5).fill(0)); });";
    let (exit, full) = report(&["--max-heap", "16"], grows);
    assert_eq!((exit, field(&full, "exit")), (3, vec![json!(0)]));
    assert_contains(full["limit"].as_str().unwrap(), "out of memory");
    let explained =
        phaseloop(&["explain", "--json", "--max-heap", "16"], &grows.replace("!set", ""));
    assert_contains(&explained.stdout, r#""cut":"Nothing was recorded"#);
}

#[test]
fn a_cause_names_both_sides_and_the_users_own_line() {
    let folder = Folder::new()
        .with("node_modules/store/index.js", "\nexports.save = (done) => require('fs').mkdir('saved', done);")
        .with("app.mjs", "import { save } from 'store';\nlet isSaved;\nsave(() => isSaved = true);\nsetTimeout(() => console.log(isSaved), 40);");
    assert_contains(
        &folder.phaseloop(&["explore", "--jitter", "100", "app.mjs"]).stdout,
        "mkdir 'saved', from fs.mkdir (store/index.js:2, via app.mjs:3), is 40 ms late \
         and is overtaken by setTimeout 40 ms (app.mjs:4)",
    );
}

#[test]
fn a_script_that_is_slow_to_start_has_the_same_report() {
    let source = "const fs = require('fs');
        for (const name of 'ab') fs.stat('.', () => setTimeout(() => console.log(name), 2));
        setTimeout(() => console.log('c'), 1);";
    // One call that takes real time, and counts as no work.
    let slow = format!("'a'.repeat(3e4).indexOf('a'.repeat(1e3) + 'b'); {source}");
    let [quick, slow] = [source, &slow].map(|source| report(&[], source).1);
    assert_eq!(field(&quick, "because"), field(&slow, "because"));
}
