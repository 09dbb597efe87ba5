//! The last step of a checkpoint: promises that were rejected and have no handler.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;

use crate::browser::TaskSource;
use crate::current::LoopId;
use crate::event_loop::EventLoop;
use crate::trace::{self, Callback};
use crate::uncaught::Break;

/// A rejected promise that has no handler yet. See [`EventLoop::track_rejection`].
///
/// ```
/// # use phaseloop_phases::EventLoop;
/// EventLoop::simulated().run_main(|| {
///     let event_loop = EventLoop::current();
///     let rejection = event_loop.track_rejection(|| unreachable!("handled in time"));
///     event_loop.queue_microtask(|| rejection.handled(|| unreachable!("never reported")));
/// })?;
/// # Ok::<(), phaseloop_phases::Error>(())
/// ```
#[derive(Debug)]
pub struct Rejection {
    owner: LoopId,
    id: u64,
    stage: Rc<Cell<Stage>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    Waiting,
    Handled,
    /// In the batch being reported: too late to be saved, too early to be handled late.
    Condemned,
    Reported,
}

#[derive(Default)]
pub(crate) struct Rejections {
    unhandled: RefCell<Vec<(Rc<Cell<Stage>>, Callback)>>,
    handled_late: RefCell<VecDeque<Callback>>,
}

impl Rejections {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.unhandled.borrow().is_empty() && self.handled_late.borrow().is_empty()
    }

    fn next_handled_late(&self) -> Option<Callback> {
        self.handled_late.borrow_mut().pop_front()
    }
}

impl EventLoop {
    /// Returns whether anything was reported. A throw drops the rest of the batch.
    pub(crate) fn report_rejections(&self) -> Result<bool, Break> {
        let rejections = &self.0.queues.rejections;
        if rejections.is_empty() {
            return Ok(false);
        }
        if self.0.is_browser.get() {
            self.queue_rejections_task(rejections.unhandled.take());
            return Ok(false);
        }
        while let Some(report) = rejections.next_handled_late() {
            self.call(report)?;
        }
        let batch = rejections.unhandled.take();
        for (stage, _) in batch.iter().filter(|(stage, _)| stage.get() == Stage::Waiting) {
            stage.set(Stage::Condemned);
        }
        let mut step = Ok(());
        for (stage, report) in batch {
            if step.is_ok() && stage.get() == Stage::Condemned {
                stage.set(Stage::Reported);
                self.attempt(report);
            } else {
                self.discard(report);
            }
            let concluded = self.conclude();
            step = if self.has_exited() { concluded } else { step.and(concluded) };
        }
        step.map(|()| true)
    }

    /// A browser reports from a task, so a handler that comes before that is still in time.
    fn queue_rejections_task(&self, mut batch: Vec<(Rc<Cell<Stage>>, Callback)>) {
        batch.retain(|(stage, _)| stage.get() == Stage::Waiting);
        if batch.is_empty() {
            return;
        }
        crate::describe_next(|| crate::Source::new("", 0).label("report unhandled rejections"));
        self.browser().queue_task(TaskSource::Dom, "task", || {
            for (stage, report) in
                batch.into_iter().filter(|(stage, _)| stage.get() == Stage::Waiting)
            {
                stage.set(Stage::Condemned);
                report();
                stage.set(Stage::Reported);
            }
        });
    }

    /// Notes a promise that was rejected with no handler. Unless it is
    /// [`handled`](Rejection::handled) before both queues are empty, `on_unhandled` runs then,
    /// where Node emits `unhandledRejection`.
    ///
    /// ```
    /// # use phaseloop_phases::EventLoop;
    /// EventLoop::simulated().run_main(|| {
    ///     let event_loop = EventLoop::current();
    ///     let rejection = event_loop.track_rejection(|| println!("unhandledRejection"));
    ///     event_loop.set_immediate(|| rejection.handled(|| println!("rejectionHandled")));
    /// })?;
    /// # Ok::<(), phaseloop_phases::Error>(())
    /// ```
    #[track_caller]
    pub fn track_rejection(&self, on_unhandled: impl FnOnce() + 'static) -> Rejection {
        let origin = self.origin("unhandledRejection");
        let (id, stage) = (origin.id, Rc::new(Cell::new(Stage::Waiting)));
        let entry = (Rc::clone(&stage), origin.once(on_unhandled));
        let rejections = &self.0.queues.rejections;
        rejections.unhandled.borrow_mut().push(entry);
        Rejection { owner: self.0.id, id, stage }
    }
}

impl Rejection {
    /// The promise has got a handler. If it was reported already, `on_late` runs where Node emits
    /// `rejectionHandled`.
    #[track_caller]
    pub fn handled(self, on_late: impl FnOnce() + 'static) {
        match (self.stage.get(), self.owner.find()) {
            (Stage::Waiting, _) => {
                self.stage.set(Stage::Handled);
                trace::cancelled(self.id);
            }
            (Stage::Reported, Some(event_loop)) if event_loop.0.is_browser.get() => {
                event_loop.browser().queue_task(TaskSource::Dom, "rejectionHandled", on_late);
            }
            (Stage::Reported, Some(event_loop)) => {
                let report = event_loop.origin("rejectionHandled").once(on_late);
                let rejections = &event_loop.0.queues.rejections;
                rejections.handled_late.borrow_mut().push_back(report);
            }
            _ => {}
        }
    }
}
