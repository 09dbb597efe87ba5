//! How far the search of each test has come, and what it has made of the test.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use super::candidates::Candidates;
use super::changes::Affected;
use super::check::{Check, Conclusion, Evidence, is_new};
use super::context::{Context, Extent};
use super::experiment::Seed;
use super::ignored::plain_name;
use super::outcome::Outcome;
use super::planner::{Coverage, Planner};
use super::scheduler::Scheduler;
use super::strategies::{Bounds, Plan};
use super::suite::Suite;
use super::variations::Variation;
use super::{Case, Options};
use crate::protocol::{COMMAND, Event, Kind, Scope};
use crate::report::{Finding, Margin, Report, Status, TestName, TestReport};
use crate::run::{Ending, Run, TestRun};
use crate::token::Token;

/// A test is given up after this many outcomes that did not come back, or runs that did not get to it.
const MAX_UNREPEATED: u32 = 3;
const MAX_MISSED_RUNS: u32 = 8;
/// The plans that all tests together, and each test at least, may keep waiting.
const QUEUED_PLANS: usize = 200_000;
const QUEUED_PLANS_OF_A_TEST: usize = 500;
const EVENTS_AFTER_A_TEST: usize = 200;
/// A suite with this many tests gets only a share of time for each variation.
const LARGE_SUITE: usize = 100;

pub struct Subjects<'a> {
    suite: &'a Suite,
    options: &'a Options,
    /// The tests that the user has asked for, their files, and the command.
    pub states: BTreeMap<Scope, State>,
    skipped_points: usize,
    /// Whether `--test` names any test, even one that `--changed` leaves out.
    pub has_match: bool,
    /// Whether the command has tests, and all that are wanted are in one file.
    pub is_one_file: bool,
}

pub struct State {
    pub planner: Planner,
    pub context: Context,
    /// The run of the search after which the context last changed.
    context_since: u64,
    /// `None` if it cannot be searched.
    usual: Option<Outcome>,
    known: Vec<Outcome>,
    /// What a check has made of it, and the run that shows that.
    status: Option<Status>,
    witness: Option<Rc<Run>>,
    token: Option<Token>,
    fails_on_other_days: bool,
    unrepeated: u32,
    missed_runs: u32,
    beyond_bounds: u64,
    pub is_given_up: bool,
    /// Whether it has a finding that makes a further search of it needless.
    pub is_explained: bool,
}

fn matches(test: &TestRun, text: &str) -> bool {
    plain_name(&format!("{} {}", test.file, test.name.as_deref().unwrap_or_default()))
        .contains(&plain_name(text.trim_start_matches("./")))
}

impl<'a> Subjects<'a> {
    pub fn new(suite: &'a Suite, options: &'a Options, affected: Option<&Affected>) -> Self {
        let is_wanted = |&&id: &&Scope| {
            options.texts.is_empty()
                || (id != COMMAND && options.texts.iter().any(|text| matches(suite.test(id), text)))
        };
        let wanted = suite
            .subjects
            .keys()
            .filter(is_wanted)
            .filter(|&&id| affected.is_none_or(|it| it.contains(&suite.test(id).file)))
            .flat_map(|&id| [id, suite.file_of(id), COMMAND]);
        let wanted = BTreeSet::from_iter(wanted);
        let (mut by_run, mut states) = (HashMap::new(), BTreeMap::new());
        for &id in &wanted {
            let subject = &suite.subjects[&id];
            let seen = by_run.entry(Rc::as_ptr(&subject.first_run));
            let seen = seen.or_insert_with(|| Candidates::new(&subject.first_run));
            let state = State {
                planner: Self::planner(
                    suite,
                    options,
                    id,
                    (&subject.first_run, seen),
                    wanted.len(),
                ),
                context: Context::default(),
                context_since: 0,
                usual: subject.usual.clone(),
                known: Vec::new(),
                status: None,
                witness: None,
                token: None,
                fails_on_other_days: false,
                unrepeated: 0,
                missed_runs: 0,
                beyond_bounds: 0,
                is_explained: false,
                is_given_up: subject.usual.is_none(),
            };
            states.insert(id, state);
        }
        let tests = wanted.iter().filter(|&&id| suite.test(id).name.is_some());
        let is_one_file = BTreeSet::from_iter(tests.map(|&id| suite.file_of(id))).len() == 1;
        Self {
            suite,
            options,
            states,
            is_one_file,
            has_match: suite.subjects.keys().filter(is_wanted).any(|&id| suite.is_test(id)),
            skipped_points: by_run.values().map(|seen| seen.skipped).sum(),
        }
    }

    fn planner(
        suite: &Suite,
        options: &Options,
        id: Scope,
        (run, seen): (&Rc<Run>, &Candidates),
        subject_count: usize,
    ) -> Planner {
        let mut candidates = seen.of(id).to_vec();
        let test = run.results.tests.get(&id).unwrap_or(suite.test(id));
        let has_deadline =
            candidates.iter().any(|it| matches!(it.kind, Kind::TimerStart | Kind::Reading));
        // Work that the test leaves behind can meet any later test.
        let outlives_test = || {
            let later = run.log.events.iter().skip(test.end_position);
            let mut arrivals = later.take(EVENTS_AFTER_A_TEST).filter_map(|event| match event {
                Event::Arrival { key, .. } => Some(*key),
                _ => None,
            });
            arrivals.any(|key| candidates.iter().any(|it| it.key.exact == key))
        };
        let outlasted = if suite.is_concurrent(id) { suite.test(suite.file_of(id)) } else { test };
        let duration = (test.name.is_some() && !has_deadline && !outlives_test())
            .then_some(outlasted.duration);
        candidates.retain(|it| options.allows(it));
        if id == COMMAND {
            candidates.retain(|it| !suite.has_tests && options.shard.contains(it.key.portable));
        }
        let total = suite.allowance(id).max(1000) / 1000 * 1000;
        let bounds =
            Bounds { longest: options.jitter.min(total), total, max_delays: options.max_delays };
        let max_queued = QUEUED_PLANS_OF_A_TEST.max(QUEUED_PLANS / subject_count);
        Planner::new((id, Rc::clone(run)), candidates, bounds, duration, max_queued)
    }

    /// Unless `id` has ended differently in `run`, in which the tests of its file took turns.
    pub fn make_serial(&mut self, id: Scope, (run, seen): (&Rc<Run>, &Candidates)) {
        let (suite, count) = (self.suite, self.states.len());
        if let Some(state) =
            self.states.get_mut(&id).filter(|it| it.usual == suite.outcome(id, run))
        {
            state.planner = Self::planner(suite, self.options, id, (run, seen), count);
            state.context.is_serial = true;
        }
    }

    /// Those that have failed in the first run.
    pub fn failing(&self) -> impl Iterator<Item = Scope> {
        let is_failing = |state: &State| state.usual.as_ref().is_some_and(|usual| !usual.is_pass());
        // A part of a suite may well fall short of what the command asks of the whole, such as coverage.
        let is_partial = self.suite.has_tests && self.options.is_partial();
        let states = self.states.iter().filter(move |(id, _)| **id != COMMAND || !is_partial);
        states.filter(move |(_, state)| is_failing(state)).map(|(&id, _)| id)
    }

    /// The tests that usually pass, and can be relied on to.
    pub fn passing(&self) -> impl Iterator<Item = Scope> {
        let is_open = |(id, state): &(&Scope, &State)| {
            self.suite.is_test(**id) && state.is_open_to_variations()
        };
        self.states.iter().filter(is_open).map(|(&id, _)| id)
    }

    /// Whether the first finding with a cause ends the search.
    pub fn stops_early(&self) -> bool {
        !self.options.finds_all && !self.is_one_file
    }

    pub fn is_large_suite(&self) -> bool {
        self.states.len() >= LARGE_SUITE
    }

    /// Those that have failed in a run with a variation. `members` are those that it was made for.
    pub fn failing_in(
        &self,
        run: &Run,
        members: &BTreeMap<Scope, Variation>,
    ) -> Vec<(Scope, Variation)> {
        let shared = members.values().next().filter(|variation| variation.is_run_wide());
        let ids = BTreeSet::from_iter(run.results.tests.keys().chain([&COMMAND]));
        let failing = |&id: &Scope| {
            let (state, outcome) = (self.states.get(&id)?, self.suite.outcome(id, run)?);
            let variation = members.get(&id).or(shared.filter(|_| !state.context.is_special()))?;
            let has_failed = state.is_open_to_variations() && state.is_new(&outcome);
            (has_failed && !outcome.is_pass()).then_some((id, *variation))
        };
        ids.into_iter().filter_map(failing).collect()
    }

    /// How many tests are searched, and how many there are.
    pub fn count(&self) -> (usize, usize) {
        let tests = self.states.iter().filter(|&(&id, _)| self.suite.is_test(id));
        tests.fold((0, 0), |(searched, all), (_, state)| {
            (searched + usize::from(state.status().is_searched()), all + 1)
        })
    }

    pub fn is_truncated(&self) -> bool {
        self.states.values().any(|state| state.planner.is_truncated)
    }

    pub fn check(&self, subject: Scope, scheduler: &'a Scheduler<'a>) -> Check<'a> {
        let State { context, usual, known, .. } = &self.states[&subject];
        let (usual, known) = (usual.clone().unwrap_or(Outcome::Crashed), known.clone());
        Check { scheduler, subject, context: context.clone(), usual, known, options: self.options }
    }

    /// Whether nothing that has been learnt since explains the outcome in `evidence`.
    pub fn is_still_open(&self, subject: Scope, evidence: &Evidence) -> bool {
        let state = &self.states[&subject];
        let outcome = self.suite.outcome(subject, &evidence.run);
        evidence.run_number > state.context_since
            && outcome.is_some_and(|outcome| state.is_new(&outcome))
    }

    /// Tells the planners how their plans went. Returns the subjects that have a new outcome, whose
    /// planners are told once that has been checked.
    pub fn record(
        &mut self,
        run: &Run,
        seen: &Candidates,
        plans: &BTreeMap<Scope, &Plan>,
    ) -> Vec<Scope> {
        let (suite, delays, mut new) = (self.suite, run.log.delays(), Vec::new());
        let has_ended_well =
            matches!(run.ending, Ending::Exit(_)) && run.results.unfinished_in(COMMAND).is_empty();
        let ids = run.results.tests.keys().chain(plans.keys()).chain([&COMMAND]);
        for &id in BTreeSet::from_iter(ids) {
            let Some(state) = self.states.get_mut(&id) else { continue };
            match (suite.outcome(id, run), plans.get(&id)) {
                (_, None) if state.context.is_special() => {}
                (Some(outcome), plan) if suite.is_timeout_from(id, &outcome, (run, &delays)) => {
                    plan.inspect(|plan| state.planner.split(plan));
                }
                (Some(outcome), _) if state.is_new(&outcome) => new.push(id),
                // On its own the test takes another path, so it needs the tests before it.
                (Some(_), Some(plan))
                    if state.context.extent == Extent::Test
                        && suite.test(id).name.is_some()
                        && !(state.context.is_serial && suite.is_concurrent(id))
                        && plan.rank == 0
                        && state.planner.coverage().delayed == 0
                        && !plan.has_point_in(&run.log) =>
                {
                    state.context.extent = Extent::File;
                }
                (Some(_), Some(plan)) => {
                    state.planner.record(plan, &run.log, &self.options.allowed(seen.of(id)), false)
                }
                (None, Some(_)) => state.note_missed_run(has_ended_well, suite),
                (_, None) => {}
            }
        }
        new
    }

    pub fn set_status(&mut self, subject: Scope, status: Status, witness: Option<Rc<Run>>) {
        let witness =
            witness.unwrap_or_else(|| Rc::clone(&self.suite.subjects[&subject].first_run));
        if let Some(state) =
            self.states.get_mut(&subject).filter(|it| it.status != Some(Status::Flaky))
        {
            (state.status, state.witness) = (Some(status), Some(witness));
        }
    }

    /// `runs` is how many runs the search has made.
    pub fn conclude(&mut self, case: Case, conclusion: Conclusion, runs: u64) -> Option<Finding> {
        let (suite, subject, count) = (self.suite, case.subject, self.states.len());
        let witness = case.evidence.as_ref().map(|(evidence, _)| Rc::clone(&evidence.run));
        let planner_for = |run: &Rc<Run>| {
            Self::planner(suite, self.options, subject, (run, &Candidates::new(run)), count)
        };
        let state = self.states.get_mut(&subject)?;
        let mut record = |has_new_outcome| {
            if let (Some(plan), Some((evidence, seen))) = (&case.plan, &case.evidence) {
                let seen = self.options.allowed(seen.of(subject));
                state.planner.record(plan, &evidence.run.log, &seen, has_new_outcome);
            }
        };
        match conclusion {
            Conclusion::Confirmed(finding, _) => {
                record(true);
                state.known.extend((!finding.is_vague()).then(|| finding.outcome.clone()));
                state.is_explained =
                    !self.options.finds_all && !finding.is_vague() && !finding.is_ignored;
                self.set_status(subject, Status::Flaky, None);
                // Further runs of a test that takes its process down would keep others from theirs.
                let is_disruptive =
                    suite.has_tests && (finding.is_outside_test || finding.outcome.is_fatal());
                let starters = finding.token.delays.iter().map(|delay| delay.scope);
                for starter in starters.filter(|_| is_disruptive) {
                    self.set_status(starter, Status::Flaky, None);
                    self.states.entry(starter).and_modify(|state| state.is_given_up = true);
                }
                return Some(*finding);
            }
            Conclusion::WasOnlySlow => record(false),
            Conclusion::NeedsTooManyDelays => {
                state.beyond_bounds += 1;
                case.plan.inspect(|plan| state.planner.split(plan));
            }
            Conclusion::DidNotRepeat | Conclusion::Unsteady => {
                record(false);
                state.unrepeated += 1;
                state.is_given_up |= state.unrepeated >= MAX_UNREPEATED
                    || matches!(conclusion, Conclusion::Unsteady);
                self.set_status(subject, Status::Unsteady, witness);
            }
            Conclusion::ComesFromSelection => {
                state.known.extend(witness.and_then(|run| suite.outcome(subject, &run)))
            }
            Conclusion::NeedsContext(context) => self.share_context(subject, context, runs),
            Conclusion::Dismissed => {}
            Conclusion::FailsOnOtherDays => state.fails_on_other_days = true,
            // Its failure stands until a finding explains it, unless it was only cut short by another's.
            Conclusion::PassesAlone(run) => {
                let mut tests = suite.subjects[&subject].first_run.results.tests.values();
                let was_cut_short = state.usual.replace(Outcome::Passed) == Some(Outcome::Crashed)
                    && tests.any(|test| test.failure().is_some());
                state.planner = planner_for(&run);
                if !was_cut_short {
                    self.set_status(subject, Status::Unsteady, None);
                }
            }
            Conclusion::PassesIn(context, run, finding) => {
                state.planner = planner_for(&run);
                (state.context, state.usual) = (context, suite.outcome(subject, &run));
                state.witness = Some(run);
                state.status = finding.is_some().then_some(Status::Flaky);
                state.known.extend(
                    finding.iter().filter(|it| !it.is_vague()).map(|it| it.outcome.clone()),
                );
                return finding.map(|finding| *finding);
            }
            Conclusion::AlwaysFails { context, on_plain_node, token } => {
                state.is_given_up |=
                    suite.skipped.contains(&subject) || context.extent > Extent::File;
                (state.context, state.token) = (context, Some(*token));
                let status = match on_plain_node {
                    Some(outcome) if outcome.is_pass() => Status::FailsOnlyUnderHunt,
                    Some(_) => Status::AlwaysFails,
                    None => Status::Unconfirmed,
                };
                self.set_status(subject, status, None);
            }
            Conclusion::Tried(_, margin) => {
                state.is_explained &= !matches!(margin, Margin::NotShown(_))
            }
            Conclusion::IsUnusualIn(_) => {}
        }
        None
    }

    fn share_context(&mut self, subject: Scope, Context { extent, seed, .. }: Context, runs: u64) {
        let file = self.suite.file_of(subject);
        for (_, state) in self.states.iter_mut().filter(|&(&id, _)| self.suite.file_of(id) == file)
        {
            state.context.extent = extent.max(state.context.extent);
            if state.context.seed == Seed::Usual && seed == Seed::New {
                state.context.seed = seed;
            }
            state.context_since = runs;
        }
    }

    pub fn finish(self, mut report: Report, scheduler: &Scheduler) -> Report {
        let (suite, mut states) = (self.suite, Vec::from_iter(&self.states));
        states.sort_by_key(|&(&id, _)| (&suite.test(id).file, suite.test(id).position));
        report.coverage.skipped = self.skipped_points;
        for (&id, state) in states {
            let Coverage { points, delayed, delayed_alone, .. } = state.planner.coverage();
            report.coverage.points += points;
            report.coverage.delayed += delayed;
            report.coverage.delayed_alone += delayed_alone;
            report.beyond_bounds += state.beyond_bounds;
            let (status, witness) = (state.status(), state.witness.clone());
            report.tests.push(TestReport {
                name: TestName::of(suite.test(id)),
                is_test: suite.is_test(id),
                is_ignored: suite.ignored.contains(&id),
                real_time: suite.test(id).real_time,
                status,
                outcome: witness.as_ref().and_then(|run| suite.outcome(id, run)),
                error: witness.as_ref().and_then(|run| run.results.failure_of(id).cloned()),
                pace: state.context.pace,
                fails_on_other_days: state.fails_on_other_days,
                token: state.token.clone(),
                run: witness,
            });
        }
        if let (Some((run, token)), Some(state)) = (&mut report.usual, self.states.get(&COMMAND)) {
            (token.pace, token.work) = (Some(state.context.pace), state.context.work.to_vec());
            token.seed = scheduler.fixed_seed(state.context.seed);
            *run = Rc::clone(state.planner.first_run());
        }
        report
    }
}

impl State {
    fn is_new(&self, outcome: &Outcome) -> bool {
        let is_open = !(self.is_given_up && self.status == Some(Status::Unsteady));
        is_open && self.usual.as_ref().is_some_and(|usual| is_new(outcome, usual, &self.known))
    }

    fn is_open_to_variations(&self) -> bool {
        let is_settled =
            self.is_explained || self.status.is_some_and(|status| status != Status::Flaky);
        !self.is_given_up && !is_settled && self.usual.as_ref().is_some_and(Outcome::is_pass)
    }

    fn status(&self) -> Status {
        let is_searched = self.usual.is_some() && self.planner.is_searched();
        self.status.unwrap_or(if is_searched { Status::Searched } else { Status::NotSearched })
    }

    /// If nothing has gone wrong in the run, the test only runs along with something that was left out.
    fn note_missed_run(&mut self, has_ended_well: bool, suite: &Suite) {
        self.missed_runs += 1;
        match self.context.wider(suite).first() {
            Some(wider) if has_ended_well => self.context = wider.clone(),
            _ => self.is_given_up |= has_ended_well || self.missed_runs >= MAX_MISSED_RUNS,
        }
    }
}
