//! Properties of the search and of its formats. A fake stands in for Node, so none is needed.

#![cfg(can_hunt)]

mod fake;
mod limits;
mod project;
mod races;
mod round_trips;
mod unsteady;
mod variations;

use phaseloop_hunt::report::{Report, Status};
use phaseloop_hunt::search::Options;
use proptest::test_runner::{Config, RngSeed};

/// The same cases in every run, so that these tests are not flaky themselves.
fn cases(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 100,
        ..Config::default()
    }
}

fn usual_options() -> Options {
    Options { cores: 2, ..Options::default() }
}

/// A race with one late thing must show in the first few runs. More would only slow these tests.
fn options() -> Options {
    Options { max_runs: 12, ..usual_options() }
}

fn find_all() -> Options {
    Options { finds_all: true, ..options() }
}

/// The tests that have a finding, sorted, with one entry for each finding.
fn found(report: &Report) -> Vec<String> {
    sorted(report.findings.iter().map(|finding| finding.test.to_string()))
}

fn tests_with(status: Status, report: &Report) -> Vec<String> {
    let tests = report.tests.iter().filter(|test| test.is_test && test.status == status);
    sorted(tests.map(|test| test.name.to_string()))
}

fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort();
    items
}
