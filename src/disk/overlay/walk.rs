//! From a path to a file, a name at a time, as the kernel goes.

use std::ffi::{OsStr, OsString};
use std::io::Result;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use rustix::io::Errno;

use super::tree::{Content, NodeId, ROOT, Tree};
use crate::disk::{Access, Target};

const MOST_LINKS: u32 = 40;
const LONGEST_PATH: usize = 4095;

/// Where a path ends. Nothing need be there.
pub(super) struct Place {
    pub dir: NodeId,
    /// Empty for the root.
    pub name: OsString,
    pub ends_in_slash: bool,
    links_followed: u32,
}

impl Place {
    /// Not the root, `.` or `..`.
    pub fn is_plain(&self) -> bool {
        !matches!(self.name.as_bytes(), b"" | b"." | b"..")
    }
}

impl Tree {
    pub fn locate(&mut self, path: &Path) -> Result<Place> {
        let start =
            if path.is_absolute() { ROOT } else { self.find(&std::env::current_dir()?, true)? };
        self.walk(start, path, 0)
    }

    fn walk(&mut self, start: NodeId, path: &Path, links_followed: u32) -> Result<Place> {
        let bytes = path.as_os_str().as_bytes();
        match bytes.len() {
            0 => return Err(Errno::NOENT.into()),
            1..=LONGEST_PATH => {}
            _ => return Err(Errno::NAMETOOLONG.into()),
        }
        let dir = if path.is_absolute() { ROOT } else { start };
        let mut place = Place { dir, name: OsString::new(), ends_in_slash: true, links_followed };
        for name in bytes.split(|&byte| byte == b'/').filter(|name| !name.is_empty()) {
            place.ends_in_slash = true;
            place.dir = self.arrive(&mut place, true)?;
            self.require(place.dir, Access::EXEC_OK)?;
            place.name = OsStr::from_bytes(name).into();
        }
        place.ends_in_slash = bytes.ends_with(b"/");
        Ok(place)
    }

    pub fn occupant(&mut self, place: &Place) -> Result<Option<NodeId>> {
        self.child(place.dir, &place.name)
    }

    /// If a link is there, moves `place` to where it points, and says so.
    pub fn follow(&mut self, place: &mut Place) -> Result<bool> {
        let content = self.occupant(place)?.map(|node| &self[node].content);
        let Some(Content::Link(target)) = content else { return Ok(false) };
        if place.links_followed == MOST_LINKS {
            return Err(Errno::LOOP.into());
        }
        let next = self.walk(place.dir, &target.clone(), place.links_followed + 1)?;
        *place = Place { ends_in_slash: next.ends_in_slash || place.ends_in_slash, ..next };
        Ok(true)
    }

    fn arrive(&mut self, place: &mut Place, follows_link: bool) -> Result<NodeId> {
        while (follows_link || place.ends_in_slash) && self.follow(place)? {}
        let node = self.occupant(place)?.ok_or(Errno::NOENT)?;
        if place.ends_in_slash && !self.is_dir(node) { Err(Errno::NOTDIR.into()) } else { Ok(node) }
    }

    pub fn find(&mut self, path: &Path, follows_link: bool) -> Result<NodeId> {
        let mut place = self.locate(path)?;
        self.arrive(&mut place, follows_link)
    }

    pub fn target(&mut self, target: &Target) -> Result<NodeId> {
        match target {
            Target::Path(path) => self.find(path, true),
            Target::Link(path) => self.find(path, false),
            Target::Open(file) => Ok(self.open_file(*file)?.node),
        }
    }

    pub fn real_path(&mut self, path: &Path) -> Result<PathBuf> {
        let mut place = self.locate(path)?;
        let node = self.arrive(&mut place, true)?;
        let (mut dir, mut names) =
            if self.is_dir(node) { (node, vec![]) } else { (place.dir, vec![place.name]) };
        while dir != ROOT {
            names.push(self.dir(dir)?.name.clone());
            dir = self.dir(dir)?.parent;
        }
        Ok(["/".into()].into_iter().chain(names.into_iter().rev()).collect())
    }
}
