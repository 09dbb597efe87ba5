//! The points at which a write or a sync can fail.

use std::io::Result;
use std::path::Path;

use phaseloop_phases::simulation::{Fault, Simulation};
use rustix::io::Errno;

use super::names::fail_if;
use super::tree::Tree;
use crate::disk::Descriptor;

fn fault(fault: Fault, forms: u64, words: impl FnOnce(u64) -> String) -> Option<u64> {
    Simulation::current()?.fault(fault, forms, words)
}

impl Tree {
    /// How many bytes the disk takes of a write, of which the first `in_place` need no new room.
    pub fn bytes_taken(&mut self, path: &Path, length: u64, in_place: u64) -> Result<u64> {
        let path = path.display();
        let failed =
            fault(Fault::FailedWrite, 1, |_| format!("a write to '{path}' fails with EIO"));
        fail_if(failed.is_some(), Errno::IO)?;
        let (growth, mut taken) = (length.saturating_sub(in_place), length.min(in_place));
        if !self.is_full {
            // The first form leaves no room, and the second enough for half.
            let room = |form| (form - 1) * (growth / 2);
            let words = |form| {
                let count = taken + room(form);
                format!(
                    "the disk is full after {count} of the {length} bytes of a write to '{path}'"
                )
            };
            let form = fault(Fault::DiskFull, growth.min(2), words);
            self.is_full = form.is_some();
            taken += form.map_or(growth, room);
        }
        fail_if(taken == 0, Errno::NOSPC).map(|()| taken)
    }

    pub fn sync(&mut self, file: Descriptor) -> Result<()> {
        // Standard output and error are not in the table, and have nothing to sync.
        let Some(open) = self.open_files.get(&file) else { return Ok(()) };
        let words = |_| format!("a sync of '{}' fails with EIO", open.path.display());
        if fault(Fault::FailedSync, 1, words).is_some() {
            self.unsynced.give_up(open.node);
            return Err(Errno::IO.into());
        }
        self.unsynced.save(open.node);
        Ok(())
    }
}
