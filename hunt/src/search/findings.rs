//! Turns a confirmed failure into a finding: its token, and the runs that tell its cause.

use std::rc::Rc;

use super::check::{Check, Evidence, Observation};
use super::experiment::{Experiment, Sharing};
use super::outcome::Outcome;
use super::shrink::MARGIN;
use crate::protocol::{COMMAND, Nanos, Pace};
use crate::report::{Cause, Finding, Margin, TestName};
use crate::run::{Delay, Detail, MODEL, Run};
use crate::token::Token;

/// A token holds the time of each long pool job, if there are no more than this many.
const MAX_JOBS_IN_A_TOKEN: usize = 32;

impl Check<'_> {
    /// Makes the runs whose logs tell the cause: the failing one, and one just short of each delay.
    pub async fn describe(
        &self,
        experiment: &Experiment,
        shortest: &[Delay],
        replay: &Observation,
        (control, evidence): (Rc<Run>, &Evidence),
    ) -> Finding {
        let detailed = Experiment { detail: Detail::Everything, ..experiment.clone() };
        let alone = Experiment { sharing: Sharing::Nothing, ..detailed.clone() };
        let can_share = experiment.sharing == Sharing::OtherTests;
        let detailed = if can_share { &detailed } else { &alone };
        let (mut failing, mut passing) = (Rc::clone(&replay.run), Vec::new());
        if self.scheduler.has_time_for(2 * (shortest.len() as u32 + 1)) {
            let seen = match replay.delays == shortest && replay.run.detail == Detail::Everything {
                true => replay.clone(),
                false => self.observe(alone.clone(), shortest).await,
            };
            // The script that reports timers can change a run. Then the plain log has to do.
            if seen.outcome == replay.outcome && seen.delays == shortest {
                for delay in shortest {
                    let others = shortest.iter().copied().filter(|other| other != delay);
                    let less = delay.lateness.amount.checked_sub(MARGIN).filter(|&less| less > 0);
                    let delays = Vec::from_iter(others.chain(less.map(|less| delay.lasting(less))));
                    let mut seen = self.observe(detailed.clone(), &delays).await;
                    // Shrinking may have been cut short.
                    if seen.outcome == replay.outcome && less.is_some() {
                        seen = self.observe(detailed.clone(), &delays[..delays.len() - 1]).await;
                    }
                    let run =
                        if can_share { seen.run.with_only(self.subject).into() } else { seen.run };
                    passing.extend((seen.outcome != replay.outcome).then_some((delay.key, run)));
                }
                failing = seen.run;
            }
        }

        let finding =
            self.finding(Cause::Delays, experiment, replay, (control, evidence.run_number));
        Finding { failing, passing, ..finding }
    }

    pub fn finding(
        &self,
        cause: Cause,
        experiment: &Experiment,
        replay: &Observation,
        (control, run_number): (Rc<Run>, u64),
    ) -> Finding {
        let suite = self.suite();
        let tests = experiment.selected.iter().copied();
        let tests = Vec::from_iter(tests.filter(|&id| id != COMMAND && suite.is_test(id)));
        let starter = replay.delays.last().map(|delay| delay.scope);
        let named = match (starter, &tests[..]) {
            _ if suite.is_test(self.subject) => self.subject,
            (Some(starter), _) if suite.is_test(starter) => starter,
            (_, &[only]) => only,
            (starter, _) => starter.filter(|&id| id != COMMAND).unwrap_or(self.subject),
        };
        let others = tests.into_iter().filter(|&id| id != named);
        let error =
            [&replay.run, &control].map(|run| run.results.failure_of(self.subject).cloned());
        Finding {
            test: TestName::of(suite.test(named)),
            is_outside_test: !suite.is_test(self.subject),
            other_tests: others.map(|id| TestName::of(suite.test(id))).collect(),
            is_ignored: [named, self.subject].iter().any(|id| suite.ignored.contains(id)),
            cause,
            error: error.into_iter().flatten().next(),
            usual: self.usual.clone(),
            outcome: replay.outcome.clone().unwrap_or(Outcome::Crashed),
            token: self.token(experiment, &replay.run, &replay.delays, replay.outcome.as_ref()),
            run_number,
            failing: Rc::clone(&replay.run),
            control,
            passing: Vec::new(),
            margin: Margin::NotTried,
        }
    }

    /// For `run`, which has come to `outcome` with `delays`.
    pub fn token(
        &self,
        experiment: &Experiment,
        run: &Run,
        delays: &[Delay],
        outcome: Option<&Outcome>,
    ) -> Token {
        let thread = delays.first().and_then(|delay| Some(run.log.find(delay.key.exact)?.1.thread));
        let lateness = delays.iter().map(|delay| delay.lateness.amount);
        let lateness = lateness.chain(experiment.work.iter().map(|it| it.length)).sum::<Nanos>();
        let mut selection = self.suite().select(&experiment.selected);
        // A token points to its subject in the selection, even if a whole file around it runs.
        if let Some(selection) = selection.as_mut().filter(|it| !it.whole.contains(&self.subject)) {
            selection.partly.extend((self.subject != COMMAND).then_some(self.subject));
        }
        let conditions = experiment.conditions;
        let pace = (!conditions.is_plain).then_some(conditions.pace);
        let jobs =
            run.results.activities.values().flat_map(|it| it.jobs.iter().map(|&(job, _)| job));
        let jobs =
            Vec::from_iter(jobs.filter(|job| !experiment.work.iter().any(|it| it.key == job.key)));
        let has_all_jobs = pace == Some(Pace::Instant) && jobs.len() <= MAX_JOBS_IN_A_TOKEN;
        let jobs = jobs.into_iter().filter(|_| has_all_jobs);
        Token {
            model: MODEL,
            pace,
            seed: self.scheduler.fixed_seed(conditions.seed),
            horizon: (outcome == Some(&Outcome::NeverEnds))
                .then(|| self.scheduler.horizon(lateness)),
            node: run.results.node_version(thread),
            subject: self.subject,
            selection,
            work: experiment.work.iter().copied().chain(jobs).collect(),
            has_all_jobs,
            date: experiment.date,
            delays: delays.into(),
        }
    }
}
