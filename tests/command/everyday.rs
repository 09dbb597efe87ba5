//! What everyday packages ask of the Node host: standard input, the machine, and tests for features.

use std::fs::File;
use std::io::Write;
use std::process::Stdio;

use crate::support::{Folder, Ran, assert_contains, phaseloop, run};

const COUNT_LINES: &str = "(async () => {
    let count = 0;
    process.stdin.on('end', () => console.log('end')).on('close', () => console.log('close'));
    for await (const line of require('readline').createInterface(process.stdin)) count++;
    console.log(count);
})()";

#[test]
fn standard_input_is_read_from_a_file() {
    let folder = Folder::new().with("app.js", COUNT_LINES).with("in", "line\n".repeat(50_000));
    let input = File::open(folder.path("in")).unwrap();
    assert_eq!(Ran::of(folder.command(&["run", "app.js"]).stdin(input)).stdout, "end\n50000\n");
}

#[test]
fn standard_input_is_read_from_a_pipe_which_then_closes() {
    let (reader, mut writer) = std::io::pipe().unwrap();
    writer.write_all(b"a\nb\nc").unwrap();
    drop(writer);
    let folder = Folder::new().with("app.js", COUNT_LINES);
    assert_eq!(Ran::of(folder.command(&["run", "app.js"]).stdin(reader)).stdout, "end\n3\nclose\n");
}

#[test]
fn open_input_does_not_keep_a_script_that_has_let_go_of_it_alive() {
    for release in ["pause", "unref", "destroy"] {
        let source = format!(
            "process.stdin.once('data', () => setImmediate(() => process.stdin.{release}()))"
        );
        let folder = Folder::new().with("app.js", source);
        let mut child = folder.command(&["run", "app.js"]).stdin(Stdio::piped()).spawn().unwrap();
        let mut input = child.stdin.take().unwrap();
        input.write_all(b"a").unwrap();
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn a_simulated_run_may_touch_standard_input_but_not_read_it() {
    let touched = phaseloop(&["explore"], "process.stdin.setEncoding('utf8').pause().isTTY");
    assert_eq!(touched.exit, 0, "{touched:?}");
    let read = phaseloop(&["explore"], "process.stdin.on('data', console.log)");
    assert_eq!(read.exit, 2);
    assert_contains(&read.stderr, "process.stdin");
}

#[test]
fn the_simulated_machine_is_the_same_in_every_run() {
    let source = "const os = require('os');
        console.log(JSON.stringify([os.uptime(), os.freemem(), os.loadavg(), os.cpus(),
            process.cpuUsage(), process.resourceUsage(), process.memoryUsage.rss()]))";
    let [first, second] = [(); 2].map(|()| phaseloop(&["explain"], source));
    assert_eq!((first.exit, first.stdout), (0, second.stdout));
}

#[test]
fn what_is_used_without_a_test_is_named_and_not_vouched_for() {
    for (source, name) in [
        ("fetch('/')", "fetch"),
        ("globalThis.fetch('/')", "fetch"),
        ("(async () => new Blob([]))()", "Blob"),
        ("require('stream').compose()", "stream.compose"),
        ("const { duplexPair } = require('stream');\nduplexPair()", "stream.duplexPair"),
        ("import { compose } from 'node:stream';\ncompose()", "stream.compose"),
        ("new (require('perf_hooks').PerformanceObserver)()", "perf_hooks.PerformanceObserver"),
        ("process.report.getReport()", "process.report"),
        ("require('https').request()", "https.request"),
        ("new (class extends require('http').Server {})()", "http.Server"),
        ("require('child_process').spawn('true')", "child_process.spawn"),
    ] {
        let ran = run(source);
        assert_contains(&ran.stderr, &format!("phaseloop does not have {name}\n"));
        assert_contains(&ran.stderr, "phaseloop hunt");
        assert_eq!((ran.exit, phaseloop(&["explore"], source).exit), (1, 2), "{source}");
    }
}

#[test]
fn a_scripts_own_mistake_is_not_blamed_on_a_missing_feature() {
    for source in ["require('stream'); ({}).compose()", "process.report; null.x", "({}).fetch()"] {
        let ran = run(source);
        assert!(ran.exit == 1 && !ran.stderr.contains("does not have"), "{ran:?}");
    }
}

#[test]
fn a_missing_feature_is_named_even_if_the_script_catches_the_error() {
    for (call, name) in [("fetch('/')", "fetch"), ("process.report.getReport()", "process.report")]
    {
        let source = format!("try {{ {call} }} catch (error) {{ console.log(error.message) }}");
        assert_eq!(run(&source).stdout, format!("phaseloop does not have {name}\n"));
        assert_eq!(phaseloop(&["explore"], &source).exit, 3);
    }
}

#[test]
fn asking_for_a_missing_module_gives_nothing_and_keeps_a_search_from_being_complete() {
    let ran = phaseloop(&["explore"], "console.log(process.getBuiltinModule('node:cluster'))");
    assert_eq!(ran.exit, 3);
    assert!(ran.stdout.contains("undefined") && ran.stdout.contains("node:cluster"), "{ran:?}");
}

#[test]
fn what_is_missing_can_be_tested_for_and_wrapped_and_fails_by_name_when_called() {
    let ran = run("const { promisify } = require('util');
        console.log(typeof require('v8').serialize, 'key' instanceof require('crypto').KeyObject);
        const compress = promisify(require('zlib').brotliCompress);
        compress('a').catch((error) => console.log(error.message));
        try { promisify(undefined); } catch (error) { console.log(error.code); }");
    let expected =
        "undefined false\nERR_INVALID_ARG_TYPE\nphaseloop does not have zlib.brotliCompress\n";
    assert_eq!(ran.stdout, expected, "{ran:?}");
    assert_contains(&run("fetch('data:,a')").stderr, "--host browser");
}
