//! The command as a daemon, and faults of scripts alone. The expected values are those of Node 24.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::daemon::Process;
use crate::support::{closed_pipe, read_text};

const COMMAND: &str = env!("CARGO_BIN_EXE_phaseloop");

pub fn service() -> Command {
    let mut command = Command::new(COMMAND);
    command.args(["run", concat!(env!("CARGO_MANIFEST_DIR"), "/tests/faults/service.js")]);
    command
}

/// The exit code and standard error.
fn run_with_output_closed(source: &str) -> (Option<i32>, String) {
    let folder = tempfile::tempdir().unwrap();
    let script = folder.path().join("app.js");
    std::fs::write(&script, source).unwrap();
    let mut command = Command::new(COMMAND);
    command.arg("run").arg(script).stdout(closed_pipe()).stderr(Stdio::piped());
    let mut process = Process(command.spawn().unwrap());
    (process.exit_code(), read_text(process.0.stderr.take().unwrap()))
}

pub fn the_console_ignores_a_closed_output_once() {
    let in_one_callback = "console.log(1); console.log(2); console.log(3)";
    assert_eq!(run_with_output_closed(in_one_callback), (Some(0), String::new()));
    for start in ["", "process.stdout;"] {
        let endless = "let n = 0; setInterval(() => { console.error(n++); console.log('x') }, 1)";
        let (exit, stderr) = run_with_output_closed(&format!("{start}{endless}"));
        assert_eq!(exit, Some(1));
        assert!(stderr.starts_with("0\n1\n") && !stderr.starts_with("0\n1\n2\n"), "{stderr}");
        assert!(stderr.contains("Error: write EPIPE"), "{stderr}");
    }
}

pub fn a_write_to_a_closed_output_is_an_error_event() {
    let (exit, stderr) = run_with_output_closed("process.stdout.write('x')");
    assert!(exit == Some(1) && stderr.contains("Error: write EPIPE"), "{stderr}");
    let with_a_listener = "
        process.stdout.on('error', (error) => console.error(error.code, error.syscall));
        for (let n = 0; n < 3; n++) setTimeout(() => { console.log(1); console.log(2) })";
    assert_eq!(run_with_output_closed(with_a_listener), (Some(0), "EPIPE write\n".repeat(3)));
}

/// These scripts are not conformance cases, because they have too many orders for `explore`.
fn assert_prints_what_node_does(name: &str) {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/faults").join(name);
    let mut command = Command::new(COMMAND);
    command.arg("run").arg(&script).stdout(Stdio::piped());
    let mut process = Process(command.spawn().unwrap());
    assert_eq!(process.exit_code(), Some(0));
    let recorded = std::fs::read_to_string(script.with_extension("txt")).unwrap();
    assert_eq!(read_text(process.0.stdout.take().unwrap()), recorded);
}

pub fn a_handled_throw_from_any_callback_costs_no_byte() {
    assert_prints_what_node_does("throws.js");
}

pub fn sockets_destroyed_within_a_poll_get_no_data_and_close_once() {
    assert_prints_what_node_does("destroys.js");
}
