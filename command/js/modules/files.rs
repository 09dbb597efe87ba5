//! What the search for a module asks of the disk. In a simulation, that is the overlay.

use std::io::Read;
use std::path::Path;

use phaseloop::internals::disk::{FileType, Target};

use super::disk::{self, OpenFile};

/// With links followed. Whatever is not a folder counts as a file.
pub(in crate::js) fn kind_of(path: &str) -> Option<&'static str> {
    let is_folder = match disk::overlay() {
        Some(disk) => disk.stat(&Target::Path(path.into())).ok()?.kind() == FileType::Directory,
        None => std::fs::metadata(path).ok()?.is_dir(),
    };
    Some(if is_folder { "folder" } else { "file" })
}

/// With links followed, and a `/` at the end if it is a folder.
pub(in crate::js) fn real_path(path: &str) -> Option<String> {
    let path = Path::new(path);
    let real = disk::overlay().map_or_else(|| path.canonicalize(), |disk| disk.real_path(path));
    let real = real.ok()?.to_string_lossy().into_owned();
    let needs_slash = kind_of(&real)? == "folder" && real != "/";
    Some(if needs_slash { real + "/" } else { real })
}

/// The text of a `package.json`, if it can be read.
pub(in crate::js) fn read_manifest(path: &str) -> Option<String> {
    let mut bytes = Vec::with_capacity(1 << 13);
    let read = match disk::overlay() {
        Some(disk) => OpenFile::open(disk, Path::new(path)).ok()?.read_to_end(&mut bytes),
        None => std::fs::File::open(path).ok()?.read_to_end(&mut bytes),
    };
    read.ok().map(|_| String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').to_owned())
}
