//! What `hunt` does differently under GitHub Actions.

use std::env::var_os;
use std::path::Path;

use phaseloop_hunt::report::{Report, Text, github};

use super::report_file::ReportFile;
use crate::cli::Failure;

fn is_running() -> bool {
    var_os("GITHUB_ACTIONS").is_some_and(|value| value == "true")
}

/// For all that is printed and may come from a test.
pub(super) fn for_the_log(text: &str) -> String {
    if is_running() { github::without_commands(text) } else { text.into() }
}

pub(super) fn annotations(report: &Report, text: &Text) -> String {
    let root = var_os("GITHUB_WORKSPACE").and_then(|root| Path::new(&root).canonicalize().ok());
    let prefix = root.and_then(|root| Path::new(text.folder).strip_prefix(root).ok());
    if is_running() {
        github::annotations(report, text, prefix.unwrap_or("".as_ref()))
    } else {
        String::new()
    }
}

pub(super) fn summary_file() -> Result<Option<ReportFile>, Failure> {
    let path = var_os("GITHUB_STEP_SUMMARY").filter(|path| is_running() && !path.is_empty());
    path.map(|path| ReportFile::check(path.as_ref(), &[])).transpose()
}
