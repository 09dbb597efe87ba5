//! Finds out why a test has failed in the first run, and in what context it passes.
//!
//! That run has one seed, and its work takes no time. So a test may pass with another seed, with its
//! work taking as long as was measured, or only on the real clock.

use std::rc::Rc;
use std::time::Duration;

use super::check::{Check, Conclusion, Observation};
use super::context::{Context, Extent};
use super::experiment::{Experiment, Seed};
use super::outcome::Outcome;
use super::variations::machine::{self, Profile};
use super::variations::seeds;
use crate::protocol::{COMMAND, MILLISECOND, Pace};
use crate::report::{Cause, Disturbance, Finding};
use crate::run::Detail;

const LONG_RUN: Duration = Duration::from_secs(10);
const OTHER_SEEDS: u32 = 4;
const PLAIN_RUNS: u32 = 2;
/// A run measures work only up to its failure, so the next one may get further.
const MEASURES: usize = 4;
/// How many times as fast each machine to try is, and how many quarters of a millisecond later the
/// test starts on it. A test that passes on all of them has no fault.
const FASTER_MACHINES: [(f64, u64); 6] =
    [(2.0, 0), (4.0, 0), (8.0, 0), (8.0, 1), (8.0, 2), (8.0, 3)];

/// A context in which the test fails, and a run that shows it.
struct Failing {
    context: Context,
    seen: Observation,
}

fn has_passed(seen: &Observation) -> bool {
    seen.outcome.as_ref().is_some_and(Outcome::is_pass)
}

impl Check<'_> {
    pub async fn check_first_failure(self) -> Conclusion {
        let Err(conclusion) = self.look_for_a_pass().await;
        conclusion
    }

    /// Each step ends the check as soon as it has a conclusion.
    async fn look_for_a_pass(&self) -> Result<std::convert::Infallible, Conclusion> {
        if self.subject == COMMAND && self.suite().has_tests {
            let whole = Context { extent: Extent::Command, ..self.context.clone() };
            let plain = self.observe(self.in_context(&whole).on_plain_node(), &[]).await;
            return Err(self.always_fails(self.context.clone(), &plain));
        }
        let failing = self.fail_again().await?;
        self.try_other_seeds(&failing).await?;
        self.try_measured_work(&failing).await?;
        let plain = self.try_plain_node(&failing).await?;
        if has_passed(&plain) {
            self.try_real_clock(&failing).await?;
        }
        Err(self.always_fails(failing.context, &plain))
    }

    async fn measure(&self, context: &Context) -> Observation {
        self.observe(Experiment { detail: Detail::Readings, ..self.trial(context) }, &[]).await
    }

    fn trial(&self, context: &Context) -> Experiment {
        let mut experiment = self.in_context(context);
        experiment.conditions.is_trial = context.pace == Pace::Real;
        experiment
    }

    async fn fail_again(&self) -> Result<Failing, Conclusion> {
        let first = &self.suite().subjects[&self.subject].first_run;
        // The other files have probably only made it late, and a search of it alone finds that sooner.
        let may_have_been_late = first.has_real_waits && first.real_time > LONG_RUN;
        let mut alone = None;
        for context in [self.context.clone()].into_iter().chain(self.context.wider(self.suite())) {
            if let Some(run) =
                alone.take_if(|_| may_have_been_late && context.extent > Extent::File)
            {
                return Err(Conclusion::PassesAlone(run));
            }
            let seen = self.measure(&context).await;
            if has_passed(&seen) && context == self.context {
                alone = Some(seen.run);
            } else if seen.outcome.is_some() && !has_passed(&seen) {
                return Ok(Failing { context, seen });
            }
        }
        Err(Conclusion::Unsteady)
    }

    /// A run in `context`, if the test passes there each time and only there.
    async fn passes_only_in(
        &self,
        context: &Context,
        failing: &Failing,
    ) -> Result<Option<Observation>, Conclusion> {
        let (new, old) = (self.trial(context), self.in_context(&failing.context));
        match self.is_right_only_in(&new, &old, Outcome::is_pass).await {
            Some(true) => Some(self.measure(context).await)
                .filter(has_passed)
                .map(Some)
                .ok_or(Conclusion::Unsteady),
            Some(false) => Err(Conclusion::Unsteady),
            None => Ok(None),
        }
    }

    fn passes_in(
        &self,
        (context, passing): (Context, Observation),
        fault: Option<(Cause, &Failing)>,
    ) -> Conclusion {
        let finding = fault.map(|(cause, Failing { context, seen })| {
            let control = (Rc::clone(&passing.run), 1);
            let finding = self.finding(cause, &self.in_context(context), seen, control);
            Finding { usual: passing.outcome.clone().unwrap_or(Outcome::Passed), ..finding }
        });
        let finding = finding.filter(|finding| self.options.tries(finding.kind()));
        Conclusion::PassesIn(context, passing.run, finding.map(Box::new))
    }

    async fn try_other_seeds(&self, failing: &Failing) -> Result<(), Conclusion> {
        for round in 1..=OTHER_SEEDS.min(seeds::wanted_by(self.subject, self.suite())) {
            let seed = Seed::Fixed(self.options.seed.wrapping_add(round));
            let context = Context { seed, ..failing.context.clone() };
            if let Some(passing) = self.passes_only_in(&context, failing).await? {
                return Err(self.passes_in((context, passing), Some((Cause::Random, failing))));
            }
        }
        Ok(())
    }

    async fn try_measured_work(&self, failing: &Failing) -> Result<(), Conclusion> {
        let with = |work| Context { work, ..failing.context.clone() };
        let Some(mut profile) = self.passing_profile(failing).await else { return Ok(()) };
        if has_passed(&self.measure(&with(profile.for_short_token().times(1.0))).await) {
            profile = profile.for_short_token();
        }
        let context = with(profile.times(1.0));
        let passing = self.passes_only_in(&context, failing).await?.ok_or(Conclusion::Unsteady)?;
        let is_wanted = self.options.tries(Disturbance::FastMachine);
        for (factor, quarters) in FASTER_MACHINES.into_iter().filter(|_| is_wanted) {
            let mut work = profile.times(1.0 / factor).to_vec();
            work.iter_mut().take(1).for_each(|first| first.length += quarters * MILLISECOND / 4);
            let faster = with(work.into());
            let experiment = self.in_context(&faster);
            let seen = self.observe(experiment.clone(), &[]).await;
            if has_passed(&seen) {
                continue;
            }
            let replay = self.replay_beside(&experiment, &self.trial(&context), &[], &seen).await?;
            let failing = Failing { context: faster, seen: replay.ok_or(Conclusion::Unsteady)? };
            let cause = Cause::FastMachine { factor: Some(factor) };
            return Err(self.passes_in((context, passing), Some((cause, &failing))));
        }
        Err(self.passes_in((context, passing), None))
    }

    async fn passing_profile(&self, failing: &Failing) -> Option<Profile> {
        let mut latest = failing.seen.clone();
        for _ in 0..MEASURES {
            let profile = machine::profile(&latest.run, self.subject, self.suite());
            let context = Context { work: profile.times(1.0), ..failing.context.clone() };
            let seen = self.measure(&context).await;
            let again = machine::profile(&seen.run, self.subject, self.suite());
            if has_passed(&seen) {
                return Some(profile);
            } else if seen.outcome == latest.outcome && again.total() < 2 * profile.total() {
                break;
            }
            latest = seen;
        }
        None
    }

    /// Returns the last plain run, if they all end alike.
    async fn try_plain_node(&self, failing: &Failing) -> Result<Observation, Conclusion> {
        let experiment = self.in_context(&failing.context).on_plain_node();
        let mut runs = Vec::<Observation>::new();
        while runs.len() < PLAIN_RUNS as usize && runs.iter().all(|it| it.outcome.is_some()) {
            runs.push(self.observe(experiment.clone(), &[]).await);
        }
        let has_failed = |seen: &&Observation| seen.outcome.is_some() && !has_passed(seen);
        let Some((passing, seen)) =
            runs.iter().find(|it| has_passed(it)).zip(runs.iter().find(has_failed))
        else {
            return Ok(runs.remove(0));
        };
        if !self.options.tries(Disturbance::Plain) {
            return Err(Conclusion::Unsteady);
        }
        let cause = Cause::Plain { failures: 1, runs: PLAIN_RUNS };
        let finding = self.finding(cause, &experiment, seen, (Rc::clone(&passing.run), 1));
        Err(Conclusion::Confirmed(Box::new(Finding { usual: Outcome::Passed, ..finding }), None))
    }

    async fn try_real_clock(&self, failing: &Failing) -> Result<(), Conclusion> {
        let (suite, context) =
            (self.suite(), Context { pace: Pace::Real, ..failing.context.clone() });
        // On the real clock a test may pass and fail by turns, which says nothing new.
        let Ok(Some(passing)) = self.passes_only_in(&context, failing).await else { return Ok(()) };
        // A test that compares its clock with a peer's is right to fail if only one of them jumps.
        let has_one_clock = !suite.has_outside_clock(self.subject);
        let fault = has_one_clock.then_some((Cause::FastMachine { factor: None }, failing));
        Err(self.passes_in((context, passing), fault))
    }

    fn always_fails(&self, context: Context, plain: &Observation) -> Conclusion {
        let first = &self.suite().subjects[&self.subject].first_run;
        let token = self.token(&self.in_context(&context), first, &[], Some(&self.usual));
        // A test that never ends shows on plain Node only as a run that has to be stopped.
        let on_plain_node =
            plain.outcome.clone().or(Some(Outcome::NeverEnds).filter(|it| *it == self.usual));
        Conclusion::AlwaysFails { context, on_plain_node, token: Box::new(token) }
    }
}
