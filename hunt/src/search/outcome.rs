//! What tells two runs of a test apart: its verdict, and the place where it failed.

use super::suite::Suite;
use crate::protocol::{COMMAND, Nanos, Scope};
use crate::run::{Delay, Ending, Failure, Run, Verdict};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    Passed,
    Failed {
        place: Option<String>,
    },
    TimedOut,
    /// Its process has ended in the middle of it.
    Crashed,
    NeverEnds,
    /// For the whole command. The output is empty unless it is compared.
    Exit {
        code: i32,
        output: String,
    },
}

impl Outcome {
    fn of_failure(failure: &Failure) -> Self {
        match failure.is_timeout {
            true => Self::TimedOut,
            false => Self::Failed { place: failure.place.clone() },
        }
    }

    pub fn is_pass(&self) -> bool {
        matches!(self, Self::Passed | Self::Exit { code: 0, .. })
    }

    /// The same apart from the output, which may well hold random numbers.
    pub fn ends_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Exit { code, .. }, Self::Exit { code: other, .. }) => code == other,
            _ => self == other,
        }
    }

    /// Whether the tests after it do not get to run.
    pub fn is_fatal(&self) -> bool {
        matches!(self, Self::Crashed | Self::NeverEnds)
    }
}

impl Suite {
    /// `None` if the run says nothing about `id`.
    pub fn outcome(&self, id: Scope, run: &Run) -> Option<Outcome> {
        let results = &run.results;
        let cut_short = match run.ending {
            Ending::Exit(_) => Some(Outcome::Crashed),
            Ending::NeverEnds => Some(Outcome::NeverEnds),
            Ending::Stopped => None,
        };
        if id == COMMAND {
            return match (run.ending, results.stray_failure.as_ref().filter(|_| self.has_tests)) {
                (Ending::Stopped, _) => None,
                (_, Some(failure)) => Some(Outcome::of_failure(failure)),
                _ if self.has_tests && results.has_failure() => Some(Outcome::Passed),
                (Ending::Exit(code), _) if code != 0 || self.compares_stdout => {
                    let output = if self.compares_stdout { &run.output } else { "" };
                    Some(Outcome::Exit { code, output: output.into() })
                }
                (Ending::Exit(_), _) => Some(Outcome::Passed),
                (Ending::NeverEnds, _) => cut_short,
            };
        }
        let test = results.tests.get(&id)?;
        match &test.verdict {
            Verdict::Passed => Some(Outcome::Passed),
            Verdict::Skipped => None,
            Verdict::Failed(failure) => Some(Outcome::of_failure(failure)),
            // If only one test was running, the fault is taken to be its own, and else its file's.
            Verdict::Unfinished => {
                let file = results.file_of(id);
                match results.unfinished_in(file)[..] {
                    [only] if only == id => cut_short,
                    [_] => (id == file).then_some(Outcome::Passed),
                    _ => cut_short.filter(|_| id == file),
                }
            }
        }
    }

    /// Whether `delays` alone are long enough to have brought `id` to its timeout.
    pub fn is_timeout_from(
        &self,
        id: Scope,
        outcome: &Outcome,
        (run, delays): (&Run, &[Delay]),
    ) -> bool {
        let mut lineage = self.lineage(id).filter_map(|id| run.results.tests.get(&id));
        let is_concurrent = lineage.any(|test| test.is_concurrent && test.name.is_some());
        let is_shared_stall = |delay: &Delay| {
            delay.kind.is_stall() && is_concurrent && self.file_of(delay.scope) == self.file_of(id)
        };
        let felt =
            delays.iter().filter(|delay| self.is_inside(delay.scope, id) || is_shared_stall(delay));
        *outcome == Outcome::TimedOut
            && felt.map(|delay| delay.lateness.amount).sum::<Nanos>() > self.allowance(id)
    }
}
