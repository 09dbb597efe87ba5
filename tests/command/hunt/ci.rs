//! What a project's CI uses: the ignore file, JUnit XML, and GitHub's annotations and summary.

use std::process::Command;

use serde_json::json;

use super::hunt_command;
use crate::support::{Folder, Ran, assert_contains};

const TWO_FLAKES: &str = "\
test('parses #12', () => race(20));
test('parses', () => race(30));
test('sound', () => {});";

/// A name and an error that would be markup or a command, if they did not stay text.
const HOSTILE: &str = r"
test('a <b>&]]> ``` \x07\uffff, 100%: ##[error]x', async () => {
  let isLoaded = false;
  load(() => (isLoaded = true));
  await sleep(20);
  assert.ok(isLoaded, 'late\n::set-output name=a::b\n</failure>\n```');
});
test('red', () => assert.fail('always'));
test('sound', () => {});";

#[test]
#[ignore = "needs Node"]
fn an_ignored_flake_is_listed_and_hides_no_other() {
    let entries = "\u{feff}# Known\r\n\r\n.\\app.test.js  >  parses #12 # slow disk\r\napp.test.js > gone # old\r\n";
    let folder = Folder::with_tests(TWO_FLAKES).with(".phaseloop-ignore", entries);
    let report = folder.hunt_tests("--json --skip=plain").exits_with(1).json();
    let findings = report["findings"].as_array().unwrap().iter();
    let findings = Vec::from_iter(findings.map(|it| json!([it["test"], it["ignored"]])));
    assert_eq!(findings, [json!(["parses", false]), json!(["parses #12", true])]);
    assert_eq!(report["unmatched_ignore_entries"], json!(["app.test.js > gone"]));

    let in_utf_16 = "\u{feff}./app.test.js\nother.js".encode_utf16().flat_map(u16::to_le_bytes);
    let folder = folder.with("known", Vec::from_iter(in_utf_16));
    let report = folder.hunt_tests("--ignore-file=known --max-runs=5").exits_with(0).stdout;
    assert_contains(&report, "app.test.js > parses (ignored)");
    assert_contains(&report, "match no test:\n  other.js\n");
}

#[test]
fn a_file_that_cannot_be_read_or_written_is_an_error_before_the_command_runs() {
    let folder = Folder::new();
    for (option, why) in [
        ("--ignore-file=absent", "cannot read absent"),
        ("--junit=absent/a.xml", "cannot write absent/a.xml"),
    ] {
        assert_contains(
            &super::hunt_in(&folder.path(""), option, "touch ran").exits_with(2).stderr,
            why,
        );
        assert!(!folder.path("ran").exists());
    }
}

#[test]
#[ignore = "needs Node and Python"]
fn junit_has_a_case_for_each_test_and_a_finding_is_both_a_failure_and_flaky() {
    let folder = Folder::with_tests(HOSTILE);
    folder.hunt_tests("--junit=report.xml --skip=plain").exits_with(1);
    let list = "import xml.etree.ElementTree as tree
for case in tree.parse('report.xml').iter('testcase'):
    print(case.get('classname'), case.get('name')[:9], *[(it.tag, it.get('type')) for it in case])";
    let cases = Ran::of(Command::new("python3").args(["-c", list]).current_dir(folder.path("")));
    let expected = "\
app.test.js a <b>&]]> ('failure', 'io') ('flakyFailure', 'io')
app.test.js red ('failure', 'always-failing')
app.test.js sound
";
    assert_eq!(cases.exits_with(0).stdout, expected);
    assert_contains(
        &folder.hunt_tests("--junit=/dev/full --max-runs=1").exits_with(2).stderr,
        "cannot write /dev/full",
    );
}

#[test]
#[ignore = "needs Node"]
fn under_github_actions_both_lines_are_annotated_and_nothing_else_is_a_command() {
    let folder = Folder::with_tests(HOSTILE).with("summary.md", "earlier\n");
    let (path, summary) = (folder.path("").canonicalize().unwrap(), folder.path("summary.md"));
    let hunt = |options| {
        let mut hunt = hunt_command(&path, options, "node --test");
        hunt.env("GITHUB_ACTIONS", "true").env("GITHUB_STEP_SUMMARY", &summary);
        Ran::of(hunt.env("GITHUB_WORKSPACE", path.parent().unwrap())).exits_with(1)
    };
    let (text, as_json) = (hunt("--skip=plain"), hunt("--json --skip=plain"));
    assert_contains(as_json.json()["findings"][0]["test"].as_str().unwrap(), "##[error]");
    let file = path.file_name().unwrap().display();
    for log in [text.stdout + &text.stderr, as_json.stderr + &as_json.stdout] {
        let commands = log.lines().filter(|line| line.trim_start().starts_with("::"));
        let places = Vec::from_iter(commands.map(|line| line.split(",title=").next().unwrap()));
        assert_eq!(
            places,
            [4, 14, 3, 15].map(|line| format!("::error file={file}/app.test.js,line={line}"))
        );
        assert!(!log.contains("##["), "{log}");
        assert_contains(&log, "%2C 100%25%3A ");
    }
    let summary = std::fs::read_to_string(summary).unwrap();
    assert!(summary.starts_with("earlier\n## phaseloop hunt\n"), "{summary}");
    assert_contains(&summary, "````text\napp.test.js > a <b>");
    assert_contains(&summary, "phaseloop hunt --replay h2-");
}
