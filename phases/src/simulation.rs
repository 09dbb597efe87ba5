//! A simulated loop that follows a plan of delays, and records which other delays were possible.
//!
//! `phaseloop::explore` is built on this. It is not a stable API.

use std::rc::Rc;
use std::time::Duration;

use crate::driver::{Sim, World};
use crate::event_loop::EventLoop;

/// One thing that is late. A run with no delays is the one in which nothing is ever late.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Delay {
    /// Where it happens. Every clock reading, pool job and packet of a run is a point, numbered
    /// from 0.
    pub point: u64,
    /// For the clock, how many milliseconds it ticks over. For a job or a packet, how many chances
    /// to arrive it misses.
    pub amount: u64,
}

/// What is late. The causes that are easiest to explain come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    /// The clock, as the loop looks for due timers.
    TimerPass,
    /// A browser's frame, which falls as early as it can.
    EarlyFrame,
    /// A browser's frame, which falls as late as it can.
    LateFrame,
    /// A browser's idle period, which waits for the next task or frame.
    LateIdlePeriod,
    /// The clock, as a timer starts.
    TimerStart,
    /// A pool job.
    Job,
    /// A connection, at the listener.
    Connection,
    /// The answer to a connect.
    Handshake,
    /// Data on a socket.
    Data,
    /// An end-of-file or a reset.
    Close,
    /// The clock, as the script reads it.
    ScriptReading,
    /// A browser's next task, because the browser takes one from another source than Chromium
    /// would.
    TaskSource,
}

/// How to run.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// In order of their points.
    pub delays: Vec<Delay>,
    /// The most that all delays together may cost. It limits the offers, and never changes the run.
    pub jitter: Duration,
    /// Whether to gather [`Journal::offers`].
    pub wants_offers: bool,
    /// The loop exits after this many callbacks.
    pub max_callbacks: Option<u64>,
}

/// What a delay of the plan amounted to when the run reached it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Taken {
    /// What was late.
    pub cause: Cause,
    /// By how much time.
    pub late_by: Duration,
    /// How much of that the script's own work accounts for.
    pub work: Duration,
    /// How many polls a job or a packet missed.
    pub polls_missed: u32,
    /// How many later jobs and packets arrived ahead of it.
    pub overtaken_by: u32,
}

/// What a run has recorded for the search.
#[derive(Debug, Default)]
pub struct Journal {
    /// One for each delay of the plan whose point the run reached.
    pub taken: Vec<Taken>,
    /// Further delays that the search could try. They come after the plan's last, could change what
    /// runs, and fit into the remaining jitter.
    pub offers: Vec<(Delay, Cause)>,
    /// There were more offers than any search could try.
    pub offers_overflowed: bool,
    /// The delays of the plan, by index, that could be one longer.
    pub can_be_longer: Vec<usize>,
    /// Something that the run asked for and a simulation cannot do.
    pub refused: Option<String>,
    /// How many callbacks had run by the last poll.
    pub callbacks_before_last_poll: u64,
    /// How many ran in all.
    pub callbacks: u64,
}

/// Missing a poll may take no time. It still has to cost something, or a job or a packet could miss
/// any number of them.
const MISSED_POLL_COST: Duration = Duration::from_micros(250);

impl Taken {
    pub(crate) fn new(cause: Cause) -> Self {
        let zero = Duration::ZERO;
        Self { cause, late_by: zero, work: zero, polls_missed: 0, overtaken_by: 0 }
    }

    /// How much of the jitter this delay uses up.
    pub fn cost(&self) -> Duration {
        self.late_by.saturating_sub(self.work).max(MISSED_POLL_COST * self.polls_missed)
    }
}

impl Journal {
    /// How much of the jitter the delays used up.
    pub fn cost(&self) -> Duration {
        self.taken.iter().map(Taken::cost).sum()
    }
}

/// One run under a [`Plan`].
#[derive(Clone)]
pub struct Simulation {
    world: Rc<World>,
    max_callbacks: Option<u64>,
}

impl Simulation {
    /// A simulation that has not started yet.
    pub fn new(plan: Plan) -> Self {
        Self { max_callbacks: plan.max_callbacks, world: Rc::new(World::new(plan)) }
    }

    /// The loop to run. Make only one.
    pub fn event_loop(&self) -> EventLoop {
        let event_loop = EventLoop::on(Box::new(Sim(Rc::clone(&self.world))));
        let calls = &event_loop.0.calls;
        calls.limit.set(self.max_callbacks.unwrap_or(0));
        self.world.watch_callbacks(Rc::clone(&calls.count));
        event_loop
    }

    /// The script has computed something that may have taken up to `duration`. The clock stays as
    /// it is, but its next reading may be that much later at no cost.
    pub fn allow_for_work(&self, duration: Duration) {
        self.world.clock.allow_for_work(duration);
    }

    /// The virtual time. This does not count as a reading of the clock, so it changes nothing.
    pub fn time(&self) -> Duration {
        self.world.clock.now()
    }

    /// The script has done something besides reading the clock, so it is not just spinning on it.
    pub fn end_spin(&self) {
        self.world.end_spin();
    }

    /// Notes that the run needs `what`, which cannot be simulated.
    pub fn refuse(&self, what: &str) {
        self.world.choices.refuse(what);
    }

    /// Whether the run has reached [`Plan::max_callbacks`].
    pub fn is_cut_short(&self) -> bool {
        self.max_callbacks.is_some_and(|limit| self.world.callbacks_so_far() >= limit)
    }

    /// Ends the simulation.
    pub fn journal(&self) -> Journal {
        self.world.close_journal()
    }
}

impl std::fmt::Debug for Simulation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Simulation").finish_non_exhaustive()
    }
}
