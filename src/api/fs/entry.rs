//! What the file system says about a file.

use std::ffi::{OsStr, OsString};
use std::time::SystemTime;

/// What a name in a directory stands for.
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

/// The result of [`metadata`](super::metadata).
///
/// ```
/// phaseloop::run(|| phaseloop::fs::metadata(".", |it| println!("{}", it.unwrap().size())))?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Metadata {
    pub(crate) kind: FileKind,
    pub(crate) size: u64,
    pub(crate) modified: Option<SystemTime>,
}

impl Metadata {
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
    pub(crate) name: OsString,
    pub(crate) kind: FileKind,
}

impl DirEntry {
    /// The name, without the directory.
    pub fn name(&self) -> &OsStr {
        &self.name
    }

    /// The kind of the entry itself: links are not followed.
    pub fn kind(&self) -> FileKind {
        self.kind
    }
}
