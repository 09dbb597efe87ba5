//! The tasks that have not finished and the promises that have not been resolved.

use std::collections::HashMap;

use super::detail::Detail;
use super::report::{Place, Report};

#[derive(Default)]
pub(super) struct Pending {
    /// The last `await` at which the task that is being polled had to wait.
    last_await: Option<Place>,
    tasks: HashMap<u64, Task>,
    promises: HashMap<u64, Place>,
    /// Items for the report that can no longer change.
    never_settling: HashMap<String, u64>,
    untracked: u64,
}

struct Task {
    spawned: Place,
    /// `None` if the task waits for a future from another crate.
    awaits: Option<Place>,
}

impl Pending {
    pub fn note(&mut self, detail: Detail) {
        match detail {
            Detail::Await(place) => self.last_await = Some(place),
            Detail::Suspended { task, spawned } => {
                self.tasks.insert(task, Task { spawned, awaits: self.last_await.take() });
            }
            Detail::Finished { task } => {
                self.last_await = None;
                self.tasks.remove(&task);
            }
            Detail::Promise { id, made } => {
                // An id is used again only after its promise was dropped.
                if let Some(dropped) = self.promises.remove(&id) {
                    *self.never_settling.entry(format!("promise at {dropped}")).or_default() += 1;
                }
                if !made.file.is_empty() {
                    self.promises.insert(id, made);
                }
            }
            Detail::Resolved { id } => _ = self.promises.remove(&id),
            Detail::Unsettled { what, place, on } => {
                let on = on.filter(|on| *on != place);
                let on = on.map_or(String::new(), |on| format!(", on a promise from {on}"));
                *self.never_settling.entry(format!("{what} at {place}{on}")).or_default() += 1;
            }
            Detail::Untracked { count } => self.untracked += count,
            Detail::Job | Detail::Sample(_) | Detail::Touch(_) => {}
        }
    }

    pub fn report(&self, report: &mut Report) {
        let tasks = self.tasks.values().map(|Task { spawned, awaits }| match awaits {
            Some(awaits) => format!("await at {awaits}, in the task from {spawned}"),
            None => format!("task from {spawned}"),
        });
        let promises = self.promises.values().map(|made| format!("promise at {made}"));
        let once_each = tasks.chain(promises).map(|item| (item, 1));
        let items = Vec::from_iter(once_each.chain(self.never_settling.clone()));
        let ending = if items.is_empty() { "nothing pending" } else { "these still pending:" };
        report.line(format_args!("exited: the loop ran dry, with {ending}"));
        report.list(items);
        if self.untracked > 0 {
            report.line(format_args!("  {} more promises were not followed", self.untracked));
        }
    }
}
