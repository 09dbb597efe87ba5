//! The files that `hunt` reads and writes for its user.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::usage_error;
use crate::cli::Failure;

const USUAL_IGNORE_FILE: &str = ".phaseloop-ignore";

pub(super) fn read_ignore_file(given: Option<&Path>) -> Result<String, Failure> {
    let path = given.unwrap_or(USUAL_IGNORE_FILE.as_ref());
    match std::fs::read(path) {
        // This goes by a byte-order mark, as Windows PowerShell writes UTF-16.
        Ok(bytes) => Ok(encoding_rs::UTF_8.decode(&bytes).0.into_owned()),
        Err(error) if error.kind() == ErrorKind::NotFound && given.is_none() => Ok(String::new()),
        Err(error) => Err(usage_error(format!("cannot read {}: {error}", path.display()))),
    }
}

/// A file for a report. It is opened before the hunt, so that a wrong path wastes no time.
pub(super) struct ReportFile {
    path: PathBuf,
}

impl ReportFile {
    pub fn new(path: &Path) -> Result<Self, Failure> {
        let report = Self { path: path.into() };
        report.append("").map(|()| report)
    }

    pub fn append(&self, text: &str) -> Result<(), Failure> {
        let file = File::options().create(true).append(true).open(&self.path);
        self.check(file.and_then(|mut file| file.write_all(text.as_bytes())))
    }

    /// The command may have removed the file meanwhile, so it is opened anew.
    pub fn write(&self, text: &str) -> Result<(), Failure> {
        self.check(std::fs::write(&self.path, text))
    }

    fn check(&self, result: std::io::Result<()>) -> Result<(), Failure> {
        result
            .map_err(|error| usage_error(format!("cannot write {}: {error}", self.path.display())))
    }
}
