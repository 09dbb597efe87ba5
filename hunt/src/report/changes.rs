//! What `--changed` has picked, and why.

use phaseloop_common::printable;
use serde_json::{Value, json};

use super::Report;

const MAX_LISTED_FILES: usize = 20;

/// The whole report, if there was nothing to hunt.
pub(super) fn nothing_affected(report: &Report) -> Option<String> {
    let changes = report.options.changes.as_ref()?;
    let base = printable(&changes.base);
    let place = if report.options.shard.count > 1 { " in this shard" } else { "" };
    report.affected.as_ref()?.is_empty().then(|| match changes.files.is_empty() {
        true => format!("No test to hunt: no file has changed since {base}.\n"),
        false => format!("No test to hunt: the changes since {base} affect no test file{place}.\n"),
    })
}

pub(super) fn text(report: &Report) -> Option<String> {
    let (base, affected) = (&report.options.changes.as_ref()?.base, report.affected.as_ref()?);
    let base = printable(base);
    if let Some(why) = &affected.all {
        return Some(format!(
            "Every test counts as changed since {base}, as {}.\n",
            printable(why)
        ));
    }
    let mut text = format!("Affected by the changes since {base}:\n");
    for (file, why) in affected.files.iter().take(MAX_LISTED_FILES) {
        text += &format!("  {} {}\n", printable(file), printable(why));
    }
    if let more @ 1.. = affected.files.len().saturating_sub(MAX_LISTED_FILES) {
        text += &format!("  … and {more} more\n");
    }
    Some(text)
}

pub(super) fn json(report: &Report) -> Option<Value> {
    let (changes, affected) = (report.options.changes.as_ref()?, report.affected.as_ref()?);
    let test_files = affected.files.iter().map(|(file, why)| json!({ "file": file, "why": why }));
    Some(json!({
        "base": changes.base,
        "files": Vec::from_iter(changes.files.keys().map(|path| changes.relative(path))),
        "all_because": affected.all,
        "test_files": Vec::from_iter(test_files),
    }))
}
