//! The files that modules are found in and read from. In a simulation, those are the overlay's.

use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use phaseloop::internals::disk::{self, Descriptor, Disk, OFlags};
use phaseloop::phases::simulation::Simulation;

use crate::js::source;
use crate::js::watch::{self, Observation};

/// Version 1 of the time model loads modules from the real files.
pub(super) fn overlay() -> Option<Arc<dyn Disk>> {
    Simulation::current().filter(|simulation| simulation.version() > 1).map(|_| disk::current())
}

pub(super) struct OpenFile(Arc<dyn Disk>, Descriptor);

impl OpenFile {
    pub fn open(disk: Arc<dyn Disk>, path: &Path) -> io::Result<Self> {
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
    watch::note(|_| Observation::Read(path.into()));
    let Some(disk) = overlay() else { return source::read(path) };
    let name = path.display().to_string();
    let file = OpenFile::open(disk, path).map_err(|error| source::cannot_read(&name, &error))?;
    source::read_from(&name, io::BufReader::with_capacity(1 << 18, file))
}
