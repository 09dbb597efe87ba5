//! Stands in for Node: plays a [`Project`], and logs what the preloaded library and the hooks would.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeSet, HashMap};
use std::time::Duration;

use phaseloop_hunt::protocol::{
    COMMAND, Event, Frame, Key, Kind, Lateness, Launch, MILLISECOND, Nanos, PROCESS_START, Part,
    Point, SECOND, Scope, Site, SiteIds, TEST_START, costs, hash, mix,
};
use phaseloop_hunt::replay::replay;
use phaseloop_hunt::report::Report;
use phaseloop_hunt::run::{Ending, Executor, PlannedDelay, Run, Setup};
use phaseloop_hunt::search::{Options, search};
use serde_json::{Value, json};

use crate::project::{Fault, Project, Runner, Step, Test, When};

const TIME_TO_START: Duration = Duration::from_millis(100);
const TIME_TO_LOAD_A_FILE: Duration = Duration::from_millis(50);
const MAIN_THREAD: u64 = 1;

pub struct FakeNode {
    project: Project,
    elapsed: Cell<Duration>,
    /// How often each test has got to a [`Step::GoWrong`].
    turns: RefCell<HashMap<Scope, u64>>,
    pub history: RefCell<History>,
}

/// Of all runs so far.
#[derive(Default)]
pub struct History {
    pub runs: u64,
    pub faults: u64,
    pub loaded_runs: u64,
    pub started_tests: BTreeSet<String>,
    /// The exact keys of the pool jobs that have been late.
    pub late_jobs: BTreeSet<u64>,
}

impl FakeNode {
    pub fn new(project: &Project) -> Self {
        Self {
            project: project.clone(),
            elapsed: Cell::default(),
            turns: RefCell::default(),
            history: RefCell::default(),
        }
    }

    pub fn hunt(&self, options: &Options) -> Report {
        search(self, options, &|_| {})
    }

    /// How the command ends with `token`, which has to apply.
    pub fn replay(&self, token: &str) -> Ending {
        replay(self, token, 0, Duration::MAX, false).unwrap().ending
    }

    pub fn started_tests(&self) -> Vec<String> {
        self.history.borrow().started_tests.iter().cloned().collect()
    }

    fn is_due(&self, when: When, scope: Scope) -> bool {
        let turn = *self.turns.borrow_mut().entry(scope).and_modify(|turn| *turn += 1).or_default();
        match when {
            When::Always => true,
            When::ByChance { percent, seed } => mix(seed, turn) % 100 < percent,
            When::ByTurns { period, offset } => (turn + offset).is_multiple_of(period),
        }
    }
}

impl Executor for FakeNode {
    fn run(&self, setups: &[Setup], time: Duration) -> Result<Vec<Run>, String> {
        let runs = Vec::from_iter(setups.iter().map(|setup| Player::new(self, setup, time).play()));
        let longest = runs.iter().map(|run| run.real_time).max().unwrap_or_default();
        self.elapsed.set(self.elapsed.get() + longest);
        self.history.borrow_mut().runs += runs.len() as u64;
        Ok(runs)
    }

    fn program(&self) -> String {
        "node".into()
    }

    fn elapsed(&self) -> Duration {
        self.elapsed.get()
    }

    fn is_interrupted(&self) -> bool {
        false
    }
}

/// A point with no site, on the main thread as the run starts.
pub fn point(kind: Kind, key: Key, operation: &str) -> Point {
    Point {
        kind,
        key,
        scope: COMMAND,
        thread: MAIN_THREAD,
        time: 0,
        sites: SiteIds::default(),
        is_user_site_a_guess: false,
        is_network: false,
        operation: operation.into(),
        subject: String::new(),
        lateness: None,
    }
}

/// A hook's ids fit in a JavaScript number, and in a token.
fn scope_of(name: &str) -> Scope {
    hash(name) >> 16
}

/// Makes one run.
struct Player<'a> {
    node: &'a FakeNode,
    setup: &'a Setup,
    plan: HashMap<u64, PlannedDelay>,
    events: Vec<Event>,
    now: Nanos,
    date_base: Nanos,
    real_time: Duration,
    max_real_time: Duration,
    thread: u64,
    scope: Scope,
    /// The line that is running.
    site: u64,
    occurrences: HashMap<Key, u64>,
    late_until: HashMap<Scope, Nanos>,
    is_global_set: bool,
    has_failed: bool,
    has_real_waits: bool,
}

impl<'a> Player<'a> {
    fn new(node: &'a FakeNode, setup: &'a Setup, time: Duration) -> Self {
        Self {
            node,
            setup,
            plan: setup.delays.iter().map(|delay| (delay.key, *delay)).collect(),
            events: Vec::new(),
            now: 0,
            date_base: Options::default().date,
            real_time: Duration::ZERO,
            max_real_time: time.min(setup.patience.max_real_time),
            thread: MAIN_THREAD,
            scope: COMMAND,
            site: 0,
            occurrences: HashMap::new(),
            late_until: HashMap::new(),
            is_global_set: false,
            has_failed: false,
            has_real_waits: false,
        }
    }

    fn play(mut self) -> Run {
        let ending = self.run_command().err().unwrap_or(Ending::Exit(self.has_failed.into()));
        Run {
            virtual_time: self.now,
            real_time: self.real_time,
            has_real_waits: self.has_real_waits,
            ..Run::new(self.events, ending)
        }
    }

    /// Here and below, an error is an early end of the process.
    fn run_command(&mut self) -> Result<(), Ending> {
        let Project { runner, tests, .. } = &self.node.project;
        let start = point(Kind::Start, Key::default().with(1), PROCESS_START);
        self.events.push(Event::Point(Point { subject: "/app/main.js".into(), ..start }));
        if self.setup.is_first_run {
            let launch = Some(Launch::default());
            self.events.push(Event::Thread { thread: MAIN_THREAD, parent: 0, launch });
        }
        self.set_date(COMMAND);
        self.compute(TIME_TO_START)?;
        self.report(json!({ "type": "node", "major": 24 }));
        self.report(json!({ "type": "runner", "name": "fake", "isMain": true }));

        let mut files = Vec::from_iter(tests.chunk_by(|one, other| one.file == other.file));
        files.retain(|tests| self.is_selected(&tests[0].file, None));
        if *runner != Runner::ProcessPerFile {
            return files.into_iter().try_for_each(|tests| {
                self.start_file(&tests[0].file);
                self.run_file(tests)
            });
        }
        for (thread, tests) in (MAIN_THREAD + 1..).zip(&files) {
            self.thread = thread;
            self.events.push(Event::Thread { thread, parent: MAIN_THREAD, launch: None });
            self.start_file(&tests[0].file);
        }
        let mut result = Ok(());
        for (thread, tests) in (MAIN_THREAD + 1..).zip(files) {
            (self.thread, self.is_global_set) = (thread, false);
            match self.run_file(tests) {
                Ok(()) | Err(Ending::Exit(_)) => {}
                Err(Ending::NeverEnds) => result = Err(Ending::NeverEnds),
                stopped => return stopped,
            }
        }
        result
    }

    fn start_file(&mut self, file: &str) {
        self.report(json!({ "type": "start", "id": scope_of(file), "parent": 0, "file": file }));
    }

    fn run_file(&mut self, tests: &[Test]) -> Result<(), Ending> {
        self.compute(TIME_TO_LOAD_A_FILE)?;
        self.enter(scope_of(&tests[0].file));
        for test in tests {
            if self.is_selected(&test.file, Some(test)) {
                self.run_test(test)?;
            }
        }
        self.report(json!({ "type": "end", "id": scope_of(&tests[0].file), "verdict": "pass" }));
        Ok(())
    }

    fn run_test(&mut self, test: &Test) -> Result<(), Ending> {
        let (id, file) = (scope_of(&test.full_name()), scope_of(&test.file));
        self.node.history.borrow_mut().started_tests.insert(test.full_name());
        self.now = (self.now / MILLISECOND + 1) * MILLISECOND;
        let start = self.now;
        self.report(json!({
            "type": "start", "id": id, "parent": file, "file": test.file, "name": test.name,
            "timeout": test.timeout / MILLISECOND,
        }));
        self.enter(id);
        self.compute(self.node.project.work)?;

        let fault = (1..).zip(&test.steps).find_map(|(line, step)| {
            self.enter_line(test, line);
            let fault = self.run_step(step)?;
            Some((fault, json!({ "message": "wrong", "place": format!("{}:{line}", test.file) })))
        });
        let is_late = self.now - start > test.timeout && self.node.project.runner != Runner::None;
        self.has_failed |= fault.is_some() || is_late;
        self.node.history.borrow_mut().faults += u64::from(fault.is_some());
        let pass = json!({ "type": "end", "id": id, "verdict": "pass" });
        let fail = |error| json!({ "type": "end", "id": id, "verdict": "fail", "error": error });
        match fault {
            _ if is_late => self.report(fail(json!({ "message": "slow", "isTimeout": true }))),
            None => self.report(pass),
            Some((Fault::Assertion, error)) => self.report(fail(error)),
            Some((Fault::Crash, _)) => return Err(Ending::Exit(1)),
            Some((Fault::Hang, _)) => return Err(Ending::NeverEnds),
            Some((Fault::ErrorAfterTest, error)) => {
                self.report(pass);
                self.report(json!({ "type": "failure", "id": file, "error": error }));
            }
        }
        Ok(())
    }

    fn enter(&mut self, scope: Scope) {
        if self.has_hooks() {
            (self.scope, self.site) = (scope, 0);
            self.stall(Kind::TimerPass, TEST_START);
            self.set_date(scope);
        }
    }

    fn run_step(&mut self, step: &Step) -> Option<Fault> {
        match *step {
            Step::Read => {
                let (key, done) = self.submit("read");
                self.arrive(key, done);
            }
            Step::Sleep(length) => {
                let due = self.start_timer(length);
                self.fire_timer(due);
            }
            Step::Race { writes, sleep, fault } => {
                let mut jobs = Vec::from_iter((0..writes).map(|_| self.submit("write")));
                jobs.sort_by_key(|&(_, done)| done);
                let due = self.start_timer(sleep);
                let (early, late) = jobs.split_at(jobs.partition_point(|&(_, done)| done < due));
                early.iter().for_each(|&(key, done)| self.arrive(key, done));
                self.fire_timer(due);
                late.iter().for_each(|&(key, done)| self.arrive(key, done));
                return early.is_empty().then_some(fault);
            }
            Step::GoWrong(when, fault) => {
                return self.node.is_due(when, self.site).then_some(fault);
            }
            Step::Draw { one_in } => {
                self.log(json!({ "type": "draw", "id": self.scope, "site": self.site }));
                let turn = || self.node.history.borrow().runs;
                let seed = if self.setup.pace.is_some() { self.setup.seed } else { !turn() };
                return mix(seed, self.site).is_multiple_of(one_in).then_some(Fault::Assertion);
            }
            Step::Compute(length) => self.work(length),
            Step::ExpectTick(length) => {
                let start = self.now / MILLISECOND;
                self.work(length);
                return (self.now / MILLISECOND == start).then_some(Fault::Assertion);
            }
            Step::CompareDays(sleep) => {
                let first = self.read_day();
                self.run_step(&Step::Sleep(sleep));
                return (self.read_day() != first).then_some(Fault::Assertion);
            }
            Step::FailOnPlainNode => return self.setup.pace.is_none().then_some(Fault::Assertion),
            Step::FailUnderLoad if self.setup.selection.as_ref()?.whole.contains(&COMMAND) => {
                self.node.history.borrow_mut().loaded_runs += 1;
                self.has_real_waits = self.compute(Duration::from_secs(20)).is_ok();
                return Some(Fault::Assertion);
            }
            Step::FailUnderLoad => {}
            Step::SetGlobal => self.is_global_set = true,
            Step::IfGlobal { is_set, ref then } if is_set == self.is_global_set => {
                return self.run_step(then);
            }
            Step::IfGlobal { .. } => {}
        }
        None
    }

    fn work(&mut self, length: Nanos) {
        let key = Key::default().with(self.site).portable;
        self.log(json!({ "type": "work", "id": self.scope, "key": key, "length": length }));
        let planned = self.setup.work.iter().find(|work| work.key == key);
        self.now += self.setup.pace.map_or(length, |_| planned.map_or(0, |work| work.length));
    }

    fn read_day(&mut self) -> u64 {
        self.stall(Kind::Reading, "date");
        self.events.push(Event::ReadingsLocated { thread: self.thread, site: self.site });
        (self.date_base + self.now) / (24 * 3600 * SECOND)
    }

    fn set_date(&mut self, scope: Scope) {
        let setting = self.setup.dates.iter().find(|setting| setting.at == scope);
        self.date_base =
            setting.map_or(self.date_base, |it| it.date - self.now / MILLISECOND * MILLISECOND);
    }

    /// Returns the job's exact key, and when its callback is due.
    fn submit(&mut self, operation: &str) -> (u64, Nanos) {
        let (key, lateness) = self.reach(Kind::Job, operation);
        let mut done = self.now + costs::ITERATION;
        if let Some(Lateness { amount, part }) = lateness {
            self.node.history.borrow_mut().late_jobs.insert(key.exact);
            *(if part == Part::Submitter { &mut self.now } else { &mut done }) += amount;
        }
        (key.exact, done)
    }

    fn arrive(&mut self, key: u64, done: Nanos) {
        self.now = self.now.max(done);
        self.events.push(Event::Arrival { key, thread: self.thread, time: self.now });
    }

    /// Returns when it is due, on the loop's whole-millisecond clock.
    fn start_timer(&mut self, length: Nanos) -> Nanos {
        self.stall(Kind::TimerStart, "timer");
        self.now / MILLISECOND * MILLISECOND + length
    }

    fn fire_timer(&mut self, due: Nanos) {
        self.now = self.now.max(due);
        self.stall(Kind::TimerPass, "timers");
        self.events.push(Event::TimersFire { thread: self.thread, time: self.now });
    }

    fn stall(&mut self, kind: Kind, operation: &str) {
        self.now += self.reach(kind, operation).1.map_or(0, |lateness| lateness.amount);
    }

    /// Logs a point, and returns what the plan does there.
    fn reach(&mut self, kind: Kind, operation: &str) -> (Key, Option<Lateness>) {
        // Only the exact key knows the line, and each half is counted on its own.
        let class = Key::default().with(self.scope).with(hash(operation));
        let [exact, portable] = [class.with(self.site), class].map(|class| {
            class.with(*self.occurrences.entry(class).and_modify(|count| *count += 1).or_default())
        });
        let key = Key { exact: exact.exact, portable: portable.portable };

        let late_until = self.late_until.entry(self.scope).or_default();
        let planned = self.plan.get(&key.exact).or(self.plan.get(&key.portable));
        let taken = planned.filter(|delay| delay.may_overlap || *late_until <= self.now);
        let lateness = taken.map(|delay| delay.lateness);
        *late_until = (*late_until).max(lateness.map_or(0, |lateness| self.now + lateness.amount));
        let caller = if kind == Kind::TimerPass { 0 } else { self.site };
        self.events.push(Event::Point(Point {
            scope: self.scope,
            thread: self.thread,
            time: self.now,
            sites: SiteIds { caller, user: self.site },
            lateness,
            ..point(kind, key, operation)
        }));
        (key, lateness)
    }

    fn enter_line(&mut self, test: &Test, line: u32) {
        self.site = mix(hash(test.full_name()), line.into());
        let caller = Frame { file: format!("/app/{}", test.file), line, ..Frame::default() };
        let user = vec![caller.clone()];
        self.events.push(Event::Site(Site { id: self.site, caller, user, ..Site::default() }));
    }

    fn compute(&mut self, time: Duration) -> Result<(), Ending> {
        self.real_time = (self.real_time + time).min(self.max_real_time);
        if self.real_time < self.max_real_time { Ok(()) } else { Err(Ending::Stopped) }
    }

    fn has_hooks(&self) -> bool {
        self.setup.selection.is_some() && self.node.project.runner != Runner::None
    }

    /// The rule of `Scope` in `runners/tests.cjs`, for a file or for a test of a selected file.
    fn is_selected(&self, file: &str, test: Option<&Test>) -> bool {
        let Some(selection) = self.setup.selection.as_ref().filter(|_| self.has_hooks()) else {
            return true;
        };
        let file = scope_of(file);
        let id = test.map_or(file, |test| scope_of(&test.full_name()));
        let is_whole = [id, file, COMMAND].iter().any(|id| selection.whole.contains(id));
        selection.shard.contains(file)
            && !selection.skipped.contains(&id)
            && (is_whole || selection.partly.contains(&id))
    }

    fn report(&mut self, report: Value) {
        if self.has_hooks() {
            self.log(report);
        }
    }

    fn log(&mut self, report: Value) {
        self.events.push(Event::Report {
            thread: self.thread,
            time: self.now,
            real_time: self.real_time.as_nanos() as Nanos,
            json: report.to_string(),
        });
    }
}
