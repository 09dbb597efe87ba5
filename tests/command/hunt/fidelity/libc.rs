//! Control holds whichever function of libc a build of Node, an addon or another program calls.

use std::path::Path;
use std::process::Command;

use crate::hunt::{hunt_command, hunt_in, samples, scripts_in};
use crate::support::{Folder, Ran, assert_contains};

const FIRST_RUN: &str = "--json --max-runs=1";
const HALF_AN_HOUR: &str = "1800000";

/// A Node that links libnode and libuv dynamically. `.ci/run` installs it.
fn shared_node() -> String {
    let installed = concat!(env!("CARGO_MANIFEST_DIR"), "/target/shared-node/bin/node");
    let node = std::env::var("SHARED_NODE").unwrap_or(installed.into());
    assert!(Path::new(&node).exists(), "{node} is missing: set SHARED_NODE to conda-forge's Node");
    node
}

fn every_node() -> Vec<String> {
    let official = std::env::var("NODES").unwrap_or("node".into());
    official.split(':').map(str::to_owned).chain([shared_node()]).collect()
}

/// What the command prints on the virtual clock, with all of it under control.
#[track_caller]
fn controlled_output(hunt: &mut Command) -> String {
    let report = Ran::of(hunt);
    assert_eq!(report.json()["extra_runs"], 0, "it needed the real clock: {report:?}");
    report.first_output().as_str().unwrap().to_owned()
}

#[track_caller]
fn assert_found(node: &str, script: &str, cause: &str) {
    let (folder, command) = (samples(""), format!("{node} {script}"));
    let found = hunt_in(&folder, "--json --max-runs=40", &command).exits_with(1);
    assert_contains(&found.json()["findings"][0]["because"].to_string(), cause);
    hunt_in(&folder, &found.replay_option(), &command).exits_with(1);
}

/// Holds `start.c` as a program and as an addon.
fn folder_with_starter() -> Folder {
    let script = std::fs::read(samples("libc/start-child.js")).unwrap();
    let folder = Folder::new().with("app.js", script);
    for options in ["-o start", "-shared -fPIC -o start.node"] {
        let mut compile = Command::new("cc");
        compile.args(["-Wall", "-Wextra", "-Werror"]).args(options.split(' '));
        compile.arg(samples("libc/start.c")).arg("-ldl").current_dir(folder.path(""));
        Ran::of(&mut compile).exits_with(0);
    }
    folder
}

#[test]
#[ignore = "needs Node"]
fn after_a_skipped_wait_each_build_of_node_prints_what_it_does_on_its_own() {
    let folder = samples("libc/sound");
    for script in scripts_in(&folder) {
        let plain = Ran::of(Command::new("node").arg(&script).current_dir(&folder)).exits_with(0);
        assert!(!plain.stdout.contains("false"), "{plain:?}");
        for node in every_node() {
            let mut hunt = hunt_command(&folder, FIRST_RUN, &format!("{node} {script}"));
            let output = controlled_output(hunt.env("LONG_WAIT", HALF_AN_HOUR));
            assert_eq!(output, plain.stdout, "{node} {script}");
        }
    }
}

#[test]
#[ignore = "needs Node"]
fn a_race_on_a_file_is_found_with_a_shared_libuv() {
    let node = shared_node();
    assert_found(&node, "libc/overwrite-after-check.js", "the synchronous open of");
    assert_found(&node, "races/port-file-empty.js", "the synchronous write of");
    assert_found(&node, "races/remove-after-check.js", "fs.rmSync");
    let fixed = format!("{node} overwrite-after-check.fixed.js");
    hunt_in(&samples("libc"), "--max-runs=15", &fixed).exits_with(0);
}

#[test]
#[ignore = "needs Node"]
fn reading_a_file_or_listing_its_folder_counts_as_using_it() {
    assert_found("node", "libc/listed-too-early.js", "the synchronous mkdir of");
    assert_found("node", "libc/read-after-check.js", "the synchronous read of");
}

#[test]
#[ignore = "needs Node"]
fn a_point_in_a_file_call_crashes_no_node() {
    for node in every_node() {
        let command = format!("{node} hot-file-calls.js");
        let report = hunt_in(&samples("libc"), FIRST_RUN, &command).json();
        assert_eq!(report["outcomes"][0]["exit"], 0, "{node}: {report}");
        assert_eq!(report["tests"]["total"], 3, "{node}: {report}");
    }
}

#[test]
#[ignore = "needs Node"]
fn a_node_is_under_control_however_it_is_started() {
    let folder = folder_with_starter();
    let returning = ["posix_spawn", "posix_spawnp", "system", "popen"];
    let replacing = ["execv", "execvp", "execvpe", "fexecve", "execl", "execlp", "execle"];
    let by_addon = returning.iter().map(|way| format!("{way} addon"));
    let by_program = returning.iter().chain(&replacing).map(|way| format!("{way} program"));
    for way in by_addon.chain(by_program) {
        let mut hunt = hunt_command(&folder.path(""), FIRST_RUN, &format!("node app.js {way}"));
        assert_eq!(controlled_output(hunt.env("LONG_WAIT", HALF_AN_HOUR)), "one clock\n", "{way}");
    }
}

#[test]
#[ignore = "needs Node"]
fn a_node_that_escapes_makes_the_hunt_inconclusive() {
    let folder = folder_with_starter();
    let hunt =
        |way| hunt_in(&folder.path(""), "--max-runs=8", &format!("node app.js {way} program"));
    hunt("execv").exits_with(0);
    let report = hunt("unhooked").exits_with(4);
    assert_contains(&report.stdout, "a Node process that did not come under control");
    let failing = std::fs::read_to_string(folder.path("app.js")).unwrap();
    std::fs::write(folder.path("app.js"), failing + "if (way !== 'child') process.exitCode = 1;")
        .unwrap();
    assert_contains(&hunt("unhooked").exits_with(4).stdout, "did not come under control");
}

#[test]
#[ignore = "needs Node"]
fn a_change_of_user_goes_as_on_plain_node() {
    if Ran::of(Command::new("id").arg("-u")).stdout != "0\n" {
        return eprintln!("skipped, as only root can change its user");
    }
    for node in every_node() {
        let mut hunt = hunt_command(&samples("libc"), FIRST_RUN, &format!("{node} other-user.js"));
        assert_eq!(controlled_output(&mut hunt), "stderr: \"\"\nworker ran\n", "{node}");
    }
}

#[test]
#[ignore = "needs Node and Python"]
fn the_clock_waits_for_any_thread_of_another_program() {
    for wait in [
        "time.sleep(0.2)",
        "threading.Event().wait(0.2)",
        "select.select([],[],[],0.2)",
        "select.poll().poll(200)",
        "select.epoll().poll(0.2)",
    ] {
        let command = format!("node other-program-sleeps.js {wait}");
        let mut hunt = hunt_command(&samples("libc"), FIRST_RUN, &command);
        assert_eq!(controlled_output(&mut hunt), "answered\n", "{wait}");
    }
}

#[test]
#[ignore = "needs Node"]
fn a_great_many_file_times_leave_room_for_all_else() {
    let mut hunt = hunt_command(&samples("libc"), FIRST_RUN, "node many-file-times.js");
    assert_eq!(controlled_output(&mut hunt), "done\n");
}
