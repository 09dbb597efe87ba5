//! Reads the list of known flakes.

use std::io::ErrorKind;
use std::path::Path;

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
