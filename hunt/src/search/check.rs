//! Makes sure that a new outcome comes from its delays, before it is reported.
//!
//! It has to come back each time the token is replayed, and never in a run with nothing late.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::time::Duration;

use super::context::Context;
use super::experiment::{Experiment, Seed, Sharing};
use super::outcome::Outcome;
use super::scheduler::Scheduler;
use super::shrink::{A_FEW_ITERATIONS, MARGIN, Shrinker};
use super::suite::Suite;
use crate::protocol::{COMMAND, Scope};
use crate::report::{Finding, TestName};
use crate::run::{Delay, Detail, MODEL, Run};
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
    pub max_delays: usize,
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
    /// These two are for a test that has failed in the first run.
    PassesIn(Context, Rc<Run>),
    AlwaysFails {
        context: Context,
        passes_on_plain_node: bool,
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
        if !has_finished || fewest.len() > self.max_delays {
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
            vec![best.delays.iter().map(lengthen).collect(), best.delays.clone(), fewest];
        versions.dedup();
        for (failures, delays) in versions.into_iter().enumerate() {
            if let Some(replay) = self.replay(&experiment, &delays, &best).await? {
                self.rule_out_chance(
                    &experiment,
                    &best,
                    failures > 0 || sharing == Sharing::Nothing,
                )
                .await?;
                let starters = delays.iter().map(|delay| delay.scope).collect();
                let finding =
                    self.describe(&experiment, &best.delays, replay, (control, evidence)).await;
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

            let control = self.observe(experiment.clone(), &[]).await;
            if !self.is_usual(&control) {
                return Err(match self.subject == COMMAND && suite.has_tests {
                    true => Conclusion::ComesFromSelection,
                    false => Conclusion::IsUnusualIn(experiment),
                });
            } else if delays.is_empty() {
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
    async fn replay(
        &self,
        experiment: &Experiment,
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
        if !self.is_usual(&self.observe(experiment.clone(), &[]).await) {
            return Err(Conclusion::Unsteady);
        }
        let last = self.observe(Experiment { sharing: Sharing::Nothing, ..replay }, delays).await;
        Ok((last.outcome == found.outcome).then(|| Observation { delays: delays.into(), ..last }))
    }

    /// `is_in_doubt` if the outcome has failed to come back at some point.
    async fn rule_out_chance(
        &self,
        experiment: &Experiment,
        found: &Observation,
        is_in_doubt: bool,
    ) -> Result<(), Conclusion> {
        let affordable = TIME_FOR_CONTROLS.div_duration_f64(found.run.real_time) as u32;
        let wanted = if self.known.is_empty() { affordable.min(MOST_CONTROLS) } else { 0 };
        let least = if is_in_doubt { CONTROLS_IN_DOUBT } else { LEAST_CONTROLS };
        // A delay may do no more than move the sequence of random numbers on, or the date.
        let control = experiment.clone().with_other_seed();
        for _ in 0..wanted.max(least) {
            let outcome = self.observe(control.clone(), &[]).await.outcome;
            let is_usual =
                outcome != found.outcome && outcome.is_some_and(|it| it.ends_like(&self.usual));
            if !is_usual {
                return Err(Conclusion::Unsteady);
            }
        }
        Ok(())
    }

    /// Makes the runs whose logs tell the cause: the failing one, and one just short of each delay.
    async fn describe(
        &self,
        experiment: &Experiment,
        shortest: &[Delay],
        replay: Observation,
        (control, evidence): (Rc<Run>, &Evidence),
    ) -> Finding {
        let detailed = Experiment {
            detail: Detail::Everything,
            sharing: Sharing::Nothing,
            ..experiment.clone()
        };
        let (mut failing, mut shorter) = (Rc::clone(&replay.run), Vec::new());
        if self.scheduler.has_time_for(2 * (shortest.len() as u32 + 1)) {
            let seen = self.observe(detailed.clone(), shortest).await;
            // The script that reports timers can change a run. Then the plain log has to do.
            if seen.outcome == replay.outcome && seen.delays == shortest {
                for delay in shortest {
                    let others = shortest.iter().copied().filter(|other| other != delay);
                    let less = delay.lateness.amount.checked_sub(MARGIN).filter(|&less| less > 0);
                    let delays = Vec::from_iter(others.chain(less.map(|less| delay.lasting(less))));
                    shorter.push((delay.key, self.observe(detailed.clone(), &delays).await.run));
                }
                failing = seen.run;
            }
        }

        let suite = self.suite();
        let outcome = replay.outcome.clone().unwrap_or(Outcome::Crashed);
        let starter = replay.delays.iter().map(|delay| delay.scope).next_back().unwrap_or(COMMAND);
        let named =
            if suite.is_test(self.subject) || starter == COMMAND { self.subject } else { starter };
        let others = experiment
            .selected
            .iter()
            .filter(|&&id| id != named && id != COMMAND && suite.is_test(id));
        Finding {
            test: TestName::of(suite.test(named)),
            is_outside_test: !suite.is_test(self.subject),
            other_tests: others.map(|&id| TestName::of(suite.test(id))).collect(),
            error: replay
                .run
                .results
                .failure_of(self.subject)
                .or(control.results.failure_of(self.subject))
                .cloned(),
            usual: self.usual.clone(),
            token: self.token(experiment, &replay),
            outcome,
            run_number: evidence.run_number,
            failing,
            control,
            shorter,
        }
    }

    fn token(&self, experiment: &Experiment, replay: &Observation) -> Token {
        let (Run { log, results, .. }, delays) = (&*replay.run, replay.delays.clone());
        let thread = delays.first().and_then(|delay| Some(log.find(delay.key.exact)?.1.thread));
        let lateness = delays.iter().map(|delay| delay.lateness.amount).sum();
        let mut selection = self.suite().select(&experiment.selected);
        // A token points to its subject in the selection, even if a whole file around it runs.
        if let Some(selection) = selection.as_mut().filter(|it| !it.whole.contains(&self.subject)) {
            selection.partly.extend((self.subject != COMMAND).then_some(self.subject));
        }
        Token {
            model: MODEL,
            pace: self.context.pace,
            seed: (self.context.seed == Seed::Usual).then_some(self.scheduler.seed),
            horizon: (replay.outcome == Some(Outcome::NeverEnds))
                .then(|| self.scheduler.horizon(lateness)),
            node: results.node_version(thread),
            subject: self.subject,
            selection,
            delays,
        }
    }
}
