//! Where a browser differs from Node in the code that they share.

use super::tasks::{Task, TaskSource};
use crate::callback::Interrupted;
use crate::driver::Reading;
use crate::event_loop::EventLoop;
use crate::host::{HostRules, NODE};
use crate::trace::{self, Callback};
use crate::{Source, describe_next};

pub(super) static BROWSER: HostRules = HostRules {
    script_reading: Reading::CoarseScript,
    process_rejections: queue_rejections_task,
    queue_rejection_handled,
    // A throw skips no checkpoint, so there is nothing to make up for.
    after_handled_throw: |_| {},
    ..NODE
};

/// A browser reports rejections from a task, so a handler added before that task is still in time.
fn queue_rejections_task(event_loop: &EventLoop) -> Result<bool, Interrupted> {
    let mut batch = event_loop.take_rejections();
    batch.retain(|rejected| rejected.is_unhandled());
    if !batch.is_empty() {
        describe_next(|| Source::new("", 0).label("report unhandled rejections"));
        event_loop.browser().queue_task(TaskSource::Dom, "task", || {
            batch.into_iter().for_each(|rejected| rejected.report_if_unhandled());
        });
    }
    Ok(false)
}

fn queue_rejection_handled(event_loop: &EventLoop, id: u64, report: Callback) {
    trace::hold(id, true);
    event_loop.browser().enqueue(Task::new(id, TaskSource::Dom, report));
}
