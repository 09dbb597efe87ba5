//! What a test needs in order to end as usual when nothing is late.
//!
//! A test is first run on its own. If it then ends differently, or fails from the start, this finds
//! out whether it needs its neighbours, the steps before its runner, or time to really pass.

use std::collections::BTreeSet;

use super::check::{Check, Conclusion};
use super::experiment::{Conditions, Experiment, Seed, Sharing};
use super::outcome::Outcome;
use super::suite::Suite;
use crate::protocol::{COMMAND, Pace, Scope};
use crate::run::Detail;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Context {
    pub extent: Extent,
    pub pace: Pace,
    pub seed: Seed,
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
    pub fn experiment(self, subject: Scope, suite: &Suite) -> Experiment {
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
            conditions,
            ..Experiment::default()
        }
    }

    /// Those in which more runs, the narrowest first.
    pub fn wider(self, suite: &Suite) -> Vec<Self> {
        let extents = [Extent::File, Extent::AllFiles, Extent::Command].into_iter();
        let wider = extents.filter(|&extent| extent > self.extent && suite.has_tests);
        wider.map(|extent| Self { extent, ..self }).collect()
    }
}

impl Check<'_> {
    fn in_context(&self, context: Context) -> Experiment {
        let sharing = match context.extent {
            _ if self.usual.is_fatal() => Sharing::Nothing,
            Extent::Test => Sharing::OtherTests,
            _ => Sharing::OtherFiles,
        };
        Experiment { sharing, ..context.experiment(self.subject, self.suite()) }
    }

    /// Whether the test ends as `is_right` wants in each run of `new`, and in none of `old`. `None`
    /// if not even the first run of `new` does.
    async fn is_right_only_in(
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
        let new_seeds = Context { seed: Seed::New, ..self.context };
        let new_seeds = (new_seeds != self.context).then_some(new_seeds);
        for context in self.context.wider(self.suite()).into_iter().chain(new_seeds) {
            match self
                .is_right_only_in(&self.in_context(context), &wrong, |it| *it == self.usual)
                .await
            {
                Some(true) => return Conclusion::NeedsContext(context),
                Some(false) => break,
                None => {}
            }
        }
        Conclusion::Unsteady
    }

    /// For a test that has failed in the first run. It may rely on things taking time, or compare
    /// its clock with a peer's.
    pub async fn check_first_failure(self) -> Conclusion {
        let mut contexts = [self.context].into_iter().chain(self.context.wider(self.suite()));
        let failing = loop {
            let Some(context) = contexts.next() else { return Conclusion::Unsteady };
            if self
                .observe(self.in_context(context), &[])
                .await
                .outcome
                .is_some_and(|it| !it.is_pass())
            {
                break context;
            }
        };
        let trial = |context| {
            let mut experiment = self.in_context(context);
            experiment.conditions.is_trial = true;
            experiment
        };
        for pace in [Pace::CountsLongWork, Pace::Real] {
            let context = Context { pace, ..failing };
            match self
                .is_right_only_in(&trial(context), &self.in_context(failing), Outcome::is_pass)
                .await
            {
                Some(true) => {
                    let detailed = Experiment { detail: Detail::Readings, ..trial(context) };
                    let seen = self.observe(detailed, &[]).await;
                    return match seen.outcome.is_some_and(|it| it.is_pass()) {
                        true => Conclusion::PassesIn(context, seen.run),
                        false => Conclusion::Unsteady,
                    };
                }
                Some(false) => return Conclusion::Unsteady,
                None => {}
            }
        }
        let mut plain = trial(failing);
        plain.conditions.is_plain = true;
        let passes_on_plain_node = !self.suite().has_tests
            && self.observe(plain, &[]).await.outcome.is_some_and(|it| it.is_pass());
        Conclusion::AlwaysFails { context: failing, passes_on_plain_node }
    }
}
