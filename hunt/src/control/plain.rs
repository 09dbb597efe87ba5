//! Learns the tests' verdicts in a plain run, in which Node loads the hooks and not the library.

use std::io::{self, Write};

use tempfile::NamedTempFile;

use super::reaper::Start;
use super::script;
use crate::protocol::Event;
use crate::run::Setup;

/// Without the library, Node can load only a script that has a name.
pub struct PlainHooks {
    _script: NamedTempFile,
    log: NamedTempFile,
}

impl PlainHooks {
    pub fn add(command: &mut Start, setup: &Setup, folder: &str, lane: usize) -> io::Result<Self> {
        let new_file =
            |suffix| tempfile::Builder::new().prefix("phaseloop-").suffix(suffix).tempfile();
        let (mut script, log) = (new_file(".cjs")?, new_file(".log")?);
        let settings = script::settings(setup, folder, lane);
        script
            .write_all(script::plain_bundle(&settings, &log.path().to_string_lossy()).as_bytes())?;
        let options = command.environment.entry("NODE_OPTIONS".into()).or_default();
        let path = script.path().canonicalize()?;
        *options = format!("--require {path:?} {}", options.display()).trim_end().into();
        Ok(Self { _script: script, log })
    }

    /// Each line of the log has a thread, a time and a report.
    pub fn events(&self) -> Vec<Event> {
        let parse = |line: &str| {
            let (thread, rest) = line.split_once(' ')?;
            let (time, json) = rest.split_once(' ')?;
            let (thread, time) = (thread.parse().ok()?, time.parse().ok()?);
            Some(Event::Report { thread, time, real_time: time, json: json.into() })
        };
        let text = std::fs::read_to_string(self.log.path()).unwrap_or_default();
        text.lines().filter_map(parse).collect()
    }
}
