//! What a search has found, as plain data. Each format is a view of it, and none makes a run.

mod causes;
mod changes;
mod excerpt;
pub mod github;
mod json;
mod junit;
mod kinds;
mod operations;
mod places;
mod text;
mod timeline;
mod variations;

use std::collections::BTreeSet;
use std::fmt;
use std::rc::Rc;
use std::time::Duration;

use phaseloop_common::causes::Place;

pub use self::json::to_json;
pub use self::junit::to_junit;
pub use self::kinds::{Cause, Disturbance, Margin};
pub use self::text::Text;
pub use self::timeline::to_timeline;
use crate::protocol::{Key, Pace};
use crate::run::{Failure, Run, TestRun};
use crate::search::changes::Affected;
use crate::search::{Coverage, Limit, Options, Outcome};
use crate::token::Token;

pub struct Report {
    pub options: Options,
    /// The run with nothing late.
    pub usual: Option<(Rc<Run>, Token)>,
    /// False if the command is one test. Then `unsupported` may say why a runner did not count.
    pub has_tests: bool,
    pub unsupported: Option<String>,
    /// What `--changed` has picked.
    pub affected: Option<Affected>,
    /// Their files and the command are among them.
    pub tests: Vec<TestReport>,
    /// The likeliest first.
    pub findings: Vec<Finding>,
    /// The entries of the ignore file that match no test.
    pub unmatched_entries: Vec<String>,
    pub runs: u64,
    /// The runs that were made to check, shrink and describe.
    pub extra_runs: u64,
    pub coverage: Coverage,
    /// How many runs had another outcome, but only with more delays than a finding may have.
    pub beyond_bounds: u64,
    /// The kinds of variation that apply to some test, and were not tried in full.
    pub unfinished: BTreeSet<Disturbance>,
    pub gaps: BTreeSet<Gap>,
    pub limit: Option<Limit>,
}

/// Both parts are absent for the command, and the name is for a file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TestName {
    pub file: Option<String>,
    pub name: Option<String>,
}

pub struct TestReport {
    pub name: TestName,
    pub is_test: bool,
    pub is_ignored: bool,
    /// In the first run.
    pub real_time: Duration,
    pub status: Status,
    /// The run that shows the status, and how the test went in it.
    pub run: Option<Rc<Run>>,
    pub outcome: Option<Outcome>,
    pub error: Option<Failure>,
    /// The clock on which it passes.
    pub pace: Pace,
    /// Whether it has failed on a special day, and on an ordinary one near it as well.
    pub fails_on_other_days: bool,
    /// For a test that fails with nothing late.
    pub token: Option<Token>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Each of its call sites has been late.
    Searched,
    NotSearched,
    Flaky,
    AlwaysFails,
    /// It passes on plain Node, and fails on each clock of `hunt`.
    FailsOnlyUnderHunt,
    /// It differs from run to run for other reasons than the delays.
    Unsteady,
    /// It has failed, and the hunt ended before that was checked.
    Unconfirmed,
}

/// A part of the command that went unseen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    FirstRunDidNotEnd,
    /// Too many tests take their process down, and so hide the tests after them.
    HiddenTests,
    FullLog,
    EscapedNode,
}

pub struct Finding {
    /// The test that fails, or that has started the work if the failure is outside any test.
    pub test: TestName,
    pub is_outside_test: bool,
    /// The tests without which it does not fail.
    pub other_tests: Vec<TestName>,
    /// Whether the ignore file has it, so that it does not fail the hunt.
    pub is_ignored: bool,
    pub cause: Cause,
    pub usual: Outcome,
    pub outcome: Outcome,
    pub error: Option<Failure>,
    pub token: Token,
    /// Which run of the search first had it.
    pub run_number: u64,
    /// A run that has the outcome, and one with nothing late.
    pub failing: Rc<Run>,
    pub control: Rc<Run>,
    /// For each delay, a run in which it is just too short, and that so has another outcome. Empty
    /// if there was no time for these.
    pub passing: Vec<(Key, Rc<Run>)>,
    pub margin: Margin,
}

/// What a hunt comes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Summary {
    NothingFound,
    Found,
    /// The search could not be made.
    Unusable,
    Unsteady,
    AlwaysFails,
    Inconclusive,
    Interrupted,
}

impl Status {
    pub fn is_searched(self) -> bool {
        matches!(self, Self::Searched | Self::Flaky)
    }

    pub fn is_red(self) -> bool {
        self == Self::AlwaysFails
    }
}

impl TestName {
    pub fn of(test: &TestRun) -> Self {
        Self {
            file: Some(test.file.clone()).filter(|file| !file.is_empty()),
            name: test.name.clone(),
        }
    }
}

impl fmt::Display for TestName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, &self.name) {
            (Some(file), Some(name)) => write!(f, "{file} > {name}"),
            (Some(only), None) | (None, Some(only)) => f.write_str(only),
            (None, None) => f.write_str("the command"),
        }
    }
}

impl Finding {
    pub fn failure_place(&self) -> Option<Place> {
        let (file, line) = self.error.as_ref()?.place.as_ref()?.rsplit_once(':')?;
        Some(Place { file: file.into(), line: line.parse().ok()? })
    }
}

impl Report {
    pub fn new(options: Options) -> Self {
        Self {
            options,
            usual: None,
            has_tests: false,
            unsupported: None,
            affected: None,
            tests: Vec::new(),
            findings: Vec::new(),
            unmatched_entries: Vec::new(),
            runs: 0,
            extra_runs: 0,
            coverage: Coverage::default(),
            beyond_bounds: 0,
            unfinished: BTreeSet::new(),
            gaps: BTreeSet::new(),
            limit: None,
        }
    }

    /// A finding with a cause takes the place of a failure on plain Node that it explains.
    pub fn add(&mut self, finding: Finding) {
        self.findings.retain(|other| {
            other.kind() != Disturbance::Plain
                || (&other.test, &other.outcome) != (&finding.test, &finding.outcome)
        });
        let place = self.findings.partition_point(|other| other.rarity() <= finding.rarity());
        self.findings.insert(place, finding);
    }

    pub fn set_margin(&mut self, token: &Token, margin: Margin) {
        let findings = self.findings.iter_mut().filter(|finding| finding.token == *token);
        findings.for_each(|finding| finding.margin = margin);
        self.findings.sort_by_key(|finding| (finding.rarity(), finding.run_number));
    }

    pub fn note_gaps(&mut self, run: &Run) {
        self.gaps.extend(run.is_cut.then_some(Gap::FullLog));
        self.gaps.extend(
            run.other_programs.iter().any(|name| name == "node").then_some(Gap::EscapedNode),
        );
    }

    /// How many tests have a status that `applies`.
    pub fn count(&self, applies: impl Fn(Status) -> bool) -> usize {
        self.tests.iter().filter(|test| test.is_test && applies(test.status)).count()
    }

    pub fn summary(&self) -> Summary {
        let has = |applies: &dyn Fn(Status) -> bool| {
            self.tests.iter().any(|test| !test.is_ignored && applies(test.status))
        };
        match self.limit {
            _ if self.findings.iter().any(|finding| !finding.is_ignored) => Summary::Found,
            Some(Limit::Unusable(_) | Limit::NoNode { .. } | Limit::NoSuchTest) => {
                Summary::Unusable
            }
            Some(Limit::Interrupted) => Summary::Interrupted,
            // A Node on the real clock may be why a test fails, or differs from run to run.
            _ if self.gaps.contains(&Gap::EscapedNode) => Summary::Inconclusive,
            _ if has(&|status| status == Status::Unsteady) => Summary::Unsteady,
            _ if has(&Status::is_red) => Summary::AlwaysFails,
            _ if has(&|status| !status.is_searched()) || !self.gaps.is_empty() => {
                Summary::Inconclusive
            }
            _ => Summary::NothingFound,
        }
    }
}
