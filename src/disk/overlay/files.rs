//! Open files and their contents. A real file is copied into memory when it is first changed.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{Error, ErrorKind, Result};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use rustix::io::Errno;

use super::names::fail_if;
use super::tree::{Content, NodeId, Tree};
use super::unsynced::{self, Change};
use super::uses::{self, Resource, Use};
use crate::disk::{Access, Descriptor, FileType, OFlags};

const FIRST_DESCRIPTOR: Descriptor = 3;
const MAX_DESCRIPTORS: Descriptor = 1 << 16;
/// Growing a file past this size fails with `ENOSPC`.
const MAX_FILE_SIZE: u64 = 1 << 30;

pub(super) struct OpenFile {
    pub node: NodeId,
    pub path: PathBuf,
    access: Access,
    appends: bool,
    position: u64,
}

fn not_simulated(what: &str) -> Error {
    Error::new(ErrorKind::Unsupported, format!("{what} cannot be simulated"))
}

impl Tree {
    pub fn open(&mut self, path: &Path, flags: OFlags, mode: u32) -> Result<Descriptor> {
        let refuse = || not_simulated(&format!("the device or pipe {}", path.display()));
        if ["/dev/stdin", "/dev/stdout", "/dev/stderr"].map(Path::new).contains(&path) {
            return Err(refuse());
        }
        let mut numbers = FIRST_DESCRIPTOR..MAX_DESCRIPTORS;
        let number = numbers.find(|it| !self.open_files.contains_key(it)).ok_or(Errno::MFILE)?;
        let access = match flags & OFlags::RWMODE {
            OFlags::RDONLY => Access::READ_OK,
            OFlags::WRONLY => Access::WRITE_OK,
            _ => Access::READ_OK | Access::WRITE_OK,
        };
        let (node, is_new) = if flags.contains(OFlags::CREATE) {
            self.find_or_create(path, flags, mode)?
        } else {
            (self.find(path, !flags.contains(OFlags::NOFOLLOW))?, false)
        };
        if !is_new {
            self.prepare_existing(node, path, flags, access)?;
        }
        if let Content::Device = self[node].content {
            return Err(refuse());
        }
        let appends = flags.contains(OFlags::APPEND);
        self.descriptor_ids.insert(number, uses::new_id());
        self.open_files
            .insert(number, OpenFile { node, path: path.into(), access, appends, position: 0 });
        self.note_descriptor(number, Use::Write);
        Resource::DescriptorTable.note(Use::Add);
        Ok(number)
    }

    fn find_or_create(&mut self, path: &Path, flags: OFlags, mode: u32) -> Result<(NodeId, bool)> {
        let mut location = self.locate(path)?;
        loop {
            fail_if(location.is_ordinary_name() && location.ends_in_slash, Errno::ISDIR)?;
            if flags.intersects(OFlags::EXCL | OFlags::NOFOLLOW) || !self.follow(&mut location)? {
                break;
            }
        }
        if let Some(node) = self.node_at(&location)? {
            fail_if(flags.contains(OFlags::EXCL), Errno::EXIST)?;
            fail_if(self.is_dir(node), Errno::ISDIR)?;
            return Ok((node, false));
        }
        self.require(location.dir, Access::WRITE_OK)?;
        let node = self.create(location.dir, mode, Content::Bytes(Vec::new()));
        self.attach(&location, node)?;
        Ok((node, true))
    }

    /// Checks that an existing file may be opened with these flags, and truncates it if they say
    /// so.
    fn prepare_existing(
        &mut self,
        node: NodeId,
        path: &Path,
        flags: OFlags,
        access: Access,
    ) -> Result<()> {
        let empties = flags.contains(OFlags::TRUNC);
        let needed = if empties { access | Access::WRITE_OK } else { access };
        fail_if(flags.contains(OFlags::DIRECTORY) && !self.is_dir(node), Errno::NOTDIR)?;
        fail_if(matches!(self[node].content, Content::Link(_)), Errno::LOOP)?;
        fail_if(self.is_dir(node) && needed.contains(Access::WRITE_OK), Errno::ISDIR)?;
        self.require(node, needed)?;
        if empties && matches!(self[node].content, Content::Unchanged(_) | Content::Bytes(_)) {
            self.change_contents(node, path, Change::Resize(0))?;
        }
        Ok(())
    }

    pub fn open_file(&mut self, file: Descriptor) -> Result<&mut OpenFile> {
        if (0..FIRST_DESCRIPTOR).contains(&file) {
            let name = ["standard input", "standard output", "standard error"][file as usize];
            return Err(not_simulated(&format!("this use of {name}")));
        }
        self.note_descriptor(file, Use::Read);
        Ok(self.open_files.get_mut(&file).ok_or(Errno::BADF)?)
    }

    /// A call that finds the descriptor closed has used it too. Any `open` could have taken its number.
    fn note_descriptor(&self, file: Descriptor, kind: Use) {
        if !self.open_files.contains_key(&file) {
            Resource::DescriptorTable.note(Use::Read);
        }
        self.descriptor_ids.get(&file).inspect(|&&id| Resource::Descriptor(id).note(kind));
    }

    fn set_position(&mut self, file: Descriptor, position: u64) -> Result<()> {
        self.open_file(file)?.position = position;
        self.note_descriptor(file, Use::Write);
        Ok(())
    }

    pub fn close(&mut self, file: Descriptor) -> Result<()> {
        let is_standard = (0..FIRST_DESCRIPTOR).contains(&file);
        let is_open = self.open_files.contains_key(&file);
        self.note_descriptor(file, if is_open { Use::Write } else { Use::Read });
        self.open_files.remove(&file);
        fail_if(!is_open && !is_standard, Errno::BADF)
    }

    pub fn read(&mut self, file: Descriptor, buffer: &mut [u8], at: Option<u64>) -> Result<usize> {
        let OpenFile { node, access, position, .. } = *self.open_file(file)?;
        fail_if(!access.contains(Access::READ_OK), Errno::BADF)?;
        Resource::Content(node).note(Use::Read);
        let start = at.unwrap_or(position);
        let count = match &self[node].content {
            Content::Unchanged(path) => File::open(path)?.read_at(buffer, start)?,
            Content::Bytes(bytes) => {
                let mut rest = &bytes[start.min(bytes.len() as u64) as usize..];
                std::io::Read::read(&mut rest, buffer)?
            }
            Content::Dir(_) => return Err(Errno::ISDIR.into()),
            _ => 0,
        };
        if at.is_none() {
            self.set_position(file, position + count as u64)?;
        }
        Ok(count)
    }

    pub fn read_entries(&mut self, dir: Descriptor) -> Result<Vec<(OsString, FileType)>> {
        let OpenFile { node, position, .. } = *self.open_file(dir)?;
        self.set_position(dir, 1)?;
        if position == 0 { self.entries(node) } else { Ok(Vec::new()) }
    }

    pub fn write(&mut self, file: Descriptor, bytes: &[u8], at: Option<u64>) -> Result<usize> {
        let OpenFile { node, access, appends, position, ref path } = *self.open_file(file)?;
        let path = path.clone();
        fail_if(!access.contains(Access::WRITE_OK), Errno::BADF)?;
        if bytes.is_empty() || matches!(self[node].content, Content::Null) {
            return Ok(bytes.len());
        }
        let size = self[node].stat.size;
        let start = if appends { size } else { at.unwrap_or(position) };
        fail_if(size.max(start.saturating_add(bytes.len() as u64)) > MAX_FILE_SIZE, Errno::NOSPC)?;
        let count = self.bytes_taken(&path, bytes.len() as u64, size.saturating_sub(start))?;
        self.change_contents(node, &path, Change::Write(start, bytes[..count as usize].to_vec()))?;
        if at.is_none() {
            self.set_position(file, start + count)?;
        }
        Ok(count as usize)
    }

    pub fn resize(&mut self, file: Descriptor, size: u64) -> Result<()> {
        let OpenFile { node, access, ref path, .. } = *self.open_file(file)?;
        let path = path.clone();
        fail_if(!access.contains(Access::WRITE_OK), Errno::INVAL)?;
        fail_if(size > MAX_FILE_SIZE, Errno::NOSPC)?;
        self.change_contents(node, &path, Change::Resize(size))
    }

    /// Loads the file into memory, changes it and marks it as modified.
    fn change_contents(&mut self, node: NodeId, path: &Path, change: Change) -> Result<()> {
        if let Content::Unchanged(real) = &self[node].content {
            let is_needed = !matches!(change, Change::Resize(0)) || unsynced::may_be_lost();
            self[node].content =
                Content::Bytes(if is_needed { fs::read(real)? } else { Vec::new() });
        }
        Resource::Content(node).note(Use::Write);
        self.touch(node);
        let Content::Bytes(bytes) = &mut self[node].content else {
            return Err(Errno::INVAL.into());
        };
        let mut bytes = std::mem::take(bytes);
        self.unsynced.add_change(node, path, &bytes, &change);
        change.apply(&mut bytes);
        self[node].set_bytes(bytes);
        Ok(())
    }
}
