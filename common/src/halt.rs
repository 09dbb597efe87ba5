//! The time limit of a search.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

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

    pub fn timeout(&self) -> Duration {
        self.timeout
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }

    pub fn is_due(&self) -> bool {
        self.is_interrupted() || self.deadline.is_some_and(|deadline| deadline <= Instant::now())
    }
}
