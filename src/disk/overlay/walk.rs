//! Resolves a path one component at a time, as the kernel does.

use std::ffi::{OsStr, OsString};
use std::io::Result;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use rustix::io::Errno;

use super::tree::{Content, NodeId, ROOT, Tree};
use crate::disk::{Access, Target};

const MAX_LINKS: u32 = 40;
const MAX_PATH_LENGTH: usize = 4095;

/// The directory and the last name of a path. No file need exist there.
pub(super) struct Location {
    pub dir: NodeId,
    /// Empty for the root.
    pub name: OsString,
    pub ends_in_slash: bool,
    links_followed: u32,
}

impl Location {
    /// Whether the name is an ordinary one: not the root, `.` or `..`.
    pub fn is_ordinary_name(&self) -> bool {
        !matches!(self.name.as_bytes(), b"" | b"." | b"..")
    }
}

impl Tree {
    pub fn locate(&mut self, path: &Path) -> Result<Location> {
        let start =
            if path.is_absolute() { ROOT } else { self.find(&std::env::current_dir()?, true)? };
        self.walk(start, path, 0)
    }

    fn walk(&mut self, start: NodeId, path: &Path, links_followed: u32) -> Result<Location> {
        let bytes = path.as_os_str().as_bytes();
        match bytes.len() {
            0 => return Err(Errno::NOENT.into()),
            1..=MAX_PATH_LENGTH => {}
            _ => return Err(Errno::NAMETOOLONG.into()),
        }
        let dir = if path.is_absolute() { ROOT } else { start };
        let mut location =
            Location { dir, name: OsString::new(), ends_in_slash: true, links_followed };
        for name in bytes.split(|&byte| byte == b'/').filter(|name| !name.is_empty()) {
            location.ends_in_slash = true;
            location.dir = self.resolve(&mut location, true)?;
            self.require(location.dir, Access::EXEC_OK)?;
            location.name = OsStr::from_bytes(name).into();
        }
        location.ends_in_slash = bytes.ends_with(b"/");
        Ok(location)
    }

    pub fn node_at(&mut self, location: &Location) -> Result<Option<NodeId>> {
        self.child(location.dir, &location.name)
    }

    /// If `location` holds a symbolic link, moves it to the link's target and returns `true`.
    pub fn follow(&mut self, location: &mut Location) -> Result<bool> {
        let content = self.node_at(location)?.map(|node| &self[node].content);
        let Some(Content::Link(target)) = content else { return Ok(false) };
        if location.links_followed == MAX_LINKS {
            return Err(Errno::LOOP.into());
        }
        let next = self.walk(location.dir, &target.clone(), location.links_followed + 1)?;
        *location =
            Location { ends_in_slash: next.ends_in_slash || location.ends_in_slash, ..next };
        Ok(true)
    }

    fn resolve(&mut self, location: &mut Location, follows_link: bool) -> Result<NodeId> {
        while (follows_link || location.ends_in_slash) && self.follow(location)? {}
        let node = self.node_at(location)?.ok_or(Errno::NOENT)?;
        if location.ends_in_slash && !self.is_dir(node) {
            Err(Errno::NOTDIR.into())
        } else {
            Ok(node)
        }
    }

    pub fn find(&mut self, path: &Path, follows_link: bool) -> Result<NodeId> {
        let mut location = self.locate(path)?;
        self.resolve(&mut location, follows_link)
    }

    pub fn target(&mut self, target: &Target) -> Result<NodeId> {
        match target {
            Target::Path(path) => self.find(path, true),
            Target::Link(path) => self.find(path, false),
            Target::Open(file) => Ok(self.open_file(*file)?.node),
        }
    }

    pub fn real_path(&mut self, path: &Path) -> Result<PathBuf> {
        let mut location = self.locate(path)?;
        let node = self.resolve(&mut location, true)?;
        let (mut dir, mut names) =
            if self.is_dir(node) { (node, vec![]) } else { (location.dir, vec![location.name]) };
        while dir != ROOT {
            names.push(self.dir(dir)?.name.clone());
            dir = self.dir(dir)?.parent;
        }
        Ok(["/".into()].into_iter().chain(names.into_iter().rev()).collect())
    }
}
