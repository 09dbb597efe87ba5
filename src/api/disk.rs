//! Every call into the real file system. Each one blocks, and is one trip to the pool.

use std::fs;
use std::io::{self, Read, Write};
use std::path::Path;

use super::fs::{DirEntry, FileKind, Metadata};

#[derive(Clone, Copy)]
pub(crate) enum Access {
    Read,
    Replace,
    Append,
}

pub(crate) struct File(fs::File);

impl File {
    pub fn open(path: &Path, access: Access) -> io::Result<Self> {
        let mut options = fs::File::options();
        match access {
            Access::Read => options.read(true),
            Access::Replace => options.write(true).create(true).truncate(true),
            Access::Append => options.append(true).create(true),
        };
        options.open(path).map(Self)
    }

    pub fn metadata(&self) -> io::Result<Metadata> {
        self.0.metadata().map(describe)
    }

    /// Appends at most `limit` bytes to `buffer`, and returns how many. Zero means the end.
    pub fn read(&mut self, buffer: &mut Vec<u8>, limit: usize) -> io::Result<usize> {
        let start = buffer.len();
        buffer.try_reserve(limit)?;
        buffer.resize(start + limit, 0);
        let read = uninterrupted(|| self.0.read(&mut buffer[start..]));
        buffer.truncate(start + read.as_ref().map_or(0, |count| *count));
        read
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.write_all(bytes)
    }

    pub fn close(self) {
        drop(self.0);
    }
}

pub(crate) fn metadata(path: &Path) -> io::Result<Metadata> {
    fs::metadata(path).map(describe)
}

/// Sorted by name, as libuv sorts them.
pub(crate) fn read_dir(path: &Path) -> io::Result<Vec<DirEntry>> {
    let mut entries = Vec::new();
    for entry in fs::read_dir(path)? {
        let entry = entry?;
        entries.push(DirEntry { name: entry.file_name(), kind: kind_of(entry.file_type()?) });
    }
    entries.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(entries)
}

pub(crate) fn create_dir(path: &Path) -> io::Result<()> {
    fs::create_dir(path)
}

pub(crate) fn rename(from: &Path, to: &Path) -> io::Result<()> {
    fs::rename(from, to)
}

pub(crate) fn remove_file(path: &Path) -> io::Result<()> {
    fs::remove_file(path)
}

fn uninterrupted<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match call() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

fn describe(found: fs::Metadata) -> Metadata {
    Metadata {
        kind: kind_of(found.file_type()),
        size: found.len(),
        modified: found.modified().ok(),
    }
}

fn kind_of(file_type: fs::FileType) -> FileKind {
    if file_type.is_file() {
        FileKind::File
    } else if file_type.is_dir() {
        FileKind::Directory
    } else if file_type.is_symlink() {
        FileKind::Symlink
    } else {
        FileKind::Other
    }
}
