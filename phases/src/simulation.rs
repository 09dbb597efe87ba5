//! A simulated loop that follows a plan of delays, and records which other delays were possible.
//!
//! `phaseloop::explore` is built on this. It is not a stable API.

mod faults;

use std::hash::{BuildHasher, Hash};
use std::rc::Rc;
use std::time::Duration;

use rustc_hash::FxBuildHasher;

pub use self::faults::{Crash, Fault, Faults};
pub use crate::driver::POOL_THREADS;
use crate::driver::{Sim, World};
use crate::event_loop::EventLoop;
use crate::trace::Source;

/// The version of the time model. Version 1 has no points at synchronous calls, and its files are
/// not dated by the clock.
pub const VERSION: u32 = 2;

/// Polls that do not wait take no virtual time, until there have been this many in a row.
pub const FREE_POLLS: u32 = 100;

/// One thing that is late. A run with no delays is the one in which nothing is ever late.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "internal-serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Delay {
    /// Where it happens. Every clock reading, pool job, packet and response of a run is a point, and so is a
    /// synchronous file call while a job is under way, and each place where one of the plan's
    /// faults can happen. See also [`Plan::varies_file_times`]. They are numbered from 0.
    pub point: u64,
    /// For the clock, how many milliseconds it ticks over. For a job or a packet, how many chances
    /// to arrive it misses. For a synchronous call, how many points back the last job is that takes
    /// effect before it. For a fault, which of its forms it takes, from 1.
    pub amount: u64,
    /// Which part of the thing is late.
    pub part: Part,
}

/// Which part of a thing is late.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "internal-serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Part {
    /// All of it.
    Whole,
    /// A job takes effect on time, and only its callback is late.
    Callback,
    /// A script reads the clock at the very end of a millisecond, so the timers that it sets next
    /// seem to fire early.
    Fraction,
}

/// How a job or a synchronous call uses something that they share, such as a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "internal-serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Use {
    /// It only looks.
    Read,
    /// It makes a change that commutes with others of its kind, such as adding a name to a folder.
    Add,
    /// It makes any other change.
    Write,
}

impl Use {
    /// Whether it matters which of the two comes first.
    pub fn conflicts_with(self, other: Self) -> bool {
        self != other || self == Self::Write
    }
}

/// What is late. The causes that are easiest to explain come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "internal-serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Cause {
    /// The headers or the body of a response to a browser.
    Response,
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
    /// A synchronous call, so that a pool job takes effect before it.
    SynchronousCall,
    /// Data on a socket.
    Data,
    /// A connection, at the listener.
    Connection,
    /// The answer to a connect.
    Handshake,
    /// An end-of-file or a reset.
    Close,
    /// The clock, as the script reads it.
    ScriptReading,
    /// The clock, as a changed file gets its time.
    FileTime,
    /// A browser's next task, because the browser takes one from another source than Chromium
    /// would.
    TaskSource,
    /// Nothing is late, but something goes wrong. What a crash spares counts as a part of it.
    Fault(Fault),
}

/// How to run.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "internal-serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Plan {
    /// An earlier one than [`VERSION`] replays an old token.
    pub version: u32,
    /// In order of their points.
    pub delays: Vec<Delay>,
    /// The most that all delays together may cost. It limits the offers, and never changes the run.
    pub jitter: Duration,
    /// Whether to gather [`Journal::offers`].
    pub wants_offers: bool,
    /// The loop exits after this many callbacks.
    pub max_callbacks: Option<u64>,
    /// Only these have points.
    pub faults: Faults,
    /// Whether each job or call that changes a file is a point at which the clock can tick over.
    pub varies_file_times: bool,
}

impl Default for Plan {
    fn default() -> Self {
        let (delays, jitter, wants_offers, max_callbacks, faults, varies_file_times) =
            Default::default();
        Self {
            version: VERSION,
            delays,
            jitter,
            wants_offers,
            max_callbacks,
            faults,
            varies_file_times,
        }
    }
}

/// What a longer delay of the clock would do.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "internal-serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Margin {
    /// The delay's place in the plan.
    pub index: usize,
    /// How many milliseconds longer it may be within the jitter.
    pub room: u64,
    /// How many it would take to bring a time that it has moved up to or past one that it has not.
    pub to_next_change: Option<u64>,
    /// Whether that change comes before a later delay of the plan, and would renumber its point.
    pub changes_points: bool,
    /// Whether the program has seen a time that it has moved. Then any amount may matter.
    pub is_seen: bool,
}

/// What a delay of the plan amounted to when the run reached it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "internal-serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Taken {
    /// What was late.
    pub cause: Cause,
    /// By how much time.
    pub late_by: Duration,
    /// How much of that takes no jitter. For the clock, that is what the script's own work accounts
    /// for. For a job or a packet, it is what a delay of the clock has taken meanwhile.
    pub free: Duration,
    /// How many polls a job or a packet missed.
    pub polls_missed: u32,
    /// How many later jobs and packets arrived ahead of it.
    pub overtaken_by: u32,
    /// For a synchronous call: how many jobs were started after the last one that it saw.
    pub unseen_jobs: usize,
}

/// What a run has recorded for the search.
#[derive(Debug, Default)]
#[cfg_attr(feature = "internal-serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Journal {
    /// One for each delay of the plan whose point the run reached.
    pub taken: Vec<Taken>,
    /// Further delays that the search could try. They come after the plan's last, could change what
    /// runs, and fit into the remaining jitter.
    pub offers: Vec<(Delay, Cause)>,
    /// There were more offers than any search could try.
    pub offers_overflowed: bool,
    /// What the search could put in place of the plan's delay of a job or a packet, by its index.
    pub replacements: Vec<(usize, Delay)>,
    /// One for each delay of the clock.
    pub margins: Vec<Margin>,
    /// A hash of the kinds of point that the run came to, apart from the script's readings.
    pub schedule: u64,
    /// Something that the run asked for and a simulation cannot do.
    pub refused: Option<String>,
    /// Something that the program asked for and its host lacks. The run went on without it.
    pub lacked: Option<String>,
    /// The number of the next point when the program last looked at a file's time, after it had
    /// changed a file.
    pub file_time_seen_at: Option<u64>,
    /// Whether it has looked at the time of a real file, which depends on when the run is made.
    pub has_seen_real_file_time: bool,
    /// How many polls there were.
    pub polls: u64,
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
        Self { cause, late_by: zero, free: zero, polls_missed: 0, overtaken_by: 0, unseen_jobs: 0 }
    }

    /// How much of the jitter this delay uses up.
    pub fn cost(&self) -> Duration {
        self.late_by.saturating_sub(self.free).max(MISSED_POLL_COST * self.polls_missed)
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
}

impl Simulation {
    /// A simulation that has not started yet.
    pub fn new(plan: Plan) -> Self {
        Self { world: Rc::new(World::new(plan)) }
    }

    /// That of the running loop.
    pub fn current() -> Option<Self> {
        EventLoop::try_current()?.0.driver.world().map(|world| Self { world: Rc::clone(world) })
    }

    /// The version of its time model.
    pub fn version(&self) -> u32 {
        self.world.choices.plan().version
    }

    /// The loop to run. Make only one.
    pub fn event_loop(&self) -> EventLoop {
        let event_loop = EventLoop::on(Box::new(Sim(Rc::clone(&self.world))));
        let calls = &event_loop.0.calls;
        calls.limit.set(self.world.choices.plan().max_callbacks.unwrap_or(0));
        self.world.watch_callbacks(Rc::clone(&calls.count));
        event_loop
    }

    /// Calls `ask` at each point up to the plan's last delay. It may give another plan to follow from
    /// there on, which must begin with the delays that have been taken, and have at least one more.
    pub fn ask_for_plan(&self, ask: impl FnMut(u64) -> Option<Plan> + 'static) {
        self.world.choices.ask_for_plan.replace(Some(Box::new(ask)));
    }

    /// The number that the next point will get.
    pub fn next_point(&self) -> u64 {
        self.world.choices.points.get()
    }

    /// Lets traces say where the script is when the run comes to a delay.
    pub fn locate_delays_with(&self, locate: fn() -> Source) {
        self.world.choices.locate.set(Some(locate));
    }

    /// Makes a call on the loop's own thread that may see what a pool job does. `name` is for the
    /// trace.
    pub fn call_synchronously<R>(
        &self,
        name: impl FnOnce() -> String,
        call: impl FnOnce() -> R,
    ) -> R {
        self.world.call_synchronously(name, call)
    }

    /// The running job or synchronous call uses the thing that `resource` stands for.
    pub fn note_use(&self, resource: impl Hash, kind: Use) {
        self.world.effects.note_use(FxBuildHasher.hash_one(resource), kind);
    }

    /// The running job or synchronous call uses just these, all different.
    pub fn set_uses(&self, uses: &[(u64, Use)]) {
        self.world.effects.set_uses(uses);
    }

    /// An id for a resource that is being made.
    pub fn new_id(&self) -> u64 {
        self.world.effects.new_id()
    }

    /// Has the next ids follow from `seed`, which no other call of the run may share.
    pub fn seed_ids(&self, seed: u64) {
        self.world.effects.next_id.set(seed);
    }

    /// What the running job or synchronous call has used.
    pub fn uses_so_far(&self) -> Vec<(u64, Use)> {
        self.world.effects.uses_so_far()
    }

    /// Gives the program a date of its own, as the time since 1970 at the start of the run.
    pub fn set_first_date(&self, date: Duration) {
        self.world.first_date.set(Some(date));
    }

    /// `None` if the program has the real date.
    pub fn first_date(&self) -> Option<Duration> {
        self.world.first_date.get()
    }

    /// How far the date's milliseconds are ahead of the loop's. The two clocks tick apart.
    pub fn date_offset(&self) -> Duration {
        self.world.clock.date_offset()
    }

    /// The virtual time to give a file that the running job or synchronous call changes.
    pub fn date_file(&self) -> Duration {
        self.world.date_file()
    }

    /// The program looks at the time of a file. One that `is_real` was not given by the simulation.
    pub fn note_file_time_seen(&self, is_real: bool) {
        let mut journal = self.world.choices.journal();
        journal.has_seen_real_file_time |= is_real;
        if self.world.effects.has_dated_any.get() {
            journal.file_time_seen_at = Some(self.next_point());
        }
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

    /// Whether the run has points for `fault`.
    pub fn allows(&self, fault: Fault) -> bool {
        self.world.choices.plan().faults.contains(fault)
    }

    /// A point at which `fault` can take any of so many `forms`. Returns the form, from 1, if it
    /// happens here. `words` says what that form is, for the trace.
    pub fn fault(
        &self,
        fault: Fault,
        forms: u64,
        words: impl FnOnce(u64) -> String,
    ) -> Option<u64> {
        self.world.choices.fault(fault, forms, words)
    }

    /// The crash that has ended the loop. If none has, this is the last point at which one can come.
    pub fn crash_by_the_end(&self) -> Option<Crash> {
        self.world.may_crash("as the program has ended")
    }

    /// Whether a crash has ended the loop.
    pub fn has_crashed(&self) -> bool {
        self.world.crash.get().is_some()
    }

    /// The plan's limit on callbacks.
    pub fn max_callbacks(&self) -> Option<u64> {
        self.world.choices.plan().max_callbacks
    }

    /// Notes that the run needs `what`, which cannot be simulated.
    pub fn refuse(&self, what: &str) {
        self.world.choices.refuse(what);
    }

    /// Notes that the program asked for `what`, which its host lacks.
    pub fn note_lack(&self, what: String) {
        self.world.choices.journal().lacked.get_or_insert(what);
    }

    /// Whether the run is still in its start: nothing has been late, and the loop has not polled.
    pub fn is_starting(&self) -> bool {
        let journal = self.world.choices.journal();
        journal.taken.is_empty() && journal.callbacks_before_last_poll == 0
    }

    /// Whether the run has reached [`Plan::max_callbacks`].
    pub fn is_cut_short(&self) -> bool {
        let limit = self.world.choices.plan().max_callbacks;
        limit.is_some_and(|limit| self.world.callbacks_so_far() >= limit)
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
