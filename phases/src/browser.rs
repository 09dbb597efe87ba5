//! The HTML event loop, on the same driver and checkpoint: one task, frame or idle callback a turn.
//!
//! Where the standard leaves a choice, Chromium's habit comes first and a simulation offers the
//! rest. This is what the command's browser host stands on, and is not promised.

mod frames;
mod idle;
mod lifetime;
mod mailbox;
mod ports;
mod rules;
mod tasks;
mod timers;

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;

pub use self::idle::IdleDeadline;
pub use self::lifetime::{Busy, Family};
pub use self::ports::{Parcel, PortEnd, Queueing};
pub use self::tasks::{Priority, TaskSource};
use crate::callback::{LoopResult, ignore_handled_throw};
use crate::driver::{Reading, Wait};
use crate::error::Error;
use crate::event_loop::EventLoop;
use crate::simulation::Cause;
use crate::trace;

/// A loop as a page or a worker sees it. Callbacks go by the ids that traces show.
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
    mail: mailbox::Mail,
    quiet: RefCell<lifetime::Quiet>,
    /// Of the running task, whose microtasks inherit it.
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
        self.let_frame_fall_elsewhere();
        let ready = self.ready_sources();
        let habit = match ready.first() {
            first if self.frame_goes_before(first.map(|&(rank, _)| rank)) => None,
            Some(_) => Some(0),
            None if self.idle_callback_may_run() => return Next::IdleCallback,
            None => return Next::Nothing,
        };
        // `None` is the frame, which is on offer whenever it is due.
        let frame = self.is_frame_due().then_some(None);
        let others = (0..ready.len()).map(Some).chain(frame).filter(|&other| other != habit);
        let chosen = match self.choose(Cause::TaskSource, others.clone().count()) {
            0 => habit,
            choice => others.clone().nth(choice - 1).unwrap_or(habit),
        };
        chosen.map_or(Next::Frame, |index| Next::Task(ready[index].1))
    }

    fn poll_timeout(&self) -> Wait {
        if self.has_tasks() {
            return Wait::No;
        }
        let times =
            [self.next_deadline(), self.frame_due(), self.idle_period_due(), self.quiet_due()];
        match times.into_iter().flatten().min() {
            // A frame could come at once, so a turn must look at it before any waiting.
            Some(time) if time <= self.now() || self.is_frame_undecided() => Wait::No,
            Some(time) => Wait::UntilExactly(time),
            None => Wait::Forever,
        }
    }

    /// Whether this loop has anything to do that needs no message from another.
    fn has_work(&self) -> bool {
        self.has_tasks()
            || self.next_deadline().is_some()
            || self.frame_due().is_some()
            || self.idle_period_due().is_some()
    }

    /// Runs `main`, then turns until nothing is left to do in the whole `family`, or the loop is
    /// told to [`exit`](EventLoop::exit). `starting` is a worker's share of being busy; a page has none.
    ///
    /// # Errors
    ///
    /// As for [`EventLoop::run`].
    #[track_caller]
    pub fn run(
        &self,
        family: &Family,
        starting: Option<Busy>,
        main: impl FnOnce(),
    ) -> Result<(), Error> {
        let event_loop = &self.event_loop;
        let origin = event_loop.origin("main");
        event_loop.set_host_rules(&rules::BROWSER);
        event_loop.drive(|| {
            self.join(family, starting);
            self.start_display();
            event_loop.in_phase("main", || self.run_callback(|| origin.run(main)))?;
            while self.should_go_on() {
                trace::in_iteration(event_loop.count_iteration(), || self.turn())?;
            }
            event_loop.in_phase("exit", || event_loop.exit());
            Ok(())
        })
    }

    /// A throw is reported first, and skips nothing.
    fn run_callback(&self, callback: impl FnOnce()) -> LoopResult {
        ignore_handled_throw(self.event_loop.call(callback))?;
        self.event_loop.checkpoint_between_callbacks()?;
        self.state.checkpoints.update(|count| count + 1);
        Ok(())
    }

    /// For when the script's stack has emptied inside a task: after a script element, or a listener
    /// of an event that the browser fired. Inside a microtask it does nothing.
    pub fn checkpoint(&self) {
        if !self.event_loop.is_in_checkpoint() {
            // If the loop exits meanwhile, the running callback's end finds that out.
            let _ = self.event_loop.checkpoint();
            self.state.checkpoints.update(|count| count + 1);
        }
    }

    /// How many have ended, so that a host can tell a callback and its microtasks from the next.
    pub fn count_checkpoints(&self) -> u64 {
        self.state.checkpoints.get()
    }

    /// Cancels a task, a timer, or a frame or idle callback.
    pub fn cancel(&self, id: u64) {
        let cancelled = (
            self.cancel_task(id),
            self.cancel_timer(id),
            self.cancel_frame(id),
            self.cancel_idle(id),
        );
        if cancelled != (false, false, false, false) {
            trace::cancelled(id);
        }
    }

    /// The time since the loop was made. A simulation does not count this as a place to be late.
    pub fn peek_time(&self) -> Duration {
        self.event_loop.since_start(self.now())
    }

    /// By the driver's clock, which this does not move.
    fn now(&self) -> Duration {
        self.event_loop.0.driver.now(Reading::Observer)
    }

    /// 0 is the habit, and the real driver never answers anything else.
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
