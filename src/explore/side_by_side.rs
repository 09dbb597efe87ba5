//! A report as text: the orders in columns, marked where they first differ, and then the cause of each.

use std::fmt::Write;

use anstyle::{AnsiColor, Style};
use unicode_width::UnicodeWidthStr;

use super::margin::Margin;
use super::report::{Limit, Outcome, SearchResult};
use crate::phases::simulation::Faults;
use phaseloop_common::printable;

const MAX_ORDERS: usize = 12;
const LINES_BEFORE: usize = 3;
const LINES_AFTER: usize = 20;
const NARROWEST_COLUMN: usize = 24;
const GAP: &str = " │ ";

const BOLD: Style = Style::new().bold();
const DIM: Style = Style::new().dimmed();
const MARKED: Style = AnsiColor::Yellow.on_default().bold();

pub(super) fn render(
    report: &SearchResult,
    width: usize,
    replay: &dyn Fn(&str) -> String,
) -> String {
    let mut text = headline(report);
    let shown = &report.outcomes[..report.outcomes.len().min(MAX_ORDERS)];
    if !shown.is_empty() {
        text += &table(shown, width);
    }
    for (index, outcome) in shown.iter().enumerate() {
        if shown.len() > 1 {
            let _ = writeln!(text, "\n{BOLD}Order {}{BOLD:#}, because", index + 1);
            text += &causes_and_replay(outcome, replay);
        }
        for task in outcome.stray_tasks() {
            let (words, replay) = (printable(&task.to_string()), replay(task.replay_token()));
            let _ = writeln!(text, "  {MARKED}{words}{MARKED:#} {DIM}(replay: {replay}){DIM:#}");
        }
        // A host's note, such as on a request that nothing answers, matters even if all went well.
        let has_failed = outcome.exit_code() != Some(0);
        let matters = |line: &&str| line.starts_with("note: ") || (has_failed && !line.is_empty());
        for line in outcome.errors().lines().filter(matters).take(LINES_AFTER) {
            let _ = writeln!(text, "  {DIM}stderr:{DIM:#} {}", printable(line));
        }
        if let Some(place) = &outcome.run.failed_at {
            let _ = writeln!(text, "  {DIM}at:{DIM:#} {}", printable(place));
        }
    }
    if let more @ 1.. = report.outcomes.len() - shown.len() {
        let _ = writeln!(text, "\n… and {more} more orders.");
    }
    text
}

fn causes_and_replay(outcome: &Outcome, replay: &dyn Fn(&str) -> String) -> String {
    let causes = outcome.because().iter().map(|cause| format!("  - {}\n", printable(cause)));
    let replay = format!("  {DIM}replay:{DIM:#} {}\n", replay(outcome.replay_token()));
    causes.chain([replay]).collect()
}

pub(super) fn render_margin(
    report: &SearchResult,
    margin: &Margin,
    replay: &dyn Fn(&str) -> String,
) -> String {
    let (jitter, up_to) = (report.bounds.jitter.as_millis(), margin.up_to.as_millis());
    let beyond = match (margin.change.as_ref().zip(margin.delay_ms()), &margin.limit) {
        (Some((change, delay)), _) => {
            format!("a delay of {delay} ms changes it:\n{}", causes_and_replay(change, replay))
        }
        (None, None) => format!("no single delay of up to {up_to} ms changes it.\n"),
        (None, Some(limit)) => {
            format!("not all longer delays were tried, as {}.\n", printable(&limit.to_string()))
        }
    };
    format!("\n{BOLD}Margin:{BOLD:#} one order within {jitter} ms; {beyond}")
}

fn headline(report: &SearchResult) -> String {
    let orders = match report.outcomes.len() {
        0 => "No order".into(),
        1 => "One order".into(),
        count => format!("{count} orders"),
    };
    let (jitter, places) = (report.bounds.jitter.as_millis(), report.bounds.delays);
    let plural = |count: u64| if count == 1 { "" } else { "s" };
    let faults = if report.bounds.faults == Faults::NONE { "" } else { ", or faults," };
    let bounds = format!(
        "up to {jitter} ms of delay{faults} in at most {places} place{}; {} run{}",
        plural(places as u64),
        report.runs,
        plural(report.runs)
    );
    match &report.limit {
        None => format!("{BOLD}{orders} within these bounds{BOLD:#} ({bounds}).\n"),
        Some(limit) => {
            let heading = match limit {
                Limit::Lacked(..) | Limit::Unsteady(_) => "Not complete",
                Limit::Sampled(_) => "Only a sample",
                _ => "Stopped early",
            };
            format!(
                "{BOLD}{orders} found so far{BOLD:#} ({bounds}).\n{MARKED}{heading}:{MARKED:#} {}.\n",
                printable(&limit.to_string())
            )
        }
    }
}

fn lines_of(outcome: &Outcome) -> Vec<String> {
    let ending =
        outcome.exit_code().map_or("(waits for ever)".into(), |code| format!("(exit {code})"));
    outcome.output().lines().map(printable).chain([ending]).collect()
}

/// Only the outputs, side by side.
pub fn table(outcomes: &[Outcome], width: usize) -> String {
    let columns = Vec::from_iter(outcomes.iter().take(MAX_ORDERS).map(lines_of));
    let longest = columns.iter().map(Vec::len).max().unwrap_or(0);
    let differs_at = |row: usize, column: &Vec<String>| column.get(row) != columns[0].get(row);
    let first_difference = |column| (0..longest).find(|&row| differs_at(row, column));
    let mut marks = Vec::from_iter(columns.iter().map(first_difference));
    marks[0] = marks.iter().flatten().min().copied();

    let is_near = |row: usize, mark: usize| {
        (mark.saturating_sub(LINES_BEFORE)..=mark + LINES_AFTER).contains(&row)
    };
    let is_shown = |&row: &usize| {
        marks.iter().flatten().any(|&mark| is_near(row, mark))
            || (marks[0].is_none() && row <= LINES_AFTER)
            || columns.iter().any(|column| column.len() == row + 1)
    };
    let rows = Vec::from_iter((0..longest).filter(is_shown));
    let digits = longest.to_string().len();
    let widest = columns.iter().flat_map(|column| rows.iter().filter_map(|&row| column.get(row)));
    let wanted = widest.map(|line| line.width() + 2).max().unwrap_or(0).max("  order 10".len());
    let room = width.saturating_sub(digits);
    // Whole lines matter more than many columns, but two columns are needed to compare at all.
    let fitting = |cell_width: usize| room / (cell_width + GAP.width());
    let columns_per_row =
        fitting(wanted).max(fitting(NARROWEST_COLUMN).min(2)).clamp(1, columns.len());
    let cell_width = wanted.min((room / columns_per_row).saturating_sub(GAP.width())).max(8);

    let mut text = String::new();
    for first in (0..columns.len()).step_by(columns_per_row) {
        let group = first..columns.len().min(first + columns_per_row);
        let mut add_row = |number: &str, cell: &dyn Fn(usize) -> (Style, String)| {
            let _ = write!(text, "\n{DIM}{number:>digits$}{DIM:#}");
            for index in group.clone() {
                let (style, content) = cell(index);
                let content = fit(&content, cell_width);
                let content = if index + 1 == group.end { content.trim_end() } else { &content };
                let _ = write!(text, "{DIM}{GAP}{DIM:#}{style}{content}{style:#}");
            }
        };
        if columns.len() > 1 {
            add_row("", &|index| (BOLD, format!("  order {}", index + 1)));
        }
        for (place, &row) in rows.iter().enumerate() {
            if row > place.checked_sub(1).map_or(0, |previous| rows[previous] + 1) {
                add_row("", &|_| (DIM, "  …".into()));
            }
            add_row(&(row + 1).to_string(), &|index| match columns[index].get(row) {
                Some(line) if marks[index] == Some(row) => (MARKED, format!("> {line}")),
                line => (Style::new(), format!("  {}", line.map_or("", String::as_str))),
            });
        }
        text.push('\n');
    }
    text
}

/// Cut or padded to exactly `width` columns.
pub(crate) fn fit(text: &str, width: usize) -> String {
    let mut fitted: String = text.chars().take(width + 1).collect();
    if fitted.width() > width || fitted.len() < text.len() {
        while fitted.width() + 1 > width && fitted.pop().is_some() {}
        fitted.push('…');
    }
    let padding = " ".repeat(width.saturating_sub(fitted.width()));
    fitted + &padding
}
