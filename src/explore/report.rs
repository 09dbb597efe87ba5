//! What a search has found.

use std::fmt;
use std::time::Duration;

use super::margin::Margin;
use super::program::{Ending, Halt, Run};
use super::runaway::Runaway;
use super::search::Bounds;
use super::side_by_side;
use super::stray_task::StrayTask;

const DEFAULT_WIDTH: usize = 100;

/// The outcomes of a search. Displayed, it shows them side by side, with their causes.
///
/// ```
/// let report = phaseloop::explore::Explorer::new().explore(|log| log.line("done"));
/// assert!(report.is_complete());
/// println!("{report}");
/// ```
#[derive(Debug)]
pub struct Report(pub(super) SearchResult);

/// All that a [`Report`] holds.
#[doc(hidden)]
#[derive(Debug)]
pub struct SearchResult {
    pub outcomes: Vec<Outcome>,
    pub runs: u64,
    pub bounds: Bounds,
    pub limit: Option<Limit>,
}

/// One thing that a program can print, with how it ends.
///
/// ```
/// let report = phaseloop::explore::Explorer::new().explore(|log| log.line("done"));
/// let outcome = report.assert_success();
/// assert_eq!((outcome.output(), outcome.exit_code()), ("done\n", Some(0)));
/// ```
#[derive(Debug)]
pub struct Outcome {
    pub(super) run: Run,
    pub(super) token: String,
    pub(super) because: Vec<String>,
    pub(super) stray_tasks: Vec<StrayTask>,
    /// How much of the jitter it takes.
    pub(super) delay: Duration,
}

/// Why a search is not complete.
#[doc(hidden)]
#[derive(Debug)]
pub enum Limit {
    Runs(u64),
    Time(Duration),
    /// Time ran out, but every run with this many delays had been covered.
    TimeAfter(Duration, usize),
    Outcomes(usize),
    /// Only a sample was asked for, with this seed.
    Sampled(u64),
    Interrupted,
    Runaway(Runaway),
    Nondeterministic,
    /// How two runs with the same delays differed.
    Unsteady(String),
    Unusable(String),
    /// What the program asked for in vain, and the limit that ended the search, if one did.
    Lacked(String, Option<Box<Limit>>),
    /// Why the process has to end in the middle of a run.
    Fatal(String),
}

impl Limit {
    /// Why `halt` is due.
    pub(super) fn of(halt: &Halt) -> Self {
        if halt.is_interrupted() { Self::Interrupted } else { Self::Time(halt.timeout()) }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Runs(1) => f.write_str("there is more to try than the limit of 1 run allows"),
            Self::Runs(runs) => {
                write!(f, "there is more to try than the limit of {runs} runs allows")
            }
            Self::Time(time) => write!(f, "the search reached its time limit of {time:?}"),
            Self::TimeAfter(time, delays) => {
                let (limit, plural) = (Self::Time(*time), if *delays == 1 { "" } else { "s" });
                write!(f, "{limit}, but is complete for delays in at most {delays} place{plural}")
            }
            Self::Outcomes(count) => write!(f, "there are more than {count} orders"),
            Self::Sampled(seed) => {
                write!(f, "the runs were chosen at random with seed {seed}, and others may differ")
            }
            Self::Interrupted => f.write_str("the search was interrupted"),
            Self::Runaway(runaway) => runaway.fmt(f),
            Self::Nondeterministic => {
                f.write_str("the program does not do the same each time, even with nothing late")
            }
            Self::Unsteady(difference) => write!(
                f,
                "the program does not do the same each time, even with the same delays: \
                {difference}. Look for the order of a hash table, a random number or the real clock"
            ),
            Self::Unusable(why) | Self::Fatal(why) => f.write_str(why),
            Self::Lacked(what, limit) => {
                write!(f, "the script asked for {what}, which phaseloop does not have")?;
                f.write_str(", so what it does here may not be what it really does")?;
                limit.iter().try_for_each(|limit| write!(f, "; and {limit}"))
            }
        }
    }
}

impl Report {
    /// The distinct outcomes, those with the simplest cause first.
    pub fn outcomes(&self) -> &[Outcome] {
        &self.0.outcomes
    }

    /// Whether every run within the bounds was made, or shown to change nothing. If not, the
    /// displayed report says why. A [sample](super::Explorer::sample) is never complete.
    pub fn is_complete(&self) -> bool {
        self.0.limit.is_none()
    }

    /// How many times the program was run.
    pub fn runs(&self) -> u64 {
        self.0.runs
    }

    /// The only outcome, in which every task has finished and no task's error has gone unseen.
    ///
    /// # Panics
    ///
    /// With the whole report, wherever [`assert_one_outcome`](Self::assert_one_outcome) does, and
    /// if any run leaves a [`StrayTask`].
    #[track_caller]
    pub fn assert_success(&self) -> &Outcome {
        let only = self.assert_one_outcome();
        assert!(only.stray_tasks.is_empty(), "expected every task to succeed\n{self}");
        only
    }

    /// Like [`assert_success`](Self::assert_success), but also accepts a
    /// [sample](super::Explorer::sample), which shows only that the runs in it succeed.
    ///
    /// # Panics
    ///
    /// With the whole report, also if the time limit or any other has cut the sample short.
    #[track_caller]
    pub fn assert_sample_success(&self) -> &Outcome {
        match (self.0.outcomes.as_slice(), &self.0.limit) {
            ([only], None | Some(Limit::Sampled(_)))
                if only.exit_code() == Some(0) && only.stray_tasks.is_empty() =>
            {
                only
            }
            _ => panic!("expected one outcome, in which every task succeeds\n{self}"),
        }
    }

    /// The only outcome, whatever has become of its tasks. This is for a program that ends on
    /// purpose with a task still waiting. For any other, use [`assert_success`](Self::assert_success).
    ///
    /// # Panics
    ///
    /// With the whole report, if the search is incomplete, found several outcomes, or found one
    /// in which the program panics or waits for ever.
    #[track_caller]
    pub fn assert_one_outcome(&self) -> &Outcome {
        match self.0.outcomes.as_slice() {
            [only] if self.is_complete() && only.exit_code() == Some(0) => only,
            _ => panic!("expected one outcome, and that a success\n{self}"),
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            &anstream::adapter::strip_str(&self.0.render(DEFAULT_WIDTH, &str::to_owned))
                .to_string(),
        )
    }
}

impl SearchResult {
    /// With terminal colours. `replay` turns a token into what the reader should do with it.
    pub fn render(&self, width: usize, replay: &dyn Fn(&str) -> String) -> String {
        side_by_side::render(self, width, replay)
    }

    /// What follows [`render`](Self::render), if longer delays have been tried.
    pub fn render_margin(&self, margin: &Margin, replay: &dyn Fn(&str) -> String) -> String {
        side_by_side::render_margin(self, margin, replay)
    }
}

impl Outcome {
    #[doc(hidden)]
    pub fn new(run: Run, token: String, because: Vec<String>) -> Self {
        Self { run, token, because, stray_tasks: Vec::new(), delay: Duration::ZERO }
    }

    /// What was printed.
    pub fn output(&self) -> &str {
        &self.run.output
    }

    /// What went to standard error, such as the message of a panic. It does not tell outcomes apart.
    pub fn errors(&self) -> &str {
        &self.run.errors
    }

    /// 0, or 101 if a closure panicked. `None` if the loop would wait for ever.
    pub fn exit_code(&self) -> Option<i32> {
        if let Ending::Exit(code) = self.run.ending { Some(code) } else { None }
    }

    /// The tasks that never finished or failed unseen, in any run that had this outcome. They do not
    /// tell outcomes apart.
    pub fn stray_tasks(&self) -> &[StrayTask] {
        &self.stray_tasks
    }

    /// For [`replay`](super::replay).
    pub fn replay_token(&self) -> &str {
        &self.token
    }

    /// The simplest cause, in a sentence for each delay or fault. A replay leaves it empty.
    pub fn because(&self) -> &[String] {
        &self.because
    }
}
