//! `phaseloop hunt`. The tests that need Node are ignored by default, and `tools/check-hunt.sh` runs
//! them. Their scripts are in `tests/hunt`.

mod changed;
mod ci;
mod cleanup;
mod databases;
mod fidelity;
mod findings;
mod neighbours;
mod replays;
mod samples;
mod sending;
mod suites;
mod variations;
mod verdicts;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use serde_json::Value;

use crate::support::{Folder, Ran};

/// A stat that a timer of 40 ms overtakes.
const RACE: &str = "\
let isLoaded = false;
function load() {
  require('node:fs').stat('.', () => (isLoaded = true));
}
load();
setTimeout(() => {
  console.log(isLoaded ? 'loaded' : 'too early');
  process.exitCode = isLoaded ? 0 : 1;
}, 40);
";

/// Searches are bounded by runs, so that a loaded machine changes nothing.
const NO_HURRY: &str = "--timeout=900";

fn samples(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/hunt").join(name)
}

fn scripts_in(folder: &Path) -> Vec<String> {
    let names = folder.read_dir().unwrap().map(|entry| entry.unwrap().file_name());
    let mut names = Vec::from_iter(names.map(|name| name.into_string().unwrap()));
    names.retain(|name| name.ends_with("js"));
    names.sort();
    assert!(!names.is_empty());
    names
}

/// The options and the command are each split at spaces.
fn hunt_command(folder: &Path, options: &str, command: &str) -> Command {
    let mut hunt = Command::new(env!("CARGO_BIN_EXE_phaseloop"));
    hunt.arg("hunt").args(options.split_whitespace()).current_dir(folder).env("NO_COLOR", "1");
    hunt.env_remove("GITHUB_ACTIONS");
    hunt.args((!options.contains("--timeout")).then_some(NO_HURRY));
    hunt.arg("--").args(command.split(' '));
    hunt
}

fn hunt_in(folder: &Path, options: &str, command: &str) -> Ran {
    Ran::of(&mut hunt_command(folder, options, command))
}

fn wait_until(is_so: impl Fn() -> bool) {
    let check = |_| {
        is_so() || {
            std::thread::sleep(Duration::from_millis(20));
            false
        }
    };
    assert!((0..3000).any(check));
}

impl Folder {
    fn with_script(source: &str) -> Self {
        Self::new().with("app.js", source)
    }

    fn hunt(&self, options: &str) -> Ran {
        hunt_in(&self.path(""), options, "node app.js")
    }
}

impl Ran {
    #[track_caller]
    fn exits_with(self, exit: i32) -> Self {
        assert_eq!(self.exit, exit, "{}{}", self.stdout, self.stderr);
        self
    }

    /// What the first run has printed, for a hunt that was given no further run.
    #[track_caller]
    fn first_output(&self) -> Value {
        let first = &self.json()["outcomes"][0];
        assert!([0, 4].contains(&self.exit) && first["exit"] == 0, "{self:?}");
        first["stdout"].clone()
    }

    #[track_caller]
    fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("{self:?}"))
    }

    /// The option that replays the second outcome of a JSON report.
    #[track_caller]
    fn replay_option(&self) -> String {
        format!("--replay={}", self.json()["outcomes"][1]["replay"].as_str().expect("a finding"))
    }
}
