//! All access to the file system goes through here. Every call blocks, and fails as its system call
//! does.
//!
//! A real loop uses the real disk. A simulated loop gets its own overlay, so it changes no real
//! file.

mod overlay;
mod real;
#[cfg(test)]
mod tests;

use std::ffi::OsString;
use std::io::{ErrorKind, Result};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

#[cfg(feature = "explore")]
pub(crate) use overlay::Overlay;
use phaseloop_phases::EventLoop;
pub use rustix::fs::{Access, FileType, OFlags};
use rustix::io::Errno;

pub type Descriptor = i32;
/// Since the Unix epoch.
pub type Nanos = i128;

const NANOS_PER_SECOND: Nanos = 1_000_000_000;

/// Which file a call is about.
#[derive(Clone, Debug)]
pub enum Target {
    Path(PathBuf),
    /// A path whose last link is not followed.
    Link(PathBuf),
    Open(Descriptor),
}

#[derive(Clone, Debug, Default)]
pub struct Stat {
    pub device: u64,
    pub inode: u64,
    /// The type and the permissions.
    pub mode: u32,
    pub links: u64,
    pub user: u32,
    pub group: u32,
    pub special_device: u64,
    pub size: u64,
    pub block_size: u64,
    pub blocks: u64,
    pub accessed: Nanos,
    pub modified: Nanos,
    pub changed: Nanos,
    pub created: Nanos,
}

pub trait Disk: Send + Sync {
    fn open(&self, path: &Path, flags: OFlags, mode: u32) -> Result<Descriptor>;
    fn close(&self, file: Descriptor) -> Result<()>;
    /// If `at` is `None`, this reads at the descriptor's position and advances it.
    fn read(&self, file: Descriptor, buffer: &mut [u8], at: Option<u64>) -> Result<usize>;
    /// Writes as much as the file takes, and returns how much. It fails only if nothing was written.
    fn write(&self, file: Descriptor, bytes: &[u8], at: Option<u64>) -> Result<usize>;
    fn resize(&self, file: Descriptor, size: u64) -> Result<()>;
    fn sync(&self, file: Descriptor) -> Result<()>;
    /// Like `sync`, but may leave out what reading the file does not need, such as its times.
    fn sync_data(&self, file: Descriptor) -> Result<()> {
        self.sync(file)
    }

    fn stat(&self, target: &Target) -> Result<Stat>;
    fn set_mode(&self, target: &Target, mode: u32) -> Result<()>;
    /// `None` leaves that id as it is.
    fn set_owner(&self, target: &Target, user: Option<u32>, group: Option<u32>) -> Result<()>;
    fn set_times(&self, target: &Target, accessed: Nanos, modified: Nanos) -> Result<()>;
    fn access(&self, path: &Path, wanted: Access) -> Result<()>;
    fn read_link(&self, path: &Path) -> Result<PathBuf>;
    fn real_path(&self, path: &Path) -> Result<PathBuf>;
    /// Sorted by name, as libuv sorts them.
    fn read_dir(&self, path: &Path) -> Result<Vec<(OsString, FileType)>>;
    /// The entries of an open directory that it has not given yet, in the disk's own order.
    fn read_entries(&self, dir: Descriptor) -> Result<Vec<(OsString, FileType)>>;

    fn create_dir(&self, path: &Path, mode: u32) -> Result<()>;
    fn symlink(&self, target: &Path, path: &Path) -> Result<()>;
    fn hard_link(&self, from: &Path, to: &Path) -> Result<()>;
    fn rename(&self, from: &Path, to: &Path) -> Result<()>;
    fn remove_file(&self, path: &Path) -> Result<()>;
    fn remove_dir(&self, path: &Path) -> Result<()>;

    /// The path that a descriptor was opened by, if this disk keeps it.
    fn path_of(&self, _: Descriptor) -> Option<PathBuf> {
        None
    }

    /// Whether a time that [`stat`](Self::stat) gave would be another if the run were made later.
    fn depends_on_real_date(&self, _: Nanos) -> bool {
        false
    }

    /// A new number to make a temporary name from.
    fn next_temporary_id(&self) -> u64;
}

/// The running loop's disk. Files that are still open are closed when the loop is dropped.
pub fn current() -> Arc<dyn Disk> {
    let event_loop = EventLoop::current();
    let make = || -> Arc<dyn Disk> {
        if event_loop.is_simulated() {
            Arc::new(overlay::Overlay::new())
        } else {
            Arc::new(real::RealDisk::default())
        }
    };
    Arc::clone(&*event_loop.local(make))
}

/// Operations that are built from the calls above, and so work on any disk.
impl dyn Disk + '_ {
    /// Appends at most `limit` bytes to `data`, and returns how many. Zero means the end.
    pub fn read_appending(
        &self,
        file: Descriptor,
        data: &mut Vec<u8>,
        limit: usize,
        at: Option<u64>,
    ) -> Result<usize> {
        let start = data.len();
        data.try_reserve(limit).map_err(|_| Errno::NOMEM)?;
        data.resize(start + limit, 0);
        let read = self.read(file, &mut data[start..], at);
        data.truncate(start + read.as_ref().map_or(0, |count| *count));
        read
    }

    /// Makes a directory named `prefix` and six more characters, like `mkdtemp`.
    pub fn create_temporary_dir(&self, prefix: &Path) -> Result<PathBuf> {
        const LETTERS: &[u8] = b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";
        const BASE: u64 = LETTERS.len() as u64;
        loop {
            let number = self.next_temporary_id();
            let letter = |digit| char::from(LETTERS[(number / BASE.pow(digit) % BASE) as usize]);
            let mut path = prefix.to_owned();
            path.as_mut_os_string().push(String::from_iter((0..6).rev().map(letter)));
            match self.create_dir(&path, 0o700) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                created => return created.map(|()| path),
            }
        }
    }

    /// Copies contents and permissions. A copy that fails half-way is removed.
    pub fn copy(&self, from: &Path, to: &Path, must_be_new: bool) -> Result<()> {
        let mut flags = OFlags::WRONLY | OFlags::CREATE;
        flags.set(OFlags::EXCL, must_be_new);
        self.with_open(from, OFlags::RDONLY, 0, |source| {
            let mode = self.stat(&Target::Open(source))?.mode;
            self.with_open(to, flags, mode, |copy| {
                self.copy_contents(source, copy).inspect_err(|_| _ = self.remove_file(to))
            })
        })
    }

    fn copy_contents(&self, source: Descriptor, copy: Descriptor) -> Result<()> {
        let (from, to) = (self.stat(&Target::Open(source))?, self.stat(&Target::Open(copy))?);
        if (from.device, from.inode) == (to.device, to.inode) {
            return Ok(());
        }
        if to.kind() == FileType::RegularFile {
            self.resize(copy, 0)?;
            self.set_mode(&Target::Open(copy), from.mode)?;
        }
        let mut buffer = vec![0; 64 * 1024];
        while let count @ 1.. = self.read(source, &mut buffer, None)? {
            let mut rest = &buffer[..count];
            while !rest.is_empty() {
                rest = &rest[self.write(copy, rest, None)?..];
            }
        }
        Ok(())
    }

    fn with_open(
        &self,
        path: &Path,
        flags: OFlags,
        mode: u32,
        action: impl FnOnce(Descriptor) -> Result<()>,
    ) -> Result<()> {
        let file = self.open(path, flags, mode)?;
        action(file).and(self.close(file))
    }
}

impl Stat {
    pub fn kind(&self) -> FileType {
        FileType::from_raw_mode(self.mode as _)
    }
}

impl From<std::fs::Metadata> for Stat {
    fn from(found: std::fs::Metadata) -> Self {
        let nanos = |whole, rest| Nanos::from(whole) * NANOS_PER_SECOND + Nanos::from(rest);
        let since_epoch = |time: SystemTime| time.duration_since(UNIX_EPOCH).ok();
        let changed = nanos(found.ctime(), found.ctime_nsec());
        let created = found.created().ok().and_then(since_epoch);
        Self {
            device: found.dev(),
            inode: found.ino(),
            mode: found.mode(),
            links: found.nlink(),
            user: found.uid(),
            group: found.gid(),
            special_device: found.rdev(),
            size: found.size(),
            block_size: found.blksize(),
            blocks: found.blocks(),
            accessed: nanos(found.atime(), found.atime_nsec()),
            modified: nanos(found.mtime(), found.mtime_nsec()),
            changed,
            created: created.map_or(changed, |time| time.as_nanos() as Nanos),
        }
    }
}
