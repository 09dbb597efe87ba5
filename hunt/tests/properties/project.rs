//! A small model of a JavaScript project, and strategies that make sound ones to plant faults in.

use std::time::Duration;

use phaseloop_hunt::protocol::{MILLISECOND, Nanos, SECOND};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

#[derive(Clone, Debug)]
pub struct Project {
    pub runner: Runner,
    /// In the order they run, so the tests of a file are neighbours.
    pub tests: Vec<Test>,
    /// The real time that each test takes. Waiting takes none.
    pub work: Duration,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Runner {
    /// A plain script, which reports no tests.
    None,
    /// Like mocha: a crash ends the whole run.
    OneProcess,
    /// Like node:test: files run side by side, and a crash ends only its own.
    ProcessPerFile,
}

#[derive(Clone, Debug)]
pub struct Test {
    pub file: String,
    pub name: String,
    /// Each is a line of its own.
    pub steps: Vec<Step>,
    pub timeout: Nanos,
}

#[derive(Clone, Debug)]
pub enum Step {
    /// Awaits a pool job.
    Read,
    Sleep(Nanos),
    /// Starts some writes and sleeps. It goes wrong if none of them is done by then.
    Race {
        writes: usize,
        sleep: Nanos,
        fault: Fault,
    },
    /// Goes wrong whatever is late.
    GoWrong(When, Fault),
    /// Goes wrong for one seed in so many.
    Draw {
        one_in: u64,
    },
    /// Computes for this long on the machine that measures it.
    Compute(Nanos),
    /// Computes, and goes wrong if the clock has not ticked meanwhile.
    ExpectTick(Nanos),
    /// Reads the date before and after a sleep, and goes wrong if the day has changed.
    CompareDays(Nanos),
    FailOnPlainNode,
    /// Goes wrong in a run of all files, which is then long and has waits in real time.
    FailUnderLoad,
    /// Leaves something behind in its process, for the tests after it.
    SetGlobal,
    IfGlobal {
        is_set: bool,
        then: Box<Step>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Assertion,
    Crash,
    Hang,
    /// The test passes, and then its work throws.
    ErrorAfterTest,
}

#[derive(Clone, Copy, Debug)]
pub enum When {
    Always,
    /// By something that `hunt` does not control.
    ByChance {
        percent: u64,
        seed: u64,
    },
    /// As with a counter that is kept in a file.
    ByTurns {
        period: u64,
        offset: u64,
    },
}

impl Test {
    /// As a report prints it.
    pub fn full_name(&self) -> String {
        format!("{} > {}", self.file, self.name)
    }
}

impl Project {
    pub fn new(runner: Runner, files: Vec<Vec<Vec<Step>>>) -> Self {
        let tests = files.into_iter().enumerate().flat_map(|(file, tests)| {
            tests.into_iter().enumerate().map(move |(number, steps)| Test {
                file: format!("test/{file}.js"),
                name: format!("case {number}"),
                steps,
                timeout: 5 * SECOND,
            })
        });
        Self { runner, tests: tests.collect(), work: Duration::from_millis(5) }
    }

    /// Adds a step to one of the tests, and returns the name under which that is reported.
    pub fn plant(&mut self, place: Index, step: Step) -> String {
        let test = place.get_mut(&mut self.tests);
        test.steps.insert(place.index(997) % (test.steps.len() + 1), step);
        if self.runner == Runner::None { "the command".into() } else { test.full_name() }
    }

    /// Adds a step to each of two tests of the first file, and returns their names.
    pub fn plant_in_order(&mut self, places: [Index; 2], steps: [Step; 2]) -> [String; 2] {
        let count = self.tests.iter().filter(|test| test.file == self.tests[0].file).count();
        let later = 1 + places[1].index(count - 1);
        let indices = [places[0].index(later), later];
        for (index, step) in indices.into_iter().zip(steps) {
            self.tests[index].steps.push(step);
        }
        indices.map(|index| self.tests[index].full_name())
    }
}

pub fn race(sleep: Nanos, fault: Fault) -> Step {
    Step::Race { writes: 1, sleep, fault }
}

/// Shorter than the longest delay that is tried by default.
pub fn sleeps() -> impl Strategy<Value = Nanos> {
    (1..200_u64).prop_map(|milliseconds| milliseconds * MILLISECOND)
}

pub fn places() -> impl Strategy<Value = Index> {
    any::<Index>()
}

pub fn runners() -> impl Strategy<Value = Runner> {
    select(&[Runner::OneProcess, Runner::ProcessPerFile][..])
}

pub fn sound_steps() -> impl Strategy<Value = Vec<Step>> {
    vec(prop_oneof![2 => Just(Step::Read), 1 => sleeps().prop_map(Step::Sleep)], 1..4)
}

/// Each file has at least two tests.
pub fn suites() -> impl Strategy<Value = Project> {
    (runners(), vec(vec(sound_steps(), 2..5), 1..4))
        .prop_map(|(runner, files)| Project::new(runner, files))
}

pub fn scripts() -> impl Strategy<Value = Project> {
    sound_steps().prop_map(|steps| Project::new(Runner::None, vec![vec![steps]]))
}

pub fn projects() -> impl Strategy<Value = Project> {
    prop_oneof![2 => suites(), 1 => scripts()]
}
