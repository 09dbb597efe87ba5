//! A simulated loop that is told where to be late, and says where else it could have been.
//!
//! This is what `phaseloop::explore` stands on. It is not promised.

use std::rc::Rc;
use std::time::Duration;

use crate::driver::{Sim, World};
use crate::event_loop::EventLoop;

/// A departure from the run in which nothing is ever late.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Delay {
    /// Counts every reading of the clock, pool job and packet of the run, from 0.
    pub point: u64,
    /// For the clock, how many times it ticks over. For a job or a packet, how many of its
    /// chances to arrive it lets pass.
    pub amount: u64,
}

/// What is late. The ones that make the plainest explanation come first.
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
    /// The task that Chromium would run, as a browser takes one from another source first.
    TaskSource,
}

/// How to run.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// In order of their points.
    pub delays: Vec<Delay>,
    /// What all delays together may cost. It bounds the offers, and never changes the run.
    pub jitter: Duration,
    /// Whether to gather [`Journal::offers`].
    pub wants_offers: bool,
    /// The loop exits after so many.
    pub max_callbacks: Option<u64>,
}

/// A delay of the plan, as it turned out.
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

/// What a run has learnt.
#[derive(Debug, Default)]
pub struct Journal {
    /// One for each delay of the plan whose point the run reached.
    pub taken: Vec<Taken>,
    /// Delays after the plan's last that could change what runs, and fit into what is left.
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

/// A job or a packet can miss a poll in no time at all, but not for free, or there would be no end.
const MISSED_POLL_COST: Duration = Duration::from_micros(250);

impl Taken {
    pub(crate) fn new(cause: Cause) -> Self {
        let zero = Duration::ZERO;
        Self { cause, late_by: zero, work: zero, polls_missed: 0, overtaken_by: 0 }
    }

    /// What it takes of the jitter.
    pub fn cost(&self) -> Duration {
        self.late_by.saturating_sub(self.work).max(MISSED_POLL_COST * self.polls_missed)
    }
}

impl Journal {
    /// What the delays took of the jitter.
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
    /// A world that has not begun.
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

    /// The virtual time. Asking is no reading of the clock, so it changes nothing.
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
