//! The files that modules are found in and read from. In a simulation, those are the overlay's.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use oxc_resolver::{FileMetadata, FileSystem, FileSystemOs, ResolveError};
use phaseloop::internals::disk::{self, Descriptor, Disk, FileType, OFlags, Target};
use phaseloop::phases::simulation::Simulation;

use crate::js::source;

/// Version 1 of the time model loads modules from the real files.
fn overlay() -> Option<Arc<dyn Disk>> {
    Simulation::current().filter(|simulation| simulation.version() > 1).map(|_| disk::current())
}

struct OpenFile(Arc<dyn Disk>, Descriptor);

impl OpenFile {
    fn open(disk: Arc<dyn Disk>, path: &Path) -> io::Result<Self> {
        disk.open(path, OFlags::RDONLY, 0).map(|file| Self(disk, file))
    }
}

impl Read for OpenFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(self.1, buffer, None)
    }
}

impl Drop for OpenFile {
    fn drop(&mut self) {
        let _ = self.0.close(self.1);
    }
}

/// The text of a file, or one line that says why there is none.
pub(in crate::js) fn read_source(path: &Path) -> Result<String, String> {
    let Some(disk) = overlay() else { return source::read(path) };
    let name = path.display().to_string();
    let file = OpenFile::open(disk, path).map_err(|error| source::cannot_read(&name, &error))?;
    source::read_from(&name, io::BufReader::with_capacity(1 << 18, file))
}

fn metadata(disk: &dyn Disk, target: &Target) -> io::Result<FileMetadata> {
    let kinds = [FileType::RegularFile, FileType::Directory, FileType::Symlink];
    let kind = disk.stat(target)?.kind();
    let [is_file, is_dir, is_symlink] = kinds.map(|other| other == kind);
    Ok(FileMetadata::new(is_file, is_dir, is_symlink))
}

pub(super) struct ModuleFiles;

impl FileSystem for ModuleFiles {
    fn new() -> Self {
        Self
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let Some(disk) = overlay() else { return std::fs::read(path) };
        let mut bytes = Vec::with_capacity(1 << 13);
        OpenFile::open(disk, path)?.read_to_end(&mut bytes).map(|_| bytes)
    }

    fn read_to_string(&self, path: &Path) -> io::Result<String> {
        FileSystemOs::validate_string(self.read(path)?)
    }

    fn metadata(&self, path: &Path) -> io::Result<FileMetadata> {
        let Some(disk) = overlay() else { return FileSystemOs::metadata(path) };
        metadata(&*disk, &Target::Path(path.into()))
    }

    fn symlink_metadata(&self, path: &Path) -> io::Result<FileMetadata> {
        let Some(disk) = overlay() else { return FileSystemOs::symlink_metadata(path) };
        metadata(&*disk, &Target::Link(path.into()))
    }

    fn read_link(&self, path: &Path) -> Result<PathBuf, ResolveError> {
        overlay().map_or_else(|| FileSystemOs::read_link(path), |disk| Ok(disk.read_link(path)?))
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        overlay().map_or_else(|| path.canonicalize(), |disk| disk.real_path(path))
    }
}
