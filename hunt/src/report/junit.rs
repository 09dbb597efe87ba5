//! The report as JUnit XML: a suite for each file, and a case for each test.

use std::collections::BTreeMap;

use phaseloop_common::printable;
use quick_junit::{FlakyOrRerun, NonSuccessKind, TestCase, TestCaseStatus, TestRerun, TestSuite};

use super::excerpt::{self, without_colours};
use super::json::name_of;
use super::{Finding, Report, Status, Summary, TestReport, Text};

/// XML has no way to write most control characters, nor these two.
fn as_text(text: &str) -> String {
    let lines = Vec::from_iter(without_colours(text).lines().map(printable));
    lines.join("\n").replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

pub fn to_junit(report: &Report, text: &Text) -> String {
    let (mut suites, mut left) = (BTreeMap::new(), Vec::from_iter(&report.findings));
    for test in &report.tests {
        let is_own =
            |finding: &mut &Finding| finding.test == test.name && test.status == Status::Flaky;
        let findings = Vec::from_iter(left.extract_if(.., is_own));
        // A file or the command is a case only if something is wrong with it.
        if test.is_test || !findings.is_empty() || !test.status.is_searched() {
            let file = as_text(test.name.file.as_deref().unwrap_or(text.command));
            let name = test.name.name.as_deref().map_or(file.clone(), as_text);
            let mut case = TestCase::new(name, status(test, &findings, text));
            case.set_classname(&file).set_time(test.real_time);
            suites.entry(file.clone()).or_insert_with(|| TestSuite::new(file)).add_test_case(case);
        }
    }
    // With no case at all, a hunt that could not be made would read as a pass.
    if let Some(limit) = report
        .limit
        .as_ref()
        .filter(|_| report.tests.is_empty() && report.summary() != Summary::NothingFound)
    {
        let mut status = TestCaseStatus::non_success(NonSuccessKind::Error);
        status.set_message(as_text(&Text::limit(limit)));
        let name = as_text(text.command);
        suites
            .entry(name.clone())
            .or_insert(TestSuite::new(&name))
            .add_test_case(TestCase::new(name, status));
    }
    let mut junit = quick_junit::Report::new("phaseloop hunt");
    junit.add_test_suites(suites.into_values());
    junit.to_string().expect("writing to memory does not fail")
}

fn status(test: &TestReport, findings: &[&Finding], text: &Text) -> TestCaseStatus {
    let Some(first) = findings.first() else { return status_without_finding(test) };
    let mut status = TestCaseStatus::success();
    if !first.is_ignored {
        status = TestCaseStatus::non_success(NonSuccessKind::Failure);
        status.set_type(first.kind().name()).set_message(Text::verdict(first));
        status.set_description(as_text(&text.finding(first))).set_rerun_kind(FlakyOrRerun::Flaky);
    }
    for finding in findings {
        let mut flake = TestRerun::new(NonSuccessKind::Failure);
        flake.set_type(finding.kind().name()).set_message(Text::verdict(finding));
        flake.set_description(as_text(&text.finding(finding)));
        status.add_rerun(flake);
    }
    status
}

fn status_without_finding(test: &TestReport) -> TestCaseStatus {
    let mut status = match test.status {
        Status::Searched | Status::Flaky => return TestCaseStatus::success(),
        _ if test.is_ignored => TestCaseStatus::skipped(),
        Status::NotSearched => TestCaseStatus::skipped(),
        Status::AlwaysFails => TestCaseStatus::non_success(NonSuccessKind::Failure),
        _ => TestCaseStatus::non_success(NonSuccessKind::Error),
    };
    status.set_type(name_of(test.status)).set_message(name_of(test.status).replace('-', " "));
    status.set_description(as_text(&excerpt::of_test(test).join("\n")));
    status
}
