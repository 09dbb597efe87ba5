//! The report as text, with terminal colours.

mod coverage;
mod findings;
mod other_tests;

use std::fmt::Write;

use anstyle::Style;
use phaseloop_common::printable;

use self::coverage::{coverage, first_run_that_did_not_end};
pub(super) use self::findings::likelihood;
use self::other_tests::listed_tests;
use super::{Gap, Report, Status, Summary, changes};
use crate::search::Outcome;
use crate::token::Token;

const BOLD: Style = Style::new().bold();
/// Of a command that is one test.
const MAX_OUTCOMES: usize = 11;

pub struct Text<'a> {
    /// Where the command was started.
    pub folder: &'a str,
    /// What the user types to start `phaseloop`, and the command, as for a shell.
    pub program: &'a str,
    pub command: &'a str,
}

fn count(number: impl TryInto<u64>, thing: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    format!("{number} {thing}{}", if number == 1 { "" } else { "s" })
}

fn fault(outcome: &Outcome) -> &'static str {
    match outcome {
        Outcome::TimedOut => "times out",
        Outcome::Crashed => "ends its process",
        Outcome::NeverEnds => "never ends",
        _ if outcome.is_pass() => "passes",
        _ => "fails",
    }
}

impl Text<'_> {
    pub const UNSTEADY: &'static str =
        "the program does not do the same each time, even with nothing late";

    /// `table` shows the outputs side by side, if those are compared.
    pub fn report(&self, report: &Report, table: Option<String>) -> String {
        if let Some(text) = changes::nothing_affected(report).filter(|_| report.gaps.is_empty()) {
            return text;
        }
        let mut parts = vec![self.headline(report)];
        parts.extend(changes::text(report));
        let shown = if report.has_tests { usize::MAX } else { MAX_OUTCOMES };
        parts.extend(report.findings.iter().take(shown).map(|finding| self.finding(finding)));
        if let more @ 1.. = report.findings.len().saturating_sub(shown) {
            parts.push(format!("… and {}.\n", count(more, "more outcome")));
        }
        parts.extend(table);
        parts.extend(self.rest(report));
        parts.join("\n")
    }

    /// The paragraphs after the findings.
    pub(super) fn rest(&self, report: &Report) -> Vec<String> {
        let mut parts = Vec::new();
        match report.has_tests {
            true => parts.extend(listed_tests(report, self)),
            false => {
                parts.extend(report.tests.iter().filter_map(|only| self.only_test(report, only)))
            }
        }
        let unmatched =
            report.unmatched_entries.iter().map(|entry| format!("  {}\n", printable(entry)));
        if let entries @ [_, ..] = &Vec::from_iter(unmatched)[..] {
            parts.push(format!(
                "These entries of the ignore file match no test:\n{}",
                entries.concat()
            ));
        }
        parts.push(first_run_that_did_not_end(report).unwrap_or_else(|| coverage(report)));
        parts.retain(|part| !part.is_empty());
        parts
    }

    pub(super) fn headline(&self, report: &Report) -> String {
        if report.gaps.contains(&Gap::FirstRunDidNotEnd) {
            return format!("{BOLD}No test was searched.{BOLD:#}\n");
        }
        let (searched, total) = (report.count(Status::is_searched), report.count(|_| true));
        let ignored = report.findings.iter().filter(|finding| finding.is_ignored).count();
        let mut result = match report.summary() {
            Summary::Found => count(report.findings.len() - ignored, "finding"),
            Summary::Interrupted => "interrupted".into(),
            Summary::Inconclusive => "inconclusive".into(),
            _ => "no finding".into(),
        };
        result.extend((ignored > 0).then(|| format!(", and {ignored} ignored")));
        let shard = report.options.shard;
        let shard =
            (shard.count > 1).then(|| format!(" in shard {} of {}", shard.index + 1, shard.count));
        let (total, shard) = (count(total, "test"), shard.unwrap_or_default());
        let mut text = format!("{BOLD}Searched {searched} of {total}{shard}: {result}.{BOLD:#}");
        let _ = match &report.unsupported {
            _ if report.has_tests => Ok(()),
            Some(why) => write!(text, " The command counts as one test, as {}.", printable(why)),
            None if report.options.compares_stdout => {
                write!(text, " The command counts as one test.")
            }
            None => {
                write!(text, " The command counts as one test, as no known test runner ran a test.")
            }
        };
        text + "\n"
    }

    pub(super) fn replay(&self, token: &Token) -> String {
        format!("{} hunt --replay {} -- {}", self.program, token.encode(), printable(self.command))
    }
}
