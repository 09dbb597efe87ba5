//! Which tests the lines of an ignore file stand for.

use std::collections::BTreeSet;

use super::Options;
use super::suite::Suite;
use crate::protocol::{COMMAND, Scope};

#[derive(Default)]
pub struct Ignored {
    /// Files and tests, with all that is in them.
    pub scopes: BTreeSet<Scope>,
    /// The entries that match no test.
    pub unmatched: Vec<String>,
}

/// Runners print the parts of a name with different things between them.
pub fn plain_name(name: &str) -> String {
    Vec::from_iter(name.split_whitespace().filter(|word| !["›", ">"].contains(word))).join(" ")
}

/// The file of an entry, and the name if it has one.
fn parse(entry: &str) -> (String, Option<String>) {
    let (file, name) =
        entry.split_once(['>', '›']).map_or((entry, None), |(file, name)| (file, Some(name)));
    let parts = file.trim().split(['/', '\\']).filter(|part| !["", "."].contains(part));
    (Vec::from_iter(parts).join("/"), name.map(plain_name))
}

/// A name may have a `#` of its own, so a line is tried whole, and then without each comment that it
/// may have, the shortest comment first.
fn readings(line: &str) -> impl Iterator<Item = &str> {
    [line].into_iter().chain(line.rmatch_indices('#').map(|(at, _)| line[..at].trim_end()))
}

impl Ignored {
    pub fn new(options: &Options, suite: &Suite) -> Self {
        let matching = |entry: &str| {
            let (file, name) = parse(entry);
            let tests = suite.subjects.iter().filter(|&(&id, subject)| {
                id != COMMAND
                    && subject.test.file == file
                    && subject.test.name.as_deref().map(plain_name) == name
            });
            Some(Vec::from_iter(tests.map(|(&id, _)| id))).filter(|ids| !ids.is_empty())
        };
        let mut ignored = Self::default();
        let lines = options.ignore_file.split(['\n', '\r']).map(str::trim);
        for line in lines.filter(|line| !line.is_empty() && !line.starts_with('#')) {
            if let Some(ids) = readings(line).find_map(matching) {
                ignored.scopes.extend(ids.into_iter().flat_map(|id| suite.inside(id)));
                continue;
            }
            let entry = line.split(" #").next().unwrap_or(line).trim_end();
            // Its file may be in another shard.
            if !options.is_partial() || matching(&parse(entry).0).is_some() {
                ignored.unmatched.push(entry.into());
            }
        }
        ignored
    }
}
