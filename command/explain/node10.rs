//! The rules of Node 10 in words, where they differ from today's.

use super::host::{Host, LoopStep, MICROTASK, RunState};
use super::node::NODE;

pub(super) const NODE_10: Host = Host {
    name: "node10",
    title: "Node 10",
    note: Some(
        "These are the rules of Node 10, which ran ticks and microtasks only after a whole list of timers or \
         immediates. Since Node 11 they run after each one.",
    ),
    phases: &["timers", "pending", "idle", "prepare", "poll", "check", "close"],
    rule,
    ..NODE
};

#[rustfmt::skip]
fn rule(step: &LoopStep<'_>, state: &RunState<'_>) -> String {
    let has_jobs = (state.waiting)("ticks") + (state.waiting)("microtasks") > 0;
    let follows_batch = matches!(state.previous, Some("timeout" | "interval" | "immediate")) && !state.follows_throw;
    match *step {
        LoopStep::Phase { .. } if state.phase == "timers" => "In Node 10 an iteration begins by running the timers that are due.",
        LoopStep::Phase { .. } if state.phase == "pending" => "The pending phase reports I/O that finished without waiting.",
        LoopStep::Run { kind: "timeout" | "interval", .. } if has_jobs && follows_batch => "In Node 10 all due timers of one duration run in a row, so the ticks and microtasks have to wait.",
        LoopStep::Run { kind: "immediate", .. } if has_jobs && follows_batch => "In Node 10 all the immediates of a check phase run in a row, so the ticks and microtasks have to wait.",
        LoopStep::Run { kind: "tick" | MICROTASK, .. } if follows_batch && state.phase == "timers" => "The list of timers of this duration is done, which is when Node 10 runs ticks and then microtasks.",
        LoopStep::Run { kind: "tick" | MICROTASK, .. } if follows_batch => "The immediates are done, which is when Node 10 runs ticks and then microtasks.",
        _ => return (NODE.rule)(step, state),
    }
    .to_owned()
}
