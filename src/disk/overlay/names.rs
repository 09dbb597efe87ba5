//! Making, moving and removing names. The checks come in Linux's order, so the errors are its own.

use std::io::Result;
use std::path::Path;

use rustix::io::Errno;

use super::tree::{Content, Dir, NodeId, ROOT, Tree};
use super::walk::Place;
use crate::disk::Access;

const STICKY: u32 = 0o1000;

pub(super) fn fail_if(is_wrong: bool, error: Errno) -> Result<()> {
    if is_wrong { Err(error.into()) } else { Ok(()) }
}

impl Tree {
    pub fn create_dir(&mut self, path: &Path, mode: u32) -> Result<()> {
        let place = self.vacancy(path, true)?;
        let dir = self.create(place.dir, mode, Dir::content(place.dir, &place.name, None));
        self.attach(&place, dir)
    }

    pub fn symlink(&mut self, target: &Path, path: &Path) -> Result<()> {
        fail_if(target.as_os_str().is_empty(), Errno::NOENT)?;
        let place = self.vacancy(path, false)?;
        let link = self.create(place.dir, 0o777, Content::Link(target.into()));
        self.attach(&place, link)
    }

    pub fn hard_link(&mut self, from: &Path, to: &Path) -> Result<()> {
        let (node, place) = (self.find(from, false)?, self.vacancy(to, false)?);
        fail_if(self[node].stat.device != self[place.dir].stat.device, Errno::XDEV)?;
        fail_if(self.is_dir(node), Errno::PERM)?;
        self.attach(&place, node)
    }

    pub fn remove_file(&mut self, path: &Path) -> Result<()> {
        let place = self.locate(path)?;
        let node = self.occupant(&place)?.ok_or(Errno::NOENT)?;
        if place.is_plain() && !place.ends_in_slash {
            self.require_removable(&place, node)?;
        }
        fail_if(self.is_dir(node), Errno::ISDIR)?;
        fail_if(place.ends_in_slash, Errno::NOTDIR)?;
        self.detach(&place, node)
    }

    pub fn remove_dir(&mut self, path: &Path) -> Result<()> {
        let place = self.locate(path)?;
        fail_if(place.name.is_empty(), Errno::BUSY)?;
        fail_if(place.name == ".", Errno::INVAL)?;
        fail_if(place.name == "..", Errno::NOTEMPTY)?;
        let node = self.occupant(&place)?.ok_or(Errno::NOENT)?;
        self.require_removable(&place, node)?;
        fail_if(!self.entries(node)?.is_empty(), Errno::NOTEMPTY)?;
        self.detach(&place, node)
    }

    pub fn rename(&mut self, from: &Path, to: &Path) -> Result<()> {
        let (from, to) = (self.locate(from)?, self.locate(to)?);
        fail_if(self[from.dir].stat.device != self[to.dir].stat.device, Errno::XDEV)?;
        fail_if(!from.is_plain() || !to.is_plain(), Errno::BUSY)?;
        let (node, replaced) = (self.occupant(&from)?.ok_or(Errno::NOENT)?, self.occupant(&to)?);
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
            self.detach(&to, replaced)?;
        }
        self.detach(&from, node)?;
        self.attach(&to, node)
    }

    fn is_within(&mut self, mut dir: NodeId, ancestor: NodeId) -> Result<bool> {
        while dir != ancestor && dir != ROOT {
            dir = self.dir(dir)?.parent;
        }
        Ok(dir == ancestor)
    }

    fn vacancy(&mut self, path: &Path, is_for_dir: bool) -> Result<Place> {
        let place = self.locate(path)?;
        fail_if(self.occupant(&place)?.is_some(), Errno::EXIST)?;
        fail_if(place.ends_in_slash && !is_for_dir, Errno::NOENT)?;
        self.require(place.dir, Access::WRITE_OK)?;
        Ok(place)
    }

    fn require_removable(&self, place: &Place, node: NodeId) -> Result<()> {
        self.require(place.dir, Access::WRITE_OK)?;
        if self[place.dir].stat.mode & STICKY == 0 {
            return Ok(());
        }
        self.require_owner(node).or_else(|_| self.require_owner(place.dir))
    }

    pub fn attach(&mut self, place: &Place, node: NodeId) -> Result<()> {
        self.dir(place.dir)?.names.insert(place.name.clone(), Some(node));
        if let Ok(dir) = self.dir(node) {
            (dir.parent, dir.name) = (place.dir, place.name.clone());
        }
        self.count_links(place.dir, node, 1);
        Ok(())
    }

    fn detach(&mut self, place: &Place, node: NodeId) -> Result<()> {
        self.dir(place.dir)?.names.insert(place.name.clone(), None);
        self.count_links(place.dir, node, -1);
        Ok(())
    }

    fn count_links(&mut self, dir: NodeId, node: NodeId, change: i64) {
        // A directory's `..` is a link to its parent.
        for linked in [Some(node), self.is_dir(node).then_some(dir)].into_iter().flatten() {
            self[linked].stat.links = self[linked].stat.links.saturating_add_signed(change);
        }
        self.touch(dir);
        self[node].stat.changed = self[dir].stat.changed;
    }
}
