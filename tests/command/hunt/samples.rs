//! Races from public bug reports, a flaky test under four runners, and popular packages.

use super::{hunt_in, samples, scripts_in};
use crate::support::assert_contains;

const RUNNERS: [(&str, &str); 4] = [
    ("node --test", "node.js"),
    ("npx mocha", "mocha.js"),
    ("npx jest", "jest.js"),
    ("npx vitest run", "vitest.mjs"),
];

#[test]
#[ignore = "needs Node"]
fn every_race_is_found_in_few_runs_and_its_token_always_fails() {
    let (folder, mut runs) = (samples("races"), Vec::new());
    for script in scripts_in(&folder).iter().filter(|name| !name.contains(".fixed.")) {
        println!("{script}");
        let command = format!("node {script}");
        let found = hunt_in(&folder, "--json --max-runs=150", &command).exits_with(1);
        runs.push(found.json()["runs"].as_u64().unwrap());
        for _ in 0..20 {
            let replay = hunt_in(&folder, &found.replay_option(), &command).exits_with(1);
            assert_eq!(replay.stderr, "");
        }
    }
    runs.sort_unstable();
    assert!(runs[runs.len() / 2] <= 5, "{runs:?}");
}

#[test]
#[ignore = "needs Node"]
fn no_fixed_race_is_flagged() {
    let folder = samples("races");
    for script in scripts_in(&folder).iter().filter(|name| name.contains(".fixed.")) {
        println!("{script}");
        hunt_in(&folder, "--max-runs=60", &format!("node {script}")).exits_with(0);
    }
}

#[test]
#[ignore = "needs Node"]
fn the_flaky_test_is_found_under_each_runner_among_200_sound_ones() {
    for (runner, suffix) in RUNNERS {
        let command = format!("{runner} hidden.{suffix}");
        let report = hunt_in(&samples("suite"), "--max-runs=5", &command).exits_with(1).stdout;
        assert!(
            ["100", "101"]
                .iter()
                .any(|it| report.contains(&format!("fails if one thing is {it} ms late"))),
            "{report}"
        );
        assert_contains(
            &report,
            "orders.txt', from fs.promises.appendFile (orders.js:15, via hidden.",
        );
        assert_contains(&report, "is overtaken by\n  setTimeout 100 ms (orders.js:21");
        assert_contains(&report, "saves order 137");
        assert!(!report.contains("saves order 136"), "{report}");
    }
}

#[test]
#[ignore = "needs Node"]
fn the_sound_twin_is_not_flagged_under_any_runner() {
    for (runner, suffix) in RUNNERS {
        let command = format!("{runner} sound.{suffix}");
        hunt_in(&samples("suite"), "--max-runs=20", &command).exits_with(0);
    }
}

#[test]
#[ignore = "needs Node"]
fn a_token_from_npm_test_replays_through_npm() {
    let folder = samples("suite");
    let found = hunt_in(&folder, "--json --max-runs=5", "npm test").exits_with(1);
    let replay = hunt_in(&folder, &found.replay_option(), "npm test").exits_with(1);
    assert_contains(&replay.stdout, "ENOENT");
}

#[test]
#[ignore = "needs Node"]
fn lines_of_typescript_are_found_through_its_source_map() {
    let report = hunt_in(&samples("suite"), "--max-runs=20", "npx tsx typed.ts").exits_with(1);
    assert_contains(&report.stdout, "fs.stat (typed.ts:10)");
    assert_contains(&report.stdout, "setTimeout 40 ms (typed.ts:11)");
}

#[test]
#[ignore = "needs Node"]
fn popular_packages_print_their_usual_output() {
    let folder = samples("packages");
    for script in scripts_in(&folder) {
        let expected = std::fs::read_to_string(folder.join(&script).with_extension("out"));
        let report = hunt_in(&folder, "--json --max-runs=1", &format!("node {script}"));
        assert_eq!(report.json()["outcomes"][0]["stdout"], expected.unwrap(), "{script}");
    }
}
