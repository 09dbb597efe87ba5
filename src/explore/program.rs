//! What the search needs of a program, in any language.

pub use phaseloop_common::Halt;

use super::stray_task::TaskEnd;
use crate::phases::simulation::{Journal, Plan, Simulation};

pub const MAX_OUTPUT: usize = 16 << 20;

pub trait Program: Sync {
    /// Runs once, on the simulation's loop.
    fn run(&self, simulation: &Simulation, halt: &Halt) -> Run;

    /// Makes one of a search's many runs, which no one traces.
    fn follow(&self, plan: Plan, halt: &Halt) -> (Run, Journal) {
        let simulation = Simulation::new(plan);
        (self.run(&simulation, halt), simulation.journal())
    }

    /// Tells this program's replay tokens from another's.
    fn fingerprint(&self) -> u32;

    /// How often each outcome is replayed, to see that the program does the same each time.
    fn repeats(&self) -> usize {
        1
    }

    /// The stack size of the threads that run it.
    fn stack_size(&self) -> usize {
        8 << 20
    }
}

#[derive(Clone, Debug)]
pub struct Run {
    pub output: String,
    pub errors: String,
    pub ending: Ending,
    /// Where a closure panicked or rejected a promise, if that ended the run.
    pub failed_at: Option<String>,
    pub stray_tasks: Vec<TaskEnd>,
    /// It was not made, because it is equivalent to one that was.
    pub is_inferred: bool,
    /// The points, in order, whose delays show nothing that those of other points do not. That holds
    /// only while no run of the search has `None` here.
    pub redundant_points: Option<Vec<u64>>,
}

impl Run {
    pub fn new(output: String, errors: String, ending: Ending) -> Self {
        let (stray_tasks, is_inferred, redundant_points) = Default::default();
        Self { output, errors, ending, failed_at: None, stray_tasks, is_inferred, redundant_points }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Ending {
    Exit(i32),
    /// Something keeps the loop alive, and nothing can wake it.
    WaitsForever,
    /// A limit stopped it. `place` is where it was, such as `line 3`, if the program can tell.
    Halted {
        place: Option<String>,
    },
    TooMuchOutput,
    /// It could not be loaded, or died for lack of something.
    Unusable(String),
}
