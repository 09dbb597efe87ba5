//! What the report says of the tests that are neither flaky nor found sound.

use std::fmt::Write;

use phaseloop_common::printable;

use super::{BOLD, Text, count, fault};
use crate::report::{Report, Status, TestReport, excerpt};
use crate::run::Ending;

const MAX_LISTED_TESTS: usize = 20;

impl Text<'_> {
    /// What there is to say about a command that is one test, apart from its findings.
    pub(super) fn only_test(&self, report: &Report, only: &TestReport) -> Option<String> {
        let (run, (_, token)) = (only.run.as_ref()?, report.usual.as_ref()?);
        match only.status {
            Status::Unsteady => Some(format!(
                "{BOLD}The command differs from run to run, for other reasons than the delays.{BOLD:#}\n\
                Its outcome changed between runs with the same timing, so nothing is reported as a race.\n\
                {}{}\n",
                advice_on_unsteady(report),
                Self::latest_failure(report)
            )),
            Status::Unconfirmed => Some(format!(
                "A run failed, but there was no time to check that. Raise --timeout.{}\n",
                excerpt::indented(&excerpt::of_failure(run, None))
            )),
            Status::AlwaysFails | Status::FailsOnlyUnderHunt => {
                let how = if let Ending::Exit(code) = run.ending {
                    format!("exit {code}")
                } else {
                    "it never ends".into()
                };
                let (runs, output) =
                    (count(report.runs, "run"), excerpt::indented(&excerpt::of_failure(run, None)));
                let verdict = match only.status {
                    Status::AlwaysFails => format!(
                        "{BOLD}The command fails in every run{BOLD:#}, also with nothing late and on plain Node"
                    ),
                    _ => format!(
                        "{BOLD}The command passes on plain Node, and fails under hunt{BOLD:#} with nothing late"
                    ),
                };
                Some(format!(
                    "{verdict} ({how}; {runs}).\n{output}\n\nTo see it:  {}\n",
                    self.replay(token)
                ))
            }
            _ => None,
        }
    }

    /// What a user can go on if the command differs from run to run. It starts with a line break.
    pub fn latest_failure(report: &Report) -> String {
        let usual = report.usual.as_ref().map(|(run, _)| &**run);
        let unsteady = report.tests.iter().filter(|test| test.status == Status::Unsteady);
        let mut runs = unsteady.filter_map(|test| test.run.as_deref()).chain(usual);
        let Some(failure) = runs.find(|run| run.ending != Ending::Exit(0)) else {
            return String::new();
        };
        let output = excerpt::of_failure(failure, usual.filter(|run| run.ending != failure.ending));
        match (failure.ending, excerpt::indented(&output)) {
            (Ending::Exit(code), output) => {
                format!("\nThe last run that failed exited with {code}.{output}")
            }
            (_, output) => format!("\nThe last run that failed never ended.{output}"),
        }
    }
}

fn advice_on_unsteady(report: &Report) -> String {
    let shares = report.options.jobs.is_some_and(|jobs| jobs > 1);
    let sharing = if shares { ", or runs that get in each other's way (--jobs)" } else { "" };
    format!(
        "Look for random numbers, the date, files left by an earlier run, or an outside service{sharing}."
    )
}

/// A list for each status.
pub(super) fn listed_tests(report: &Report, words: &Text) -> Vec<String> {
    let list = |title: &str, applies: &dyn Fn(Status) -> bool| {
        let tests = Vec::from_iter(report.tests.iter().filter(|test| applies(test.status)));
        let mut text = if tests.is_empty() { String::new() } else { format!("{title}\n") };
        for test in tests.iter().take(MAX_LISTED_TESTS) {
            let how = test
                .outcome
                .as_ref()
                .filter(|it| it.is_fatal())
                .map(|it| format!(" ({})", fault(it)));
            let mut lines = excerpt::of_test(test);
            lines.iter_mut().for_each(|line| line.insert_str(0, "  "));
            let token = test.token.iter().filter(|_| test.status == Status::FailsOnlyUnderHunt);
            lines.extend(token.map(|token| format!("  To see it:  {}", words.replay(token))));
            let name =
                printable(&test.name.to_string()) + if test.is_ignored { " (ignored)" } else { "" };
            let _ =
                writeln!(text, "  {name}{}{}", how.unwrap_or_default(), excerpt::indented(&lines));
        }
        if let more @ 1.. = tests.len().saturating_sub(MAX_LISTED_TESTS) {
            let _ = writeln!(text, "  … and {more} more");
        }
        text
    };
    let unsteady = format!(
        "{BOLD}Differs from run to run, for other reasons than the delays.{BOLD:#} {}",
        advice_on_unsteady(report)
    );
    let mut lists = vec![
        list(
            &format!("{BOLD}Fails in every run{BOLD:#}, also with nothing late and on plain Node:"),
            &Status::is_red,
        ),
        list(
            &format!("{BOLD}Passes on plain Node, and fails under hunt{BOLD:#} with nothing late:"),
            &|status| status == Status::FailsOnlyUnderHunt,
        ),
        list(&unsteady, &|status| status == Status::Unsteady),
        list(
            &format!("{BOLD}Failed, but the hunt ended before that was checked:{BOLD:#}"),
            &|status| status == Status::Unconfirmed,
        ),
    ];
    if report.findings.is_empty() || report.options.finds_all {
        lists.push(list(&format!("{BOLD}Not searched:{BOLD:#}"), &|status| {
            status == Status::NotSearched
        }));
    }
    lists
}
