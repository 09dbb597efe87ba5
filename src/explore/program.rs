//! What the search needs of a program, in any language.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::report::Limit;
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
        Self { output, errors, ending, stray_tasks, is_inferred, redundant_points }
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

/// Tells a search, and a run in the middle of computing, to give up.
#[derive(Clone, Debug)]
pub struct Halt {
    pub interrupted: Arc<AtomicBool>,
    timeout: Duration,
    deadline: Option<Instant>,
}

impl Halt {
    pub fn after(timeout: Duration) -> Self {
        Self { interrupted: Arc::default(), timeout, deadline: Instant::now().checked_add(timeout) }
    }

    /// With a new deadline, for work that may go on after the search. An interrupt still ends it.
    pub fn renewed(&self, timeout: Duration) -> Self {
        Self { interrupted: Arc::clone(&self.interrupted), ..Self::after(timeout) }
    }

    /// With an earlier deadline, unless this one's is earlier still.
    pub fn within(&self, timeout: Duration) -> Self {
        let shorter = self.renewed(timeout);
        if self.deadline.is_some_and(|own| Some(own) < shorter.deadline) {
            self.clone()
        } else {
            shorter
        }
    }

    /// `None` if there is no deadline.
    pub fn time_left(&self) -> Option<Duration> {
        Some(self.deadline?.saturating_duration_since(Instant::now()))
    }

    /// Why it is due.
    pub fn limit(&self) -> Limit {
        if self.is_interrupted() { Limit::Interrupted } else { Limit::Time(self.timeout) }
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }

    pub fn is_due(&self) -> bool {
        self.is_interrupted() || self.deadline.is_some_and(|deadline| deadline <= Instant::now())
    }
}
