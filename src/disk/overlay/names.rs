//! Creates, moves and removes directory entries. The checks run in the same order as in Linux, so
//! that a call with several faults gets the same error.

use std::ffi::OsStr;
use std::io::Result;
use std::path::Path;

use rustix::io::Errno;

use super::tree::{Content, Dir, NodeId, ROOT, Tree};
use super::unsynced::NameStep;
use super::uses::{Resource, Use};
use super::walk::Location;
use crate::disk::Access;

const STICKY: u32 = 0o1000;

pub(super) fn fail_if(is_wrong: bool, error: Errno) -> Result<()> {
    if is_wrong { Err(error.into()) } else { Ok(()) }
}

impl Tree {
    pub fn create_dir(&mut self, path: &Path, mode: u32) -> Result<()> {
        let location = self.locate_unused(path, true)?;
        let dir = self.create(location.dir, mode, Dir::content(location.dir, &location.name, None));
        self.attach(&location, dir)
    }

    pub fn symlink(&mut self, target: &Path, path: &Path) -> Result<()> {
        fail_if(target.as_os_str().is_empty(), Errno::NOENT)?;
        let location = self.locate_unused(path, false)?;
        let link = self.create(location.dir, 0o777, Content::Link(target.into()));
        self.attach(&location, link)
    }

    pub fn hard_link(&mut self, from: &Path, to: &Path) -> Result<()> {
        let (node, location) = (self.find(from, false)?, self.locate_unused(to, false)?);
        fail_if(self[node].stat.device != self[location.dir].stat.device, Errno::XDEV)?;
        fail_if(self.is_dir(node), Errno::PERM)?;
        self.attach(&location, node)
    }

    pub fn remove_file(&mut self, path: &Path) -> Result<()> {
        let location = self.locate(path)?;
        let node = self.node_at(&location)?.ok_or(Errno::NOENT)?;
        if location.is_ordinary_name() && !location.ends_in_slash {
            self.require_removable(&location, node)?;
        }
        fail_if(self.is_dir(node), Errno::ISDIR)?;
        fail_if(location.ends_in_slash, Errno::NOTDIR)?;
        self.detach(&location, node)
    }

    pub fn remove_dir(&mut self, path: &Path) -> Result<()> {
        let location = self.locate(path)?;
        fail_if(location.name.is_empty(), Errno::BUSY)?;
        fail_if(location.name == ".", Errno::INVAL)?;
        fail_if(location.name == "..", Errno::NOTEMPTY)?;
        let node = self.node_at(&location)?.ok_or(Errno::NOENT)?;
        self.require_removable(&location, node)?;
        fail_if(!self.entries(node)?.is_empty(), Errno::NOTEMPTY)?;
        self.detach(&location, node)
    }

    pub fn rename(&mut self, from: &Path, to: &Path) -> Result<()> {
        let (from, to) = (self.locate(from)?, self.locate(to)?);
        fail_if(self[from.dir].stat.device != self[to.dir].stat.device, Errno::XDEV)?;
        fail_if(!from.is_ordinary_name() || !to.is_ordinary_name(), Errno::BUSY)?;
        let (node, replaced) = (self.node_at(&from)?.ok_or(Errno::NOENT)?, self.node_at(&to)?);
        fail_if(!self.is_dir(node) && (from.ends_in_slash || to.ends_in_slash), Errno::NOTDIR)?;
        fail_if(self.is_within(to.dir, node)?, Errno::INVAL)?;
        if let Some(replaced) = replaced {
            fail_if(self.is_within(from.dir, replaced)?, Errno::NOTEMPTY)?;
            if replaced == node {
                return Ok(());
            }
        }
        self.require_removable(&from, node)?;
        self.require(to.dir, Access::WRITE_OK)?;
        if let Some(replaced) = replaced {
            self.require_removable(&to, replaced)?;
            if self.is_dir(node) {
                fail_if(!self.entries(replaced)?.is_empty(), Errno::NOTEMPTY)?;
            } else {
                fail_if(self.is_dir(replaced), Errno::ISDIR)?;
            }
        }
        let replacing = replaced.map(|replaced| NameStep::remove(&to, replaced));
        let moving = [NameStep::remove(&from, node), NameStep::add(&to, node)];
        self.change_names(replacing.into_iter().chain(moving).collect())
    }

    fn is_within(&mut self, mut dir: NodeId, ancestor: NodeId) -> Result<bool> {
        while dir != ancestor && dir != ROOT {
            dir = self.dir(dir)?.parent;
        }
        Ok(dir == ancestor)
    }

    fn locate_unused(&mut self, path: &Path, is_for_dir: bool) -> Result<Location> {
        let location = self.locate(path)?;
        fail_if(self.node_at(&location)?.is_some(), Errno::EXIST)?;
        fail_if(location.ends_in_slash && !is_for_dir, Errno::NOENT)?;
        self.require(location.dir, Access::WRITE_OK)?;
        Ok(location)
    }

    fn require_removable(&self, location: &Location, node: NodeId) -> Result<()> {
        self.require(location.dir, Access::WRITE_OK)?;
        if self[location.dir].stat.mode & STICKY == 0 {
            return Ok(());
        }
        self.require_owner(node).or_else(|_| self.require_owner(location.dir))
    }

    pub fn attach(&mut self, location: &Location, node: NodeId) -> Result<()> {
        self.change_names(vec![NameStep::add(location, node)])
    }

    fn detach(&mut self, location: &Location, node: NodeId) -> Result<()> {
        self.change_names(vec![NameStep::remove(location, node)])
    }

    /// A crash keeps all of these steps or none.
    fn change_names(&mut self, steps: Vec<NameStep>) -> Result<()> {
        for &NameStep { dir, ref name, node, adds } in &steps {
            self.set_name(dir, name, node, adds)?;
            Resource::Name(dir, name).note(Use::Write);
            Resource::Content(dir).note(Use::Add);
            Resource::Content(node).note(Use::Add);
            self.touch(dir);
            self[node].stat.changed = self[dir].stat.changed;
        }
        self.unsynced.add_names(steps);
        Ok(())
    }

    /// Adds or removes a name of `node`, and counts its links.
    pub fn set_name(&mut self, dir: NodeId, name: &OsStr, node: NodeId, adds: bool) -> Result<()> {
        self.dir(dir)?.names.insert(name.into(), adds.then_some(node));
        if adds && let Ok(moved) = self.dir(node) {
            (moved.parent, moved.name) = (dir, name.into());
        }
        let change = if adds { 1 } else { -1 };
        // A directory's `..` is a link to its parent.
        for linked in [Some(node), self.is_dir(node).then_some(dir)].into_iter().flatten() {
            self[linked].stat.links = self[linked].stat.links.saturating_add_signed(change);
        }
        Ok(())
    }
}
