//! A browser's phases, queues and rules, in words.

use super::host::Lifetime::Once;
use super::host::{End, Host, Kind, LoopStep, MICROTASK, Origin, RunState, Text, queued, unqueued};
use super::recording::Queue;
use phaseloop::phases::browser::Priority;

/// The names of the queue of ready tasks, and of the lists of requests in flight and of what the last
/// paint changed.
pub(super) const TASKS: &str = "tasks";
pub(super) const REQUESTS: &str = "requests";
pub(super) const LAST_PAINT: &str = "painted";

pub(super) const BROWSER: Host = Host {
    name: "browser",
    title: "Browser",
    note: None,
    is_process: false,
    phases: &["poll", "task", "frame", "paint", "idle"],
    queues: &[
        Queue { name: "microtasks", title: "Microtask queue" },
        Queue { name: TASKS, title: "Task queues" },
        Queue { name: "waiting", title: "Not yet tasks" },
        Queue { name: "frames", title: "Frame callbacks" },
        Queue { name: "idle", title: "Idle callbacks" },
        Queue { name: REQUESTS, title: "Requests in flight" },
        Queue { name: LAST_PAINT, title: "Last paint" },
    ],
    kinds: KINDS,
    rule,
};

#[rustfmt::skip]
const KINDS: &[Kind] = &[
    queued(MICROTASK, "microtask", "microtasks", Once, "A microtask waits until the stack is empty, and runs before any task or frame."),
    queued("timeout", "timer callback", "waiting", Once, "A timer becomes a task when its delay is over, or at once if that is 0; deep in a chain of timers it is at least 4 ms."),
    queued("interval", "interval callback", "waiting", Once, "An interval becomes a task on each beat, until it is cleared."),
    queued("message", "message for", "waiting", Once, "Each message is a task of its own, though a port holds it until it is started and the one before has its turn."),
    queued("postTask", "posted task", "waiting", Once, "Posted tasks run by priority, and then oldest first."),
    queued("yield", "continuation of", "waiting", Once, "A continuation goes ahead of the waiting tasks of its own priority."),
    queued("frame", "frame callback", "frames", Once, "A frame callback waits for the next frame to begin, and the display has 60 a second."),
    queued("idleCallback", "idle callback", "idle", Once, "An idle callback waits until no task is ready, or until its timeout."),
    queued("click", "user's action", "waiting", Once, "The user waits until the page is quiet."),
    queued("response", "response to", REQUESTS, Once, "A request goes on outside the loop, and its headers arrive as a networking task."),
    queued("body", "body of", REQUESTS, Once, "The body follows the headers, in a networking task of its own."),
    queued("bodyRead", "call of", "waiting", Once, "Even a body that is at hand is read in a task."),
    unqueued("main", "main script", Once, None),
    unqueued("unhandledRejection", "report of an unhandled rejection", Once, Some("A promise that has no handler when the microtasks are done is reported from a later task.")),
    queued("", "task", "waiting", Once, "The browser does this in a task of its own."),
];

/// What to show beside a task: its source, and its priority unless that is the default.
pub(super) fn task_note(kind: &Kind, priority: Option<&str>) -> String {
    let source = match kind.name {
        "timeout" | "interval" => "timer",
        "postTask" | "yield" => "scheduler",
        "idleCallback" => "timed out",
        "click" => "user input",
        "message" => "message",
        "response" => "network, headers",
        "body" | "bodyRead" => "network, body",
        _ => "document",
    };
    match priority.filter(|&name| name != Priority::Visible.name()) {
        Some(priority) => format!("{source}, {priority}"),
        None => source.into(),
    }
}

#[rustfmt::skip]
fn rule(step: &LoopStep<'_>, state: &RunState<'_>) -> String {
    match *step {
        LoopStep::Phase { .. } => phase(state),
        LoopStep::Run { kind, origin, .. } => callback(state, kind, origin),
        LoopStep::Polled { .. } => "No task is ready, so the browser sleeps until the next timer, response, frame or idle period.",
        LoopStep::Restarted { .. } => "An interval keeps to its beat, and skips the beats that it has missed.",
        LoopStep::Cancelled { kind: "unhandledRejection" } => "The promise got a handler before the task that would report it, so nothing is reported.",
        LoopStep::Cancelled { .. } => "What is cancelled never runs, even if it was due already.",
        LoopStep::Hold { .. } => "The run goes on for as long as anything is waiting.",
        LoopStep::Uncaught => "Nothing caught it, so an error event fires at once, and the loop carries on.",
        LoopStep::End(End::WaitsForever) => "The page waits for something that can never come.",
        LoopStep::End(_) => "No task, timer, request, frame or idle callback is left, and a pending promise alone is no work.",
    }
    .to_owned()
}

#[rustfmt::skip]
fn phase(state: &RunState<'_>) -> Text {
    match state.phase {
        "main" => "The page is parsed, and each script runs from top to bottom as the parser reaches it.",
        "poll" => "Each turn begins by waiting if there is nothing to do, and by queueing the timers that are due and the responses that have come.",
        "task" => "A turn runs one task, and nothing interrupts it.",
        "frame" => "The display is ready, so the callbacks requested until now run, with no task between them.",
        "paint" => "The paint follows the last frame callback and its microtasks, so only the final state is seen.",
        "idle" => "No task is ready, so there is time for an idle callback.",
        _ => "Nothing is left to do.",
    }
}

#[rustfmt::skip]
fn callback(state: &RunState<'_>, kind: &str, origin: &Origin) -> Text {
    match kind {
        "main" => "A script runs to its end before any callback can.",
        MICROTASK if state.previous == Some(MICROTASK) => "Microtasks run in the order they were queued, new ones included, until none is left.",
        MICROTASK => "The stack is empty, so microtasks run before anything else, even another listener of the same event.",
        "frame" if origin.phase == "frame" => "It was requested during the last frame, so it had to wait for this one.",
        "frame" => "A frame runs its callbacks in the order they were requested.",
        "idleCallback" if state.phase == "task" => "Its timeout has passed, so it runs as a task, with no time left.",
        "idleCallback" => "An idle period runs the callbacks requested before it began, oldest first.",
        "click" => "The page is quiet, so the user acts, and input goes ahead of other tasks.",
        "unhandledRejection" => "The promise still has no handler now that the task to report it runs.",
        "postTask" | "yield" => "It is the scheduler's oldest task of the highest priority, and this turn picked the scheduler.",
        _ => "It is the oldest task of its source, and this turn picked that source: Chromium takes the one that has waited longest.",
    }
}
