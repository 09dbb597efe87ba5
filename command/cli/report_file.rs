//! A file that a report goes to. It is checked before any run, so that a typo costs no search.

use std::ffi::OsString;
use std::fmt::Display;
use std::fs::{self, File};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::{Failure, USAGE_ERROR};

/// Which files a command loads is known only after a run, and may differ in the next, so no script is ever overwritten.
const SCRIPT_EXTENSIONS: [&str; 8] = ["js", "cjs", "mjs", "jsx", "ts", "cts", "mts", "tsx"];

pub(super) struct ReportFile(pub(super) PathBuf);

impl ReportFile {
    /// Leaves the file as it is.
    pub(super) fn check(path: &Path, command: &[OsString]) -> Result<Self, Failure> {
        let file = Self(path.into());
        if command.iter().any(|word| file.is_named_in(word)) {
            return Err(file.error("the command names it"));
        }
        let is_script =
            |path: &Path| SCRIPT_EXTENSIONS.iter().any(|it| path.extension() == Some(it.as_ref()));
        let tried = match path.canonicalize() {
            Ok(real) if is_script(&real) => {
                return Err(file.error("it is a script"));
            }
            Ok(real) if real.is_file() || real.is_dir() => {
                File::options().append(true).open(real).map(drop)
            }
            // Opening a pipe would wait for its reader, and a link may lead to a file that is yet to be made.
            _ if path.symlink_metadata().is_ok() => Ok(()),
            _ => File::create_new(path).and_then(|_| fs::remove_file(path)),
        };
        tried.map_err(|error| file.error(error))?;
        Ok(file)
    }

    /// Writes unless it is one of the `inputs`, which `why` then says.
    pub(super) fn write_unless_among(
        &self,
        inputs: impl IntoIterator<Item = impl AsRef<Path>>,
        why: &str,
        content: &str,
    ) -> Result<(), Failure> {
        if inputs.into_iter().any(|input| self.is(input)) {
            return Err(self.error(why));
        }
        fs::write(&self.0, content).map_err(|error| self.error(error))
    }

    /// A word may hold a path as an option's value, or inside a line for a shell.
    fn is_named_in(&self, word: &OsString) -> bool {
        let is_separator = |it: char| it.is_whitespace() || "='\";&|<>()".contains(it);
        self.is(word) || word.to_string_lossy().split(is_separator).any(|part| self.is(part))
    }

    /// By any name or link. A device, such as `/dev/null`, has nothing to lose.
    fn is(&self, other: impl AsRef<Path>) -> bool {
        let identity = |path: &Path| {
            path.metadata().ok().filter(|it| it.is_file()).map(|it| (it.dev(), it.ino()))
        };
        identity(&self.0).is_some_and(|own| identity(other.as_ref()) == Some(own))
    }

    pub(super) fn error(&self, why: impl Display) -> Failure {
        Failure::new(USAGE_ERROR, format!("cannot write {}: {why}", self.0.display()))
    }
}
