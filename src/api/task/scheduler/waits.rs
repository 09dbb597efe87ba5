//! Notices that a task has given up a wait which has no future of ours to drop, such as a read
//! through `poll_read`.
//!
//! A task cannot tell what woke it, so each of its polls reaches everything that it still waits for.
//! A wait that a poll does not reach has been given up. This does not hold inside a combinator with
//! wakers of its own, so those waits are not tracked.

use std::panic;
use std::rc::Rc;
use std::task::{Context, Waker};

use phaseloop_phases::{CarriedSpan, EventLoop, Source};

use super::{Scheduler, Task};
use crate::api::events::call_each;

pub(crate) trait Wait {
    /// The task of `waker` no longer waits for this.
    fn abandon(&self, waker: &Waker);
}

/// Has `wait` abandoned when the running task ends, or is polled without tracking it again.
/// `is_renewed` says that an earlier poll began the wait.
pub(crate) fn track_wait(context: &Context<'_>, wait: &Rc<impl Wait + 'static>, is_renewed: bool) {
    let Some(event_loop) = EventLoop::try_current() else { return };
    let scheduler = Scheduler::of(&event_loop);
    let running =
        scheduler.running.get().and_then(|key| scheduler.tasks.borrow().get(key).cloned());
    let Some(task) = running.filter(|task| task.waker.will_wake(context.waker())) else { return };
    task.waits.borrow_mut().push(Rc::clone(wait) as _);
    // Something else woke the task. If that is a timeout, this very poll may go on to drop the wait.
    if is_renewed && !task.needs_recheck.replace(true) {
        scheduler.recheck_before_poll_phase(task, &event_loop);
    }
}

impl Scheduler {
    /// The prepare phase suits this. No promise job is waiting then, so the extra poll cannot resume
    /// an `await` out of turn, and it costs no iteration.
    fn recheck_before_poll_phase(&self, task: Rc<Task>, event_loop: &EventLoop) {
        self.to_recheck.borrow_mut().push(task);
        if self.to_recheck.borrow().len() > 1 {
            return;
        }
        CarriedSpan::default().describe_next(Source::hidden);
        let watcher = event_loop.on_prepare(|watcher| {
            watcher.stop();
            let scheduler = Self::of(&EventLoop::current());
            call_each(scheduler.to_recheck.take(), |task| {
                let is_due_anyway = task.is_queued.get() || task.is_deferred.get();
                let polled =
                    if is_due_anyway { Ok(()) } else { task.span.run(|| scheduler.poll(&task)) };
                task.needs_recheck.set(false);
                polled.unwrap_or_else(|payload| panic::resume_unwind(payload));
            });
        });
        watcher.set_ref(false);
    }
}

impl Task {
    pub(super) fn abandon_unless_renewed(&self, waits: Vec<Rc<dyn Wait>>) {
        let address = |wait: &Rc<dyn Wait>| Rc::as_ptr(wait).addr();
        self.waits.borrow_mut().sort_unstable_by_key(address);
        for wait in waits {
            if self.waits.borrow().binary_search_by_key(&address(&wait), address).is_err() {
                wait.abandon(&self.waker);
            }
        }
    }
}
