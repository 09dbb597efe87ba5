//! What `explain --json` prints, and what the views are drawn from.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use serde::Serialize;

/// This goes up when a field changes its meaning, but not when one is added.
pub(crate) const VERSION: u32 = 1;

/// How many entries of each queue, and of the stack, a step holds.
pub(crate) const SHOWN_ENTRIES: usize = 20;

/// One run of a script.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Recording {
    pub version: u32,
    pub host: &'static str,
    /// The entry, as a key of `sources`. Paths are relative to its folder.
    pub file: String,
    pub sources: BTreeMap<String, String>,
    /// The phases of one iteration, in order. A step may also be in one outside it, such as `main`.
    pub phases: Vec<&'static str>,
    pub queues: Vec<Queue>,
    pub replay: String,
    /// Why this order differs from the one in which nothing is late.
    pub because: Vec<String>,
    pub stdout: String,
    pub stderr: String,
    /// `None` if the script waits for ever or the recording was cut.
    pub exit: Option<i32>,
    /// Which limit cut the recording.
    pub cut: Option<String>,
    pub steps: Vec<Step>,
    /// The files that the host read for the script, such as its modules.
    #[serde(skip)]
    pub inputs: Vec<PathBuf>,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Queue {
    pub name: &'static str,
    pub title: &'static str,
}

/// Something that happened, and how things stood just after it.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Step {
    /// `phase`, `run`, `enter`, `leave`, `await`, `yield`, `resume`, `scheduled`, `cancelled`,
    /// `hold`, `print`, `poll`, `uncaught`, `delay` or `exit`.
    pub event: &'static str,
    pub what: String,
    /// Why this was next.
    pub rule: String,
    pub iteration: Option<u64>,
    pub phase: String,
    pub time_ms: f64,
    pub file: Option<String>,
    pub line: Option<u32>,
    /// `None` between callbacks.
    pub callback: Option<Running>,
    /// Outermost first.
    pub stack: Entries,
    /// By the queue's name, with the next to run first.
    pub queues: BTreeMap<&'static str, Entries>,
    /// How many entries were left out, by the name of a queue or `stack`.
    pub more: BTreeMap<&'static str, usize>,
    pub printed: Option<String>,
    /// `stdout` or `stderr`, if this step printed.
    pub stream: Option<&'static str>,
    /// The output so far is this prefix of the recording's `stdout`.
    pub stdout_bytes: usize,
}

/// The innermost callback or promise job that the loop has begun and not yet ended.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Running {
    /// The one that it had in its queue.
    pub id: u64,
    /// The queue that it was taken from, or else the one of the callback around it.
    pub queue: Option<&'static str>,
}

/// Shared by the steps between which nothing in it changed.
pub(crate) type Entries = Arc<[Entry]>;

/// A frame of the stack, or something that waits in a queue.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize)]
pub(crate) struct Entry {
    /// Stays the same for as long as the entry is there.
    pub id: u64,
    pub label: String,
    pub file: Option<String>,
    pub line: Option<u32>,
    /// Such as `due at 5 ms`.
    pub note: Option<String>,
}
