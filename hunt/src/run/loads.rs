//! Which of the project's files the tests have loaded, as `runners/loads.cjs` reports it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use crate::protocol::Scope;

#[derive(Default)]
pub struct Loads {
    /// Those of the command are set-up, on which every test file depends.
    pub files: BTreeMap<Scope, BTreeSet<PathBuf>>,
    /// The threads that have not told what they loaded, and whose work they did.
    pub untold: BTreeSet<(u64, Scope)>,
}

impl Loads {
    /// Without `files`, the thread has yet to tell them, or cannot.
    pub(super) fn add(&mut self, thread: u64, id: Scope, files: Option<Vec<PathBuf>>) {
        match files {
            Some(files) => {
                self.untold.remove(&(thread, id));
                self.files.entry(id).or_default().extend(files);
            }
            None => _ = self.untold.insert((thread, id)),
        }
    }
}
