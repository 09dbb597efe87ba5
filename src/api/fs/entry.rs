//! What the file system says about a file.

use std::ffi::{OsStr, OsString};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use phaseloop_phases::simulation::Simulation;

use crate::disk::{FileType, Stat};

/// The type of a file or directory entry.
///
/// ```
/// use phaseloop::fs::{self, FileKind};
/// phaseloop::run(|| fs::metadata(".", |it| assert_eq!(it.unwrap().kind(), FileKind::Directory)))?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FileKind {
    /// A regular file.
    File,
    /// A directory.
    Directory,
    /// A symbolic link.
    Symlink,
    /// A device, pipe or socket.
    Other,
}

fn kind_of(file_type: FileType) -> FileKind {
    match file_type {
        FileType::RegularFile => FileKind::File,
        FileType::Directory => FileKind::Directory,
        FileType::Symlink => FileKind::Symlink,
        _ => FileKind::Other,
    }
}

/// The result of [`metadata`](super::metadata).
///
/// ```
/// phaseloop::run(|| phaseloop::fs::metadata(".", |it| println!("{}", it.unwrap().size())))?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Metadata {
    kind: FileKind,
    size: u64,
    modified: Option<SystemTime>,
}

impl Metadata {
    pub(super) fn new(stat: Stat) -> Self {
        let distance = Duration::from_nanos_u128(stat.modified.unsigned_abs());
        let modified = match stat.modified {
            0.. => UNIX_EPOCH.checked_add(distance),
            _ => UNIX_EPOCH.checked_sub(distance),
        };
        Self { kind: kind_of(stat.kind()), size: stat.size, modified }
    }

    /// Never [`FileKind::Symlink`], since links are followed.
    pub fn kind(&self) -> FileKind {
        self.kind
    }

    /// The length in bytes.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// When the contents last changed, if the platform records that.
    pub fn modified(&self) -> Option<SystemTime> {
        if let Some(simulation) = Simulation::current() {
            // A closure has the real date, so the times of real files are as they are.
            simulation.note_file_time_seen(false);
        }
        self.modified
    }
}

/// One name from [`read_dir`](super::read_dir).
///
/// ```
/// phaseloop::run(|| {
///     phaseloop::fs::read_dir(".", |entries| {
///         entries.unwrap().iter().for_each(|entry| println!("{}", entry.name().display()));
///     });
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct DirEntry {
    name: OsString,
    kind: FileKind,
}

impl DirEntry {
    pub(super) fn all(entries: Vec<(OsString, FileType)>) -> Vec<Self> {
        entries.into_iter().map(|(name, kind)| Self { name, kind: kind_of(kind) }).collect()
    }

    /// The name, without the directory.
    pub fn name(&self) -> &OsStr {
        &self.name
    }

    /// The kind of the entry itself: links are not followed.
    pub fn kind(&self) -> FileKind {
        self.kind
    }
}
