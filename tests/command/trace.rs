use serde_json::Value;

use crate::support::{Folder, assert_contains, phaseloop};

const SCRIPT: &str = "console.log('script');
setImmediate(function soon() {
  process.nextTick(() => { console.log('tick'); process.exit(4); });
});
";

#[test]
fn the_phase_log_is_interleaved_with_the_output_and_names_script_lines() {
    let folder = Folder::new().with("app.js", SCRIPT);
    let both = std::fs::File::create(folder.path("both")).unwrap();
    folder
        .command(&["--trace", "app.js"])
        .stdout(both.try_clone().unwrap())
        .stderr(both)
        .status()
        .unwrap();
    let text = std::fs::read_to_string(folder.path("both")).unwrap();
    let mut lines = text.lines();
    for parts in [
        &["script"][..],
        &["check", "immediate #", "soon", "app.js:2"],
        &["└ tick #", "app.js:3"],
        &["tick"],
    ] {
        assert!(
            lines.any(|line| parts.iter().all(|part| line.contains(part))),
            "{parts:?} is out of place in:\n{text}"
        );
    }
}

#[test]
fn json_lines_are_versioned_and_say_who_scheduled_what() {
    let ran = phaseloop(&["run", "--trace=json"], SCRIPT);
    assert_eq!((ran.exit, ran.stdout.as_str()), (4, "script\ntick\n"));
    let lines: Vec<Value> =
        ran.stderr.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(lines.iter().all(|line| line["version"] == 1));
    let run_of =
        |kind| lines.iter().find(|line| line["event"] == "run" && line["kind"] == kind).unwrap();
    let tick = run_of("tick");
    assert_eq!(tick["scheduled_by"], run_of("immediate")["id"]);
    assert_eq!(
        (&tick["iteration"], &tick["phase"], &tick["line"]),
        (&1.into(), &"check".into(), &3.into())
    );
}

#[test]
fn a_chrome_trace_is_valid_json_even_after_an_exit() {
    let folder = Folder::new().with("app.js", SCRIPT);
    assert_contains(&folder.phaseloop(&["--trace=chrome", "app.js"]).stderr, "trace.json");
    let events: Vec<Value> =
        serde_json::from_slice(&std::fs::read(folder.path("trace.json")).unwrap()).unwrap();
    let begun = |name: &str| {
        events
            .iter()
            .position(|event| event["ph"] == "B" && event["name"].as_str().unwrap().contains(name))
    };
    assert!(begun("poll").unwrap() < begun("soon").unwrap());
    assert!(events.iter().map(|event| event["ts"].as_f64().unwrap()).is_sorted());
}

#[test]
fn only_what_the_script_did_is_traced() {
    let folder = Folder::new()
        .with("other.js", "")
        .with("app.js", "require('./other'); process.exitCode = 0;\nprocess.on('exit', () => {});");
    let trace = folder.phaseloop(&["run", "--trace", "app.js"]).stderr;
    assert!(!trace.contains("ResolveOptions") && !trace.contains("beforeExit"), "{trace}");
    let listeners =
        Vec::from_iter(trace.lines().filter(|line| line.contains("process.on('exit')")));
    assert!(listeners.len() == 2 && listeners[0].ends_with("app.js:2"), "{trace}");
}
