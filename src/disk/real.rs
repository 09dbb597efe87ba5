//! The real file system.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::Result;
use std::os::fd::{AsRawFd, BorrowedFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{chown, fchown, lchown};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustix::fs::{self as system, AtFlags, CWD, Mode, Timespec, Timestamps};
use rustix::io::{self, Errno, retry_on_intr};
use rustix::stdio::{stderr, stdin, stdout};

use super::{Access, Descriptor, Disk, FileType, NANOS_PER_SECOND, Nanos, OFlags, Stat, Target};

/// Accepts only the standard descriptors and those that it opened, so that a wrong number cannot
/// reach a socket.
#[derive(Default)]
pub(super) struct RealDisk(Mutex<HashMap<Descriptor, Arc<File>>>);

impl RealDisk {
    fn files(&self) -> MutexGuard<'_, HashMap<Descriptor, Arc<File>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn file(&self, number: Descriptor) -> Result<Arc<File>> {
        match self.files().get(&number) {
            Some(file) => Ok(Arc::clone(file)),
            None => Ok(Arc::new(standard(number)?.try_clone_to_owned()?.into())),
        }
    }
}

fn standard(number: Descriptor) -> Result<BorrowedFd<'static>> {
    let found = [stdin(), stdout(), stderr()].into_iter().find(|it| it.as_raw_fd() == number);
    Ok(found.ok_or(Errno::BADF)?)
}

fn permissions(mode: u32) -> Mode {
    Mode::from_raw_mode((mode & 0o7777) as _)
}

fn timespec(time: Nanos) -> Timespec {
    let (whole, rest) = (time.div_euclid(NANOS_PER_SECOND), time.rem_euclid(NANOS_PER_SECOND));
    Timespec { tv_sec: whole as _, tv_nsec: rest as _ }
}

fn entries_left(dir: OwnedFd) -> Result<Vec<(OsString, FileType)>> {
    let (mut dir, mut entries) = (system::Dir::new(dir)?, Vec::new());
    while let Some(entry) = dir.read().transpose()? {
        let name = OsStr::from_bytes(entry.file_name().to_bytes());
        let kind = match entry.file_type() {
            _ if name == "." || name == ".." => continue,
            FileType::Unknown => {
                let found = system::statat(dir.fd()?, name, AtFlags::SYMLINK_NOFOLLOW)?;
                FileType::from_raw_mode(found.st_mode)
            }
            kind => kind,
        };
        entries.push((name.to_owned(), kind));
    }
    Ok(entries)
}

impl Disk for RealDisk {
    fn open(&self, path: &Path, flags: OFlags, mode: u32) -> Result<Descriptor> {
        let file =
            retry_on_intr(|| system::open(path, flags | OFlags::CLOEXEC, permissions(mode)))?;
        let number = file.as_raw_fd();
        self.files().insert(number, Arc::new(file.into()));
        Ok(number)
    }

    /// The standard descriptors belong to the process, and stay open.
    fn close(&self, file: Descriptor) -> Result<()> {
        let closed = self.files().remove(&file);
        if closed.is_some() { Ok(()) } else { standard(file).map(drop) }
    }

    fn read(&self, file: Descriptor, buffer: &mut [u8], at: Option<u64>) -> Result<usize> {
        let file = self.file(file)?;
        Ok(retry_on_intr(|| match at {
            Some(at) => io::pread(&file, &mut *buffer, at),
            None => io::read(&file, &mut *buffer),
        })?)
    }

    fn write(&self, file: Descriptor, bytes: &[u8], at: Option<u64>) -> Result<usize> {
        let (file, mut done) = (self.file(file)?, 0);
        loop {
            let written = retry_on_intr(|| match at {
                Some(at) => io::pwrite(&file, &bytes[done..], at + done as u64),
                None => io::write(&file, &bytes[done..]),
            });
            match written {
                Ok(count) if done + count == bytes.len() => return Ok(bytes.len()),
                Ok(count) => done += count,
                // The caller must learn what went, or it would send that again.
                Err(_) if done > 0 => return Ok(done),
                Err(error) => return Err(error.into()),
            }
        }
    }

    fn resize(&self, file: Descriptor, size: u64) -> Result<()> {
        self.file(file)?.set_len(size)
    }

    fn sync(&self, file: Descriptor) -> Result<()> {
        self.file(file)?.sync_all()
    }

    fn sync_data(&self, file: Descriptor) -> Result<()> {
        self.file(file)?.sync_data()
    }

    fn stat(&self, target: &Target) -> Result<Stat> {
        let found = match target {
            Target::Path(path) => fs::metadata(path),
            Target::Link(path) => fs::symlink_metadata(path),
            Target::Open(file) => self.file(*file)?.metadata(),
        };
        found.map(Stat::from)
    }

    fn set_mode(&self, target: &Target, mode: u32) -> Result<()> {
        Ok(match target {
            Target::Path(path) => system::chmod(path, permissions(mode)),
            Target::Link(_) => Err(Errno::NOTSUP),
            Target::Open(file) => system::fchmod(self.file(*file)?, permissions(mode)),
        }?)
    }

    fn set_owner(&self, target: &Target, user: Option<u32>, group: Option<u32>) -> Result<()> {
        match target {
            Target::Path(path) => chown(path, user, group),
            Target::Link(path) => lchown(path, user, group),
            Target::Open(file) => fchown(self.file(*file)?, user, group),
        }
    }

    fn set_times(&self, target: &Target, accessed: Nanos, modified: Nanos) -> Result<()> {
        let times =
            Timestamps { last_access: timespec(accessed), last_modification: timespec(modified) };
        Ok(match target {
            Target::Path(path) => system::utimensat(CWD, path, &times, AtFlags::empty()),
            Target::Link(path) => system::utimensat(CWD, path, &times, AtFlags::SYMLINK_NOFOLLOW),
            Target::Open(file) => system::futimens(self.file(*file)?, &times),
        }?)
    }

    fn access(&self, path: &Path, wanted: Access) -> Result<()> {
        Ok(system::access(path, wanted)?)
    }

    fn read_link(&self, path: &Path) -> Result<PathBuf> {
        fs::read_link(path)
    }

    fn real_path(&self, path: &Path) -> Result<PathBuf> {
        fs::canonicalize(path)
    }

    fn read_dir(&self, path: &Path) -> Result<Vec<(OsString, FileType)>> {
        let dir = system::open(path, OFlags::DIRECTORY | OFlags::CLOEXEC, Mode::empty())?;
        let mut entries = entries_left(dir)?;
        entries.sort_by(|a, b| a.0.cmp(&b.0));
        Ok(entries)
    }

    fn read_entries(&self, dir: Descriptor) -> Result<Vec<(OsString, FileType)>> {
        // The duplicate shares the descriptor's position.
        entries_left(self.file(dir)?.try_clone()?.into())
    }

    fn create_dir(&self, path: &Path, mode: u32) -> Result<()> {
        Ok(system::mkdir(path, permissions(mode))?)
    }

    fn symlink(&self, target: &Path, path: &Path) -> Result<()> {
        Ok(system::symlink(target, path)?)
    }

    fn hard_link(&self, from: &Path, to: &Path) -> Result<()> {
        fs::hard_link(from, to)
    }

    fn rename(&self, from: &Path, to: &Path) -> Result<()> {
        fs::rename(from, to)
    }

    fn remove_file(&self, path: &Path) -> Result<()> {
        fs::remove_file(path)
    }

    fn remove_dir(&self, path: &Path) -> Result<()> {
        fs::remove_dir(path)
    }

    fn next_temporary_id(&self) -> u64 {
        RandomState::new().hash_one(())
    }
}
