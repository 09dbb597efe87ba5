//! The search, test by test. It does no I/O: an [`Executor`] makes its runs.
//!
//! After the first run it goes in rounds. Each test's `planner` says what is to be late next, and
//! few runs try that in all tests at once. A test that ends in a new way goes through `check` and
//! `shrink` before the next round.

mod amounts;
mod budget;
mod candidates;
mod check;
mod context;
mod experiment;
mod first_run;
mod outcome;
pub(crate) mod owners;
mod planner;
mod round;
mod scheduler;
mod shrink;
mod strategies;
mod subjects;
mod suite;
mod suspects;

use std::cell::Cell;
use std::collections::{BTreeMap, VecDeque};
use std::pin::Pin;
use std::rc::Rc;
use std::task::{self, Poll, Waker};
use std::time::Duration;

use self::budget::Budget;
use self::candidates::Candidates;
pub use self::check::REPLAYS;
use self::check::{Check, Conclusion, Evidence};
use self::experiment::Experiment;
use self::first_run::FirstRun;
pub use self::first_run::require_control;
pub use self::outcome::Outcome;
pub use self::planner::Coverage;
use self::round::Round;
use self::scheduler::{Scheduler, Totals};
pub use self::shrink::MARGIN;
use self::strategies::Plan;
use self::subjects::Subjects;
use crate::protocol::{COMMAND, MILLISECOND, Nanos, Scope};
use crate::report::{Finding, Gap, Report, Status};
use crate::run::{Ending, Executor, MODEL, Run, Shard};
use crate::token::Token;

#[derive(Clone, Debug)]
pub struct Options {
    /// The most that one thing is late.
    pub jitter: Nanos,
    /// The most delays in a finding.
    pub max_delays: usize,
    pub max_runs: u64,
    pub timeout: Option<Duration>,
    pub compares_stdout: bool,
    /// Whether to go on after the first finding.
    pub finds_all: bool,
    /// Only tests whose file or name has one of these are searched, unless there is none.
    pub texts: Vec<String>,
    pub shard: Shard,
    /// How many runs may go on at once. Without it, that is `cores` if the runner is parallel.
    pub jobs: Option<usize>,
    pub cores: usize,
    pub seed: u32,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            jitter: 250 * MILLISECOND,
            max_delays: 4,
            max_runs: 100_000,
            timeout: None,
            compares_stdout: false,
            finds_all: false,
            texts: Vec::new(),
            shard: Shard::default(),
            jobs: None,
            cores: 1,
            seed: 0,
        }
    }
}

/// Why a search has ended with plans left.
pub enum Limit {
    Runs(u64),
    Time(Duration),
    /// Every test is searched, and with no `--timeout` a suite gets no more.
    SearchedEnough,
    FirstFinding,
    Interrupted,
    /// With these three, there was no search to make.
    Unusable(String),
    NoNode {
        has_run_launcher: bool,
        program: String,
        run: Rc<Run>,
    },
    NoSuchTest,
}

/// What a search tells while it goes on.
pub enum News<'a> {
    Progress { runs: u64, searched: usize, tests: usize, checks: usize },
    Finding(&'a Finding),
}

/// A new outcome that is waiting for its check, or having it.
struct Case {
    subject: Scope,
    /// These are absent for a failure of the first run. A bystander has had no plan.
    evidence: Option<(Evidence, Rc<Candidates>)>,
    plan: Option<Plan>,
    /// Set once the subject has ended unusually in this experiment, with nothing late.
    unusual_in: Option<Experiment>,
}

type Checking<'a> = Pin<Box<dyn Future<Output = Conclusion> + 'a>>;

struct Search<'a> {
    options: &'a Options,
    scheduler: &'a Scheduler<'a>,
    tell: &'a dyn Fn(News),
    subjects: Subjects<'a>,
    waiting: VecDeque<Case>,
    checks: BTreeMap<Scope, (Case, Checking<'a>)>,
    report: Report,
    experiments: u64,
}

pub fn search(executor: &dyn Executor, options: &Options, tell: &dyn Fn(News)) -> Report {
    let (mut budget, mut totals) =
        (Budget { timeout: options.timeout, first_run: None }, Totals::default());
    let mut report = Report::new(options.clone());
    let first = first_run::make(executor, options, |setup| {
        let time = budget.end_of_hunt().saturating_sub(executor.elapsed());
        let run = executor.run(&[setup], time).map_err(Limit::Unusable)?.remove(0);
        totals = totals.with(&run);
        Ok(Rc::new(run))
    });
    report.runs = totals.runs;
    let FirstRun { run, suite, unsupported, may_hide_tests } = match first {
        Ok(first) => first,
        Err(limit) => return Report { limit: Some(limit), ..report },
    };
    report.note_gaps(&run);
    report.gaps.extend(may_hide_tests.then_some(Gap::HiddenTests));
    (report.has_tests, report.unsupported) = (suite.has_tests, unsupported);
    report.usual = Some((
        Rc::clone(&run),
        Token { model: MODEL, seed: Some(options.seed), ..Token::default() },
    ));
    if run.ending == Ending::Stopped {
        let limit = Limit::Time(options.timeout.unwrap_or(budget.end_of_hunt()));
        report.gaps.insert(Gap::FirstRunDidNotEnd);
        return Report {
            limit: Some(if executor.is_interrupted() { Limit::Interrupted } else { limit }),
            ..report
        };
    }

    budget.first_run = Some(run.real_time);
    let lanes = options.jobs.unwrap_or(if suite.has_parallel_files() { options.cores } else { 1 });
    let scheduler = Scheduler {
        executor,
        suite: &suite,
        budget,
        seed: options.seed,
        shard: options.shard,
        lanes: Cell::new(lanes),
        totals: Cell::new(totals),
        requests: Default::default(),
    };
    let subjects = Subjects::new(&suite, options);
    let (waiting, checks) = Default::default();
    Search {
        options,
        scheduler: &scheduler,
        tell,
        subjects,
        waiting,
        checks,
        report,
        experiments: 0,
    }
    .run()
}

impl<'a> Search<'a> {
    fn run(mut self) -> Report {
        let case = |subject| Case { subject, evidence: None, plan: None, unusual_in: None };
        self.waiting.extend(self.subjects.failing().map(case));
        let limit = self.go_in_rounds().err();
        if matches!(limit, None | Some(Limit::Runs(2..) | Limit::Time(_)))
            && self.report.findings.is_empty()
        {
            self.try_other_seeds();
        }
        for case in self.checks.into_values().map(|(case, _)| case).chain(self.waiting) {
            let run = case.evidence.map(|(evidence, _)| evidence.run);
            self.subjects.set_status(case.subject, Status::Unconfirmed, run);
        }
        let truncated = self.subjects.is_truncated().then_some(Limit::Runs(self.options.max_runs));
        let extra_runs = self.scheduler.totals.get().runs - self.report.runs;
        self.subjects.finish(Report { limit: limit.or(truncated), extra_runs, ..self.report })
    }

    fn go_in_rounds(&mut self) -> Result<(), Limit> {
        if self.subjects.count().1 == 0 && !self.options.texts.is_empty() {
            return Err(Limit::NoSuchTest);
        }
        loop {
            self.check_cases()?;
            let round = Round::next(&self.subjects, self.scheduler, self.report.runs);
            if round.experiments.is_empty() {
                return Ok(());
            }
            for wave in self.scheduler.pack(&round.experiments) {
                let room = self.room_for_runs(round.is_basic)?;
                let wave = &wave[..wave.len().min(room)];
                for (batch, run) in wave.iter().zip(self.scheduler.run(wave, &round.experiments)?) {
                    let members =
                        batch.members.iter().map(|&at| (&round.experiments[at], &round.plans[at]));
                    self.learn_from(run, members.collect());
                }
                self.tell_progress();
                if !self.waiting.is_empty() {
                    break;
                }
            }
        }
    }

    /// How many more runs the search may make.
    fn room_for_runs(&self, is_basic: bool) -> Result<usize, Limit> {
        let Scheduler { executor, budget, suite, .. } = self.scheduler;
        let spent = self.scheduler.totals.get().real_time;
        if executor.is_interrupted() {
            Err(Limit::Interrupted)
        } else if !self.report.findings.is_empty() && !self.options.finds_all {
            Err(Limit::FirstFinding)
        } else if self.report.runs >= self.options.max_runs {
            Err(Limit::Runs(self.options.max_runs))
        } else if executor.elapsed() >= budget.end_of_search(is_basic) {
            Err(Limit::Time(budget.end_of_search(is_basic)))
        } else if !suite.has_tests && !self.scheduler.has_time_for(1) {
            Err(self.scheduler.limit())
        } else if suite.has_tests
            && !is_basic
            && budget.has_searched_enough(spent, self.experiments)
        {
            Err(Limit::SearchedEnough)
        } else {
            Ok((self.options.max_runs - self.report.runs) as usize)
        }
    }

    fn learn_from(&mut self, run: Rc<Run>, members: Vec<(&Experiment, &Plan)>) {
        self.report.runs += 1;
        self.report.note_gaps(&run);
        self.experiments += members.len() as u64;
        let selected =
            members.iter().flat_map(|(experiment, _)| experiment.selected.iter().copied());
        let seen = Rc::new(Candidates::new(&run.log));
        let evidence = Evidence { run, run_number: self.report.runs, selected: selected.collect() };
        let plans = BTreeMap::from_iter(members.into_iter().map(|(it, plan)| (it.subject, plan)));
        for subject in self.subjects.record(&evidence.run, &seen, &plans) {
            let (evidence, plan) =
                (Some((evidence.clone(), Rc::clone(&seen))), plans.get(&subject));
            self.waiting.push_back(Case {
                subject,
                evidence,
                plan: plan.copied().cloned(),
                unusual_in: None,
            });
        }
    }

    fn check_cases(&mut self) -> Result<(), Limit> {
        while !self.waiting.is_empty() || !self.checks.is_empty() {
            for case in std::mem::take(&mut self.waiting) {
                self.begin_check(case);
            }
            let (mut context, mut ended) = (task::Context::from_waker(Waker::noop()), Vec::new());
            for (&subject, (_, checking)) in &mut self.checks {
                if let Poll::Ready(conclusion) = checking.as_mut().poll(&mut context) {
                    ended.push((subject, conclusion));
                }
            }
            for (subject, conclusion) in ended {
                if let Some((case, _)) = self.checks.remove(&subject) {
                    self.conclude(case, conclusion);
                }
            }
            self.tell_progress();
            self.scheduler.serve_requests()?;
        }
        Ok(())
    }

    fn check_of(&self, subject: Scope) -> Check<'a> {
        self.subjects.check(subject, self.scheduler)
    }

    fn begin_check(&mut self, case: Case) {
        let (subject, suite) = (case.subject, self.scheduler.suite);
        // What one test of a file turns out to need, the others get too. So they can wait for it.
        let is_neighbour = |(other, _): &(Case, _)| {
            other.unusual_in.is_some() && suite.file_of(other.subject) == suite.file_of(subject)
        };
        if self.checks.contains_key(&subject) || self.checks.values().any(is_neighbour) {
            return self.waiting.push_back(case);
        }
        let check = self.check_of(subject);
        let checking: Checking = match (&case.unusual_in, &case.evidence) {
            (_, Some((evidence, _))) if !self.subjects.is_still_open(subject, evidence) => return,
            (Some(wrong), _) => Box::pin(check.find_context(wrong.clone())),
            (None, Some((evidence, _))) => Box::pin(check.judge(evidence.clone())),
            (None, None) => Box::pin(check.check_first_failure()),
        };
        self.checks.insert(subject, (case, checking));
    }

    fn conclude(&mut self, case: Case, conclusion: Conclusion) {
        let may_have_collided = self.scheduler.lanes.get() > 1 && self.options.jobs.is_none();
        match conclusion {
            Conclusion::IsUnusualIn(experiment) => {
                self.waiting.push_back(Case { unusual_in: Some(experiment), ..case });
            }
            // Runs side by side may have been in each other's way, so the plan gets another chance.
            Conclusion::DidNotRepeat | Conclusion::Unsteady if may_have_collided => {
                self.scheduler.lanes.set(1);
                match case.evidence {
                    Some((it, _)) => {
                        self.subjects.set_status(case.subject, Status::Unsteady, Some(it.run))
                    }
                    None => self.waiting.push_back(case),
                }
            }
            conclusion => {
                if let Some(finding) = self.subjects.conclude(case, conclusion, self.report.runs) {
                    (self.tell)(News::Finding(&finding));
                    self.report.findings.push(finding);
                }
            }
        }
    }

    /// A script whose exit code depends on its random numbers must not look like a pass.
    fn try_other_seeds(&mut self) {
        const RUNS: usize = 12;
        const TIME: Duration = Duration::from_secs(1);
        let Scheduler { executor, suite, budget, .. } = self.scheduler;
        if suite.has_tests || budget.first_run > Some(TIME) || !self.checks.is_empty() {
            return;
        }
        let (check, end) = (self.check_of(COMMAND), executor.elapsed() + TIME);
        let experiments = [check.context.experiment(COMMAND, suite).with_other_seed()];
        for _ in (0..RUNS).take_while(|_| executor.elapsed() < end) {
            let wave = &self.scheduler.pack(&experiments)[0];
            let Some(run) = self.scheduler.run(wave, &experiments).ok().and_then(|mut it| it.pop())
            else {
                return;
            };
            if suite.outcome(COMMAND, &run).is_some_and(|outcome| !outcome.ends_like(&check.usual))
            {
                return self.subjects.set_status(COMMAND, Status::Unsteady, Some(run));
            }
        }
    }

    fn tell_progress(&self) {
        let ((searched, tests), checks) =
            (self.subjects.count(), self.checks.len() + self.waiting.len());
        (self.tell)(News::Progress {
            runs: self.scheduler.totals.get().runs,
            searched,
            tests,
            checks,
        });
    }
}
