//! No process or file outlives `hunt`, however it ends.

use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process};

use super::{hunt_command, wait_until};
use crate::support::Folder;

/// Leaves a daemon in a session of its own, and then blocks.
const SCRIPT: &str = "\
setsid sh -c 'echo $$ >pid.new; mv pid.new pid; exec sleep 600' &
sleep 600
";

#[test]
fn a_signal_or_the_timeout_ends_every_process() {
    for signal in [Some(Signal::INT), Some(Signal::TERM), Some(Signal::KILL), None] {
        let folder = Folder::new().with("test.sh", SCRIPT).with("tmp/.keep", "");
        let options = if signal.is_some() { "" } else { "--timeout=5" };
        let mut hunt = hunt_command(&folder.path(""), options, "sh test.sh");
        hunt.env("TMPDIR", folder.path("tmp")).stdout(Stdio::null()).stderr(Stdio::null());
        let mut hunt = hunt.spawn().unwrap();
        wait_until(|| folder.path("pid").exists());
        signal.inspect(|&signal| kill_process(Pid::from_child(&hunt), signal).unwrap());
        assert!(!hunt.wait().unwrap().success());

        let daemon = std::fs::read_to_string(folder.path("pid")).unwrap();
        wait_until(|| !std::path::Path::new("/proc").join(daemon.trim()).exists());
        assert_eq!(folder.path("tmp").read_dir().unwrap().count(), 1);
    }
}
