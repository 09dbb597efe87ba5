use std::io::{Read, Write};
use std::process::Stdio;

use crate::support::{Folder, assert_contains, run};

const SHOW_ARGUMENTS: &str = "console.log(process.argv.slice(2).join('|'))";

#[test]
fn a_file_alone_means_run_and_what_follows_is_the_scripts() {
    let folder = Folder::new().with("app.js", SHOW_ARGUMENTS);
    assert_eq!(folder.phaseloop(&["app.js", "--trace", "-e", "a b"]).stdout, "--trace|-e|a b\n");
    assert_eq!(folder.phaseloop(&["run", "app", "--help"]).stdout, "--help\n");
}

#[test]
fn an_option_before_the_file_does_not_change_the_scripts_arguments() {
    let folder = Folder::new().with("app.js", SHOW_ARGUMENTS);
    for words in [&["app.js", "--", "-h"][..], &["app.js", "", "--max-heap", "--"]] {
        let with_option = folder.phaseloop(&[&["--host", "node"], words].concat());
        assert_eq!(folder.phaseloop(words).stdout, with_option.stdout);
    }
}

#[test]
fn code_can_come_from_the_command_line() {
    let ran =
        Folder::new().phaseloop(&["-e", "console.log(process.argv.slice(1).join())", "a", "b"]);
    assert_eq!((ran.exit, ran.stdout.as_str()), (0, "a,b\n"));
}

#[test]
fn code_can_come_from_standard_input() {
    let folder = Folder::new();
    let mut command = folder.command(&["-", "x"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(SHOW_ARGUMENTS.as_bytes()).unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, b"x\n");
}

#[test]
fn an_exit_loses_no_output_even_into_a_full_pipe() {
    let source =
        "for (let i = 0; i < 50000; i++) i % 2 ? console.log(i) : process.stdout.write(i + '\\n');
                  process.exit(3);";
    let folder = Folder::new().with("app.js", source);
    let mut child = folder.command(&["app.js"]).stdout(Stdio::piped()).spawn().unwrap();
    std::thread::sleep(std::time::Duration::from_millis(300));
    let mut stdout = String::new();
    child.stdout.take().unwrap().read_to_string(&mut stdout).unwrap();
    assert!(stdout.lines().eq((0..50000).map(|i| i.to_string())));
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[test]
fn an_uncaught_exception_shows_its_line_and_stack() {
    let ran = run("function fail() {\n  throw new RangeError('too far');\n}\nsetTimeout(fail);\n");
    assert_eq!((ran.exit, ran.stdout.as_str()), (1, ""));
    assert_contains(&ran.stderr, "app.js:2\n  throw new RangeError('too far');\n");
    assert_contains(&ran.stderr, "RangeError: too far\n    at fail (");
}

#[test]
fn a_syntax_error_shows_its_line_and_runs_nothing() {
    let ran = run("console.log('never');\nlet x = (1;\n");
    assert_eq!((ran.exit, ran.stdout.as_str()), (1, ""));
    assert_contains(&ran.stderr, "app.js:2\nlet x = (1;\n");
    assert_contains(&ran.stderr, "SyntaxError");
}

#[test]
fn what_is_missing_fails_by_name() {
    for (source, name) in [
        ("require('node:cluster')", "node:cluster"),
        ("require('node:http').get('/')", "http.get"),
        ("fetch('/')", "fetch"),
        ("process.report.getReport()", "process.report"),
    ] {
        let ran = run(source);
        assert_eq!(ran.exit, 1);
        assert_contains(&ran.stderr, "phaseloop does not have");
        assert_contains(&ran.stderr, name);
    }
}

#[test]
fn recursion_goes_ten_thousand_deep_and_then_throws_a_range_error() {
    let ran = run("let depth = 0; const dive = () => { depth++; dive(); };
                   try { dive(); } catch (error) { console.log(depth >= 10000, error.name); }");
    assert_eq!(ran.stdout, "true RangeError\n");
}
