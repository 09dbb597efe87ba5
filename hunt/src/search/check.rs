//! Makes sure that a new outcome comes from its delays, before it is reported.
//!
//! It has to come back each time the token is replayed, and never in a run with nothing late.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::time::Duration;

use super::Options;
use super::context::Context;
use super::experiment::{Experiment, Seed, Sharing};
use super::outcome::Outcome;
use super::scheduler::Scheduler;
use super::shrink::{A_FEW_ITERATIONS, Shrinker};
use super::suite::Suite;
use crate::protocol::{COMMAND, Scope};
use crate::report::Finding;
use crate::run::{Delay, Run};
use crate::token::Token;

pub const REPLAYS: usize = 3;
/// Further runs with nothing late make it very unlikely that chance has passed every check. A quick
/// test gets the most, and any other gets the least.
const MOST_CONTROLS: u32 = 12;
const LEAST_CONTROLS: u32 = 2;
const CONTROLS_IN_DOUBT: u32 = 6;
const TIME_FOR_CONTROLS: Duration = Duration::from_millis(1500);
/// The runs that a finding cannot do without. Shrinking stops when only time for these is left.
pub const RUNS_TO_CONFIRM: u32 = REPLAYS as u32 + 1 + LEAST_CONTROLS;

pub struct Check<'a> {
    pub scheduler: &'a Scheduler<'a>,
    pub subject: Scope,
    pub context: Context,
    pub usual: Outcome,
    /// The outcomes of its findings so far.
    pub known: Vec<Outcome>,
    pub options: &'a Options,
}

/// A run of the search in which a test has had a new outcome.
#[derive(Clone)]
pub struct Evidence {
    pub run: Rc<Run>,
    pub run_number: u64,
    pub selected: BTreeSet<Scope>,
}

/// What has come of an experiment.
#[derive(Clone)]
pub struct Observation {
    pub run: Rc<Run>,
    pub outcome: Option<Outcome>,
    /// Those of its delays that took place.
    pub delays: Vec<Delay>,
}

pub enum Conclusion {
    /// With the tests whose delays it takes.
    Confirmed(Box<Finding>, Vec<Scope>),
    NeedsTooManyDelays,
    WasOnlySlow,
    DidNotRepeat,
    /// It ends in several ways with nothing late.
    Unsteady,
    /// It ends differently with nothing late, which its context may explain.
    IsUnusualIn(Experiment),
    NeedsContext(Context),
    /// The runner ends so because only some tests ran, as when their coverage is too low.
    ComesFromSelection,
    /// A variation has made it fail, but not once that was made more exact.
    Dismissed,
    /// It fails on a special day, and on an ordinary one near it as well.
    FailsOnOtherDays,
    /// These two are for a test that has failed in the first run.
    PassesIn(Context, Rc<Run>, Option<Box<Finding>>),
    AlwaysFails {
        context: Context,
        on_plain_node: Option<Outcome>,
        token: Box<Token>,
    },
}

/// Whether `outcome` is worth a check. A test that is red anyway is of interest only if it passes.
pub fn is_new(outcome: &Outcome, usual: &Outcome, known: &[Outcome]) -> bool {
    let is_still_red =
        !usual.is_pass() && matches!(outcome, Outcome::Failed { .. } | Outcome::TimedOut);
    outcome != usual && !known.contains(outcome) && !is_still_red
}

impl Check<'_> {
    pub fn suite(&self) -> &Suite {
        self.scheduler.suite
    }

    /// Takes the delays by their exact keys, unless `experiment` has them already.
    pub async fn observe(&self, mut experiment: Experiment, delays: &[Delay]) -> Observation {
        if experiment.delays.is_empty() {
            experiment.delays = delays.iter().map(Delay::by_exact_key).collect();
        }
        let run = self.scheduler.request(experiment).await;
        Observation {
            outcome: self.suite().outcome(self.subject, &run),
            delays: run.log.taken(delays),
            run,
        }
    }

    pub fn has_new_outcome(&self, seen: &Observation) -> bool {
        seen.outcome.as_ref().is_some_and(|outcome| {
            is_new(outcome, &self.usual, &self.known)
                && !self.suite().is_timeout_from(self.subject, outcome, &seen.delays)
        })
    }

    pub fn is_usual(&self, seen: &Observation) -> bool {
        seen.outcome.as_ref() == Some(&self.usual)
    }

    /// A run with nothing late, in which the test has to end as usual.
    pub async fn control(&self, experiment: &Experiment) -> Result<Observation, Conclusion> {
        match self.observe(experiment.clone(), &[]).await {
            seen if self.is_usual(&seen) => Ok(seen),
            _ if self.subject == COMMAND && self.suite().has_tests => {
                Err(Conclusion::ComesFromSelection)
            }
            _ => Err(Conclusion::IsUnusualIn(experiment.clone())),
        }
    }

    pub async fn judge(self, evidence: Evidence) -> Conclusion {
        // Another check in the same run may have had a hand in what did not come back on its own.
        match self.try_to_confirm(&evidence, Sharing::OtherTests).await {
            Err(Conclusion::DidNotRepeat) if self.suite().has_tests => {
                self.try_to_confirm(&evidence, Sharing::Nothing).await
            }
            first => first,
        }
        .unwrap_or_else(|conclusion| conclusion)
    }

    async fn try_to_confirm(
        &self,
        evidence: &Evidence,
        sharing: Sharing,
    ) -> Result<Conclusion, Conclusion> {
        let mut shrinker = self.repeat(evidence, sharing).await?;
        let has_finished = shrinker.remove_delays().await?;
        let fewest = shrinker.best.delays.clone();
        if !has_finished || fewest.len() > self.options.max_delays {
            let repeats = shrinker.still_differs(&fewest).await?;
            return Err(if repeats {
                Conclusion::NeedsTooManyDelays
            } else {
                Conclusion::DidNotRepeat
            });
        }
        shrinker.remove_tests().await;
        shrinker.shorten_delays().await?;
        let Shrinker { experiment, best, control, .. } = shrinker;
        // A delay of a few iterations exactly would not outlast the smallest edit.
        let lengthen = |delay: &Delay| delay.lasting(delay.lateness.amount.max(A_FEW_ITERATIONS));
        let mut versions =
            vec![best.delays.iter().map(lengthen).collect(), best.delays.clone(), fewest.clone()];
        versions.dedup();
        for (failures, delays) in versions.into_iter().enumerate() {
            if let Some(replay) =
                self.replay_beside(&experiment, &experiment, &delays, &best).await?
            {
                // A delay may do no more than move the sequence of random numbers on, or the date.
                let has_own_seed = matches!(self.context.seed, Seed::Fixed(_));
                self.rule_out_chance(
                    &if has_own_seed {
                        experiment.clone()
                    } else {
                        experiment.clone().with_other_seed()
                    },
                    &best,
                    failures > 0 || sharing == Sharing::Nothing,
                )
                .await?;
                let starters = delays.iter().map(|delay| delay.scope).collect();
                let shortest = if delays == fewest { &fewest } else { &best.delays };
                let finding =
                    self.describe(&experiment, shortest, replay, (control, evidence)).await;
                return Ok(Conclusion::Confirmed(finding.into(), starters));
            }
        }
        Err(Conclusion::DidNotRepeat)
    }

    /// Looks for the least part of the run in `evidence` that shows the outcome again: the test with
    /// its own delays, its file with that file's, or all of it.
    async fn repeat(
        &self,
        evidence: &Evidence,
        sharing: Sharing,
    ) -> Result<Shrinker<'_>, Conclusion> {
        let (suite, all) = (self.suite(), evidence.run.log.delays());
        let mut parts = vec![self.subject, suite.file_of(self.subject), COMMAND];
        parts.dedup();
        let mut tried = Vec::new();
        for part in parts {
            let mut experiment = self.context.experiment(self.subject, suite);
            if part != self.subject || !suite.is_test(part) {
                let inside = evidence.selected.iter().filter(|&&id| suite.is_inside(id, part));
                experiment.selected.retain(|&id| id != self.subject || suite.is_test(id));
                experiment.selected.extend(inside);
            }
            let is_on_its_own =
                experiment.selected == [self.subject].into() && suite.is_test(self.subject);
            let can_share_file = is_on_its_own && !suite.is_concurrent(self.subject);
            experiment.sharing =
                sharing.max(if can_share_file { Sharing::OtherTests } else { Sharing::OtherFiles });
            let delays = Vec::from_iter(
                all.iter().copied().filter(|delay| suite.is_inside(delay.scope, part)),
            );
            let attempt = (experiment.selected.clone(), delays.clone());
            if experiment.selected.is_empty() || tried.contains(&attempt) {
                continue;
            }
            tried.push(attempt);

            let control = self.control(&experiment).await?;
            if delays.is_empty() {
                continue;
            }
            let outcome = suite.outcome(self.subject, &evidence.run);
            let mut best = Observation { run: Rc::clone(&evidence.run), outcome, delays };
            // A run that seems never to end may only be taking a long way round.
            let mut again = experiment.clone();
            again.conditions.is_patient = best.outcome == Some(Outcome::NeverEnds);
            if suite.has_tests || again.conditions.is_patient {
                best = self.observe(again.clone(), &best.delays).await;
            }
            if self.has_new_outcome(&best) {
                return Ok(Shrinker { check: self, experiment, best, control: control.run });
            } else if again.conditions.is_patient && part == COMMAND {
                return Err(Conclusion::WasOnlySlow);
            }
        }
        Err(Conclusion::DidNotRepeat)
    }

    /// Returns the last replay, which has a run to itself as the user's will.
    pub async fn replay_beside(
        &self,
        experiment: &Experiment,
        control: &Experiment,
        delays: &[Delay],
        found: &Observation,
    ) -> Result<Option<Observation>, Conclusion> {
        let by_token = delays.iter().map(Delay::by_portable_key).collect();
        let replay = Experiment { delays: by_token, ..experiment.clone() };
        for _ in 1..REPLAYS {
            if self.observe(replay.clone(), delays).await.outcome != found.outcome {
                return Ok(None);
            }
        }
        // Two replays, a control and a replay: a failure that comes by turns cannot fit that.
        if !self.is_control_right(&self.observe(control.clone(), &[]).await, found) {
            return Err(Conclusion::Unsteady);
        }
        let last = self.observe(Experiment { sharing: Sharing::Nothing, ..replay }, delays).await;
        Ok((last.outcome == found.outcome).then(|| Observation { delays: delays.into(), ..last }))
    }

    /// Whether a control has passed or ended as usual, and so unlike the run in `found`.
    fn is_control_right(&self, control: &Observation, found: &Observation) -> bool {
        let is_right = |it: &Outcome| it.ends_like(&self.usual) || it.is_pass();
        control.outcome != found.outcome && control.outcome.as_ref().is_some_and(is_right)
    }

    /// `is_in_doubt` if the outcome has failed to come back at some point.
    pub async fn rule_out_chance(
        &self,
        control: &Experiment,
        found: &Observation,
        is_in_doubt: bool,
    ) -> Result<(), Conclusion> {
        let affordable = TIME_FOR_CONTROLS.div_duration_f64(found.run.real_time) as u32;
        let wanted = if self.known.is_empty() { affordable.min(MOST_CONTROLS) } else { 0 };
        let least = if is_in_doubt { CONTROLS_IN_DOUBT } else { LEAST_CONTROLS };
        for _ in 0..wanted.max(least) {
            if !self.is_control_right(&self.observe(control.clone(), &[]).await, found) {
                return Err(Conclusion::Unsteady);
            }
        }
        Ok(())
    }
}
