//! One run as plain data: what it is asked to do, and what came of it.

mod loads;
mod log;
mod results;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

pub use self::log::RunLog;
pub use self::results::{Activity, Failure, Results, Runner, TestRun, Verdict};
use crate::protocol::{COMMAND, Event, Key, Kind, Lateness, Launch, Nanos, Pace, SECOND, Scope};

/// The version of the model of time and of the names of points. A token keeps the one that made it.
pub const MODEL: u32 = 2;

/// The time zone for trying a change of daylight saving time, where the tests' own has none.
pub const OTHER_ZONE: &str = "America/New_York";

/// Makes runs. The search reaches the outside through nothing else.
pub trait Executor {
    /// Makes these runs side by side, and stops those that are still going after `time`.
    fn run(&self, setups: &[Setup], time: Duration) -> Result<Vec<Run>, String>;

    /// The first word of the command, for messages.
    fn program(&self) -> String;

    /// Real time since the hunt began.
    fn elapsed(&self) -> Duration;

    fn is_interrupted(&self) -> bool;
}

/// One thing that is late.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Delay {
    pub key: Key,
    pub kind: Kind,
    pub scope: Scope,
    pub lateness: Lateness,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Setup {
    pub model: u32,
    /// A test runner to start in place of the user's command, which spares the steps around it.
    pub launch: Option<Arc<Launch>>,
    /// `None` leaves test runners alone.
    pub selection: Option<Selection>,
    /// The files whose concurrent tests are to run one after another.
    pub serial_files: BTreeSet<Scope>,
    pub delays: Vec<PlannedDelay>,
    pub work: Vec<Work>,
    /// Whether a pool job that is not in `work` takes no time, however long it computes.
    pub has_all_jobs: bool,
    pub dates: Vec<DateSetting>,
    /// `None` leaves Node alone.
    pub pace: Option<Pace>,
    pub seed: u64,
    /// How far into a second the date is as the run starts.
    pub date_offset: Nanos,
    pub detail: Detail,
    pub patience: Patience,
    pub is_first_run: bool,
    /// Whether the hooks tell which files each test file loads.
    pub reports_loads: bool,
    /// Passes the command's output on, and keeps none of it.
    pub relays_output: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PlannedDelay {
    /// Either half of a point's key.
    pub key: u64,
    pub lateness: Lateness,
    /// If not, it is left out while something else in its test is late.
    pub may_overlap: bool,
}

/// How long a pool job computes, or a thread before some point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Work {
    /// The portable half of [`Key::of_work`].
    pub key: u64,
    pub length: Nanos,
}

/// What the date is as a test, a file or the command starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DateSetting {
    pub at: Scope,
    /// Since 1970, in whole milliseconds.
    pub date: Nanos,
    /// Whether the run is in [`OTHER_ZONE`].
    pub has_other_zone: bool,
}

/// Which files and tests run.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Selection {
    /// These run with all that is in them. [`COMMAND`] stands for every file.
    pub whole: BTreeSet<Scope>,
    /// These run only for the sake of something in them.
    pub partly: BTreeSet<Scope>,
    pub skipped: BTreeSet<Scope>,
    pub shard: Shard,
}

/// Part `index` of `count`, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

/// How much a run logs. Each level costs more than the one before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Detail {
    #[default]
    Points,
    /// Also the script's readings of the clock.
    Readings,
    /// Also which timers and immediates run, paths of open files, and source maps.
    Everything,
}

/// When a run counts as never ending.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Patience {
    /// In virtual time. A lone long timer may still run after it.
    pub horizon: Nanos,
    /// How long the command may compute. Time in which it waits for a core does not count.
    pub max_work: Duration,
    /// How long, in real time, something from outside may take to wake a command that is idle.
    pub grace_period: Duration,
    /// After this much real time the run is stopped, with no verdict.
    pub max_real_time: Duration,
    /// Whether a debugger may stop a thread, for which time then has to stand still.
    pub may_be_paused: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Exit(i32),
    NeverEnds,
    /// Time ran out, or the user interrupted it.
    Stopped,
}

pub struct Run {
    pub output: String,
    pub errors: String,
    pub ending: Ending,
    pub log: RunLog,
    pub results: Results,
    pub detail: Detail,
    pub virtual_time: Nanos,
    pub real_time: Duration,
    /// Whether the virtual clock has followed the real one, so that a busy machine could change it.
    pub has_real_waits: bool,
    /// The programs that it ran and that did not come under control.
    pub other_programs: Vec<String>,
    /// Whether its log or its table was full before it ended.
    pub is_cut: bool,
}

impl Run {
    /// A run that has printed nothing and taken no time.
    pub fn new(events: Vec<Event>, ending: Ending) -> Self {
        Self {
            output: String::new(),
            errors: String::new(),
            ending,
            results: Results::new(&events),
            log: RunLog::new(events),
            detail: Detail::default(),
            virtual_time: 0,
            real_time: Duration::ZERO,
            has_real_waits: false,
            other_programs: Vec::new(),
            is_cut: false,
        }
    }

    /// As if `test` had been the only one in it. It has overlapped with none but its own subtests.
    pub fn with_only(&self, test: Scope) -> Self {
        let span = |test: &TestRun| test.position..=test.end_position;
        let own = self.results.tests.get(&test).map(span).unwrap_or(0..=usize::MAX);
        let others = self.results.tests.values().filter(|other| other.name.is_some()).map(span);
        let others =
            Vec::from_iter(others.filter(|it| it.end() < own.start() || it.start() > own.end()));
        let is_kept = |(index, event): &(usize, &Event)| {
            matches!(event, Event::Site(_) | Event::SourceMap { .. })
                || !others.iter().any(|other| other.contains(index))
        };
        let events = self.log.events.iter().enumerate().filter(is_kept).map(|it| it.1.clone());
        Self::new(events.collect(), self.ending)
    }
}

impl Delay {
    pub fn lasting(self, amount: Nanos) -> Self {
        Self { lateness: Lateness { amount, ..self.lateness }, ..self }
    }

    pub fn by_exact_key(&self) -> PlannedDelay {
        PlannedDelay { key: self.key.exact, lateness: self.lateness, may_overlap: true }
    }

    pub fn by_portable_key(&self) -> PlannedDelay {
        PlannedDelay { key: self.key.portable, ..self.by_exact_key() }
    }
}

impl Kind {
    /// Whether a delay holds up the whole loop, and not just one event.
    pub fn is_stall(self) -> bool {
        !matches!(self, Self::Job | Self::Socket | Self::Start)
    }
}

impl Selection {
    pub fn everything() -> Self {
        Self { whole: [COMMAND].into(), ..Self::default() }
    }
}

impl Shard {
    pub fn contains(self, number: u64) -> bool {
        number % self.count == self.index
    }
}

impl Default for Shard {
    fn default() -> Self {
        Self { index: 0, count: 1 }
    }
}

/// For a run of which nothing is known yet.
impl Default for Patience {
    fn default() -> Self {
        Self {
            horizon: 3600 * SECOND,
            max_work: Duration::MAX,
            grace_period: Duration::from_secs(2),
            max_real_time: Duration::MAX,
            may_be_paused: false,
        }
    }
}
