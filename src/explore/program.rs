//! What the search needs of a program, in any language.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::report::Limit;
use crate::phases::simulation::Simulation;

pub const MAX_OUTPUT: usize = 16 << 20;

pub trait Program: Sync {
    /// Runs once, on the simulation's loop.
    fn run(&self, simulation: &Simulation, halt: &Halt) -> Run;

    /// Tells this program's replay tokens from another's.
    fn fingerprint(&self) -> u32;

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
    /// It could not be loaded.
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
