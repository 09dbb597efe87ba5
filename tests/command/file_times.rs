//! The times of files in a search and in a replay.

use serde_json::Value;

use crate::support::{Folder, assert_contains, phaseloop, run};

const COMPARE: &str = "console.log(time('out') > time('src') ? 'up to date' : 'stale')";

fn outcomes(folder: &Folder, options: &[&str]) -> Vec<Value> {
    let ran = folder.phaseloop(&[&["explore", "--json"], options, &["app.js"]].concat());
    let report: Value = serde_json::from_str(&ran.stdout).unwrap_or_else(|_| panic!("{ran:?}"));
    assert_eq!(report["complete"], true, "{report:#}");
    report["outcomes"].as_array().unwrap().clone()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

#[test]
fn the_times_of_two_changes_can_tie_or_differ() {
    let in_turn =
        format!("fs.writeFile('src', 'x', () =>\nfs.writeFile('out', 'y', () => {COMPARE}))");
    let at_once = format!("fs.writeFileSync('src', 'x');\nfs.mkdirSync('out'); {COMPARE}");
    for (changes, time) in [
        (&in_turn, "fs.statSync(name).mtimeMs"),
        (&at_once, "fs.statSync(name).ctime"),
        (&at_once, "fs.statSync(name, { bigint: true }).mtimeNs"),
    ] {
        let source = format!("const fs = require('fs'), time = (name) => {time}; {changes}");
        let folder = Folder::new().with("app.js", source);
        for options in [&["--delays", "1"][..], &["--snapshots=true"]] {
            let found = outcomes(&folder, options);
            let printed = Vec::from_iter(found.iter().map(|it| text(&it["stdout"])));
            assert_eq!(printed, ["stale\n", "up to date\n"], "{changes}");
            assert!(text(&found[0]["replay"]).starts_with("v2-"));
            assert_contains(
                text(&found[1]["because"][0]),
                "app.js:2), so the file gets a later time",
            );
            let replayed =
                folder.phaseloop(&["run", "--replay", text(&found[1]["replay"]), "app.js"]);
            assert_eq!((&*replayed.stdout, &*replayed.stderr), ("up to date\n", ""));
        }
    }
}

#[test]
fn a_script_that_reads_no_time_needs_no_more_runs() {
    let source = "const fs = require('fs'); fs.writeFileSync('a', 'x'); fs.writeFileSync('b', 'y');
        console.log(fs.statSync('a').size, fs.statSync('b').isFile());";
    assert_contains(&phaseloop(&["explore"], source).stdout, "; 1 run)");
}

#[test]
fn watched_times_look_like_any_others() {
    let source = "const fs = require('fs'); fs.writeFileSync('a', ''); fs.utimesSync('a', 1, 2);
        const stat = () => fs.statSync('a'), changed = Object.assign(stat(), { mtimeMs: 7 });
        require('assert').deepStrictEqual(stat(), stat());
        console.log(Object.keys(stat()), changed.mtime, structuredClone(stat()).mtimeMs, Object.freeze(stat()).atimeMs);
        console.log(require('util').inspect(stat()).match(/[am]timeMs.*/g));";
    assert_eq!(
        outcomes(&Folder::new().with("app.js", source), &[])[0]["stdout"],
        run(source).stdout
    );
}

#[test]
fn a_replay_says_when_the_age_of_a_real_file_may_change_it() {
    for (field, is_exact) in [("mtime", false), ("size", true)] {
        let source = format!("console.log(require('fs').statSync(__filename).{field})");
        let folder = Folder::new().with("app.js", source);
        let token = outcomes(&folder, &[])[0]["replay"].clone();
        for command in ["run", "explain"] {
            let replayed = folder.phaseloop(&[command, "--replay", text(&token), "app.js"]);
            assert_eq!(
                replayed.stderr.contains("the time of a real file"),
                !is_exact,
                "{replayed:?}"
            );
        }
    }
}
