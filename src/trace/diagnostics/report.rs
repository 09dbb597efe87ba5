//! The wording that all reports share.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::{self, Display, Write};
use std::path::Path;
use std::time::Duration;

use crate::trace::record::Callback;
use phaseloop_common::printable;

const MAX_LIST_LENGTH: usize = 20;

/// Lines about one loop.
pub(super) struct Report<'a> {
    pub text: &'a mut String,
    /// Set once there has been more than one thread to tell apart.
    pub thread: Option<&'a str>,
}

impl Report<'_> {
    pub fn line(&mut self, line: impl Display) {
        let thread = self.thread.map_or(String::new(), |thread| format!(" [{thread}]"));
        let _ = writeln!(self.text, "{}", printable(&format!("phaseloop{thread}: {line}")));
    }

    /// Merges equal items into one line with a count, and lists the most common first.
    pub fn list(&mut self, items: impl IntoIterator<Item = (String, u64)>) {
        let mut counts = BTreeMap::<String, u64>::new();
        for (item, count) in items {
            *counts.entry(item).or_default() += count;
        }
        let mut groups = Vec::from_iter(counts);
        groups.sort_by_key(|&(_, count)| Reverse(count));
        let rest = groups.split_off(groups.len().min(MAX_LIST_LENGTH));
        for (item, count) in groups {
            let times = if count > 1 { format!("{count} x ") } else { String::new() };
            self.line(format_args!("  {times}{item}"));
        }
        if !rest.is_empty() {
            self.line(format_args!("  and {} more", rest.iter().map(|group| group.1).sum::<u64>()));
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Place {
    /// Empty for a line that is not the program's.
    pub file: String,
    pub line: u64,
}

impl Place {
    pub fn of(callback: &Callback) -> Self {
        Self { file: callback.file.clone(), line: callback.line }
    }
}

impl Display for Place {
    /// Shows the path relative to the working directory. The name alone is often just `index.js`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = Path::new(self.file.strip_prefix("file://").unwrap_or(&self.file));
        let here = std::env::current_dir().unwrap_or_default();
        write!(f, "{}:{}", path.strip_prefix(here).unwrap_or(path).display(), self.line)
    }
}

/// Such as `timeout retry from app.js:3`.
pub(super) fn describe(callback: &Callback) -> String {
    let mut text = callback.kind.clone();
    if let Some(label) = callback.label.as_ref().filter(|label| **label != callback.kind) {
        let _ = write!(text, " {label}");
    }
    if !callback.file.is_empty() {
        let _ = write!(text, " from {}", Place::of(callback));
    }
    text
}

pub(super) fn format_duration(duration: Duration) -> String {
    match duration.as_secs_f64() * 1e3 {
        ms if ms < 10.0 => format!("{ms:.2} ms"),
        ms if ms < 1e3 => format!("{ms:.0} ms"),
        ms => format!("{:.1} s", ms / 1e3),
    }
}

pub(super) fn pluralize(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
