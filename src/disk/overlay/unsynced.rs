//! The changes that a crash could still undo. They are noted only in a run that may crash.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use phaseloop_phases::simulation::{Fault, Simulation};

use super::tree::NodeId;
use super::walk::Location;

pub(super) fn may_be_lost() -> bool {
    Simulation::current().is_some_and(|simulation| simulation.allows(Fault::Crash))
}

#[derive(Default)]
pub(super) struct Unsynced {
    /// In the order of their first change.
    pub files: Vec<ChangedFile>,
    /// Oldest first. Synced ones stay, since they may rest on one in another folder that is not.
    pub names: Vec<NameChange>,
}

#[cfg_attr(not(feature = "explore"), expect(dead_code))]
pub(super) struct ChangedFile {
    pub node: NodeId,
    pub path: PathBuf,
    pub synced: Vec<u8>,
    /// Since the last sync, oldest first.
    pub changes: Vec<Change>,
}

#[derive(Clone)]
pub(super) enum Change {
    /// With its position.
    Write(u64, Vec<u8>),
    Resize(u64),
}

impl Change {
    pub fn apply(&self, contents: &mut Vec<u8>) {
        match *self {
            Self::Resize(size) => contents.resize(size as usize, 0),
            Self::Write(start, ref bytes) => {
                let range = start as usize..start as usize + bytes.len();
                contents.resize(contents.len().max(range.end), 0);
                contents[range].copy_from_slice(bytes);
            }
        }
    }
}

/// What one call has done to names.
#[cfg_attr(not(feature = "explore"), expect(dead_code))]
pub(super) struct NameChange {
    /// The folder whose sync saves it. For a rename, that is the one with the new name.
    pub dir: NodeId,
    pub steps: Vec<NameStep>,
    pub lasts: bool,
}

pub(super) struct NameStep {
    pub dir: NodeId,
    pub name: OsString,
    pub node: NodeId,
    pub adds: bool,
}

impl NameStep {
    pub fn add(location: &Location, node: NodeId) -> Self {
        Self { dir: location.dir, name: location.name.clone(), node, adds: true }
    }

    pub fn remove(location: &Location, node: NodeId) -> Self {
        Self { adds: false, ..Self::add(location, node) }
    }
}

impl Unsynced {
    fn file(&mut self, node: NodeId) -> Option<&mut ChangedFile> {
        self.files.iter_mut().find(|file| file.node == node)
    }

    /// `contents` are those before the change.
    pub fn add_change(&mut self, node: NodeId, path: &Path, contents: &[u8], change: &Change) {
        if let Some(file) = self.file(node) {
            file.changes.push(change.clone());
        } else if may_be_lost() {
            let (path, synced, changes) = (path.into(), contents.into(), vec![change.clone()]);
            self.files.push(ChangedFile { node, path, synced, changes });
        }
    }

    pub fn add_names(&mut self, steps: Vec<NameStep>) {
        if let Some(&NameStep { dir, .. }) = steps.last().filter(|_| may_be_lost()) {
            self.names.push(NameChange { dir, steps, lasts: false });
        }
    }

    /// Makes the changes to a file or a folder last.
    pub fn save(&mut self, node: NodeId) {
        if let Some(ChangedFile { synced, changes, .. }) = self.file(node) {
            changes.drain(..).for_each(|change| change.apply(synced));
        }
        self.names.iter_mut().for_each(|change| change.lasts |= change.dir == node);
    }

    /// After a failed sync, Linux takes a file's changes for written. They can still be read, but
    /// never reach the disk.
    pub fn give_up(&mut self, node: NodeId) {
        self.file(node).into_iter().for_each(|file| file.changes.clear());
    }
}
