//! Failures with nothing late: by the seed, the date, the machine's speed, or on plain Node alone.

use std::collections::BTreeMap;

use serde_json::Value;

use super::{hunt_command, hunt_in, samples};
use crate::support::{Folder, Ran, assert_contains};

/// `work` computes for so many milliseconds of CPU time, on any machine.
const PREAMBLE: &str = "\
const assert = require('node:assert'), { test } = require('node:test');
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const cpuTime = () => (process.cpuUsage().user + process.cpuUsage().system) / 1000;
const work = (ms) => { for (const end = cpuTime() + ms; cpuTime() < end; ); };
";

fn with_preamble(source: &str) -> Folder {
    Folder::with_script(&format!("{PREAMBLE}{source}"))
}

fn because(finding: &Value) -> &str {
    finding["because"][0].as_str().unwrap()
}

#[test]
#[ignore = "needs Node"]
fn each_kind_is_found_and_replayed_and_can_be_skipped() {
    let folder = samples("variations");
    for (name, kind, runs) in [
        ("random-ids-collide", "random", 600),
        ("runs-across-midnight", "date", 40),
        ("throttle-exact-boundary", "fast-machine", 40),
    ] {
        let (command, fixed) = (format!("node {name}.js"), format!("node {name}.fixed.js"));
        // A hundred seeds can miss, and a plain run can fail by chance.
        let hunt = || hunt_in(&folder, &format!("--json --skip=plain --max-runs={runs}"), &command);
        let found = [(); 3].into_iter().map(|()| hunt()).find(|ran| ran.exit == 1).expect(name);
        assert_eq!(found.json()["findings"][0]["kind"], kind);
        for _ in 0..5 {
            hunt_in(&folder, &found.replay_option(), &command).exits_with(1);
        }
        hunt_in(&folder, "--max-runs=25", &fixed).exits_with(0);
    }
    let skipped =
        hunt_in(&folder, "--max-runs=25 --skip=date --skip=plain", "node runs-across-midnight.js");
    assert_contains(&skipped.exits_with(0).stdout, "plain, date (--skip)");
}

#[test]
#[ignore = "needs Node"]
fn each_special_date_is_found_by_name_and_a_far_date_is_no_flake() {
    // These fail only at noon sharp, as today may be a special day itself.
    let folder = with_preamble(
        "const second = () => Math.floor(Date.now() / 1000);
        test('midnight', async () => { const day = new Date().getDate(); await sleep(30); assert.equal(new Date().getDate(), day); });
        test('second', async () => { const start = second(); await sleep(5); assert.equal(second(), start); });
        test('month', () => assert.doesNotMatch(new Date().toString(), /(Mar|May|Oct) 31 \\d+ 12:00:00/));
        test('year', () => assert.doesNotMatch(new Date().toString(), /Dec 31 \\d+ 12:00:00/));
        test('leap', () => assert.doesNotMatch(new Date().toString(), /Feb 29 \\d+ 12:00:00/));
        test('clocks', () => { const now = new Date(), next = new Date(now); next.setDate(now.getDate() + 1); assert.ok(next - now === 864e5 || now.getMinutes() + now.getSeconds() > 0); });
        test('zone', () => new Date() && assert.notEqual(process.env.TZ, 'America/New_York'));",
    );
    let mut hunt = hunt_command(
        &folder.path(""),
        "--all --json --max-runs=16 --skip=stall,plain",
        "node app.js",
    );
    let report = Ran::of(hunt.env_remove("TZ")).exits_with(1).json();
    let findings = report["findings"].as_array().unwrap().iter();
    let causes =
        BTreeMap::from_iter(findings.map(|it| (it["test"].as_str().unwrap(), because(it))));
    for (test, cause) in [
        ("midnight", "across midnight"),
        ("second", "second ticks over"),
        ("month", "last day of a long month"),
        ("year", "last day of a year"),
        ("leap", "29 February"),
        ("clocks", "daylight saving time"),
    ] {
        assert_contains(causes.get(test).unwrap_or_else(|| panic!("{test}: {causes:?}")), cause);
    }
    assert_eq!(causes.len(), 6, "{causes:?}");
}

#[test]
#[ignore = "needs Node"]
fn the_date_stays_real_beside_another_program() {
    let folder = Folder::with_script(
        "const theirs = Number(require('child_process').execSync('date +%s'));
        process.exitCode = +(Math.abs(Date.now() / 1000 - theirs) > 600);",
    );
    let report = folder.hunt("--max-runs=25").exits_with(0).stdout;
    assert!(!report.contains("ordinary days"), "{report}");
}

#[test]
#[ignore = "needs Node"]
fn a_slower_machine_is_tried_up_to_the_slowdown() {
    let folder = with_preamble(
        "test('renders', { timeout: 1000 }, async () => {
          for (let row = 0; row < 8; row++) { work(50); await new Promise(setImmediate); }
        });",
    );
    let found = folder.hunt("--json --skip=plain,stall").exits_with(1);
    let finding = &found.json()["findings"][0];
    assert_eq!(finding["kind"], "slow-machine");
    assert_contains(because(finding), " of its 1 s timeout, and fails on a machine ");
    assert_contains(&folder.hunt(&found.replay_option()).exits_with(1).stdout, "timed out");
    folder.hunt("--slowdown=1.5 --skip=plain,stall").exits_with(0);
}

#[test]
#[ignore = "needs Node"]
fn many_small_delays_add_up_on_a_slower_machine() {
    let folder = with_preamble(
        "(async () => {
          const start = Date.now();
          for (let count = 0; count < 500; count++) await sleep(1);
          process.exitCode = +(Date.now() - start > 1300);
        })();",
    );
    let found = folder.hunt("--json --skip=plain --jitter=20").exits_with(1).json();
    assert_eq!(found["findings"][0]["kind"], "slow-machine");
}

#[test]
#[ignore = "needs Node"]
fn long_work_takes_time_and_a_tie_hides_no_race() {
    let folder = with_preamble(
        "const start = Date.now(); work(60); process.exitCode = +(Date.now() === start);",
    );
    folder.hunt("--max-runs=10").exits_with(0);
    let found = hunt_in(&samples("variations"), "--max-runs=40", "node tie-masks-real-race.js");
    assert_contains(&found.exits_with(1).stdout, "race: too old");
}

#[test]
#[ignore = "needs Node"]
fn a_failure_on_plain_node_is_a_finding_and_one_under_hunt_alone_is_no_pass() {
    let is_hunted =
        "require('fs').readFileSync('/proc/self/maps', 'utf8').includes('phaseloop-preload')";
    let folder = with_preamble(&format!(
        "test('other', () => {{}}); test('real', () => assert.ok({is_hunted}));"
    ));
    let report = folder.hunt("--json").exits_with(1).json();
    let finding = &report["findings"][0];
    assert_eq!((&finding["test"], &finding["kind"]), (&"real".into(), &"plain".into()));
    assert_contains(because(finding), "3 of 3 runs on plain Node");

    let report = with_preamble(&format!("assert.ok(!{is_hunted});"))
        .hunt("--max-runs=3")
        .exits_with(4)
        .stdout;
    assert_contains(&report, "passes on plain Node, and fails under hunt");
    assert_contains(&report, "--replay h2-");
}
