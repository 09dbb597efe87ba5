//! A disk that reads through to the real files and keeps every change in memory.
//!
//! It fails as Linux does, and its times, descriptors and temporary names are the same in every run.

#[cfg(feature = "explore")]
mod crash;
mod dates;
mod faults;
mod files;
mod names;
mod tree;
mod unsynced;
mod uses;
mod walk;

use std::ffi::OsString;
use std::io::Result;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustix::io::Errno;

use self::tree::{Content, NodeId, Tree};
use self::uses::{Resource, Use};
use super::{Access, Descriptor, Disk, FileType, Nanos, OFlags, Stat, Target};

pub(crate) struct Overlay {
    tree: Mutex<Tree>,
    temporary_ids: AtomicU64,
}

impl Overlay {
    pub fn new() -> Self {
        Self { tree: Mutex::new(Tree::new()), temporary_ids: AtomicU64::new(0) }
    }

    fn tree(&self) -> MutexGuard<'_, Tree> {
        self.tree.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn change(&self, target: &Target, change: impl FnOnce(&mut Stat)) -> Result<NodeId> {
        let mut tree = self.tree();
        let node = tree.target(target)?;
        tree.require_owner(node)?;
        Resource::Content(node).note(Use::Write);
        tree[node].stat.changed = tree.dates.next();
        change(&mut tree[node].stat);
        Ok(node)
    }
}

impl Disk for Overlay {
    fn open(&self, path: &Path, flags: OFlags, mode: u32) -> Result<Descriptor> {
        self.tree().open(path, flags, mode)
    }

    fn close(&self, file: Descriptor) -> Result<()> {
        self.tree().close(file)
    }

    fn read(&self, file: Descriptor, buffer: &mut [u8], at: Option<u64>) -> Result<usize> {
        self.tree().read(file, buffer, at)
    }

    fn write(&self, file: Descriptor, bytes: &[u8], at: Option<u64>) -> Result<usize> {
        self.tree().write(file, bytes, at)
    }

    fn resize(&self, file: Descriptor, size: u64) -> Result<()> {
        self.tree().resize(file, size)
    }

    fn sync(&self, file: Descriptor) -> Result<()> {
        self.stat(&Target::Open(file))?;
        self.tree().sync(file)
    }

    fn stat(&self, target: &Target) -> Result<Stat> {
        // Standard output and error are captured, as if into a file.
        if let Target::Open(1 | 2) = target {
            let mode = u64::from(FileType::RegularFile.as_raw_mode()) as u32 | 0o600;
            return Ok(Stat { mode, links: 1, ..Stat::default() });
        }
        let mut tree = self.tree();
        let node = tree.target(target)?;
        Resource::Content(node).note(Use::Read);
        Ok(tree[node].stat.clone())
    }

    fn set_mode(&self, target: &Target, mode: u32) -> Result<()> {
        if let Target::Link(_) = target {
            return Err(Errno::NOTSUP.into());
        }
        let node = self.change(target, |stat| stat.mode = stat.mode & !0o7777 | mode & 0o7777)?;
        Resource::Permissions(node).note(Use::Write);
        Ok(())
    }

    fn set_owner(&self, target: &Target, user: Option<u32>, group: Option<u32>) -> Result<()> {
        let mut tree = self.tree();
        tree.target(target).and_then(|node| tree.set_owner(node, user, group))
    }

    fn set_times(&self, target: &Target, accessed: Nanos, modified: Nanos) -> Result<()> {
        self.change(target, |stat| (stat.accessed, stat.modified) = (accessed, modified)).map(drop)
    }

    fn access(&self, path: &Path, wanted: Access) -> Result<()> {
        let mut tree = self.tree();
        tree.find(path, true).and_then(|node| tree.require(node, wanted))
    }

    fn read_link(&self, path: &Path) -> Result<PathBuf> {
        let mut tree = self.tree();
        let node = tree.find(path, false)?;
        let Content::Link(target) = &tree[node].content else { return Err(Errno::INVAL.into()) };
        Ok(target.clone())
    }

    fn real_path(&self, path: &Path) -> Result<PathBuf> {
        self.tree().real_path(path)
    }

    fn read_dir(&self, path: &Path) -> Result<Vec<(OsString, FileType)>> {
        let mut tree = self.tree();
        tree.find(path, true).and_then(|dir| tree.list(dir))
    }

    fn read_entries(&self, dir: Descriptor) -> Result<Vec<(OsString, FileType)>> {
        self.tree().read_entries(dir)
    }

    fn create_dir(&self, path: &Path, mode: u32) -> Result<()> {
        self.tree().create_dir(path, mode)
    }

    fn symlink(&self, target: &Path, path: &Path) -> Result<()> {
        self.tree().symlink(target, path)
    }

    fn hard_link(&self, from: &Path, to: &Path) -> Result<()> {
        self.tree().hard_link(from, to)
    }

    fn rename(&self, from: &Path, to: &Path) -> Result<()> {
        self.tree().rename(from, to)
    }

    fn remove_file(&self, path: &Path) -> Result<()> {
        self.tree().remove_file(path)
    }

    fn remove_dir(&self, path: &Path) -> Result<()> {
        self.tree().remove_dir(path)
    }

    fn path_of(&self, file: Descriptor) -> Option<PathBuf> {
        self.tree().open_files.get(&file).map(|open| open.path.clone())
    }

    fn depends_on_real_date(&self, time: Nanos) -> bool {
        self.tree().dates.is_shifted(time)
    }

    fn next_temporary_id(&self) -> u64 {
        self.temporary_ids.fetch_add(1, Ordering::Relaxed)
    }
}
