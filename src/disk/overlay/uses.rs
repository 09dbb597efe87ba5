//! Tells the simulation what each call uses, so that it knows which calls can affect each other.
//!
//! What a call returns, even a failure, must follow from its arguments and from what it has noted.

use std::ffi::OsStr;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash, Hasher};

use phaseloop_phases::simulation::Simulation;
pub(super) use phaseloop_phases::simulation::Use;

use super::tree::NodeId;

#[derive(Hash)]
pub(super) enum Resource<'a> {
    /// Whether a folder has this name, and for which file.
    Name(NodeId, &'a OsStr),
    /// A file's bytes or a folder's list, and all that `stat` tells of it.
    Content(NodeId),
    Permissions(NodeId),
    /// Whether a descriptor is open, and its position. This is not its number, which is used again.
    Descriptor(u64),
    /// Which numbers are in use. Only a call on a closed descriptor depends on that.
    DescriptorTable,
}

impl Resource<'_> {
    pub fn note(self, kind: Use) {
        if let Some(simulation) = Simulation::current() {
            simulation.note_use(self, kind);
        }
    }
}

impl Hash for NodeId {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.resource.hash(hasher);
    }
}

pub(super) fn hash(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(value)
}

/// For a new file or descriptor.
pub(super) fn new_id() -> u64 {
    Simulation::current().map_or(0, |simulation| simulation.new_id())
}
