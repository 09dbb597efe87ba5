//! The last step of a checkpoint: promises that were rejected and have no handler.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;

use crate::callback::{CallResult, Interrupted};
use crate::current::LoopId;
use crate::event_loop::EventLoop;
use crate::trace::{self, Callback};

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
    /// In the batch that is being reported. A handler added now neither prevents the report nor
    /// counts as a late one.
    Reporting,
    Reported,
}

/// The loop's side of a [`Rejection`].
pub(crate) struct RejectedPromise {
    stage: Rc<Cell<Stage>>,
    report: Callback,
}

impl RejectedPromise {
    pub fn is_unhandled(&self) -> bool {
        self.stage.get() == Stage::Waiting
    }

    /// `None` if it has got a handler. From here on, a handler counts as a late one.
    pub fn into_report(self) -> Option<Callback> {
        self.is_unhandled().then(|| {
            self.stage.set(Stage::Reported);
            self.report
        })
    }

    /// A handler that the report itself adds does not count as a late one.
    pub fn report_if_unhandled(self) {
        if self.is_unhandled() {
            self.stage.set(Stage::Reporting);
            (self.report)();
            self.stage.set(Stage::Reported);
        }
    }
}

#[derive(Default)]
pub(crate) struct Rejections {
    unhandled: RefCell<VecDeque<RejectedPromise>>,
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
    /// Returns whether any callback ran.
    pub(crate) fn process_rejections(&self) -> Result<bool, Interrupted> {
        if self.0.queues.rejections.is_empty() {
            return Ok(false);
        }
        (self.host_rules().process_rejections)(self)
    }

    /// Reports late handlers and then unhandled rejections at once, as Node does. A throw drops the
    /// rest of the batch.
    pub(crate) fn report_rejections(&self) -> Result<bool, Interrupted> {
        self.report_handled_late()?;
        let batch = self.take_rejections();
        for rejected in batch.iter().filter(|rejected| rejected.is_unhandled()) {
            rejected.stage.set(Stage::Reporting);
        }
        let mut result = Ok(());
        for RejectedPromise { stage, report } in batch {
            if result.is_ok() && stage.get() == Stage::Reporting {
                stage.set(Stage::Reported);
                self.begin_call(report);
            } else {
                self.drop_in_call(report);
            }
            let ended = self.end_call();
            result = if self.has_exited() { ended } else { result.and(ended) };
        }
        result.map(|()| true)
    }

    /// The promises rejected since the last call, including any that have got a handler since.
    pub(crate) fn take_rejections(&self) -> VecDeque<RejectedPromise> {
        self.0.queues.rejections.unhandled.take()
    }

    pub(crate) fn count_rejections(&self) -> usize {
        self.0.queues.rejections.unhandled.borrow().len()
    }

    pub(crate) fn take_oldest_rejection(&self) -> Option<RejectedPromise> {
        self.0.queues.rejections.unhandled.borrow_mut().pop_front()
    }

    pub(crate) fn report_handled_late(&self) -> CallResult {
        while let Some(report) = self.0.queues.rejections.next_handled_late() {
            self.call(report)?;
        }
        Ok(())
    }

    pub(crate) fn add_handled_late(&self, report: Callback) {
        self.0.queues.rejections.handled_late.borrow_mut().push_back(report);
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
        let entry = RejectedPromise { stage: Rc::clone(&stage), report: origin.once(on_unhandled) };
        let rejections = &self.0.queues.rejections;
        rejections.unhandled.borrow_mut().push_back(entry);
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
            (Stage::Reported, Some(event_loop)) => {
                let origin = event_loop.origin("rejectionHandled");
                let queue = event_loop.host_rules().queue_rejection_handled;
                queue(&event_loop, origin.id, origin.once(on_late));
            }
            _ => {}
        }
    }
}
