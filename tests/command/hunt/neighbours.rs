//! What the tests of one file do to each other, and to the search.

use serde_json::{Value, json};

use super::hunt_in;
use crate::support::{Folder, assert_contains};

/// Only a stall between two readings of the clock fails it, and those are tried late.
const DEADLINE: &str = "async () => {
    await require('node:fs/promises').stat('.');
    const start = Date.now();
    await null;
    require('node:assert').ok(Date.now() - start < 50);
}";

fn tests_found(report: &Value) -> Vec<&str> {
    let findings = report["findings"].as_array().unwrap().iter();
    let mut names = Vec::from_iter(findings.map(|finding| finding["test"].as_str().unwrap()));
    names.sort_unstable();
    names
}

fn hunt_under_ava(tests: &str) -> Value {
    let folder = Folder::new()
        .with_runners()
        .with("package.json", r#"{"ava": {"failWithoutAssertions": false}}"#)
        .with("test.js", format!("const {{ default: test }} = require('ava');\n{tests}"));
    let options = "--json --max-runs=8 --skip=plain,slow-machine,date";
    hunt_in(&folder.path(""), options, "node_modules/.bin/ava").exits_with(1).json()
}

#[test]
#[ignore = "needs Node"]
fn a_lone_file_is_searched_past_its_first_finding_and_a_suite_is_not() {
    let folder =
        Folder::with_tests(&format!("test('early', () => race(20)); test('late', {DEADLINE});"));
    let options = "--json --skip=plain,slow-machine,date";
    assert_eq!(tests_found(&folder.hunt_tests(options).exits_with(1).json()), ["early", "late"]);
    let suite = folder.with("other.test.js", "require('node:test')('sound', () => {});");
    assert_eq!(tests_found(&suite.hunt_tests(options).exits_with(1).json()), ["early"]);
}

#[test]
#[ignore = "needs Node"]
fn short_delays_that_add_up_to_an_earlier_tests_timer_are_merged_into_one() {
    let stats = "await fs.promises.stat('.');".repeat(12);
    let folder = Folder::with_tests(&format!(
        "let isBusy = false;
        test('leaves a timer', () => void setTimeout(() => assert.ok(!isBusy), 100));
        test('works', async () => {{ isBusy = true; {stats} isBusy = false; }});"
    ));
    let report = folder.hunt_tests("--json --max-runs=2").exits_with(1).json();
    let finding = &report["findings"][0];
    assert_eq!(finding["because"].as_array().unwrap().len(), 1, "{finding}");
    assert_contains(&finding["because"].to_string(), "is overtaken by setTimeout 100 ms");
}

#[test]
#[ignore = "needs Node"]
fn a_limit_that_only_the_delays_of_a_whole_file_reach_is_dismissed_in_few_runs() {
    let folder = Folder::with_tests(
        "const start = Date.now();
        for (let i = 0; i < 200; i++) test(`sleeps ${i}`, () => sleep(1));
        test('is in time', () => assert.ok(Date.now() - start < 40_000));",
    );
    let report = folder.hunt_tests("--json --max-runs=2").exits_with(0).json();
    assert!((1..=15).contains(&report["extra_runs"].as_u64().unwrap()), "{report}");
}

#[test]
#[ignore = "needs Node"]
fn a_file_that_an_earlier_run_has_left_under_a_random_name_is_no_race() {
    let folder = Folder::with_tests(
        "test('waits for its file', async () => {
            const [name, text] = [`out-${Math.random()}`, `${process.pid}`];
            fs.promises.writeFile(name, text);
            do await sleep(10); while (!fs.existsSync(name) || fs.statSync(name).size === 0);
            assert.equal(fs.readFileSync(name, 'utf8'), text);
        });",
    );
    folder.hunt_tests("--max-runs=8 --skip=plain,slow-machine,random").exits_with(0);
}

#[test]
#[ignore = "needs Node"]
fn a_stall_in_one_of_avas_concurrent_tests_is_its_own() {
    let report = hunt_under_ava(&format!("test('one', {DEADLINE}); test('two', {DEADLINE});"));
    assert_eq!(tests_found(&report), ["one", "two"]);
    for finding in report["findings"].as_array().unwrap() {
        assert_eq!(finding["other_tests"], json!([]));
    }
}

#[test]
#[ignore = "needs Node"]
fn avas_concurrent_tests_still_race_with_each_other() {
    let report = hunt_under_ava(
        "const fs = require('node:fs/promises'), { setTimeout: sleep } = require('node:timers/promises');
        let users = 0;
        test('reads', async () => { users++; await fs.stat('.'); users--; });
        test('wants it alone', async (t) => { await sleep(50); t.is(users, 0); });",
    );
    let finding = &report["findings"][0];
    assert_eq!(finding["test"], "wants it alone");
    assert_eq!(finding["other_tests"], json!([{"file": "test.js", "test": "reads"}]));
}

#[test]
#[ignore = "needs Node"]
fn readings_of_the_clock_before_a_test_do_not_make_it_a_busy_wait() {
    let folder = Folder::with_tests(
        "const compute = (ms) => {
            const start = process.cpuUsage();
            while (process.cpuUsage(start).user < ms * 1000);
        };
        test('reads the clock a lot', () => { for (let i = 0; i < 300; i++) { compute(1); Date.now(); } });
        test('computes', () => {
            const start = Date.now();
            compute(20);
            fs.writeFileSync('elapsed', `${Date.now() - start}`);
        });",
    );
    folder.hunt_tests("--max-runs=1");
    assert_eq!(std::fs::read_to_string(folder.path("elapsed")).unwrap(), "0");
}
