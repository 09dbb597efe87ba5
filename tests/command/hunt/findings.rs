//! What a report says about a race.

use serde_json::{Value, json};

use super::{RACE, hunt_in, samples};
use crate::support::{Folder, assert_contains};

#[track_caller]
fn causes_of(source: &str) -> String {
    let report = Folder::with_script(source).hunt("--json --max-runs=300").exits_with(1).json();
    let causes = report["outcomes"][1]["because"].as_array().unwrap();
    Vec::from_iter(causes.iter().filter_map(Value::as_str)).join("\n")
}

#[test]
#[ignore = "needs Node"]
fn the_report_names_both_sides_the_output_and_the_replay() {
    let report = Folder::with_script(RACE).hunt("").exits_with(1).stdout;
    let (start, token_and_command) = report.split_once("--replay h2-").unwrap();
    let expected = "\
Searched 1 of 1 test: 1 finding. The command counts as one test, as no known test runner ran a test.

Usually passes, but fails if one thing is 41 ms late (2 runs):
  stat '.', from fs.stat (app.js:3, via app.js:5), is overtaken by
  setTimeout 40 ms (app.js:6)

  too early

Replayed 3 of 3:  phaseloop hunt ";
    let (start, margin_and_rest) =
        start.split_once("On the real clock it needs a delay of ").unwrap();
    assert_eq!(format!("{start}{}", margin_and_rest.split_once(" ms.\n").unwrap().1), expected);
    assert!(token_and_command.ends_with(" -- node app.js\n"), "{report}");
}

#[test]
#[ignore = "needs Node"]
fn json_has_the_fields_of_explore_with_nothing_late_first() {
    let folder = Folder::with_script(RACE);
    let hunted = folder.hunt("--json").exits_with(1).json();
    let explored = folder.phaseloop(&["explore", "--json", "app.js"]).json();
    for (ours, theirs) in [(&hunted, &explored), (&hunted["outcomes"][1], &explored["outcomes"][0])]
    {
        assert!(theirs.as_object().unwrap().keys().all(|key| ours.get(key).is_some()), "{ours}");
    }
    assert_eq!(
        (&hunted["version"], &hunted["bounds"]),
        (&json!(1), &json!({"jitter_ms": 250, "delays": 4}))
    );
    assert_eq!(hunted["outcomes"][0]["because"], json!(["nothing was late"]));
    assert_eq!(
        (&hunted["outcomes"][0]["exit"], &hunted["outcomes"][1]["exit"]),
        (&json!(0), &json!(1))
    );
}

#[test]
#[ignore = "needs Node"]
fn each_kind_of_late_thing_is_found_and_named() {
    for (source, cause) in [
        (
            "const fs = require('fs'); let isTold = false;
            fs.mkdtemp('made', () => (isTold = true));
            setTimeout(async () => {
              for (let polls = 0; polls < 3; polls++) await new Promise(setImmediate);
              const made = fs.readdirSync('.').filter((name) => name.startsWith('made'));
              process.exitCode = +(made.length > 0 && !isTold);
              process.on('exit', () => fs.readdirSync('.').forEach((name) => name === 'app.js' || fs.rmdirSync(name)));
            }, 10);",
            "the callback of mkdtemp",
        ),
        (
            "const fs = require('fs');
            fs.mkdir('made', () => fs.rmdirSync('made'));
            process.exitCode = +fs.existsSync('made');",
            "held up just after it starts mkdir 'made'",
        ),
        (
            "let isDone = false;
            require('child_process').spawn('true').on('exit', () => (isDone = true));
            setTimeout(() => (process.exitCode = +!isDone), 30);",
            "the start of a child process, from child_process.spawn (app.js:2), is overtaken by setTimeout 30 ms",
        ),
        (
            "setTimeout(() => (process.exitCode ??= 1), 0);
            setImmediate(() => (process.exitCode ??= 0));",
            "so setImmediate (app.js:2) is overtaken by setTimeout 1 ms (app.js:1)",
        ),
        (
            "const start = performance.now();
            setTimeout(() => (process.exitCode = +(performance.now() - start < 10)), 10);",
            "setTimeout 10 ms (app.js:2) fires up to 1 ms early",
        ),
    ] {
        assert_contains(&causes_of(source), cause);
    }
}

#[test]
#[ignore = "needs Node"]
fn a_finding_stays_within_the_bounds() {
    let needs_two = "const fs = require('fs'); let done = 0;
        fs.stat('.', () => done++);
        fs.access('.', () => done++);
        setTimeout(() => fs.lstat('.', () => (process.exitCode = +(done === 0))), 40);";
    let found = Folder::with_script(needs_two).hunt("--json --max-runs=300").exits_with(1).json();
    assert_eq!(found["outcomes"][1]["late_things"], 2);
    let one_job = Folder::with_script(RACE);
    one_job.hunt("--jitter=10 --delays=1 --skip=plain,slow-machine").exits_with(0);
    assert_contains(
        &one_job.hunt("--jitter=0 --skip=plain,slow-machine").exits_with(4).stdout,
        "Not tried: ",
    );
}

#[test]
#[ignore = "needs Node"]
fn a_long_jitter_is_shrunk_like_any_other() {
    let report = Folder::with_script(RACE).hunt("--jitter=4000000000").exits_with(1).stdout;
    assert_contains(&report, "one thing is 41 ms late");
}

#[test]
#[ignore = "needs Node"]
fn never_ending_is_an_outcome() {
    for waits in
        ["setInterval(() => {}, 1000)", "require('net').createServer().listen(0, '127.0.0.1')"]
    {
        let folder = Folder::with_script(
            &RACE.replace("process.exitCode = isLoaded ? 0 : 1", &format!("isLoaded || {waits}")),
        );
        let found = folder.hunt("--json").exits_with(1);
        assert_eq!(found.json()["outcomes"][1]["exit"], Value::Null);
        assert_contains(&folder.hunt(&found.replay_option()).exits_with(124).stderr, "never ends");
    }
}

#[test]
#[ignore = "needs Node"]
fn all_lists_every_order_and_shards_share_the_search() {
    let folder = Folder::with_script(
        "for (const name of ['stat', 'access', 'lstat']) require('fs')[name]('.', () => console.log(name));",
    );
    let orders = |options: &str| {
        let report =
            folder.hunt(&format!("--json --compare=stdout --all --jitter=2 {options}")).json();
        let outcomes = report["outcomes"].as_array().unwrap().iter();
        std::collections::BTreeSet::from_iter(outcomes.map(|outcome| outcome["stdout"].to_string()))
    };
    assert_eq!(orders("--delays=2 --max-runs=200").len(), 6);
    let (whole, shards) = (
        orders("--delays=1"),
        [1, 2].map(|shard| orders(&format!("--delays=1 --shard={shard}/2"))),
    );
    assert_eq!(&shards[0] | &shards[1], whole);
}

#[test]
#[ignore = "needs Node"]
fn output_is_capped_and_shown_as_text() {
    let noisy = RACE
        .replace("'too early'", r"'x'.repeat(5e6) + '\nError \x1b]0;title\x07\x1b[2J\u202e\b end'");
    let folder = Folder::with_script(&noisy);
    let report = folder.hunt("").exits_with(1).stdout;
    assert_contains(&report, " end");
    assert!(
        report.len() < 5000 && !report.contains(['\x1b', '\x07', '\x08', '\u{202e}']),
        "{report:?}"
    );
    assert!(folder.hunt("--json").stdout.len() < 2 << 20);
}

#[test]
#[ignore = "needs Node"]
fn a_cause_names_no_bystander_and_has_the_lines_that_lead_to_each_side() {
    for (script, parts, bystander) in [
        (
            "late-timer",
            &["setTimeout 120 ms (late-timer.js:3, via late-timer.js:13) fires 41 ms late"][..],
            "overtaken",
        ),
        ("early-timer", &["setTimeout 1000 ms (early-timer.js:18) fires up to 1 ms early"], "http"),
        ("early-timer-after-another", &["setTimeout 1000 ms", "fires up to 1 ms early"], "499"),
        (
            "two-messages",
            &["a message (two-messages.js:14)", "a message (two-messages.js:15)"],
            "another",
        ),
    ] {
        let found = hunt_in(
            &samples("causes"),
            "--json --skip=plain --max-runs=300",
            &format!("node {script}.js"),
        );
        let because = found.exits_with(1).json()["findings"][0]["because"].to_string();
        parts.iter().for_each(|part| assert_contains(&because, part));
        assert!(!because.contains(bystander), "{because}");
    }
}

#[test]
#[ignore = "needs Node"]
fn a_side_has_the_line_of_its_test_even_after_an_await_in_a_library() {
    let library = "\
const fs = require('node:fs/promises');
exports.save = async (state) => {
  await new Promise(setImmediate);
  await fs.stat('.');
  state.isSaved = true;
};";
    let test = "test('saves', async () => {
      const state = {};
      require('./store.js').save(state);
      await sleep(20);
      assert.ok(state.isSaved);
    });";
    let found =
        Folder::with_tests(test).with("store.js", library).hunt_tests("--json --skip=plain");
    let because = found.exits_with(1).json()["findings"][0]["because"].to_string();
    assert_contains(&because, "(store.js:4, via app.test.js:13)");
    assert_contains(&because, "(app.test.js:3, via app.test.js:14)");
}

#[test]
#[ignore = "needs Node"]
fn the_margin_is_what_the_real_clock_needs_and_sorts_the_findings() {
    let folder = Folder::with_tests(
        "test('long', () => race(200));
        test('short', () => race(10));
        test('work', async () => {
          let isLoaded = false;
          load(() => (isLoaded = true));
          for (const start = process.cpuUsage(); Object.values(process.cpuUsage(start)).reduce((a, b) => a + b) < 60e3; );
          for (let polls = 0; polls < 3; polls++) await new Promise(setImmediate);
          assert.ok(isLoaded);
        });",
    );
    let report = folder.hunt_tests("--json --skip=plain --jitter=2s").exits_with(1).json();
    let findings = report["findings"].as_array().unwrap();
    let margins =
        Vec::from_iter(findings.iter().map(|it| it["margin_ms"].as_u64().unwrap_or(u64::MAX)));
    assert!(margins.is_sorted(), "{report}");
    for (test, least) in [("long", 199), ("short", 9), ("work", 50)] {
        let index = findings.iter().position(|it| it["test"] == test).unwrap();
        assert!(margins[index] >= least, "{test}: {margins:?}");
    }
    assert!(margins[0] < u64::MAX, "{report}");
}
