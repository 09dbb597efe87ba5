//! The overlay's tree of files. A real file is added when its name is first looked up.

use std::collections::{BTreeMap, HashMap};
use std::ffi::{OsStr, OsString};
use std::fs;
use std::io::{ErrorKind, Result};
use std::ops::{Index, IndexMut};
use std::path::PathBuf;

use rustix::io::Errno;
use rustix::process::{getegid, geteuid, getgroups};

use super::dates::Dates;
use super::files::OpenFile;
use super::unsynced::Unsynced;
use super::uses::{self, Resource, Use};
use crate::disk::real::RealDisk;
use crate::disk::{Access, Descriptor, Disk, FileType, Stat};

/// Far above real inode numbers, but still exact as a JavaScript number.
const FIRST_INODE: u64 = 1 << 48;
const UMASK: u32 = 0o022;
const BLOCK_SIZE: u64 = 4096;
const MAX_NAME_LENGTH: usize = 255;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct NodeId {
    index: usize,
    /// Unlike the index, it does not depend on the order of unrelated calls.
    pub resource: u64,
}

pub(super) const ROOT: NodeId = NodeId { index: 0, resource: u64::MAX };

pub(super) struct Node {
    pub stat: Stat,
    pub content: Content,
}

pub(super) enum Content {
    /// A file that is still as it is on the real disk.
    Unchanged(PathBuf),
    Bytes(Vec<u8>),
    Dir(Dir),
    Link(PathBuf),
    /// `/dev/null`, the one device that can be simulated.
    Null,
    Device,
}

pub(super) struct Dir {
    pub parent: NodeId,
    pub name: OsString,
    /// The real directory to look in for any name that is not in `names`.
    pub real_dir: Option<PathBuf>,
    /// `None` hides a real name.
    pub names: BTreeMap<OsString, Option<NodeId>>,
}

pub(super) struct Tree {
    nodes: Vec<Node>,
    /// By device and inode, so that real hard links stay one file.
    real_files: HashMap<(u64, u64), NodeId>,
    pub open_files: BTreeMap<Descriptor, OpenFile>,
    /// By number, the resource of the descriptor that has it, or had it last.
    pub descriptor_ids: BTreeMap<Descriptor, u64>,
    pub dates: Dates,
    pub unsynced: Unsynced,
    pub is_full: bool,
    user: u32,
    /// The process's effective group comes first.
    groups: Vec<u32>,
}

impl Tree {
    pub fn new() -> Self {
        let stat = fs::metadata("/").map(Stat::from).unwrap_or_default();
        let root = Dir::content(ROOT, "".as_ref(), Some("/".into()));
        let groups = [getegid()].into_iter().chain(getgroups().unwrap_or_default());
        let mut dates = Dates::default();
        Self {
            nodes: vec![Node { stat: dates.of_real_file(stat), content: root }],
            real_files: HashMap::new(),
            open_files: BTreeMap::new(),
            descriptor_ids: BTreeMap::new(),
            dates,
            unsynced: Unsynced::default(),
            is_full: false,
            user: geteuid().as_raw(),
            groups: groups.map(|group| group.as_raw()).collect(),
        }
    }

    pub fn touch(&mut self, node: NodeId) {
        let now = self.dates.next();
        (self[node].stat.modified, self[node].stat.changed) = (now, now);
    }

    pub fn is_dir(&self, node: NodeId) -> bool {
        matches!(self[node].content, Content::Dir(_))
    }

    pub fn dir(&mut self, node: NodeId) -> Result<&mut Dir> {
        let Content::Dir(dir) = &mut self[node].content else { return Err(Errno::NOTDIR.into()) };
        Ok(dir)
    }

    pub fn require(&self, node: NodeId, wanted: Access) -> Result<()> {
        Resource::Permissions(node).note(Use::Read);
        let Stat { mode, user, group, .. } = self[node].stat;
        let granted = match self.user {
            0 => 0o6 | u32::from(self.is_dir(node) || mode & 0o111 != 0),
            us if us == user => mode >> 6,
            _ if self.groups.contains(&group) => mode >> 3,
            _ => mode,
        };
        let is_granted = Access::from_bits_truncate((granted & 0o7) as _).contains(wanted);
        if is_granted { Ok(()) } else { Err(Errno::ACCESS.into()) }
    }

    pub fn require_owner(&self, node: NodeId) -> Result<()> {
        Resource::Permissions(node).note(Use::Read);
        if [0, self[node].stat.user].contains(&self.user) {
            Ok(())
        } else {
            Err(Errno::PERM.into())
        }
    }

    /// Only root gives a file away. Its owner can move it to one of their own groups.
    pub fn set_owner(&mut self, node: NodeId, user: Option<u32>, group: Option<u32>) -> Result<()> {
        if user.or(group).is_some() {
            self.require_owner(node)?;
        }
        let old = &self[node].stat;
        let (user, group) = (user.unwrap_or(old.user), group.unwrap_or(old.group));
        let is_allowed = user == old.user && (group == old.group || self.groups.contains(&group));
        if !is_allowed && self.user != 0 {
            return Err(Errno::PERM.into());
        }
        // A program no longer runs as its user or group.
        let lost = match old.mode & 0o010 {
            _ if self.is_dir(node) => 0,
            0 => 0o4000,
            _ => 0o6000,
        };
        Resource::Content(node).note(Use::Write);
        Resource::Permissions(node).note(Use::Write);
        let changed = self.dates.next();
        let stat = &mut self[node].stat;
        *stat = Stat { user, group, changed, mode: stat.mode & !lost, ..*stat };
        Ok(())
    }

    pub fn child(&mut self, parent: NodeId, name: &OsStr) -> Result<Option<NodeId>> {
        if !name.is_empty() {
            Resource::Name(parent, name).note(Use::Read);
        }
        let dir = self.dir(parent)?;
        match (name.as_encoded_bytes(), dir.names.get(name), &dir.real_dir) {
            (b"" | b".", ..) => Ok(Some(parent)),
            (b"..", ..) => Ok(Some(dir.parent)),
            _ if name.len() > MAX_NAME_LENGTH => Err(Errno::NAMETOOLONG.into()),
            (_, Some(known), _) => Ok(*known),
            (_, None, None) => Ok(None),
            (_, None, Some(real_dir)) => {
                let path = real_dir.join(name);
                let found = match fs::symlink_metadata(&path) {
                    Err(error) if error.kind() == ErrorKind::NotFound => None,
                    found => Some(self.add_real(parent, name, path, found?.into())?),
                };
                self.dir(parent)?.names.insert(name.into(), found);
                Ok(found)
            }
        }
    }

    fn add_real(
        &mut self,
        parent: NodeId,
        name: &OsStr,
        path: PathBuf,
        stat: Stat,
    ) -> Result<NodeId> {
        let stat = self.dates.of_real_file(stat);
        let identity = (stat.device, stat.inode);
        let content = match stat.kind() {
            FileType::Directory => {
                return Ok(self.add(
                    uses::hash(identity),
                    stat,
                    Dir::content(parent, name, Some(path)),
                ));
            }
            FileType::RegularFile => Content::Unchanged(path),
            FileType::Symlink => Content::Link(fs::read_link(path)?),
            _ if path.as_os_str() == "/dev/null" => Content::Null,
            _ => Content::Device,
        };
        let known = self.real_files.get(&identity).copied();
        let node = known.unwrap_or_else(|| self.add(uses::hash(identity), stat, content));
        self.real_files.insert(identity, node);
        Ok(node)
    }

    fn add(&mut self, resource: u64, stat: Stat, content: Content) -> NodeId {
        self.nodes.push(Node { stat, content });
        NodeId { index: self.nodes.len() - 1, resource }
    }

    /// A new file on the device of `dir`, with no name yet.
    pub fn create(&mut self, dir: NodeId, mode: u32, content: Content) -> NodeId {
        let (kind, mode, size) = match &content {
            Content::Dir(_) => (FileType::Directory, mode & 0o1777 & !UMASK, BLOCK_SIZE),
            Content::Link(target) => (FileType::Symlink, mode, target.as_os_str().len() as u64),
            _ => (FileType::RegularFile, mode & 0o7777 & !UMASK, 0),
        };
        let now = self.dates.next();
        let stat = Stat {
            device: self[dir].stat.device,
            inode: FIRST_INODE + self.nodes.len() as u64,
            mode: mode | u64::from(kind.as_raw_mode()) as u32,
            links: u64::from(kind == FileType::Directory),
            user: self.user,
            group: self.groups[0],
            special_device: 0,
            size,
            block_size: BLOCK_SIZE,
            blocks: size / BLOCK_SIZE * 8,
            accessed: now,
            modified: now,
            changed: now,
            created: now,
        };
        self.add(uses::new_id(), stat, content)
    }

    pub fn list(&mut self, dir: NodeId) -> Result<Vec<(OsString, FileType)>> {
        self.dir(dir)?;
        self.require(dir, Access::READ_OK)?;
        self.entries(dir)
    }

    pub fn entries(&mut self, dir: NodeId) -> Result<Vec<(OsString, FileType)>> {
        Resource::Content(dir).note(Use::Read);
        let Dir { real_dir, names, .. } = self.dir(dir)?;
        let real =
            real_dir.as_ref().map(|real_dir| RealDisk::default().read_dir(real_dir)).transpose()?;
        let mut entries = BTreeMap::from_iter(real.unwrap_or_default());
        for (name, node) in names.clone() {
            match node {
                Some(node) => entries.insert(name, self[node].stat.kind()),
                None => entries.remove(&name),
            };
        }
        Ok(Vec::from_iter(entries))
    }
}

impl Node {
    pub fn set_bytes(&mut self, bytes: Vec<u8>) {
        let size = bytes.len() as u64;
        self.content = Content::Bytes(bytes);
        (self.stat.size, self.stat.blocks) = (size, size.next_multiple_of(BLOCK_SIZE) / 512);
    }
}

impl Dir {
    pub fn content(parent: NodeId, name: &OsStr, real_dir: Option<PathBuf>) -> Content {
        Content::Dir(Self { parent, name: name.into(), real_dir, names: BTreeMap::new() })
    }
}

impl Index<NodeId> for Tree {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index]
    }
}

impl IndexMut<NodeId> for Tree {
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id.index]
    }
}
