//! What the user asks of a search.

use std::sync::Arc;
use std::time::Duration;

use super::candidates::Candidate;
use super::changes::Changes;
use crate::protocol::{MILLISECOND, Nanos, SECOND};
use crate::report::Disturbance;
use crate::run::Shard;

#[derive(Clone, Debug)]
pub struct Options {
    /// The most that one thing is late.
    pub jitter: Nanos,
    /// The most delays in a finding.
    pub max_delays: usize,
    pub max_runs: u64,
    pub timeout: Option<Duration>,
    pub compares_stdout: bool,
    /// Whether to go on after the first finding.
    pub finds_all: bool,
    /// Only tests whose file or name has one of these are searched, unless there is none.
    pub texts: Vec<String>,
    pub shard: Shard,
    /// Its text.
    pub ignore_file: String,
    /// Only the test files that these affect are searched.
    pub changes: Option<Arc<Changes>>,
    /// How many runs may go on at once. Without it, that is `cores` if the runner is parallel.
    pub jobs: Option<usize>,
    pub cores: usize,
    pub seed: u32,
    pub skipped: Vec<Disturbance>,
    /// How many times as slow the slowest machine to try is.
    pub slowdown: f64,
    /// The present date since 1970, and the name of the machine's time zone.
    pub date: Nanos,
    pub zone: String,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            jitter: 250 * MILLISECOND,
            max_delays: 4,
            max_runs: 100_000,
            timeout: None,
            compares_stdout: false,
            finds_all: false,
            texts: Vec::new(),
            shard: Shard::default(),
            ignore_file: String::new(),
            changes: None,
            jobs: None,
            cores: 1,
            seed: 0,
            skipped: Vec::new(),
            slowdown: 4.0,
            date: 1_800_000_000 * SECOND,
            zone: "UTC".into(),
        }
    }
}

impl Options {
    pub fn tries(&self, kind: Disturbance) -> bool {
        !self.skipped.contains(&kind)
    }

    /// Whether only some of the command's tests are searched.
    pub fn is_partial(&self) -> bool {
        self.shard.count > 1 || !self.texts.is_empty()
    }

    pub(super) fn allows(&self, candidate: &Candidate) -> bool {
        self.tries(Disturbance::of_delay(candidate.kind, candidate.is_network))
    }

    pub(super) fn allowed(&self, candidates: &[Candidate]) -> Vec<Candidate> {
        candidates.iter().copied().filter(|it| self.allows(it)).collect()
    }
}
