//! What a search has found.

use std::fmt;
use std::time::Duration;

use super::program::{Ending, Run};
use super::runaway::Runaway;
use super::search::Bounds;
use super::side_by_side;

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
/// let outcome = report.assert_one_outcome();
/// assert_eq!((outcome.output(), outcome.exit_code()), ("done\n", Some(0)));
/// ```
#[derive(Debug)]
pub struct Outcome {
    run: Run,
    token: String,
    because: Vec<String>,
}

/// Why a search is not complete.
#[doc(hidden)]
#[derive(Debug)]
pub enum Limit {
    Runs(u64),
    Time(Duration),
    Outcomes(usize),
    SecondOutcome,
    Interrupted,
    Runaway(Runaway),
    Nondeterministic,
    Unusable(String),
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Runs(1) => f.write_str("there is more to try than the limit of 1 run allows"),
            Self::Runs(runs) => {
                write!(f, "there is more to try than the limit of {runs} runs allows")
            }
            Self::Time(time) => write!(f, "the search reached its time limit of {time:?}"),
            Self::Outcomes(count) => write!(f, "there are more than {count} orders"),
            Self::SecondOutcome => f.write_str("the search stopped at the second outcome"),
            Self::Interrupted => f.write_str("the search was interrupted"),
            Self::Runaway(runaway) => runaway.fmt(f),
            Self::Nondeterministic => {
                f.write_str("the program does not do the same each time, even with nothing late")
            }
            Self::Unusable(why) => f.write_str(why),
        }
    }
}

impl Report {
    /// The distinct outcomes, those with the simplest cause first.
    pub fn outcomes(&self) -> &[Outcome] {
        &self.0.outcomes
    }

    /// Whether every run within the bounds was tried. If not, the displayed report says why.
    pub fn is_complete(&self) -> bool {
        self.0.limit.is_none()
    }

    /// How many times the program was run.
    pub fn runs(&self) -> u64 {
        self.0.runs
    }

    /// The only outcome.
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

    /// Only the outputs, side by side.
    pub fn render_table(&self, width: usize) -> String {
        side_by_side::table(&self.outcomes, width)
    }
}

impl Outcome {
    #[doc(hidden)]
    pub fn new(run: Run, token: String, because: Vec<String>) -> Self {
        Self { run, token, because }
    }

    #[doc(hidden)]
    pub fn as_run(&self) -> &Run {
        &self.run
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

    /// For [`replay`](super::replay).
    pub fn replay_token(&self) -> &str {
        &self.token
    }

    /// The simplest cause, in a sentence for each delay. A replay leaves it empty.
    pub fn because(&self) -> &[String] {
        &self.because
    }
}
