//! A Rust closure, and a second one that runs after it on whatever is left of its disk.

use std::sync::Arc;

use tracing::Dispatch;

use super::closure::{FINGERPRINT, Log, REPEATS, run_once};
use super::program::{Ending, Halt, Program, Run};
use crate::disk::Overlay;
use crate::phases::simulation::{Plan, Simulation};

pub(super) struct WithRecovery<M, R>(pub M, pub R);

impl<S, M: Fn(Log) -> S + Sync, R: Fn(Log, S) + Sync> Program for WithRecovery<M, R> {
    /// Causes are worded from the trace of one loop, so the recovery's is left out.
    fn run(&self, simulation: &Simulation, halt: &Halt) -> Run {
        run_and_recover(simulation, &self.0, &self.1, &Dispatch::none(), Some(halt))
    }

    fn fingerprint(&self) -> u32 {
        FINGERPRINT
    }

    fn repeats(&self) -> usize {
        REPEATS
    }
}

/// The recovery has a simulation of its own, in which nothing is late and nothing fails.
pub(super) fn run_and_recover<S>(
    simulation: &Simulation,
    main: impl FnOnce(Log) -> S,
    recover: impl FnOnce(Log, S),
    tracer_of_recovery: &Dispatch,
    halt: Option<&Halt>,
) -> Run {
    let (disk, mut known) = (Arc::new(Overlay::new()), None);
    let start = |log| {
        disk.mount();
        known = Some(main(log));
    };
    let mut first = run_once(simulation, start, halt);
    let has_ended_well = first.ending == Ending::Exit(0) && !simulation.is_cut_short();
    let Some(known) = known.filter(|_| has_ended_well || simulation.has_crashed()) else {
        return first;
    };
    disk.restart(simulation);

    let max_callbacks = simulation.max_callbacks();
    let restarted = Simulation::new(Plan { max_callbacks, ..Plan::default() });
    let restart = |log| {
        disk.mount();
        recover(log, known);
    };
    let mut second = tracing::dispatcher::with_default(tracer_of_recovery, || {
        run_once(&restarted, restart, halt)
    });
    if let Some(limit) = max_callbacks.filter(|_| restarted.is_cut_short()) {
        second.ending =
            Ending::Unusable(format!("the recovery had not ended after {limit} callbacks"));
    }
    restarted.journal().refused.inspect(|what| simulation.refuse(what));
    second.stray_tasks.append(&mut first.stray_tasks);
    Run { output: first.output + &second.output, ..second }
}
