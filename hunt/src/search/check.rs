//! Makes sure that a new outcome comes from its delays, before it is reported.
//!
//! It has to come back each time the token is replayed, and never in a run with nothing late.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::time::Duration;

use super::Options;
use super::context::Context;
use super::experiment::{Experiment, Seed, Sharing};
use super::margin::Trial;
use super::outcome::Outcome;
use super::scheduler::Scheduler;
use super::shrink::{A_FEW_ITERATIONS, Shrinker};
use super::suite::Suite;
use super::suspects;
use super::variations::seeds;
use crate::protocol::{COMMAND, Scope, mix};
use crate::report::{Finding, Margin};
use crate::run::{Delay, Detail, Run};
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
    /// One with delays has still to be tried on the real clock.
    Confirmed(Box<Finding>, Option<Box<Trial>>),
    /// What has come of that, for the finding with this token.
    Tried(Box<Token>, Margin),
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
    /// These three are for a test that has failed in the first run.
    PassesAlone(Rc<Run>),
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
                && !self.suite().is_timeout_from(self.subject, outcome, (&seen.run, &seen.delays))
        })
    }

    pub fn is_usual(&self, seen: &Observation) -> bool {
        seen.outcome.as_ref() == Some(&self.usual)
    }

    /// A delay of another check in the same file can outlast its test, and upset this one.
    async fn observe_control(&self, control: &Experiment) -> Observation {
        let (suite, seen) = (self.suite(), self.observe(control.clone(), &[]).await);
        let is_near = |delay: &Delay| suite.file_of(delay.scope) == suite.file_of(self.subject);
        if self.is_usual(&seen) || !seen.run.log.delays().iter().any(is_near) {
            return seen;
        }
        self.observe(Experiment { sharing: Sharing::OtherFiles, ..control.clone() }, &[]).await
    }

    /// A run with nothing late, in which the test has to end as usual.
    pub async fn control(&self, experiment: &Experiment) -> Result<Observation, Conclusion> {
        match self.observe_control(experiment).await {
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
        self.rule_out_leftovers(&shrinker, mix(evidence.run_number, sharing as u64)).await?;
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
                let shortest = if delays == fewest { &fewest } else { &best.delays };
                let finding =
                    self.describe(&experiment, shortest, &replay, (control, evidence)).await;
                let found = Observation { delays: shortest.clone(), ..replay };
                let trial = Trial { experiment, found, token: finding.token.clone() };
                return Ok(Conclusion::Confirmed(finding.into(), Some(trial.into())));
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
            let is_on_its_own = experiment.is_alone() && suite.is_test(self.subject);
            let can_share_file =
                is_on_its_own && (experiment.is_serial || !suite.is_concurrent(self.subject));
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
                best = self.observe_again(again.clone(), &best).await;
            }
            if self.has_new_outcome(&best) {
                return Ok(Shrinker { check: self, experiment, best, control: control.run });
            } else if again.conditions.is_patient && part == COMMAND {
                return Err(Conclusion::WasOnlySlow);
            }
        }
        Err(Conclusion::DidNotRepeat)
    }

    /// One of the delays in `found` is mostly enough, so that is tried first.
    async fn observe_again(&self, experiment: Experiment, found: &Observation) -> Observation {
        let likeliest = suspects::likeliest(found, self.subject, self.options.jitter);
        if let Some(delay) = likeliest.filter(|_| found.delays.len() > 1) {
            let seen = self.observe(experiment.clone(), &[delay]).await;
            if self.has_new_outcome(&seen) && !seen.delays.is_empty() {
                return seen;
            }
        }
        self.observe(experiment, &found.delays).await
    }

    /// A test that names its files with `Math.random` meets those of earlier runs with its seed,
    /// which no real run does. Then it fails only the second time that it has some seed.
    async fn rule_out_leftovers(&self, found: &Shrinker<'_>, salt: u64) -> Result<(), Conclusion> {
        let (suite, mut fresh) = (self.suite(), found.experiment.clone());
        let mut tests = fresh.selected.iter().flat_map(|&id| suite.inside(id));
        if self.context.seed != Seed::Usual || tests.all(|id| seeds::wanted_by(id, suite) == 0) {
            return Ok(());
        }
        drop(tests);
        fresh.conditions.seed = Seed::Fixed(mix(self.options.seed.into(), salt) as u32);
        let fails =
            async || self.has_new_outcome(&self.observe(fresh.clone(), &found.best.delays).await);
        match !fails().await && fails().await {
            true => {
                Err(Conclusion::NeedsContext(Context { seed: Seed::New, ..self.context.clone() }))
            }
            false => Ok(()),
        }
    }

    /// Returns the last replay, which has a run to itself as the user's will. If there are delays,
    /// it is also the run that describes them, unless that changes the outcome.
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
        if !self.is_control_right(&self.observe_control(control).await, found) {
            return Err(Conclusion::Unsteady);
        }
        let described = (!delays.is_empty()).then_some(Detail::Everything);
        for detail in described.into_iter().chain([replay.detail]) {
            let alone = Experiment { sharing: Sharing::Nothing, detail, ..replay.clone() };
            let last = self.observe(alone, delays).await;
            if last.outcome == found.outcome {
                return Ok(Some(Observation { delays: delays.into(), ..last }));
            }
        }
        Ok(None)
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
            if !self.is_control_right(&self.observe_control(control).await, found) {
                return Err(Conclusion::Unsteady);
            }
        }
        Ok(())
    }
}
