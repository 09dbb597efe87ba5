//! The search, test by test. It does no I/O: an [`Executor`] makes its runs.
//!
//! After the first run it goes in rounds. Each test's `planner` says what is to be late next, and
//! few runs try that in all tests at once. A test that ends in a new way goes through `check` and
//! `shrink` before the next round. Once each test is searched, rounds of `variations` take turns
//! with those.

mod amounts;
mod budget;
mod candidates;
mod cases;
pub mod changes;
mod check;
mod context;
mod experiment;
mod findings;
mod first_failure;
mod first_run;
mod ignored;
mod margin;
mod options;
mod outcome;
pub(crate) mod owners;
mod planner;
mod round;
mod scheduler;
mod serial;
mod shrink;
mod strategies;
mod subjects;
mod suite;
mod suspects;
mod variations;

use std::cell::Cell;
use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;
use std::time::Duration;

use self::budget::Budget;
use self::candidates::Candidates;
use self::cases::{Case, Checking};
use self::check::Evidence;
pub use self::check::REPLAYS;
use self::experiment::Experiment;
use self::first_run::FirstRun;
pub use self::first_run::require_control;
use self::ignored::Ignored;
pub use self::options::Options;
pub use self::outcome::Outcome;
pub use self::planner::Coverage;
use self::round::Round;
use self::scheduler::{Scheduler, Totals};
pub use self::shrink::MARGIN;
use self::strategies::Plan;
use self::subjects::Subjects;
use self::variations::Variations;
pub use self::variations::dates::Occasion;
use crate::protocol::{COMMAND, Pace, Scope};
use crate::report::{Disturbance, Finding, Gap, Margin, Report, Status};
use crate::run::{Ending, Executor, MODEL, Run};
use crate::token::Token;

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

struct Search<'a> {
    options: &'a Options,
    scheduler: &'a Scheduler<'a>,
    tell: &'a dyn Fn(News),
    subjects: Subjects<'a>,
    variations: Variations<'a>,
    waiting: VecDeque<Case>,
    checks: BTreeMap<Scope, (Case, Checking<'a>)>,
    report: Report,
    experiments: u64,
    runs_with_delays: u64,
    time_in_checks: Duration,
}

pub fn search(executor: &dyn Executor, options: &Options, tell: &dyn Fn(News)) -> Report {
    let (mut budget, mut totals) =
        (Budget { timeout: options.timeout, first_run: None }, Totals::default());
    let mut report = Report::new(options.clone());
    if options.changes.as_ref().is_some_and(|changes| changes.files.is_empty()) {
        return Report { affected: Some(Default::default()), ..report };
    }
    let first = first_run::make(executor, options, |setup| {
        let time = budget.end_of_hunt().saturating_sub(executor.elapsed());
        let run = executor.run(&[setup], time).map_err(Limit::Unusable)?.remove(0);
        totals = totals.with(&run);
        Ok(Rc::new(run))
    });
    report.runs = totals.runs;
    let FirstRun { run, mut suite, unsupported, may_hide_tests, affected } = match first {
        Ok(first) => first,
        Err(limit) => return Report { limit: Some(limit), ..report },
    };
    let Ignored { scopes, unmatched } = Ignored::new(options, &suite);
    (suite.ignored, report.unmatched_entries) = (scopes, unmatched);
    report.note_gaps(&run);
    report.gaps.extend(may_hide_tests.then_some(Gap::HiddenTests));
    (report.has_tests, report.unsupported) = (suite.has_tests, unsupported);
    report.usual = Some((
        Rc::clone(&run),
        Token {
            model: MODEL,
            pace: Some(Pace::Instant),
            seed: Some(options.seed),
            ..Token::default()
        },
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
    let subjects = Subjects::new(&suite, options, affected.as_ref());
    report.affected = affected;
    let (waiting, checks) = Default::default();
    Search {
        options,
        scheduler: &scheduler,
        tell,
        subjects,
        variations: Variations::new(&suite, options),
        waiting,
        checks,
        report,
        experiments: 0,
        runs_with_delays: 0,
        time_in_checks: Duration::ZERO,
    }
    .run()
}

impl<'a> Search<'a> {
    fn run(mut self) -> Report {
        self.waiting.extend(self.subjects.failing().map(Case::new));
        let limit = self.go_in_rounds().err();
        if matches!(limit, None | Some(Limit::Runs(2..) | Limit::Time(_)))
            && self.report.findings.is_empty()
        {
            self.try_other_milliseconds();
        }
        for case in self.checks.into_values().map(|(case, _)| case).chain(self.waiting) {
            let run = case.evidence.map(|(evidence, _)| evidence.run);
            self.subjects.set_status(case.subject, Status::Unconfirmed, run);
        }
        let truncated = self.subjects.is_truncated().then_some(Limit::Runs(self.options.max_runs));
        let extra_runs = self.scheduler.totals.get().runs - self.report.runs;
        let (limit, unfinished) = (limit.or(truncated), self.variations.unfinished(&self.subjects));
        self.subjects
            .finish(Report { limit, extra_runs, unfinished, ..self.report }, self.scheduler)
    }

    fn go_in_rounds(&mut self) -> Result<(), Limit> {
        if !self.subjects.has_match && !self.options.texts.is_empty() {
            return Err(Limit::NoSuchTest);
        }
        self.plan_serial_runs()?;
        let mut is_turn_of_variations = true;
        loop {
            if let Some(round) = self.round_before_checks() {
                self.try_delays(&round)?;
                continue;
            }
            let start = self.scheduler.executor.elapsed();
            self.check_cases()?;
            self.time_in_checks += self.scheduler.executor.elapsed() - start;
            let round =
                Round::next(&self.subjects, &self.waiting, self.scheduler, self.report.runs);
            let end = match round.experiments.is_empty() {
                true => Some(Ok(())),
                false => self.limit_of_delays(&round).map(Err),
            };
            self.stop_at_findings(round.is_sweep && end.is_none())?;
            let has_varied = !round.is_basic
                && (is_turn_of_variations || end.is_some())
                && self.try_variations()?;
            is_turn_of_variations = !has_varied;
            match end {
                _ if has_varied => {}
                Some(end) => return end,
                None => self.try_delays(&round)?,
            }
        }
    }

    /// The checks of one file share their runs. So its sweeps come first, and gather more failures.
    fn round_before_checks(&self) -> Option<Round> {
        let Scheduler { executor, budget, .. } = self.scheduler;
        let can_wait = self.subjects.is_one_file
            && !self.waiting.is_empty()
            && self.waiting.iter().all(|case| case.evidence.is_some() && case.variation.is_none())
            && executor.elapsed() < budget.end_of_search(false) / 2
            && self.room_for_runs().is_ok();
        let round = can_wait.then(|| {
            Round::next(&self.subjects, &self.waiting, self.scheduler, self.report.runs)
        })?;
        (round.is_sweep && !round.plans.is_empty() && self.limit_of_delays(&round).is_none())
            .then_some(round)
    }

    fn try_delays(&mut self, round: &Round) -> Result<(), Limit> {
        let cases = self.waiting.len();
        for wave in self.scheduler.pack(&round.experiments) {
            if self.limit_of_delays(round).is_some() {
                break;
            }
            let wave = &wave[..wave.len().min(self.room_for_runs()?)];
            for (batch, run) in wave.iter().zip(self.scheduler.run(wave, &round.experiments)?) {
                let members =
                    batch.members.iter().map(|&at| (&round.experiments[at], &round.plans[at]));
                self.learn_from(run, members.collect());
            }
            self.tell_progress();
            if self.waiting.len() > cases {
                break;
            }
        }
        Ok(())
    }

    /// Returns whether there was a round left.
    fn try_variations(&mut self) -> Result<bool, Limit> {
        let round = self.variations.next_round(&self.subjects, self.scheduler);
        let (experiments, variations): (Vec<_>, Vec<_>) = round.into_iter().unzip();
        let before = self.scheduler.totals.get().real_time;
        for wave in self.scheduler.pack(&experiments) {
            let wave = &wave[..wave.len().min(self.room_for_runs()?)];
            for (batch, run) in wave.iter().zip(self.scheduler.run(wave, &experiments)?) {
                let members = || batch.members.iter().map(|&at| (&experiments[at], variations[at]));
                let evidence = self.count_run(run, members().map(|(experiment, _)| experiment));
                let members = members().map(|(it, variation)| (it.subject, variation)).collect();
                for (subject, variation) in self.subjects.failing_in(&evidence.run, &members) {
                    let evidence = Some((evidence.clone(), Rc::default()));
                    let case = Case { evidence, variation: Some(variation), ..Case::new(subject) };
                    self.waiting.push_back(case);
                }
            }
            self.tell_progress();
        }
        self.variations.end_round(self.scheduler.totals.get().real_time - before);
        Ok(!experiments.is_empty())
    }

    /// Once every test is searched, further delays get less time than the variations do.
    fn limit_of_delays(&self, round: &Round) -> Option<Limit> {
        let Scheduler { executor, budget, suite, totals, .. } = self.scheduler;
        let spent = totals.get().real_time;
        let is_enough = match self.options.changes {
            Some(_) => budget.has_searched_change(spent, self.runs_with_delays),
            None => budget.has_searched_enough(spent, self.experiments),
        };
        if round.is_basic {
            None
        } else if suite.has_tests && is_enough {
            Some(Limit::SearchedEnough)
        } else {
            let end = budget.end_of_search(false);
            let is_extended = suite.has_tests && budget.end_of_search(true) > end;
            (executor.elapsed() >= end).then_some(if is_extended {
                Limit::SearchedEnough
            } else {
                Limit::Time(end)
            })
        }
    }

    /// A failure on plain Node has no cause yet, one that the real clock does not show may hide a
    /// likelier one, and sweeps may show a race behind a tie. Whoever hunts one file is after a
    /// certain flake, which need not be the first to show.
    fn stop_at_findings(&self, has_sweeps_left: bool) -> Result<(), Limit> {
        let is_enough = |finding: &Finding| match finding.kind() {
            _ if finding.is_ignored => false,
            _ if self.report.has_tests && matches!(finding.margin, Margin::NotShown(_)) => false,
            Disturbance::Plain => false,
            Disturbance::FastMachine => !has_sweeps_left,
            _ => !(has_sweeps_left && self.subjects.is_one_file),
        };
        match !self.options.finds_all && self.report.findings.iter().any(is_enough) {
            true if !self.scheduler.executor.is_interrupted() => Err(Limit::FirstFinding),
            _ => Ok(()),
        }
    }

    /// How many more runs the search may make.
    fn room_for_runs(&self) -> Result<usize, Limit> {
        let Scheduler { executor, budget, suite, .. } = self.scheduler;
        if executor.is_interrupted() {
            Err(Limit::Interrupted)
        } else if self.report.runs >= self.options.max_runs {
            Err(Limit::Runs(self.options.max_runs))
        } else if executor.elapsed() >= budget.end_of_basic_search(self.time_in_checks) {
            Err(Limit::Time(budget.end_of_basic_search(self.time_in_checks)))
        } else if !suite.has_tests && !self.scheduler.has_time_for(1) {
            Err(self.scheduler.limit())
        } else {
            Ok((self.options.max_runs - self.report.runs) as usize)
        }
    }

    fn count_run<'b>(
        &mut self,
        run: Rc<Run>,
        members: impl Iterator<Item = &'b Experiment>,
    ) -> Evidence {
        let members = Vec::from_iter(members);
        self.report.runs += 1;
        if !members[0].conditions.is_plain {
            self.report.note_gaps(&run);
        }
        let selected = members.iter().flat_map(|experiment| experiment.selected.iter().copied());
        Evidence { run, run_number: self.report.runs, selected: selected.collect() }
    }

    fn learn_from(&mut self, run: Rc<Run>, members: Vec<(&Experiment, &Plan)>) {
        self.runs_with_delays += 1;
        self.experiments += members.len() as u64;
        let seen = Rc::new(Candidates::new(&run));
        let evidence = self.count_run(run, members.iter().map(|&(experiment, _)| experiment));
        let plans = BTreeMap::from_iter(members.into_iter().map(|(it, plan)| (it.subject, plan)));
        for subject in self.subjects.record(&evidence.run, &seen, &plans) {
            let (evidence, plan) =
                (Some((evidence.clone(), Rc::clone(&seen))), plans.get(&subject));
            self.waiting.push_back(Case {
                evidence,
                plan: plan.copied().cloned(),
                ..Case::new(subject)
            });
        }
    }

    /// A script whose exit code depends on the date's milliseconds must not look like a pass.
    fn try_other_milliseconds(&mut self) {
        const RUNS: usize = 12;
        const TIME: Duration = Duration::from_secs(1);
        let Scheduler { executor, suite, budget, .. } = self.scheduler;
        let is_wanted = [Disturbance::Date, Disturbance::Random].map(|it| self.options.tries(it));
        let applies = self.variations.has_dates() && is_wanted == [true; 2];
        if !applies || suite.has_tests || budget.first_run > Some(TIME) || !self.checks.is_empty() {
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
