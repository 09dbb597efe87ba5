//! Node's phases, queues and rules, in words.

use super::host::Lifetime::{Internal, Once, OnceNewestFirst, Persistent};
use super::host::{End, Host, Kind, LoopStep, MICROTASK, Origin, RunState, Text, queued, unqueued};
use super::recording::Queue;

pub(super) const NODE: Host = Host {
    name: "node",
    title: "Node",
    note: None,
    is_process: true,
    phases: &["pending", "idle", "prepare", "poll", "check", "close", "timers"],
    queues: &[
        Queue { name: "ticks", title: "nextTick queue" },
        Queue { name: "microtasks", title: "Microtask queue" },
        Queue { name: "timers", title: "Timers" },
        Queue { name: "immediates", title: "Immediates" },
        Queue { name: "io", title: "Waiting for I/O" },
        Queue { name: "closing", title: "Closing" },
    ],
    kinds: KINDS,
    rule,
};

#[rustfmt::skip]
const KINDS: &[Kind] = &[
    queued("tick", "tick", "ticks", Once, "A tick waits until the running code has finished, and runs before the loop goes on."),
    queued(MICROTASK, "microtask", "microtasks", Once, "A microtask waits until the running code has finished, and runs before the loop goes on."),
    queued("timeout", "timer callback", "timers", Once, "A timer runs in the first timers phase after its delay, which is at least 1 ms."),
    queued("interval", "interval callback", "timers", Once, "An interval runs in the first timers phase after each period, until it is cleared."),
    queued("immediate", "immediate", "immediates", Once, "An immediate waits for the next check phase to begin."),
    queued("close", "close callback", "closing", OnceNewestFirst, "A handle that is closed gets its last callback in the next close phase."),
    queued("pool", "callback of", "io", Once, "The work goes to the thread pool, and a later poll delivers its result."),
    queued("lookup", "callback of", "io", Once, "The name is looked up on the thread pool, and a later poll delivers the result."),
    queued("write", "callback of", "io", Once, "A write calls back later even if the system takes the data at once."),
    queued("shutdown", "callback of", "io", Once, "The end of the stream is sent after all earlier writes, and calls back later."),
    queued("connect", "callback of", "io", Once, "Connecting never blocks: the loop reports the result later."),
    unqueued("main", "main script", Once, None),
    unqueued("beforeExit", "listener for", Internal, None),
    unqueued("exit", "listener for", Internal, None),
    unqueued("unhandledRejection", "report of an unhandled rejection", Once, Some("A rejected promise is reported if it still has no handler once ticks and microtasks are done.")),
    unqueued("rejectionHandled", "report of a late handler", Once, Some("A promise that was reported as unhandled is reported again when it gets a handler.")),
    queued("", "handler for", "io", Persistent, "From now on, each poll looks for this and calls back when there is some."),
];

#[rustfmt::skip]
fn rule(step: &LoopStep<'_>, state: &RunState<'_>) -> String {
    match *step {
        LoopStep::Phase { has_exited } => phase(state, has_exited),
        LoopStep::Run { kind: "tick", origin, was_put_off_by_throw, .. } => tick(state, origin, was_put_off_by_throw),
        LoopStep::Run { kind: MICROTASK, was_put_off_by_throw, .. } => microtask(state, was_put_off_by_throw),
        LoopStep::Run { kind, origin, due_ms, .. } => return callback(state, kind, origin, due_ms),
        LoopStep::Polled { timeout_ms, events } => return poll(state, timeout_ms, events),
        LoopStep::Restarted { is_repeat: true } => "An interval counts its next period from when its callback began.",
        LoopStep::Restarted { is_repeat: false } => "Refreshing a timer starts its whole delay again from now.",
        LoopStep::Cancelled { kind: "unhandledRejection" } => "The promise got a handler before ticks and microtasks were done, so nothing is reported.",
        LoopStep::Cancelled { kind: "tick" } => "Once the process is exiting, no tick is queued any more.",
        LoopStep::Cancelled { kind: "" } => "What is closed is not polled for again, and no longer keeps the loop alive.",
        LoopStep::Cancelled { .. } => "What is cleared or closed never runs again, and no longer keeps the loop alive.",
        LoopStep::Hold { keeps_alive: true } => "The loop goes on for as long as anything referenced is waiting.",
        LoopStep::Hold { keeps_alive: false } => "What is unreferenced or paused does not keep the loop going by itself.",
        LoopStep::Uncaught => "Nothing caught it, so it goes to the uncaughtException listeners, and with none the process ends.",
        LoopStep::End(End::OutOfWork) => "Nothing is left that keeps the loop alive, and a pending promise alone never does.",
        LoopStep::End(End::Exited) => "process.exit ends the process at once, whatever is still waiting.",
        LoopStep::End(End::Threw) => "An uncaught exception ends the process, whatever is still waiting.",
        LoopStep::End(End::WaitsForever) => "Something keeps the loop alive, but nothing in the script can ever wake it.",
    }
    .to_owned()
}

#[rustfmt::skip]
fn phase(state: &RunState<'_>, has_exited: bool) -> Text {
    match state.phase {
        "main" => "The script runs from top to bottom before the loop starts.",
        "pending" => "The pending phase, before the poll and again after it, reports I/O that finished without waiting.",
        "idle" => "The idle phase is for Node's own use, and runs nothing of a script's.",
        "prepare" => "The prepare phase comes just before the poll, and is for Node's own use.",
        "poll" => "The poll phase waits for I/O if there is nothing else to do, then runs its callbacks.",
        "check" => "The check phase follows the poll, and runs the immediates that were set before it began.",
        "close" => "The close phase runs the last callback of each handle that was closed.",
        "timers" if state.iteration.is_none() => "Before its first iteration, the loop makes one pass over the timers that are already due.",
        "timers" => "An iteration ends by reading the clock once and running the timers that are due by then.",
        "beforeExit" => "Nothing keeps the loop alive, so beforeExit is emitted, whose listeners may give it more work.",
        _ if has_exited => "The loop was stopped, so nothing that still waits in it will run.",
        _ => "beforeExit gave the loop no more work, so the exit listeners run last.",
    }
}

#[rustfmt::skip]
fn tick(state: &RunState<'_>, origin: &Origin, was_put_off_by_throw: bool) -> Text {
    match state.previous {
        Some("tick") if !state.follows_throw => "The nextTick queue is run in order until it is empty, new ticks included, before any microtask.",
        _ if state.follows_module => "The top level of an ES module runs inside a microtask, so its ticks had to wait until no microtask was left.",
        Some(MICROTASK) if origin.by == MICROTASK => "A tick queued by a microtask waits until the microtask queue is empty, as it now is.",
        _ if was_put_off_by_throw => "A throw put off the waiting ticks, and this is the first chance to run them since.",
        _ if (state.waiting)("microtasks") > 0 => "The stack is empty, and ticks run before promise jobs and other microtasks.",
        _ => "The stack is empty, and ticks run before the loop goes on to anything else.",
    }
}

#[rustfmt::skip]
fn microtask(state: &RunState<'_>, was_put_off_by_throw: bool) -> Text {
    match state.previous {
        _ if (state.waiting)("ticks") > 0 && state.follows_module => "An ES module runs inside a microtask, so its microtasks go before its ticks; in CommonJS the ticks would go first.",
        _ if (state.waiting)("ticks") > 0 => "Once begun, the microtask queue is run until it is empty, so the ticks have to wait.",
        Some(MICROTASK) => "Microtasks run in the order they were queued, new ones included, until none is left.",
        Some("tick") if !state.follows_throw => "The nextTick queue is empty now, so the microtasks get their turn.",
        _ if was_put_off_by_throw => "A throw put off the waiting microtasks, and this is the first chance to run them since.",
        _ => "The stack is empty and no tick is waiting, so microtasks run before the loop goes on.",
    }
}

#[rustfmt::skip]
fn callback(state: &RunState<'_>, kind: &str, origin: &Origin, due_ms: Option<u64>) -> String {
    let has_jobs = (state.waiting)("ticks") + (state.waiting)("microtasks") > 0;
    let was_set_in_check = origin.phase == "check";
    match (kind, due_ms) {
        ("main", _) => "The script runs to its end before any callback can.",
        ("beforeExit", _) => "The loop has run dry, which is when beforeExit listeners are called.",
        ("exit", _) => "Exit listeners run as the process ends, too late to start a timer or I/O.",
        ("unhandledRejection", _) => "Ticks and microtasks have had their turn, and the rejected promise got no handler.",
        ("rejectionHandled", _) => "Ticks and microtasks have had their turn, and a reported promise has got a handler since.",
        _ if has_jobs && state.follows_throw => "A throw skips the ticks and microtasks that would follow it, so this runs ahead of them.",
        (_, Some(due)) if state.iteration.is_none() => return format!("It was due at {due} ms, which the clock had reached by the timer pass before the loop."),
        (_, Some(due)) => return format!("It was due at {due} ms, and the timers phase runs each timer that is due."),
        ("immediate", _) if was_set_in_check && origin.iteration == state.iteration => "After a throw, immediates that were set meanwhile can run in the same check phase.",
        ("immediate", _) if was_set_in_check => "It was set during the last check phase, so it had to wait an iteration.",
        ("immediate", _) if origin.phase == "poll" => "It was set in the poll phase, and the check phase follows that before any timer can run.",
        ("immediate", _) => "The check phase runs immediates in the order they were set.",
        ("close", _) => "The close phase calls back each closed handle, the last closed first.",
        _ if state.phase == "close" => "Its handle was closed first, so it is called back as cancelled.",
        _ if state.phase == "pending" => "Its result was known without waiting, so the pending phase reports it.",
        ("pool" | "lookup", _) => "The thread pool has finished the work, and the poll delivers results in the order they finished.",
        _ => "The poll found this ready, and runs the callback of everything that it found.",
    }
    .to_owned()
}

#[rustfmt::skip]
fn poll(state: &RunState<'_>, timeout_ms: Option<u64>, events: u64) -> String {
    let holding = state.holding;
    match timeout_ms {
        None => "No timer is set, so the poll may wait for I/O for as long as it takes.",
        Some(0) if holding("immediates") > 0 => "An immediate is waiting, so the poll only looks for I/O and does not wait.",
        Some(0) if (state.waiting)("closing") > 0 => "A close callback is waiting, so the poll only looks for I/O and does not wait.",
        Some(0) if holding("timers") + holding("io") == 0 => "Nothing keeps the loop alive, so the poll has nothing to wait for.",
        Some(0) => "A timer is due or some I/O is ready already, so the poll does not wait.",
        Some(ms) if events > 0 => return format!("The poll could wait up to {ms} ms, for the nearest timer, but I/O was ready first."),
        Some(ms) => return format!("With nothing else to do, the poll slept for the {ms} ms until the timers had to be checked."),
    }
    .to_owned()
}
