//! The life of a Node process around the loop: the main script, `beforeExit` and `exit`.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::panic::{self, AssertUnwindSafe};

use crate::callback::{CallResult, LoopResult, ignore_handled_throw};
use crate::current::Running;
use crate::error::Error;
use crate::event_loop::{EventLoop, RunMode};
use crate::trace::Callback;
use crate::uncaught::Uncaught;

#[derive(Default)]
pub(crate) struct Lifecycle {
    before_exit: RefCell<Vec<Box<dyn FnMut()>>>,
    on_exit: RefCell<VecDeque<Callback>>,
    exiting: Cell<bool>,
    exited: Cell<bool>,
    failure: RefCell<Option<Error>>,
}

impl EventLoop {
    /// Does what `node main.js` does: runs `main`, then the loop for as long as it is alive or a
    /// [`beforeExit`](Self::on_before_exit) listener revives it, then the [`exit`](Self::on_exit)
    /// listeners. After that the loop runs nothing more.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run).
    #[track_caller]
    pub fn run_main(&self, main: impl FnOnce()) -> Result<(), Error> {
        let origin = self.origin("main");
        self.run_as_current(|| {
            let script = || origin.run(main);
            let ended_naturally =
                self.run_script(script).and_then(|()| self.run_until_idle()).is_ok();
            self.in_phase("exit", || self.emit_exit(ended_naturally));
            Ok(())
        })
    }

    /// Unlike any other callback, the main script gets its checkpoint even if it throws.
    fn run_script(&self, script: impl FnOnce()) -> LoopResult {
        self.in_phase("main", || {
            let called = self.call(script);
            let has_checkpoint = called.is_ok() || self.host_rules().checkpoints_after_main_throws;
            ignore_handled_throw(called)?;
            if has_checkpoint { self.checkpoint_between_callbacks() } else { Ok(()) }
        })
    }

    fn run_until_idle(&self) -> LoopResult {
        loop {
            let stopped = (self.host_rules().run_iterations)(self, RunMode::Default)?;
            if stopped {
                return Ok(());
            }
            self.in_phase("beforeExit", || ignore_handled_throw(self.emit_before_exit()))?;
            if !self.is_alive() {
                return Ok(());
            }
        }
    }

    /// The listeners belong to one event, so there is one checkpoint after the last of them.
    fn emit_before_exit(&self) -> CallResult {
        let registered = &self.0.lifecycle.before_exit;
        let mut listeners = registered.take();
        let emitted = listeners.iter_mut().try_for_each(|listener| self.call(listener));
        listeners.append(&mut registered.borrow_mut());
        registered.replace(listeners);
        emitted.and_then(|()| self.checkpoint())
    }

    fn emit_exit(&self, ended_naturally: bool) {
        let lifecycle = &self.0.lifecycle;
        lifecycle.exiting.set(true);
        // The listeners run even after an early exit. One of them may exit again, which skips the
        // rest.
        lifecycle.exited.set(false);
        self.0.calls.threw_or_exited.set(false);
        let emitted =
            lifecycle.on_exit.take().into_iter().try_for_each(|listener| self.call(listener));
        if ended_naturally && emitted.is_ok() {
            // It does not matter if this checkpoint is interrupted, because the loop ends next.
            let _ = self.checkpoint();
        }
        self.exit();
    }

    /// Makes this the thread's current loop while `body` runs, and returns the error that ended it,
    /// if any.
    pub(crate) fn run_as_current(&self, body: impl FnOnce() -> LoopResult) -> Result<(), Error> {
        let _running = Running::enter(self)?;
        if !self.has_exited() {
            // If the loop exits, `failure` says whether that was an error. A panic only gets this
            // far from a bug in the loop, or from the `Drop` of a callback that an exit discarded.
            if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(body)) {
                self.fail(Uncaught::from_panic(payload).into());
            }
        }
        self.0.lifecycle.failure.take().map_or(Ok(()), Err)
    }

    /// Adds a listener for each time the loop runs out of work under [`run_main`](Self::run_main).
    /// If it starts something that keeps the loop alive, the loop runs again.
    #[track_caller]
    pub fn on_before_exit(&self, listener: impl FnMut() + 'static) {
        let listener = self.origin("beforeExit").repeating(listener);
        self.0.lifecycle.before_exit.borrow_mut().push(listener);
    }

    /// Adds a listener for the end of [`run_main`](Self::run_main), whatever causes it. If the loop
    /// ended without an exit or an error, microtasks that the listener queues still run. Its ticks
    /// never do.
    #[track_caller]
    pub fn on_exit(&self, listener: impl FnOnce() + 'static) {
        let listener = self.origin("exit").once(listener);
        self.0.lifecycle.on_exit.borrow_mut().push_back(listener);
    }

    /// Ends the loop for good, like `process.exit`: once the calling callback has returned, only
    /// the [`exit`](Self::on_exit) listeners run.
    pub fn exit(&self) {
        self.0.lifecycle.exiting.set(true);
        self.0.lifecycle.exited.set(true);
        self.0.calls.threw_or_exited.set(true);
    }

    /// Whether the loop has ended for good.
    #[inline]
    pub fn has_exited(&self) -> bool {
        self.0.lifecycle.exited.get()
    }

    #[inline]
    pub(crate) fn is_exiting(&self) -> bool {
        self.0.lifecycle.exiting.get()
    }

    /// Exits, and makes the run return `error`. If there was an earlier error, that one is
    /// returned.
    pub(crate) fn fail(&self, error: Error) {
        self.0.lifecycle.failure.borrow_mut().get_or_insert(error);
        self.exit();
    }

    pub(crate) fn forget_exit_listeners(&self) {
        self.0.lifecycle.on_exit.take();
    }
}
