//! How a hunt writes to a [`ReportFile`].

use std::fs::File;
use std::io::Write;

use phaseloop_hunt::report::Report;

use crate::cli::Failure;
pub(super) use crate::cli::report_file::ReportFile;

impl ReportFile {
    pub(super) fn write(&self, report: &Report, content: &str) -> Result<(), Failure> {
        let test_files = report.tests.iter().filter_map(|test| test.name.file.as_ref());
        self.write_unless_among(test_files, "it is a test file", content)
    }

    pub(super) fn append(&self, content: &str) -> Result<(), Failure> {
        let file = File::options().create(true).append(true).open(&self.0);
        file.and_then(|mut file| file.write_all(content.as_bytes()))
            .map_err(|error| self.error(error))
    }
}
