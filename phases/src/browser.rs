//! The HTML event loop, on the same driver and checkpoint as Node's. Each turn runs one task, one
//! frame or one idle callback.
//!
//! Where the standard leaves a choice, the default is what Chromium does, and a simulation can try
//! the alternatives. The command's browser host is built on this. It is not a stable API.

mod frames;
mod idle;
mod lifetime;
mod mailbox;
mod network;
mod ports;
mod rules;
mod tasks;
mod timers;
mod user_input;

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;

pub use self::idle::IdleDeadline;
pub use self::lifetime::{PageGroup, PendingWork};
pub use self::network::ResponsePart;
pub use self::ports::{AnyMessage, PortEnd, Queueing};
pub use self::tasks::{Priority, TaskSource};
use crate::callback::{LoopResult, ignore_handled_throw};
use crate::driver::{Reading, Wait};
use crate::error::Error;
use crate::event_loop::EventLoop;
use crate::simulation::Cause;
use crate::trace;

/// The loop of a page or a worker. Callbacks are identified by the ids that traces show.
#[derive(Clone)]
pub struct Browser {
    event_loop: EventLoop,
    state: Rc<State>,
}

#[derive(Default)]
struct State {
    tasks: RefCell<tasks::Tasks>,
    timers: RefCell<timers::Timers>,
    frames: RefCell<frames::Frames>,
    idle: RefCell<idle::Idle>,
    ports: RefCell<ports::Ports>,
    network: RefCell<network::Network>,
    mailbox: mailbox::OwnMailbox,
    lifetime: RefCell<lifetime::Lifetime>,
    user_input: RefCell<user_input::UserInput>,
    /// The timer nesting level of the running task. Its microtasks inherit it.
    nesting_level: Cell<u32>,
    checkpoints: Cell<u64>,
}

enum Next {
    Task(TaskSource),
    Frame,
    IdleCallback,
    Nothing,
}

impl Browser {
    fn turn(&self) -> LoopResult {
        self.event_loop.poll(self.poll_timeout())?;
        self.queue_arrivals();
        self.queue_due_timers();
        self.queue_action_if_quiet();
        match self.choose_next() {
            Next::Task(source) => self.run_task(source),
            Next::Frame => self.run_frame(),
            Next::IdleCallback => self.run_idle_callback(),
            Next::Nothing => Ok(()),
        }
    }

    fn choose_next(&self) -> Next {
        self.choose_frame_time();
        let ready = self.ready_sources();
        let default = match ready.first() {
            first if self.frame_goes_before(first.map(|&(rank, _)| rank)) => None,
            Some(_) => Some(0),
            None if self.idle_callback_may_run() => return Next::IdleCallback,
            None => return Next::Nothing,
        };
        // `None` stands for the frame, which can be chosen whenever it is due.
        let frame = self.is_frame_due().then_some(None);
        let others = (0..ready.len()).map(Some).chain(frame).filter(|&other| other != default);
        let chosen = match self.choose(Cause::TaskSource, others.clone().count()) {
            0 => default,
            choice => others.clone().nth(choice - 1).unwrap_or(default),
        };
        chosen.map_or(Next::Frame, |index| Next::Task(ready[index].1))
    }

    fn poll_timeout(&self) -> Wait {
        if self.has_tasks() || self.has_arrivals() {
            return Wait::No;
        }
        let times = [
            self.next_deadline(),
            self.frame_due(),
            self.idle_period_due(),
            self.user_action_due(),
        ];
        match times.into_iter().flatten().min() {
            // A simulation may choose to have the frame now, so a turn has to make that choice
            // before the loop waits.
            Some(time) if time <= self.now() || self.is_frame_undecided() => Wait::No,
            Some(time) => Wait::UntilExactly(time),
            None => Wait::Forever,
        }
    }

    /// Whether this loop has anything to do that needs no message from another.
    fn has_work(&self) -> bool {
        self.has_tasks()
            || self.has_requests()
            || self.next_deadline().is_some()
            || self.frame_due().is_some()
            || self.idle_period_due().is_some()
    }

    /// Runs `main`, then the loop until the page and all workers of the `group` have nothing left
    /// to do, or [`exit`](EventLoop::exit) is called. A worker passes `starting`, which keeps the
    /// page alive while the worker starts. A page passes `None`.
    ///
    /// # Errors
    ///
    /// As for [`EventLoop::run`].
    #[track_caller]
    pub fn run(
        &self,
        group: &PageGroup,
        starting: Option<PendingWork>,
        main: impl FnOnce(),
    ) -> Result<(), Error> {
        let event_loop = &self.event_loop;
        let origin = event_loop.origin("main");
        event_loop.set_host_rules(&rules::BROWSER);
        event_loop.run_as_current(|| {
            self.join_group(group, starting);
            self.begin_waiting_for_quiet();
            self.start_display();
            event_loop.in_phase("main", || self.call_and_checkpoint(|| origin.run(main)))?;
            while self.should_continue() {
                event_loop.in_iteration(|| self.turn())?;
            }
            event_loop.in_phase("exit", || event_loop.exit());
            Ok(())
        })
    }

    /// Unlike in Node, the checkpoint runs even after a throw, which is reported first.
    fn call_and_checkpoint(&self, callback: impl FnOnce()) -> LoopResult {
        ignore_handled_throw(self.event_loop.call(callback))?;
        self.event_loop.checkpoint_between_callbacks()?;
        self.state.checkpoints.update(|count| count + 1);
        Ok(())
    }

    /// Runs a checkpoint inside a task, for when the script's stack has emptied: after a script
    /// element, or after a listener of an event that the browser fired. Inside a microtask it does
    /// nothing.
    pub fn checkpoint(&self) {
        if !self.event_loop.is_in_checkpoint() {
            // If the loop exits meanwhile, that is noticed when the running callback returns.
            let _ = self.event_loop.checkpoint();
            self.state.checkpoints.update(|count| count + 1);
        }
    }

    /// How many checkpoints have finished. A host uses it to tell one callback and its microtasks
    /// from the next.
    pub fn count_checkpoints(&self) -> u64 {
        self.state.checkpoints.get()
    }

    /// Cancels a task, a timer, a frame or idle callback, or the wait for a response.
    pub fn cancel(&self, id: u64) {
        let cancelled = (
            self.cancel_task(id),
            self.cancel_timer(id),
            self.cancel_frame(id),
            self.cancel_idle(id),
            self.cancel_request(id),
        );
        if cancelled != (false, false, false, false, false) {
            trace::cancelled(id);
        }
    }

    /// The time since the loop was made. Unlike [`EventLoop::now`], this is not a point at which a
    /// simulation can add a delay.
    pub fn peek_time(&self) -> Duration {
        self.event_loop.since_start(self.now())
    }

    /// The driver's time. Reading it here does not move a virtual clock.
    fn now(&self) -> Duration {
        self.event_loop.0.driver.now(Reading::Observer)
    }

    /// Returns 0 for what Chromium does, or the number of an alternative. The real driver always
    /// returns 0.
    fn choose(&self, cause: Cause, alternatives: usize) -> usize {
        if alternatives == 0 { 0 } else { self.event_loop.0.driver.choose(cause, alternatives) }
    }
}

impl EventLoop {
    #[doc(hidden)]
    pub fn browser(&self) -> Browser {
        Browser { event_loop: self.clone(), state: self.local(State::default) }
    }
}

impl std::fmt::Debug for Browser {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Browser").finish_non_exhaustive()
    }
}
