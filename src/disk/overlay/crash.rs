//! What is left of the overlay when the program starts again.
//!
//! A power failure loses all that was not synced. Then each file and each folder is a point, at which
//! its changes up to some place can turn out to have reached the disk after all.

use std::sync::Arc;

use phaseloop_phases::EventLoop;
use phaseloop_phases::simulation::{Crash, Fault, Simulation};

use super::Overlay;
use super::tree::Tree;
use super::unsynced::{Change, ChangedFile, NameChange, Unsynced};
use crate::disk::Disk;

impl Overlay {
    /// Makes this the disk of the running loop, which must not have used one yet.
    pub fn mount(self: &Arc<Self>) {
        EventLoop::current().local(|| Arc::clone(self) as Arc<dyn Disk>);
    }

    /// Ends the run of `simulation`, and leaves the disk as the next process would find it.
    pub fn restart(&self, simulation: &Simulation) {
        let tree = &mut *self.tree();
        let Unsynced { files, names } = std::mem::take(&mut tree.unsynced);
        tree.open_files.clear();
        tree.is_full = false;
        if simulation.crash_by_the_end() == Some(Crash::PowerFailure) {
            tree.lose_names(names, simulation);
            for file in files {
                let node = file.node;
                tree[node].set_bytes(file.surviving_contents(simulation));
            }
        }
    }
}

impl Tree {
    fn lose_names(&mut self, mut changes: Vec<NameChange>, simulation: &Simulation) {
        let mut dirs = Vec::new();
        for change in &changes {
            if !dirs.contains(&change.dir) {
                dirs.push(change.dir);
            }
        }
        for dir in dirs {
            let mut at_risk =
                Vec::from_iter(changes.iter_mut().filter(|it| it.dir == dir && !it.lasts));
            let words = |count| {
                let last = at_risk[count as usize - 1].in_words();
                format!("the changes to a folder up to {last} reach the disk, though not synced")
            };
            let kept = simulation.fault(Fault::Crash, at_risk.len() as u64, words).unwrap_or(0);
            at_risk[..kept as usize].iter_mut().for_each(|change| change.lasts = true);
        }
        let undone = changes.iter().flat_map(|change| &change.steps).rev();
        let redone = changes.iter().filter(|change| change.lasts).flat_map(|change| &change.steps);
        for (step, adds) in undone.map(|it| (it, !it.adds)).chain(redone.map(|it| (it, it.adds))) {
            self.set_name(step.dir, &step.name, step.node, adds).expect("a folder stays a folder");
        }
    }
}

impl NameChange {
    fn in_words(&self) -> String {
        match &self.steps[..] {
            [.., from, to] => {
                format!("the renaming of '{}' to '{}'", from.name.display(), to.name.display())
            }
            [step] if step.adds => format!("the new name '{}'", step.name.display()),
            [step] => format!("the removal of '{}'", step.name.display()),
            [] => unreachable!("a change has a step"),
        }
    }
}

impl ChangedFile {
    /// The changes can be cut after any byte of a write, or after a change of length.
    fn surviving_contents(self, simulation: &Simulation) -> Vec<u8> {
        let Self { path, synced: mut contents, changes, .. } = self;
        let cuts = |change: &Change| match change {
            Change::Write(_, bytes) => bytes.len() as u64,
            Change::Resize(_) => 1,
        };
        let up_to = |mut left: u64| {
            changes.iter().map_while(move |change| {
                let count = cuts(change).min(left);
                left -= count;
                (count > 0).then(|| match change {
                    Change::Write(at, bytes) => {
                        Change::Write(*at, bytes[..count as usize].to_vec())
                    }
                    Change::Resize(size) => Change::Resize(*size),
                })
            })
        };
        let all = changes.iter().map(cuts).sum();
        let words = |count| {
            let what = format!("what was not synced in '{}' reaches the disk", path.display());
            match up_to(count).last() {
                _ if count == all => format!("all of {what}"),
                Some(Change::Write(at, bytes)) => {
                    format!("{what} only up to byte {}", at + bytes.len() as u64)
                }
                _ => format!("{what} only up to a change of its length"),
            }
        };
        let kept = simulation.fault(Fault::Crash, all, words).unwrap_or(0);
        up_to(kept).for_each(|change| change.apply(&mut contents));
        contents
    }
}
