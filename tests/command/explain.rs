mod labels;
mod lines;
mod page_file;
mod timers;

use serde_json::Value;

use crate::support::{Folder, assert_contains, phaseloop, run};

fn recording(arguments: &[&str], source: &str, exit: i32) -> Value {
    let ran = phaseloop(&[&["explain", "--json"], arguments].concat(), source);
    assert_eq!(ran.exit, exit, "{}", ran.stderr);
    serde_json::from_str(&ran.stdout).unwrap()
}

fn recording_in(folder: &Folder, arguments: &[&str]) -> Value {
    let ran = folder.phaseloop(&[&["explain", "--json"], arguments].concat());
    serde_json::from_str(&ran.stdout).unwrap_or_else(|_| panic!("{ran:?}"))
}

fn steps_of(recording: &Value) -> Vec<Value> {
    recording["steps"].as_array().unwrap().clone()
}

fn steps(source: &str) -> Vec<Value> {
    steps_of(&recording(&[], source, 0))
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

/// Such as `f:3`, for each entry.
fn listed(entries: &Value) -> Vec<String> {
    let show = |entry: &Value| format!("{}:{}", text(&entry["label"]), entry["line"]);
    entries.as_array().unwrap().iter().map(show).collect()
}

fn printing<'a>(steps: &'a [Value], line: &str) -> &'a Value {
    steps.iter().find(|step| step["printed"] == format!("{line}\n")).expect(line)
}

fn rule_of<'a>(steps: &'a [Value], what: &str) -> &'a str {
    text(&steps.iter().find(|step| step["what"] == what).expect(what)["rule"])
}

/// Each line printed, with the functions that were on the stack.
fn stacks(source: &str) -> Vec<String> {
    let show = |step: &Value| {
        let labels = step["stack"].as_array().unwrap().iter().map(|frame| text(&frame["label"]));
        Some(format!(
            "{}: {}",
            step["printed"].as_str()?.trim(),
            Vec::from_iter(labels).join(" > ")
        ))
    };
    steps(source).iter().filter_map(show).collect()
}

#[test]
fn every_queue_labels_its_entries_by_name_or_excerpt_and_line() {
    let steps = steps(
        "setTimeout(function late() {}, 9); setTimeout(() =>   1, 2);
         setImmediate(function soon() {});
         const tick = () => {}; process.nextTick(tick, 1);
         Promise.resolve().then(function reaction() {}); queueMicrotask(() => 2);
         (async function waiter() {
           await null;
         })();
         console.log('now');",
    );
    let now = printing(&steps, "now");
    let queues = &now["queues"];
    assert_eq!(now["line"], 8);
    assert_eq!(listed(&queues["timers"]), ["() => 1:1", "late:1"]);
    assert_eq!(queues["timers"][1]["note"], "due at 9 ms");
    assert_eq!(listed(&queues["immediates"]), ["soon:2"]);
    assert_eq!(listed(&queues["ticks"]), ["tick:3"]);
    assert_eq!(listed(&queues["microtasks"]), ["reaction:4", "() => 2:4", "waiter after await:6"]);
}

#[test]
fn a_reaction_is_queued_when_its_promise_settles() {
    let steps = steps(
        "const { promise, resolve } = Promise.withResolvers();
         promise.then(function first() { console.log('first'); }).then(function second() {});
         console.log('attached'); resolve(); console.log('resolved');",
    );
    let microtasks = |line| listed(&printing(&steps, line)["queues"]["microtasks"]);
    assert_eq!(microtasks("attached"), [""; 0]);
    assert_eq!(microtasks("resolved"), ["first:2"]);
    assert_eq!(microtasks("first"), [""; 0]);
}

#[test]
fn hidden_jobs_are_shown_for_what_they_are() {
    let steps = steps(
        "async function f() { return Promise.all([1]); }
         f().catch(() => {}).then(function last() {});",
    );
    let runs = steps.iter().filter(|step| step["event"] == "run").skip(1);
    let jobs = [
        "(built-in step)",
        "(adopt a promise)",
        "(settle a promise)",
        "(pass the value on)",
        "last",
    ];
    assert_eq!(
        Vec::from_iter(runs.map(|step| text(&step["what"]))),
        jobs.map(|job| format!("The microtask {job} runs"))
    );
}

#[test]
fn a_job_that_never_runs_is_still_in_the_queue_at_the_end() {
    let steps =
        steps("(async () => { await 0; })(); queueMicrotask(function lost() {}); process.exit(4);");
    let last = steps.last().unwrap();
    assert_eq!(last["what"], "The process exits with code 4");
    assert_contains(text(&last["rule"]), "process.exit");
    assert_eq!(listed(&last["queues"]["microtasks"]), ["(go on after await):1", "lost:1"]);
}

#[test]
fn the_stack_follows_throws_classes_and_generators() {
    let stacks = stacks(
        "class A { constructor() { console.log(1); } get x() { console.log(2); } }
         class B extends A { constructor() { super(); this.x; } }
         new B();
         function thrower() { throw 0; }
         function catcher() { try { thrower(); } catch { console.log(3); } }
         catcher();
         function* numbers() { try { yield
           [console.log(4)]; yield 1; } finally { console.log(6); } }
         const each = numbers(); each.next(); each.next(); console.log(5); each.return();",
    );
    assert_eq!(
        stacks,
        [
            "1: app.js > new B > new A",
            "2: app.js > new B > get A.x",
            "3: app.js > catcher",
            "4: app.js > numbers",
            "5: app.js",
            "6: app.js > numbers"
        ]
    );
}

#[test]
fn the_stack_follows_await_and_async_iteration() {
    let stacks = stacks(
        "async function* source() { yield 1; console.log('more'); yield 2; return 3; }
         async function main() {
           try { await Promise.reject(); } catch { console.log('caught'); }
           outer: for await (const n of source()) { console.log(n); continue outer; }
           console.log('done');
         }
         main(); console.log('first'); setTimeout(function timer() { console.log('timer'); });",
    );
    assert_eq!(
        stacks,
        [
            "first: app.js",
            "caught: main",
            "1: main",
            "more: source",
            "2: main",
            "done: main",
            "timer: timer"
        ]
    );
}

#[test]
fn modules_are_followed_but_not_into_node_modules() {
    let folder = Folder::new()
        .with(
            "app.mjs",
            "import call from 'dep';\nimport { say } from './lib/say.mjs';\nawait 0;\ncall(say);",
        )
        .with("lib/say.mjs", "\nexport function say() { console.log('hi'); }")
        .with("node_modules/dep/index.js", "module.exports = function call(f) { f(); };");
    let recording =
        serde_json::from_str(&folder.phaseloop(&["explain", "--json", "app.mjs"]).stdout).unwrap();
    let steps = steps_of(&recording);
    let hi = printing(&steps, "hi");
    assert_eq!(
        (text(&hi["file"]), listed(&hi["stack"])),
        ("lib/say.mjs", vec!["app.mjs:4".into(), "say:2".into()])
    );
    assert_eq!(
        Vec::from_iter(recording["sources"].as_object().unwrap().keys()),
        ["app.mjs", "lib/say.mjs"]
    );
    assert!(steps.iter().any(|step| step["what"] == "The microtask app.mjs after await runs"));
}

#[test]
fn a_script_cannot_see_that_it_is_instrumented() {
    let source = r"
        const arrow = async (a = () => 1) => await a(), half = (n) => n /2
        class C { static m() { return /x/ } *g() { yield } }
        function strict() { 'use strict'
          return this }
        function mapped(a) { a = 2; return arguments[0] }
        function twice(a) { var b = a(); function a() { return 1 } function b() {} return b }
        const place = (error) => error.stack.match(/:\d+:\d+/g).join();
        const é = () => { const fail = () => new Error('é'); return place(fail()) };
        console.log(`${arrow} ${half} ${C} ${strict} ${Function.prototype.toString}`, arrow.name);
        console.log(strict(), mapped(1), twice(), é(), Object.getOwnPropertyNames(globalThis).length);
        const assert = require('assert');
        try { (() => assert(half(2) === 5))() } catch (error) { console.log(error.message) }
        // No line break ends this comment.";
    let recording = recording(&[], source, 0);
    assert_eq!(recording["stdout"], run(source).stdout);
    assert_contains(text(&recording["stdout"]), "assert(half(2) === 5)");
    assert!(steps_of(&recording).iter().any(|step| step["what"] == "half is called"));
}

#[test]
fn each_step_names_the_rule_that_made_it_next() {
    let steps = steps(
        "process.on('uncaughtException', () => {});
         Promise.resolve().then(function job() { process.nextTick(function late() {}); });
         process.nextTick(function early() {});
         setImmediate(() => setImmediate(function nested() {}));
         setTimeout(() => { process.nextTick(function put_off() {}); throw 1; }, 7);
         setTimeout(function next() {}, 7);",
    );
    for (what, rule) in [
        ("The tick early runs", "ticks run before promise jobs"),
        ("The tick late runs", "waits until the microtask queue is empty"),
        ("The timers phase begins", "Before its first iteration"),
        ("The poll finds no I/O", "An immediate is waiting"),
        ("The immediate nested runs", "wait an iteration"),
        ("The poll waits 7 ms and finds no I/O", "slept for the 7 ms"),
        ("The timer callback next runs", "A throw skips"),
        ("The tick put_off runs", "A throw put off"),
        ("The process exits with code 0", "Nothing is left"),
    ] {
        assert_contains(rule_of(&steps, what), rule);
    }
}

#[test]
fn a_script_that_dies_or_waits_for_ever_is_explained() {
    let died = recording(&[], "setTimeout(() => { throw new Error('x'); });", 0);
    assert_eq!(died["exit"], 1);
    assert!(steps_of(&died).iter().any(|step| step["event"] == "uncaught" && step["line"] == 1));
    assert_contains(
        rule_of(&steps_of(&died), "The process exits with code 1"),
        "uncaught exception",
    );
    let waits = recording(&[], "require('net').createServer().listen(0);", 0);
    assert_eq!((&waits["exit"], &waits["cut"]), (&Value::Null, &Value::Null));
    assert_eq!(steps_of(&waits).last().unwrap()["what"], "The process waits for ever");
}

#[test]
fn a_replay_is_explained_with_its_delay_and_a_page_holds_both_orders() {
    let race =
        "setTimeout(() => console.log('timeout')); setImmediate(() => console.log('immediate'));";
    let report: Value =
        serde_json::from_str(&phaseloop(&["explore", "--json"], race).stdout).unwrap();
    let [plain, late] = [0, 1].map(|order| &report["outcomes"][order]);
    let replayed = recording(&["--replay", text(&late["replay"])], race, 0);
    assert_eq!(replayed["stdout"], "timeout\nimmediate\n");
    assert_eq!((&replayed["because"], &replayed["replay"]), (&late["because"], &late["replay"]));
    assert_contains(rule_of(&steps_of(&replayed), "Something is late"), "the clock ticks over");
    assert_eq!(phaseloop(&["explain", "--replay", text(&late["replay"])], "0").exit, 2);

    let folder = Folder::new().with("app.js", race);
    assert_eq!(folder.phaseloop(&["explain", "--html", "out.html", "app.js"]).exit, 0);
    let page = std::fs::read_to_string(folder.path("out.html")).unwrap();
    assert!([plain, late].iter().all(|order| page.contains(text(&order["replay"]))));
    assert_eq!(folder.phaseloop(&["explain", "--html", "app.js", "app.js"]).exit, 2);
}

#[test]
fn the_step_limit_cuts_a_recording_and_its_output() {
    let cut = recording(
        &["--max-steps", "100"],
        "(function again() { console.log('x'); queueMicrotask(again); })();",
        3,
    );
    let steps = steps_of(&cut);
    assert_eq!((steps.len(), &cut["exit"]), (100, &Value::Null));
    assert_contains(text(&cut["cut"]), "100 steps");
    assert_eq!(steps[99]["stdout_bytes"], text(&cut["stdout"]).len());

    let whole = self::steps("1").len();
    recording(&["--max-steps", &whole.to_string()], "1", 0);
    recording(&["--max-steps", &(whole - 1).to_string()], "1", 3);
}

#[test]
fn long_queues_and_deep_stacks_are_counted() {
    let steps = steps(
        "for (let i = 0; i < 25; i++) process.nextTick(() => {});
         (function down(n) { n ? down(n - 1) : console.log('deep'); })(30);",
    );
    assert_eq!(printing(&steps, "deep")["more"], serde_json::json!({ "stack": 12, "ticks": 5 }));
}

#[test]
fn the_time_limit_names_the_loop_that_is_stuck() {
    let cut = recording(&["--timeout", "1"], "console.log(1)\n\nwhile (true) {}", 3);
    assert_contains(text(&cut["cut"]), "still computing at line 3");
    assert_eq!(cut["stdout"], "1\n");
}

#[test]
fn explore_names_the_loop_and_not_the_last_call() {
    for (source, line) in [
        ("console.log(1)\n\nwhile (true) {}", 3),
        ("setTimeout(() => { for (;;) {} }, 1)\n\nwhile (true) {}", 3),
        ("setTimeout(() => {\n  let n = 0;\n  for (;;) n++;\n});\nfor (const x of []) {}", 3),
        ("for (;;) {\n  do {\n    Math.abs(1);\n  } while (true);\n}", 2),
    ] {
        let ran = phaseloop(&["explore", "--json", "--timeout", "1"], source);
        assert_contains(&ran.stdout, &format!("still computing at line {line}"));
    }
}

#[test]
fn source_that_cannot_be_loaded_is_a_clean_error() {
    let nested = format!("{}{}", "[".repeat(50_000), "]".repeat(50_000));
    for source in ["function f(a) { let a; }", "let let let", &nested] {
        let (plain, explained) = (run(source), phaseloop(&["explain", "--json"], source));
        assert_eq!(plain.exit, 1);
        assert_contains(&format!("{}{}", explained.stdout, explained.stderr), "Error");
        assert!(matches!(explained.exit, 0 | 2), "{}", explained.stderr);
    }
    assert_eq!(phaseloop(&["explain"], "let let let").exit, 2);
    assert_eq!(
        phaseloop(&["explain"], "new (require('worker_threads').Worker)('', { eval: true })").exit,
        2
    );
}

#[test]
fn deep_source_that_the_engine_takes_is_explained() {
    let (open, close, sum) = ("(".repeat(2_000), ")".repeat(2_000), "+1".repeat(50_000));
    assert_eq!(stacks(&format!("console.log({open}0{close}{sum})")), ["50000: app.js"]);
}

#[test]
fn the_table_fits_any_width_folds_empty_phases_and_shows_escapes_as_text() {
    let source = "setImmediate(function aVeryLongNameThatNoColumnCanHold() { console.log('宽'.repeat(70), '\\x1b[2J'); });";
    let folder = crate::support::Folder::new().with("app.js", source);
    for width in [30, 75, 76, 200] {
        let output = folder
            .command(&["explain", "app.js"])
            .env("COLUMNS", width.to_string())
            .output()
            .unwrap();
        let table = String::from_utf8(output.stdout).unwrap();
        let columns = |line: &str| line.chars().count() + line.matches('宽').count();
        assert!(table.lines().all(|line| columns(line) <= width), "{table}");
        assert_eq!(table.matches('宽').count() % 70, 0);
        assert!(!table.contains('\x1b') && !table.contains("── prepare"), "{table}");
    }
}

#[test]
fn a_browser_has_its_own_queues_in_the_order_that_chromium_takes_them() {
    let source = "setTimeout(function soon() { const end = performance.now() + 60; while (performance.now() < end); });
        scheduler.postTask(function urgent() {}, { priority: 'user-blocking' });
        setTimeout(function late() {}, 5);
        requestAnimationFrame(function draw() {});
        console.log('set');";
    let ran = crate::support::phaseloop(&["explain", "--json", "--host", "browser"], source);
    let recording: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap();
    let steps = recording["steps"].as_array().unwrap();
    let first = |event: &str| steps.iter().position(|step| step["event"] == event).unwrap();
    let labels = |step: usize, queue: &str| {
        let entries = steps[step]["queues"][queue].as_array().unwrap();
        Vec::from_iter(entries.iter().map(|entry| entry["label"].as_str().unwrap()))
    };
    let waiting = ["tasks", "waiting", "frames"].map(|queue| labels(first("print"), queue));
    assert_eq!(waiting, [vec!["urgent", "soon"], vec!["late"], vec!["draw"]]);
    assert!(first("long task") < first("queued"));
    assert_eq!(labels(first("queued"), "tasks"), ["late"]);
}

#[test]
fn a_browser_task_is_noted_with_its_source_and_priority() {
    let source = "scheduler.postTask(() => {}, { priority: 'background' });
        scheduler.postTask(() => {});
        scheduler.yield();
        setTimeout(() => {});
        const controller = new TaskController({ priority: 'background' });
        scheduler.postTask(() => {}, { signal: controller.signal });
        controller.setPriority('user-blocking');
        console.log('set');";
    let steps = steps_of(&recording(&["--host", "browser"], source, 0));
    let tasks = printing(&steps, "set")["queues"]["tasks"].as_array().unwrap();
    let scheduled = tasks.iter().map(|task| text(&task["note"])).filter(|&note| note != "document");
    assert_eq!(
        Vec::from_iter(scheduled),
        ["scheduler, user-blocking", "scheduler", "scheduler", "timer", "scheduler, background"]
    );
}

#[test]
fn an_order_that_comes_from_being_an_es_module_says_so() {
    let source = "process.nextTick(() => {}); Promise.resolve().then(() => {});";
    let folder = Folder::new().with("app.mjs", source).with("app.cjs", source);
    let rules = |file| folder.phaseloop(&["explain", "--json", file]).stdout;
    assert_contains(&rules("app.mjs"), "in CommonJS the ticks would go first");
    assert!(!rules("app.cjs").contains("ES module"));
}
