//! The report for GitHub Actions: annotations on the racing lines, and a job summary in Markdown.

use std::fmt::Write;
use std::path::Path;

use phaseloop_common::causes::Place;
use phaseloop_common::printable;

use super::causes::Explanation;
use super::excerpt::without_colours;
use super::{Finding, Report, Text};

/// GitHub drops a summary of more than 1 MiB.
const MAX_FINDINGS_IN_A_SUMMARY: usize = 50;

/// Keeps the runner from taking a test's name or output for a command.
pub fn without_commands(text: &str) -> String {
    let line = |line: &str| match line.trim_start().starts_with("::") {
        true => line.replacen("::", ":\u{200b}:", 1),
        false => line.into(),
    };
    String::from_iter(text.split_inclusive('\n').map(line)).replace("##[", "#\u{200b}#[")
}

fn as_message(text: &str) -> String {
    without_commands(text).replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")
}

fn as_property(text: &str) -> String {
    as_message(text).replace(':', "%3A").replace(',', "%2C")
}

/// With no line to point at, it is the first of the test's file.
fn places(finding: &Finding, folder: &str) -> Vec<Place> {
    let start = finding.test.file.clone().map(|file| Place { file, line: 1 });
    let places = Explanation::new(finding, folder).places;
    if places.is_empty() { Vec::from_iter(start) } else { places }
}

/// `prefix` leads from the root of the repository to the folder that `hunt` was started in.
pub fn annotations(report: &Report, text: &Text, prefix: &Path) -> String {
    let mut commands = String::new();
    for finding in &report.findings {
        let level = if finding.is_ignored { "warning" } else { "error" };
        let title = as_property(&printable(&format!("Flaky: {}", finding.test)));
        let message = as_message(without_colours(&text.finding(finding)).trim_end());
        let at = |Place { file, line }| {
            format!("file={},line={line},", as_property(&prefix.join(file).to_string_lossy()))
        };
        let mut places = Vec::from_iter(places(finding, text.folder).into_iter().map(at));
        places.resize(places.len().max(1), String::new());
        for place in places {
            let _ = writeln!(commands, "::{level} {place}title={title}::{message}");
        }
    }
    commands
}

/// All that comes from the tests stands in such a block, where Markdown and HTML mean nothing.
fn fenced(text: &str) -> String {
    let longest = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}text\n{}\n{fence}\n\n", without_colours(text).trim_end())
}

pub fn summary(report: &Report, text: &Text) -> String {
    let mut page = format!("## phaseloop hunt\n\n{}", fenced(&text.headline(report)));
    for (number, finding) in (1..).zip(&report.findings).take(MAX_FINDINGS_IN_A_SUMMARY) {
        let ignored = Text::mark(finding);
        let _ = write!(
            page,
            "### {number}. {}{ignored}\n\n{}",
            Text::verdict(finding),
            fenced(&text.finding(finding))
        );
    }
    if let more @ 1.. = report.findings.len().saturating_sub(MAX_FINDINGS_IN_A_SUMMARY) {
        let _ = write!(page, "The log has {more} more.\n\n");
    }
    page + &fenced(&text.rest(report).join("\n"))
}
