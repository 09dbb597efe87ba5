//! What a host calls things, and how it words its rules. The words only describe what the loop
//! did: nothing here decides an order.

use super::recording::Queue;

pub(super) struct Host {
    pub name: &'static str,
    pub title: &'static str,
    /// What a reader has to know before trusting its rules.
    pub note: Option<&'static str>,
    /// Whether the host has I/O to poll for, handles that can be unreferenced, and an exit code.
    pub is_process: bool,
    /// The phases of one iteration.
    pub phases: &'static [&'static str],
    pub queues: &'static [Queue],
    /// Every kind of callback. The last stands in for one that is not listed.
    pub kinds: &'static [Kind],
    /// The rule for a step that is about the loop, in one sentence.
    pub rule: fn(&LoopStep<'_>, &RunState<'_>) -> String,
}

/// The kind of the engine's promise jobs.
pub(super) const MICROTASK: &str = "microtask";

pub(super) struct Kind {
    /// The callback's `kind` in the loop's trace.
    pub name: &'static str,
    /// Such as `timer callback`.
    pub noun: &'static str,
    /// The name of the queue that shows it.
    pub queue: Option<&'static str>,
    pub lifetime: Lifetime,
    /// The rule shown at the step that schedules the callback. If there is none, that step is left
    /// out.
    pub scheduling_rule: Option<&'static str>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lifetime {
    /// Leaves its queue when it runs.
    Once,
    /// Leaves its queue when it runs, and the queue runs newest first.
    OnceNewestFirst,
    /// Stays until it is cancelled.
    Persistent,
    /// Belongs to the host, and is shown only if the script does something in it.
    Internal,
}

pub(super) type Text = &'static str;

pub(super) const fn queued(
    name: Text,
    noun: Text,
    queue: Text,
    lifetime: Lifetime,
    scheduling_rule: Text,
) -> Kind {
    Kind { name, noun, queue: Some(queue), lifetime, scheduling_rule: Some(scheduling_rule) }
}

pub(super) const fn unqueued(
    name: Text,
    noun: Text,
    lifetime: Lifetime,
    scheduling_rule: Option<Text>,
) -> Kind {
    Kind { name, noun, queue: None, lifetime, scheduling_rule }
}

impl Host {
    pub fn kind(&self, name: &str) -> &'static Kind {
        let listed = self.kinds.iter().find(|kind| kind.name == name);
        listed.or(self.kinds.last()).expect("a host has kinds")
    }
}

/// The state of the run, as far as the wording of a rule depends on it.
pub(super) struct RunState<'a> {
    pub phase: &'a str,
    pub iteration: Option<u64>,
    /// The kind of the last callback to have had its turn in this phase.
    pub previous: Option<&'a str>,
    /// A callback has thrown, and no tick or microtask has run since.
    pub follows_throw: bool,
    /// The entry is an ES module, and the microtasks that began with its top level are not over.
    pub follows_module: bool,
    /// How many entries of a queue there are, and how many of them keep the loop alive.
    pub waiting: &'a dyn Fn(&str) -> usize,
    pub holding: &'a dyn Fn(&str) -> usize,
}

/// The state of the run when a callback was scheduled.
#[derive(Clone, Default)]
pub(super) struct Origin {
    /// The kind of the callback that scheduled it.
    pub by: &'static str,
    pub phase: String,
    pub iteration: Option<u64>,
    /// Counts the throws so far.
    pub throws: u64,
}

pub(super) enum LoopStep<'a> {
    Phase { has_exited: bool },
    Run { kind: &'a str, origin: &'a Origin, was_put_off_by_throw: bool, due_ms: Option<u64> },
    Polled { timeout_ms: Option<u64>, events: u64 },
    Restarted { is_repeat: bool },
    Cancelled { kind: &'a str },
    Hold { keeps_alive: bool },
    Uncaught,
    End(End),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum End {
    OutOfWork,
    Exited,
    Threw,
    WaitsForever,
}
