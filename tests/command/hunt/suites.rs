//! Whole suites, test by test, under the real runners.

use std::collections::BTreeSet;
use std::process::{Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Value, json};

use super::{hunt_command, hunt_in, samples, wait_until};
use crate::support::{Folder, Ran, assert_contains};

const PREAMBLE: &str = "\
const assert = require('node:assert'), fs = require('node:fs');
const { test, before, after } = require('node:test');
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
function load(then) { fs.stat('.', then); }
async function race(ms) {
  let isLoaded = false;
  load(() => (isLoaded = true));
  await sleep(ms);
  assert.ok(isLoaded, 'not loaded');
}
";

impl Folder {
    pub(super) fn with_runners(self) -> Self {
        std::os::unix::fs::symlink(
            samples("runners/latest/node_modules"),
            self.path("node_modules"),
        )
        .unwrap();
        self
    }

    /// Two files of sound tests, and what the options add.
    fn with_suite(set_up: &str, options: &[&str]) -> Self {
        let folder = Self::new().with_runners();
        let mut make = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tools/make-suite"));
        Ran::of(make.arg(set_up).arg(folder.path("")).arg("--files=2").args(options)).exits_with(0);
        folder.with("lint.js", "require('fs').appendFileSync('linted', 'x')")
    }

    pub(super) fn with_tests(tests: &str) -> Self {
        Self::new().with("app.test.js", format!("{PREAMBLE}{tests}"))
    }

    pub(super) fn hunt_tests(&self, options: &str) -> Ran {
        hunt_in(&self.path(""), options, "node --test")
    }
}

fn names(list: &Value) -> BTreeSet<String> {
    list.as_array().unwrap().iter().map(|it| format!("{} {}", it["file"], it["test"])).collect()
}

fn replay_of(finding: &Value) -> String {
    format!("--replay={}", finding["replay"].as_str().unwrap())
}

#[test]
#[ignore = "needs Node"]
fn all_planted_tests_are_found_by_name_under_the_quick_runners() {
    find_planted_tests(&["node", "mocha", "jest", "jsdom", "vitest", "ava"]);
}

#[test]
#[ignore = "needs Node"]
fn all_planted_tests_are_found_by_name_under_tap() {
    find_planted_tests(&["tap"]);
}

fn find_planted_tests(set_ups: &[&str]) {
    for set_up in set_ups {
        println!("{set_up}");
        let folder = Folder::with_suite(set_up, &["--red"]);
        let report = hunt_in(&folder.path(""), "--all --json --max-runs=14", "npm test")
            .exits_with(1)
            .json();
        let planted =
            serde_json::from_slice(&std::fs::read(folder.path("planted.json")).unwrap()).unwrap();
        assert_eq!(names(&report["findings"]), names(&planted));
        assert_eq!(report["tests"], json!({"total": 31, "searched": 30, "always_failing": 1}));
        assert_eq!(std::fs::read(folder.path("linted")).unwrap(), b"x", "the lint step ran again");
        let finding = &report["findings"][0];
        let replay = hunt_in(&folder.path(""), &replay_of(finding), "npm test").exits_with(1);
        assert_contains(&(replay.stdout + &replay.stderr), finding["test"].as_str().unwrap());
    }
}

#[test]
#[ignore = "needs Node"]
fn a_sound_suite_passes_only_once_every_test_is_searched() {
    let folder = Folder::with_suite("mocha", &["--sound"]);
    let hunt = |options| hunt_in(&folder.path(""), options, "npm test");
    assert!(hunt("--max-runs=8").exits_with(0).stdout.starts_with("Searched 24 of 24 tests"));
    assert_contains(
        &hunt("--max-runs=1").exits_with(4).stdout,
        "To search every test, raise --max-runs",
    );
    let totals = [1, 2, 3].map(|shard| {
        let options = format!("--json --max-runs=8 --shard={shard}/3");
        hunt_in(&folder.path(""), &options, "npm test").exits_with(0).json()["tests"]["searched"]
            .as_u64()
            .unwrap()
    });
    assert_eq!(totals.iter().sum::<u64>(), 24);
}

#[test]
#[ignore = "needs Node"]
fn a_token_runs_only_its_test_and_survives_other_tests_and_filters() {
    let flaky = "test('flaky', () => race(50));";
    let sound = "test('sound', (t, done) => { console.log('sound ran'); load(done); });";
    let report =
        Folder::with_tests(&format!("{sound}{flaky}")).hunt_tests("--json").exits_with(1).json();
    let finding = &report["findings"][0];
    assert_eq!((&finding["file"], &finding["test"]), (&json!("app.test.js"), &json!("flaky")));
    assert_eq!(
        (&finding["kind"], &finding["error"]),
        (&json!("io"), &json!("not loaded\n  at app.test.js:9"))
    );

    let grown = Folder::with_tests(&format!("{sound}{sound}{flaky}"));
    for command in ["node --test", "node --test --test-name-pattern=flaky"] {
        let replay = hunt_in(&grown.path(""), &replay_of(finding), command).exits_with(1);
        assert!(!replay.stdout.contains("sound ran"), "{replay:?}");
    }
    let renamed =
        Folder::with_tests(&flaky.replace("flaky", "other")).hunt_tests(&replay_of(finding));
    assert_contains(
        &renamed.exits_with(2).stderr,
        "the token's test did not run: it has been renamed",
    );
}

#[test]
#[ignore = "needs Node"]
fn a_token_from_another_version_of_node_fails_or_says_so() {
    let folder = Folder::with_script(
        "let isRead = false; require('fs').readFile(__filename, () => (isRead = true));
        setTimeout(() => (process.exitCode = +!isRead), 100);",
    );
    let option = folder.hunt("--json").exits_with(1).replay_option();
    for node in std::env::var("NODES").unwrap_or("node".into()).split(':') {
        let replay = hunt_in(&folder.path(""), &option, &format!("{node} app.js"));
        assert!(
            replay.exit == 1 || (replay.exit == 2 && replay.stderr.contains("made on Node")),
            "{replay:?}"
        );
    }
}

#[test]
#[ignore = "needs Node"]
fn test_aims_at_a_name_as_a_log_prints_it() {
    let folder = Folder::with_tests(
        "test('cart', async (t) => { await t.test('saves', () => race(20)); await t.test('loads', () => race(30)); });",
    );
    let aimed = |text: &str| {
        Ran::of(&mut folder.command(&[
            "hunt",
            "--json",
            "--all",
            "--max-runs=5",
            "--test",
            text,
            "--",
            "node",
            "--test",
        ]))
    };
    let report = aimed("cart › loads").exits_with(1).json();
    assert_eq!(names(&report["findings"]), [r#""app.test.js" "cart > loads""#.into()].into());
    assert_contains(&aimed("absent").exits_with(2).stderr, "no test has the text of --test");
}

#[test]
#[ignore = "needs Node"]
fn a_test_that_fails_only_after_another_keeps_and_names_it() {
    let folder = Folder::with_tests(
        "let isReady = false;
        test('first', () => {});
        test('starts', () => load(() => (isReady = true)));
        test('between', () => {});
        test('needs it', async () => { await sleep(30); assert.ok(isReady); });",
    );
    let report = folder.hunt_tests("--json").exits_with(1).json();
    let finding = &report["findings"][0];
    assert_eq!(finding["test"], "needs it");
    assert_eq!(finding["other_tests"], json!([{"file": "app.test.js", "test": "starts"}]));
    folder.hunt_tests(&replay_of(finding)).exits_with(1);
}

#[test]
#[ignore = "needs Node"]
fn tests_that_depend_on_their_order_or_on_earlier_steps_are_still_searched() {
    let folder = Folder::with_tests(
        "let size;
        test('measures', () => { size = 1; });
        test('uses it', async () => { await fs.promises.stat('.'); assert.equal(size, 1); });",
    );
    let other =
        "test('uses up', async () => { await fs.promises.stat('.'); fs.rmSync('fixture'); });";
    let folder = folder
        .with("other.test.js", format!("{PREAMBLE}{other}"))
        .with("test.sh", "touch fixture && node --test");
    let report =
        hunt_in(&folder.path(""), "--json --max-runs=8", "sh test.sh").exits_with(0).json();
    assert_eq!(report["tests"]["searched"], 3);
}

#[test]
#[ignore = "needs Node"]
fn a_failure_outside_any_test_names_the_test_that_started_the_work() {
    let folder = Folder::with_tests(
        "let isSaved = false;
        test('saves', () => load(() => (isSaved = true)));
        test('other', () => {});
        after(async () => { await sleep(20); assert.ok(isSaved, 'still saving'); });",
    );
    let report = folder.hunt_tests("").exits_with(1).stdout;
    assert_contains(
        &report,
        "app.test.js > saves\nUsually passes, but its file fails outside any test",
    );
    assert_contains(&report, "still saving");
}

#[test]
#[ignore = "needs Node"]
fn a_test_that_always_ends_its_process_hides_no_other() {
    let folder =
        Folder::with_tests("test('exits', () => process.exit(7)); test('flaky', () => race(20));");
    let report = folder.hunt_tests("").exits_with(1).stdout;
    assert_contains(&report, "app.test.js > flaky\nUsually passes");
    assert_contains(&report, "  app.test.js > exits (ends its process)");
}

#[test]
#[ignore = "needs Node"]
fn a_red_test_is_shown_with_its_own_error() {
    let folder = Folder::with_tests(
        "test('Error handling', () => {}); test('broken', () => assert.equal(431, 400));",
    );
    let report = folder.hunt_tests("--max-runs=3").exits_with(3).stdout;
    assert_contains(&report, "app.test.js > broken\n    431 == 400");
}

#[test]
#[ignore = "needs Node"]
fn delays_that_only_add_up_to_the_timeout_are_no_finding() {
    let folder = Folder::with_tests(
        "test('reads', { timeout: 2000 }, async () => { await sleep(1); await fs.promises.readFile(__filename); await sleep(1); });",
    );
    folder.hunt_tests("--jitter=1s --delays=8 --max-runs=25").exits_with(0);
}

#[test]
#[ignore = "needs Node"]
fn a_finding_is_printed_at_once_and_sigterm_ends_with_the_report() {
    let folder = Folder::with_tests("test('flaky', () => race(50));");
    let mut hunt = hunt_command(&folder.path(""), "--all", "node --test");
    hunt.stdout(Stdio::piped()).stderr(std::fs::File::create(folder.path("log")).unwrap());
    let hunt = hunt.spawn().unwrap();
    wait_until(|| std::fs::read_to_string(folder.path("log")).unwrap().contains("--replay h2-"));
    kill_process(Pid::from_child(&hunt), Signal::TERM).unwrap();
    let ended = hunt.wait_with_output().unwrap();
    assert_eq!(ended.status.code(), Some(1));
    assert_contains(&String::from_utf8_lossy(&ended.stdout), "app.test.js > flaky");
}
