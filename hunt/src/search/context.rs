//! What a test needs in order to end as usual when nothing is late.
//!
//! A test is first run on its own. If it then ends differently, this finds out whether it needs its
//! neighbours, the steps before its runner, or a new seed in each run.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::check::{Check, Conclusion};
use super::experiment::{Conditions, Experiment, Seed, Sharing};
use super::outcome::Outcome;
use super::suite::Suite;
use crate::protocol::{COMMAND, Pace, Scope};
use crate::run::Work;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Context {
    pub extent: Extent,
    pub pace: Pace,
    pub seed: Seed,
    /// For a test that passes only if its work takes time.
    pub work: Rc<[Work]>,
    /// See `serial.rs`.
    pub is_serial: bool,
}

/// How much runs along with a test.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Extent {
    #[default]
    Test,
    File,
    AllFiles,
    Command,
}

/// After one run that went wrong, the order in which the old and a new context are tried. No failure
/// that comes every second, third or fourth time fits it.
const ORDER_OF_TRIALS: [Trial; 5] = [Trial::New, Trial::New, Trial::Old, Trial::New, Trial::Old];

#[derive(Clone, Copy, PartialEq)]
enum Trial {
    Old,
    New,
}

impl Context {
    /// Whether the test fails in a run that is made for another test.
    pub fn is_special(&self) -> bool {
        self.pace != Pace::Instant || !self.work.is_empty() || matches!(self.seed, Seed::Fixed(_))
    }

    pub fn experiment(&self, subject: Scope, suite: &Suite) -> Experiment {
        let selected = match self.extent {
            Extent::Test => subject,
            Extent::File => suite.file_of(subject),
            Extent::AllFiles | Extent::Command => COMMAND,
        };
        let conditions = Conditions {
            needs_command: self.extent == Extent::Command,
            pace: self.pace,
            seed: self.seed,
            ..Conditions::default()
        };
        Experiment {
            subject,
            selected: BTreeSet::from([selected]),
            work: Rc::clone(&self.work),
            conditions,
            is_serial: self.is_serial,
            ..Experiment::default()
        }
    }

    /// Those in which more runs, the narrowest first.
    pub fn wider(&self, suite: &Suite) -> Vec<Self> {
        let extents = [Extent::File, Extent::AllFiles, Extent::Command].into_iter();
        let wider = extents.filter(|&extent| extent > self.extent && suite.has_tests);
        wider.map(|extent| Self { extent, ..self.clone() }).collect()
    }
}

impl Check<'_> {
    pub fn in_context(&self, context: &Context) -> Experiment {
        let sharing = match context.extent {
            _ if self.usual.is_fatal() => Sharing::Nothing,
            Extent::Test if self.suite().is_test(self.subject) => Sharing::OtherTests,
            _ => Sharing::OtherFiles,
        };
        Experiment { sharing, ..context.experiment(self.subject, self.suite()) }
    }

    /// Whether the test ends as `is_right` wants in each run of `new`, and in none of `old`. `None`
    /// if not even the first run of `new` does.
    pub async fn is_right_only_in(
        &self,
        new: &Experiment,
        old: &Experiment,
        is_right: impl Fn(&Outcome) -> bool,
    ) -> Option<bool> {
        for (number, trial) in ORDER_OF_TRIALS.into_iter().enumerate() {
            let experiment = if trial == Trial::New { new } else { old };
            let outcome = self.observe(experiment.clone(), &[]).await.outcome;
            if outcome.as_ref().is_some_and(&is_right) != (trial == Trial::New) {
                return (number > 0).then_some(false);
            }
        }
        Some(true)
    }

    /// For a test that has just ended differently than usual in `wrong`, with nothing late.
    pub async fn find_context(self, mut wrong: Experiment) -> Conclusion {
        wrong.sharing = wrong.sharing.max(Sharing::OtherFiles);
        let new_seeds = Context { seed: Seed::New, ..self.context.clone() };
        let new_seeds = (new_seeds != self.context).then_some(new_seeds);
        for context in self.context.wider(self.suite()).into_iter().chain(new_seeds) {
            match self
                .is_right_only_in(&self.in_context(&context), &wrong, |it| *it == self.usual)
                .await
            {
                Some(true) => return Conclusion::NeedsContext(context),
                Some(false) => break,
                None => {}
            }
        }
        Conclusion::Unsteady
    }
}
