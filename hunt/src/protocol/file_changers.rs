//! The part of a run's memory that tells which thread has changed a file.
//!
//! Most synchronous reads are of modules that nobody changes. This tells the few that are not, so
//! that only those cost a stack trace. A file is known by the last part of its path, which is the
//! same from every working folder.

use super::table::Table;
use super::{hash, mix};

/// Also stands for a thread of the pool, which works for any loop.
const SEVERAL_THREADS: u64 = u64::MAX;

/// The operations that read the list of a folder's files.
pub const LISTINGS: [&str; 2] = ["scandir", "opendir"];
/// The other operations that change nothing.
const READS: [&str; 3] = ["read", "stat", "access"];

/// Whether the synchronous `operation` leaves its file as it is.
pub fn only_reads(operation: &str) -> bool {
    READS.contains(&operation) || LISTINGS.contains(&operation)
}

/// Something that one thread can change and another can see.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FilePart(u64);

impl FilePart {
    fn named(path: &str, parts_up: usize) -> u64 {
        hash(path.rsplit('/').filter(|part| !part.is_empty()).nth(parts_up).unwrap_or_default())
    }

    /// What `operation` works on.
    pub fn used_by(operation: &str, path: &str) -> Self {
        Self(mix(LISTINGS.contains(&operation).into(), Self::named(path, 0)))
    }

    /// The list of the folder that holds `path`.
    pub fn list_with(path: &str) -> Self {
        Self(mix(true.into(), Self::named(path, 1)))
    }
}

/// If it is full, reads of further files are no points.
#[repr(transparent)]
pub struct FileChangers(Table<{ 1 << 18 }>);

impl FileChangers {
    /// `thread` is zero if it is not a loop thread.
    pub fn add(&self, part: FilePart, thread: u64) {
        let Some(changer) = self.0.slot(part.0, true) else { return };
        if thread == 0 || changer.set_if_zero(thread) != thread {
            changer.set(SEVERAL_THREADS);
        }
    }

    pub fn has_other_than(&self, part: FilePart, thread: u64) -> bool {
        self.0.slot(part.0, false).is_some_and(|changer| changer.get() != thread)
    }
}
