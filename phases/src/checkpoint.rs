//! The checkpoint: ticks, then promise jobs, until neither is left; then unhandled rejections.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;

use crate::callback::{CallResult, LoopResult, ignore_handled_throw};
use crate::event_loop::EventLoop;
use crate::rejections::Rejections;
use crate::trace::{self, Callback};

/// The promise job queue of an embedded script engine. See [`EventLoop::set_engine`].
///
/// The engine reports the rest through [`EventLoop::throw`], [`EventLoop::report_uncaught`] and
/// [`EventLoop::track_rejection`].
///
/// ```
/// # use std::{cell::RefCell, collections::VecDeque, rc::Rc};
/// # use phaseloop_phases::{Engine, EventLoop};
/// struct Toy(RefCell<VecDeque<&'static str>>);
///
/// impl Engine for Toy {
///     fn has_jobs(&self) -> bool {
///         !self.0.borrow().is_empty()
///     }
///     fn run_job(&self) {
///         println!("{:?}", self.0.borrow_mut().pop_front());
///     }
/// }
///
/// let toy = Rc::new(Toy(RefCell::new(["a job"].into())));
/// let event_loop = EventLoop::simulated();
/// event_loop.set_engine(toy.clone());
/// event_loop.run_main(|| {})?;
/// assert!(!toy.has_jobs());
/// # Ok::<(), phaseloop_phases::Error>(())
/// ```
pub trait Engine {
    /// Whether a job is waiting. Every checkpoint asks, so it should be cheap.
    fn has_jobs(&self) -> bool;

    /// Runs the oldest job. If that throws, the queue carries on with the next.
    fn run_job(&self);
}

/// A job of the promise queue. Unlike a closure, it is given its own box, which it may keep for
/// reuse. For `phaseloop`'s own use, and not a stable API.
#[doc(hidden)]
pub trait Microtask {
    fn run(self: Box<Self>);
}

impl<F: FnOnce()> Microtask for F {
    fn run(self: Box<Self>) {
        self();
    }
}

#[derive(Default)]
pub(crate) struct Queues {
    ticks: RefCell<VecDeque<Callback>>,
    microtasks: RefCell<VecDeque<Box<dyn Microtask>>>,
    pub rejections: Rejections,
    engine: OnceCell<Rc<dyn Engine>>,
    are_draining: Cell<bool>,
}

impl Queues {
    #[inline]
    fn has_ticks(&self) -> bool {
        !self.ticks.borrow().is_empty()
    }

    #[inline]
    fn engine_with_jobs(&self) -> Option<&dyn Engine> {
        self.engine.get().map(|engine| &**engine).filter(|engine| engine.has_jobs())
    }

    #[inline]
    fn are_empty(&self) -> bool {
        !self.has_ticks()
            && self.microtasks.borrow().is_empty()
            && self.rejections.is_empty()
            && self.engine_with_jobs().is_none()
    }
}

fn oldest<T>(queue: &RefCell<VecDeque<T>>) -> Option<T> {
    queue.borrow_mut().pop_front()
}

impl EventLoop {
    /// A tick that throws ends the checkpoint; what is left waits for the next one.
    #[inline]
    pub(crate) fn checkpoint(&self) -> CallResult {
        if self.0.queues.are_empty() { Ok(()) } else { self.drain_queues() }
    }

    #[inline]
    pub(crate) fn checkpoint_between_callbacks(&self) -> LoopResult {
        ignore_handled_throw(self.checkpoint())
    }

    pub(crate) fn is_in_checkpoint(&self) -> bool {
        self.0.queues.are_draining.get()
    }

    fn drain_queues(&self) -> CallResult {
        self.0.queues.are_draining.set(true);
        let drained = self.drain_until_empty();
        self.0.queues.are_draining.set(false);
        drained
    }

    fn drain_until_empty(&self) -> CallResult {
        loop {
            self.drain_ticks()?;
            self.drain_microtasks()?;
            if !self.0.queues.has_ticks() && !self.process_rejections()? {
                return Ok(());
            }
        }
    }

    fn drain_ticks(&self) -> CallResult {
        let mut jobs = 0;
        while let Some(tick) = oldest(&self.0.queues.ticks) {
            self.call(tick)?;
            jobs += 1;
        }
        trace::drained("ticks", jobs);
        Ok(())
    }

    fn drain_microtasks(&self) -> LoopResult {
        let queues = &self.0.queues;
        let mut jobs = 0;
        loop {
            if let Some(microtask) = oldest(&queues.microtasks) {
                ignore_handled_throw(self.call(|| microtask.run()))?;
            } else if let Some(engine) = queues.engine_with_jobs() {
                ignore_handled_throw(trace::engine_job(|| self.call(|| engine.run_job())))?;
            } else {
                trace::drained("microtasks", jobs);
                return Ok(());
            }
            jobs += 1;
        }
    }

    /// Queues a tick, like `process.nextTick`. It is ignored once the loop is exiting.
    #[inline]
    #[track_caller]
    pub fn next_tick(&self, callback: impl FnOnce() + 'static) {
        let origin = self.origin("tick");
        if self.is_exiting() {
            return trace::cancelled(origin.id);
        }
        let tick = origin.once(callback);
        self.0.queues.ticks.borrow_mut().push_back(tick);
    }

    /// Adds a job to the promise queue, like `queueMicrotask`.
    #[inline]
    #[track_caller]
    pub fn queue_microtask(&self, callback: impl FnOnce() + 'static) {
        self.queue_boxed_microtask(Box::new(callback));
    }

    /// Like [`queue_microtask`](Self::queue_microtask). For `phaseloop`'s own use, and not a stable API.
    #[doc(hidden)]
    #[inline(always)]
    #[track_caller]
    pub fn queue_boxed_microtask(&self, microtask: Box<dyn Microtask>) {
        let microtask = self.origin("microtask").microtask(microtask);
        self.0.queues.microtasks.borrow_mut().push_back(microtask);
    }

    /// Makes every checkpoint drain `engine`'s jobs as part of the promise queue. Jobs from
    /// [`queue_microtask`](Self::queue_microtask) go ahead of the engine's, so a script's own
    /// `queueMicrotask` should use the engine's queue.
    ///
    /// # Panics
    ///
    /// If the loop has an engine already.
    pub fn set_engine(&self, engine: Rc<dyn Engine>) {
        let is_first = self.0.queues.engine.set(engine).is_ok();
        assert!(is_first, "an event loop takes only one engine");
    }
}
