//! A task that did not end as a test would want it to.

use std::fmt;
use std::panic::Location;

pub(crate) use crate::api::task::TaskEnd;

/// A task that never finished, or that ended with an `Err` which nothing awaited.
///
/// ```
/// let report = phaseloop::explore::Explorer::new().explore(|_| {
///     phaseloop::spawn(std::future::pending::<()>());
/// });
/// let task = &report.outcomes()[0].stray_tasks()[0];
/// assert!(task.error().is_none() && task.to_string().ends_with("never finished"));
/// ```
#[derive(Debug)]
pub struct StrayTask {
    end: TaskEnd,
    token: String,
}

impl StrayTask {
    pub(super) fn new(end: TaskEnd, token: String) -> Self {
        Self { end, token }
    }

    /// Where it was spawned.
    pub fn spawned_at(&self) -> &'static Location<'static> {
        self.end.spawned_at
    }

    /// `None` if it never finished. Otherwise the error's message or, for a type of result that
    /// phaseloop does not know, the name of that type.
    pub fn error(&self) -> Option<&str> {
        self.end.error.as_deref()
    }

    /// For [`replay`](super::replay). It may differ from the outcome's, as the task need not end so
    /// in every run with that outcome.
    pub fn replay_token(&self) -> &str {
        &self.token
    }
}

impl fmt::Display for StrayTask {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let at = self.spawned_at();
        write!(f, "the task spawned at {}:{} ", at.file(), at.line())?;
        match self.error() {
            Some(error) => write!(f, "failed, and nothing took its error: {error}"),
            None => f.write_str("never finished"),
        }
    }
}
