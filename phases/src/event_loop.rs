//! The event loop: what one iteration does, and how iterations make up a run.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::rc::Rc;
use std::time::Duration;

use crate::callback::{Calls, LoopResult};
use crate::checkpoint::Queues;
use crate::current::{self, LoopId};
use crate::driver::{self, Driver, Reading, Wait};
use crate::error::Error;
use crate::handle::Holds;
use crate::host::{self, HostRules};
use crate::immediates::Immediates;
use crate::io::Io;
use crate::lifecycle::Lifecycle;
use crate::local::Locals;
use crate::simulation::{Plan, Simulation};
use crate::teardown::{self, Teardown};
use crate::trace::{Callback, Iteration};
use crate::uncaught::Exceptions;
use crate::utilization::Utilization;
use crate::watchers::Watchers;
use crate::{pending, timers};

/// Node's event loop. Clones refer to the same loop, which stays on the thread that made it.
///
/// Dropping the last clone closes every socket and drops every waiting callback. A callback that
/// owns a clone would keep its own loop from being dropped, so use [`EventLoop::current`] there.
/// Whatever a `Drop` schedules at that time is dropped too, and never runs.
///
/// ```
/// use std::time::Duration;
/// use phaseloop_phases::{EventLoop, RunMode};
///
/// let event_loop = EventLoop::new()?;
/// event_loop.set_timeout(Duration::from_millis(5), || println!("due"));
/// event_loop.run(RunMode::Default)?;
/// assert!(!event_loop.is_alive());
/// # Ok::<(), phaseloop_phases::Error>(())
/// ```
#[derive(Clone)]
pub struct EventLoop(pub(crate) Rc<State>);

/// How long [`EventLoop::run`] goes on.
///
/// ```
/// # use phaseloop_phases::{EventLoop, RunMode};
/// let event_loop = EventLoop::new()?;
/// event_loop.set_immediate(|| println!("first iteration"));
/// while event_loop.is_alive() {
///     event_loop.run(RunMode::NoWait)?; // and draw a frame, say
/// }
/// # Ok::<(), phaseloop_phases::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RunMode {
    /// Until the loop is no longer alive, or is stopped.
    Default,
    /// One iteration, which waits in the poll if there is nothing else to do.
    Once,
    /// One iteration, which never waits.
    NoWait,
}

pub(crate) struct State {
    pub id: LoopId,
    pub calls: Calls,
    pub exceptions: Exceptions,
    pub queues: Queues,
    pub timers: RefCell<timers::Lists>,
    pub pending: pending::Queue,
    pub watchers: RefCell<Watchers>,
    pub immediates: RefCell<Immediates>,
    pub closing: RefCell<Vec<Callback>>,
    pub io: Io,
    pub holds: Holds,
    pub lifecycle: Lifecycle,
    pub locals: Locals,
    pub utilization: Utilization,
    pub driver: Box<dyn Driver>,
    pub last_callback_id: Cell<u64>,
    pub host_rules: Cell<&'static HostRules>,
    started: Duration,
    iterations: Cell<u64>,
    pub iteration: Cell<Iteration>,
    /// Kept only while there is a subscriber.
    pub phase: Cell<Option<&'static str>>,
    pub stop_requested: Cell<bool>,
    /// It must be dropped last.
    _teardown: Teardown,
}

impl Drop for State {
    fn drop(&mut self) {
        teardown::begin();
    }
}

impl EventLoop {
    fn iterate(&self, mode: RunMode) -> LoopResult {
        let may_wait = self.may_wait(mode);
        self.run_pending()?;
        self.run_idle()?;
        self.run_prepare()?;
        self.poll(if may_wait { self.poll_timeout() } else { Wait::No })?;
        self.run_pending_again()?;
        self.run_check()?;
        self.run_close()?;
        self.run_timers()
    }

    /// Returns whether the run was stopped.
    pub(crate) fn run_iterations(&self, mode: RunMode) -> LoopResult<bool> {
        self.note_first_run();
        let stop_requested = &self.0.stop_requested;
        let mut alive = self.is_alive();
        if alive && mode == RunMode::Default && !stop_requested.get() {
            // The loop does not check again whether it is alive, so a whole iteration follows.
            self.run_timers()?;
        }
        while alive && !stop_requested.get() {
            self.in_iteration(|| self.iterate(mode))?;
            alive = mode == RunMode::Default && self.is_alive();
        }
        Ok(stop_requested.take())
    }

    pub(crate) fn count_iteration(&self) -> u64 {
        self.0.iterations.update(|count| count + 1);
        self.0.iterations.get()
    }

    /// How many iterations have begun. For `phaseloop`'s own use, and not a stable API.
    #[doc(hidden)]
    pub fn iterations(&self) -> u64 {
        self.0.iterations.get()
    }

    /// Whether anything keeps the loop running: a referenced handle that is active, a request in
    /// flight, or a pending or close callback. Ticks and promises do not count.
    pub fn is_alive(&self) -> bool {
        !self.has_exited() && (self.has_active_work() || self.has_pending() || self.has_closing())
    }

    fn has_active_work(&self) -> bool {
        self.0.holds.any() || self.immediates().any_referenced() || self.timers().any_referenced()
    }

    pub(crate) fn may_wait(&self, mode: RunMode) -> bool {
        match mode {
            RunMode::Default => true,
            RunMode::Once => !self.has_pending() && !self.has_idle_work(),
            RunMode::NoWait => false,
        }
    }

    pub(crate) fn poll_timeout(&self) -> Wait {
        let must_not_wait = self.has_idle_work()
            || self.has_pending()
            || self.has_closing()
            || self.0.stop_requested.get();
        if must_not_wait || !self.has_active_work() {
            return Wait::No;
        }
        self.timers().next_pass().map_or(Wait::Forever, Wait::Until)
    }

    /// Runs the phases, without the `beforeExit` and `exit` of [`run_main`](Self::run_main).
    /// Ticks and microtasks queued from outside the loop run first.
    ///
    /// # Errors
    ///
    /// A panic that no handler took, a failed poll, or a loop already running on this thread.
    pub fn run(&self, mode: RunMode) -> Result<(), Error> {
        self.run_as_current(|| {
            self.checkpoint_between_callbacks()?;
            (self.host_rules().run_iterations)(self, mode).map(drop)
        })
    }

    /// Makes the run return once this iteration has finished. After [`run`](Self::run) the loop
    /// can be run again; [`run_main`](Self::run_main) skips `beforeExit` and goes on to `exit`.
    pub fn stop(&self) {
        self.0.stop_requested.set(true);
    }

    /// A loop on the real clock, real sockets and a thread pool.
    ///
    /// # Errors
    ///
    /// The system could not create the descriptor to poll with.
    pub fn new() -> Result<Self, Error> {
        Ok(Self::on(Box::new(driver::Os::new()?)))
    }

    /// A loop on a virtual clock, for tests that are instant and give the same order every time.
    ///
    /// Time passes only when the loop would wait, or through [`busy_wait`](Self::busy_wait) and
    /// [`now`](Self::now). Sockets are an in-memory loopback, and blocking work runs on the loop's
    /// own thread. Other threads are not waited for: a loop that only they could wake ends with
    /// [`Error::Stalled`].
    ///
    /// ```
    /// # use std::time::Duration;
    /// # use phaseloop_phases::{EventLoop, RunMode};
    /// let hour = Duration::from_secs(3600);
    /// let event_loop = EventLoop::simulated();
    /// event_loop.set_timeout(hour, || println!("at once"));
    /// event_loop.run(RunMode::Default)?;
    /// assert!(event_loop.now() >= hour);
    /// # Ok::<(), phaseloop_phases::Error>(())
    /// ```
    pub fn simulated() -> Self {
        Simulation::new(Plan::default()).event_loop()
    }

    /// Whether the loop is a [`simulated`](Self::simulated) one, which waits for no other thread.
    pub fn is_simulated(&self) -> bool {
        self.0.driver.world().is_some()
    }

    pub(crate) fn on(driver: Box<dyn Driver>) -> Self {
        Self(Rc::new_cyclic(|state| State {
            id: current::register(state.clone()),
            calls: Calls::default(),
            exceptions: Exceptions::default(),
            queues: Queues::default(),
            timers: RefCell::default(),
            pending: RefCell::default(),
            watchers: RefCell::default(),
            immediates: RefCell::default(),
            closing: RefCell::default(),
            io: Io::default(),
            holds: Holds::default(),
            lifecycle: Lifecycle::default(),
            locals: Locals::default(),
            utilization: Utilization::default(),
            started: driver.now(Reading::Observer),
            driver,
            last_callback_id: Cell::new(0),
            host_rules: Cell::new(&host::NODE),
            iterations: Cell::new(0),
            iteration: Cell::new(Iteration::Outside),
            phase: Cell::new(None),
            stop_requested: Cell::new(false),
            _teardown: Teardown,
        }))
    }

    /// The time since the loop was made, like `performance.now()`. Reading a virtual clock moves
    /// it on a little, so that code which spins on it comes to an end.
    pub fn now(&self) -> Duration {
        self.0.driver.now(self.host_rules().script_reading) - self.0.started
    }

    /// Like [`now`](Self::now), but never moves a virtual clock.
    /// For `phaseloop`'s own use, and not a stable API.
    #[doc(hidden)]
    pub fn observed_time(&self) -> Duration {
        self.0.driver.now(Reading::Observer) - self.0.started
    }

    pub(crate) fn since_start(&self, time: Duration) -> Duration {
        time.saturating_sub(self.0.started)
    }

    /// Holds up the loop as a long computation would. A virtual clock just moves on.
    pub fn busy_wait(&self, duration: Duration) {
        self.0.driver.busy_wait(duration);
    }
}

impl fmt::Debug for EventLoop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EventLoop")
            .field("iterations", &self.0.iterations.get())
            .finish_non_exhaustive()
    }
}
