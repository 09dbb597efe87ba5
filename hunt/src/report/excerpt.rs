//! The lines that show a failure: the runner's own error, or else what stands out in the output.
//!
//! What the run with nothing late printed as well cannot be about the failure.

use std::collections::{HashMap, HashSet};

use anstream::adapter::strip_str;
use phaseloop_common::printable;

use super::{Finding, TestReport};
use crate::run::{Failure, Run};

const MAX_LINES: usize = 30;
const MAX_LINE_LENGTH: usize = 300;
const LINES_IN_A_LIST: usize = 6;
const LAST_LINES: usize = 12;
const PASSING_MARKS: [&str; 6] = ["✔", "✓", "ok ", "PASS", "ℹ", "# Subtest"];
const FAILING_MARKS: [&str; 8] = ["✖", "✕", "×", "●", "not ok", "FAIL", "Error", " failing"];

fn lines_of(run: &Run) -> Vec<String> {
    let texts = [&run.output, &run.errors].map(|text| strip_str(text).to_string());
    texts
        .iter()
        .flat_map(|text| text.lines())
        .map(|line| line.trim_end().replace('\t', "    "))
        .collect()
}

/// Without what differs between any two runs: durations, counts, ports and times.
fn shape_of(line: &str) -> String {
    let is_duration = |word: &&str| {
        word.trim_end_matches(')').ends_with("ms") || word.trim_end_matches(')') == "s"
    };
    let words = line.split_whitespace().filter(|word| !is_duration(word));
    words.flat_map(str::chars).filter(|character| character.is_alphabetic()).collect()
}

fn is_noise(line: &str) -> bool {
    let line = line.trim_start();
    let is_foreign =
        ["node:", "node_modules/", "<anonymous>)"].iter().any(|mark| line.contains(mark));
    let is_frame = line.starts_with("at ")
        || line.starts_with('❯')
        || line.ends_with(')') && line.contains(".js:")
        || line.contains("(node:");
    PASSING_MARKS.iter().any(|mark| line.starts_with(mark)) || (is_frame && is_foreign)
}

fn is_failure(line: &str) -> bool {
    // Mocha numbers its failures, as in `1) saves an order`.
    let number = line.trim_start().split_once(") ").map(|(number, _)| number.parse::<u32>());
    matches!(number, Some(Ok(_))) || FAILING_MARKS.iter().any(|mark| line.contains(mark))
}

pub fn shortened(line: &str) -> String {
    let cut = line.char_indices().nth(MAX_LINE_LENGTH);
    cut.map_or(line.into(), |(at, _)| format!("{}…", &line[..at]))
}

/// Indented, with control characters made visible, and with a line break before each line.
pub fn indented(lines: &[String]) -> String {
    let show =
        |line| format!("\n  {}", printable(&shortened(line))).trim_end_matches(' ').to_owned();
    lines.iter().map(String::as_str).map(show).collect()
}

pub fn last_lines(run: &Run) -> Vec<String> {
    let mut lines = lines_of(run);
    lines.retain(|line| !line.is_empty());
    lines.split_off(lines.len().saturating_sub(LAST_LINES))
}

/// What `run` has printed and `usual`, if there is one, has not.
pub fn of_failure(run: &Run, usual: Option<&Run>) -> Vec<String> {
    let usual_lines = usual.map(lines_of).unwrap_or_default();
    let shapes = HashSet::<String>::from_iter(usual_lines.iter().map(|line| shape_of(line)));
    let (exact, lines) = (HashSet::<&String>::from_iter(&usual_lines), lines_of(run));
    let is_new = |line: &&String| {
        let shape = shape_of(line);
        // A diff of two numbers has no letters, and a test's name is there whether it passes or fails.
        let is_known = if shape.is_empty() || is_failure(line) {
            exact.contains(line)
        } else {
            shapes.contains(&shape)
        };
        !line.is_empty() && !is_known && !is_noise(line)
    };
    let mut new = Vec::from_iter(lines.iter().filter(is_new));
    // Runners name a failure once as it happens, and again above its details.
    let name_of = |line: &str| is_failure(line).then(|| shape_of(line));
    let last_mention = HashMap::<_, _>::from_iter(new.iter().map(|&line| (name_of(line), line)));
    new.retain(|&line| name_of(line).is_none() || std::ptr::eq(last_mention[&name_of(line)], line));
    if new.is_empty() {
        return last_lines(run);
    }
    if new.len() > MAX_LINES {
        let first_failure = new.iter().position(|line| is_failure(line));
        new.drain(..first_failure.unwrap_or(usize::MAX).min(new.len() - MAX_LINES));
    }
    at_most(MAX_LINES, new.into_iter().cloned().collect())
}

fn at_most(count: usize, mut lines: Vec<String>) -> Vec<String> {
    if lines.len() > count {
        lines.splice(count.., ["…".into()]);
    }
    lines
}

pub fn without_colours(text: &str) -> String {
    strip_str(text).to_string()
}

fn of_error(error: &Failure, max_lines: usize) -> Vec<String> {
    let text = without_colours(&error.message).replace('\t', "    ");
    let lines = text.lines().map(|line| line.trim_end().to_owned()).filter(|line| !line.is_empty());
    let mut lines = at_most(max_lines, lines.collect());
    lines.extend(error.place.iter().map(|place| format!("  at {place}")));
    lines
}

pub fn of_finding(finding: &Finding) -> Vec<String> {
    let Finding { failing, control, .. } = finding;
    match &finding.error {
        Some(error) => of_error(error, MAX_LINES),
        None if finding.outcome.ends_like(&finding.usual) => Vec::new(),
        None if finding.outcome.is_pass() => of_failure(control, Some(failing)),
        None => of_failure(failing, Some(control)),
    }
}

pub fn of_test(test: &TestReport) -> Vec<String> {
    match (&test.error, &test.run) {
        (Some(error), _) => of_error(error, LINES_IN_A_LIST),
        (None, Some(run)) if test.outcome.as_ref().is_some_and(|it| !it.is_pass()) => {
            last_lines(run)
        }
        _ => Vec::new(),
    }
}
