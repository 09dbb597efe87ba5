//! How a file is opened.

use std::io::{Error, ErrorKind, Result};

use crate::disk::OFlags;

/// What [`open`](super::open) may do with a file. The options mean what they do in `std::fs`.
///
/// ```
/// let for_a_log = phaseloop::fs::OpenOptions::new().append(true).create(true).mode(0o600);
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct OpenOptions {
    read: bool,
    write: bool,
    pub(super) append: bool,
    truncate: bool,
    create: bool,
    create_new: bool,
    pub(super) mode: u32,
}

impl Default for OpenOptions {
    fn default() -> Self {
        let (read, write, append, truncate, create, create_new) = Default::default();
        Self { read, write, append, truncate, create, create_new, mode: 0o666 }
    }
}

impl OpenOptions {
    /// With everything off. At least one of `read`, `write` and `append` has to be set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Allows [`read_at`](super::File::read_at). This is also how to open a folder, to sync it.
    pub fn read(self, read: bool) -> Self {
        Self { read, ..self }
    }

    /// Allows [`write_at`](super::File::write_at) and [`set_len`](super::File::set_len).
    pub fn write(self, write: bool) -> Self {
        Self { write, ..self }
    }

    /// Allows [`append`](super::File::append) and [`set_len`](super::File::set_len), and rules out
    /// `write_at`.
    pub fn append(self, append: bool) -> Self {
        Self { append, ..self }
    }

    /// Empties the file.
    pub fn truncate(self, truncate: bool) -> Self {
        Self { truncate, ..self }
    }

    /// Creates the file if it is missing.
    pub fn create(self, create: bool) -> Self {
        Self { create, ..self }
    }

    /// Creates the file, and fails if it exists.
    pub fn create_new(self, create_new: bool) -> Self {
        Self { create_new, ..self }
    }

    /// The permissions of a new file before the umask, `0o666` at first.
    pub fn mode(self, mode: u32) -> Self {
        Self { mode, ..self }
    }

    pub(super) fn flags(self) -> Result<OFlags> {
        let invalid = |why| Err(Error::new(ErrorKind::InvalidInput, why));
        let mut flags = match (self.read, self.write || self.append) {
            (true, true) => OFlags::RDWR,
            (false, true) => OFlags::WRONLY,
            (_, false) if self.truncate || self.create || self.create_new => {
                return invalid("creating or truncating a file needs `write` or `append`");
            }
            (true, false) => OFlags::RDONLY,
            (false, false) => return invalid("opening a file needs `read`, `write` or `append`"),
        };
        flags.set(OFlags::APPEND, self.append);
        flags.set(OFlags::TRUNC, self.truncate);
        flags.set(OFlags::CREATE, self.create || self.create_new);
        flags.set(OFlags::EXCL, self.create_new);
        Ok(flags)
    }
}
