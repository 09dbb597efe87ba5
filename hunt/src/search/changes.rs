//! For `--changed`: which test files a change affects. One of which that cannot be told is hunted.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::suite::Suite;
use crate::protocol::{COMMAND, Scope};
use crate::run::{Ending, Run, Shard, Verdict};

const SCRIPT_EXTENSIONS: [&str; 12] =
    ["js", "cjs", "mjs", "jsx", "ts", "cts", "mts", "tsx", "vue", "svelte", "astro", "coffee"];
/// How the names begin of files that can change any test without being loaded by it.
const CONFIGURATION: [&str; 26] = [
    "package.json",
    "package-lock.json",
    "npm-shrinkwrap.json",
    "yarn.lock",
    "pnpm-lock.yaml",
    "pnpm-workspace.yaml",
    "bun.lock",
    ".npmrc",
    ".yarnrc",
    ".nvmrc",
    ".node-version",
    ".env",
    "node.config.",
    "jest.config.",
    "jest-preset.",
    "vite.config.",
    "vitest.config.",
    "vitest.workspace.",
    ".mocharc",
    "ava.config.",
    ".taprc",
    "tsconfig.",
    "jsconfig.",
    "babel.config.",
    ".babelrc",
    ".swcrc",
];

/// How the working tree differs from a commit. All paths are absolute.
#[derive(Debug, Default)]
pub struct Changes {
    /// The ref, as the user knows it.
    pub base: String,
    /// Where the hunt was started, and the top of its repository.
    pub folder: PathBuf,
    pub root: PathBuf,
    /// A submodule stands for all that is in it.
    pub files: BTreeMap<PathBuf, ChangedFile>,
    /// Every file that git does not ignore.
    pub sources: BTreeSet<PathBuf>,
}

#[derive(Debug, Default)]
pub struct ChangedFile {
    pub is_deleted: bool,
    /// The other scripts that have its name in a string.
    pub named_by: BTreeSet<PathBuf>,
}

/// What is hunted. The default is nothing.
#[derive(Debug, Default)]
pub struct Affected {
    /// Why every test is, if so.
    pub all: Option<String>,
    /// Or else these test files, each with a clause that says why.
    pub files: BTreeMap<String, String>,
}

impl Affected {
    pub fn contains(&self, file: &str) -> bool {
        self.all.is_some() || self.files.contains_key(file)
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_none() && self.files.is_empty()
    }
}

pub fn is_script(path: &Path) -> bool {
    path.extension().is_some_and(|it| SCRIPT_EXTENSIONS.iter().any(|known| it == *known))
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn is_configuration(path: &Path) -> bool {
    let name = name_of(path);
    // Such as `vitest.unit.config.ts`.
    let is_variant = ["jest", "vitest", "ava"].iter().any(|runner| name.starts_with(runner))
        && name.contains(".config.");
    is_variant || CONFIGURATION.iter().any(|start| name.starts_with(start))
}

/// Such as a configuration file with a name of the user's own.
fn is_argument_of_runner(path: &Path, suite: &Suite) -> bool {
    let name = name_of(path);
    let files = suite.subjects.values().filter(|subject| subject.test.name.is_none());
    files.filter_map(|file| file.launch.as_ref()).any(|launch| {
        launch.arguments.split(|byte| b"\0/=".contains(byte)).any(|word| word == name.as_bytes())
    })
}

/// The id that `hash` in `runners/tests.cjs` gives to a test file.
fn id_of_file(name: &str) -> Scope {
    let mix = |bits: u32| {
        let bits = (bits ^ (bits >> 16)).wrapping_mul(0x85eb_ca6b);
        let bits = (bits ^ (bits >> 13)).wrapping_mul(0xc2b2_ae35);
        bits ^ (bits >> 16)
    };
    let (mut low, mut high) = (0x811c_9dc5_u32, 0x9e37_79b9_u32);
    for unit in name.encode_utf16() {
        low = mix(low ^ u32::from(unit));
        high = mix(high.wrapping_add(low));
    }
    (u64::from(high >> 24) << 32 | u64::from(mix(low ^ high))).max(1)
}

impl Changes {
    /// `path` from the folder, as reports have it.
    pub fn relative(&self, path: &Path) -> String {
        let mut ancestors = self.folder.ancestors().enumerate();
        let found = ancestors.find_map(|(up, it)| Some((up, path.strip_prefix(it).ok()?)));
        let (up, rest) = found.unwrap_or((0, path));
        format!("{}{}", "../".repeat(up), rest.display())
    }

    /// If only test files and prose seem to have changed, and no script names them: those test files.
    /// Then no other has to be loaded.
    pub(super) fn lone_test_files(&self, shard: Shard) -> Option<BTreeSet<Scope>> {
        let mut ids = BTreeSet::new();
        for (path, file) in &self.files {
            let name = self.relative(path);
            let is_test_word = |word| ["test", "tests", "spec"].contains(&word);
            let may_be_test = is_script(path) && name.split(['/', '.', '-', '_']).any(is_test_word);
            let is_prose = path.extension().is_some_and(|it| it == "md");
            if !(may_be_test || is_prose) || is_configuration(path) || !file.named_by.is_empty() {
                return None;
            }
            ids.extend((may_be_test && !file.is_deleted).then(|| id_of_file(&name)));
        }
        ids.retain(|&id| shard.contains(id));
        Some(ids)
    }

    /// Whether a run of [`Self::lone_test_files`] has shown that they are tests that need no others.
    pub(super) fn are_lone_in(&self, ids: &BTreeSet<Scope>, run: &Run) -> bool {
        let results = &run.results;
        let has_tests = |id: &Scope| results.tests.values().any(|test| test.parent == *id);
        let mut set_up = results.loads.files.get(&COMMAND).into_iter().flatten();
        ids.iter().all(has_tests)
            && run.ending == Ending::Exit(0)
            && !results.has_failure()
            && !set_up.any(|path| self.files.contains_key(path))
    }

    pub(super) fn affected(&self, suite: &Suite, runs: &[&Run]) -> Affected {
        let (mut loaded, mut untold) = (BTreeMap::<_, BTreeSet<&Path>>::new(), BTreeSet::new());
        for loads in runs.iter().map(|run| &run.results.loads) {
            for (&id, files) in &loads.files {
                loaded.entry(suite.file_of(id)).or_default().extend(files.iter().map(|it| &**it));
            }
            untold.extend(loads.untold.iter().map(|&(_, id)| suite.file_of(id)));
        }
        let files = suite.subjects.iter().filter(|&(&id, _)| id != COMMAND && !suite.is_test(id));
        let files = Vec::from_iter(files.map(|(&id, subject)| (id, &subject.test)));
        let names = BTreeSet::from_iter(files.iter().map(|(_, file)| &file.file));
        let mut changed = self.files.keys();
        let source = changed.find(|it| is_script(it) && !names.contains(&self.relative(it)));
        let seen = BTreeSet::from_iter(loaded.values().flatten().copied());
        // Such as data, a file that is gone, or the hooks of a module loader.
        let unlisted =
            self.files.keys().filter(|it| !is_script(it) || !seen.contains(it.as_path()));
        let unlisted = Vec::from_iter(unlisted);
        let why_loads =
            |id| loaded.get(&id)?.iter().find_map(|path| self.why_loading(path, &unlisted, source));

        let is_option = |path: &Path| !is_script(path) && is_argument_of_runner(path, suite);
        let configuration =
            self.files.keys().find(|path| is_configuration(path) || is_option(path));
        let is_cut_short = runs
            .iter()
            .any(|run| run.is_cut || (run.ending != Ending::Exit(0) && !run.results.has_failure()));
        let all = match configuration {
            _ if !suite.has_tests => Some("what the command loads cannot be told".into()),
            Some(path) => Some(format!("{} has changed", self.relative(path))),
            None if untold.contains(&COMMAND) => Some("what they load cannot be told".into()),
            None if is_cut_short => Some("a failure may have kept some from running".into()),
            None => why_loads(COMMAND).map(|why| format!("their set-up {why}")),
        };
        if all.is_some() {
            return Affected { all, ..Affected::default() };
        }
        let changed = BTreeSet::from_iter(self.files.keys().map(|path| self.relative(path)));
        let snapshots = self.files.keys().map(|path| name_of(path));
        let snapshots = Vec::from_iter(snapshots.filter(|name| name.contains(".snap")));
        let why = |id, name: &String, verdict: &Verdict| {
            let has_no_test = suite.inside(id).count() == 1;
            let is_cut_short = untold.contains(&id) || !loaded.contains_key(&id);
            let own = name_of(name.as_ref());
            match why_loads(id) {
                _ if changed.contains(name) => Some("has changed".into()),
                Some(why) => Some(why),
                _ if snapshots.iter().any(|it| it.starts_with(&own)) => {
                    Some("has a changed snapshot".into())
                }
                _ if has_no_test && matches!(verdict, Verdict::Failed(_)) => {
                    Some("may be affected, as it fails before its first test".into())
                }
                _ => is_cut_short.then(|| {
                    "may be affected, as a process ended without telling its modules".into()
                }),
            }
        };
        let files = files
            .into_iter()
            .filter_map(|(id, it)| Some((it.file.clone(), why(id, &it.file, &it.verdict)?)));
        Affected { all: None, files: files.collect() }
    }

    /// Why whatever loads `path` is affected. `unlisted` are the changed files that may be used without
    /// being in a list of modules, and `source` is a changed script that is no test file.
    fn why_loading(
        &self,
        path: &Path,
        unlisted: &[&PathBuf],
        source: Option<&PathBuf>,
    ) -> Option<String> {
        if path.ancestors().any(|it| self.files.contains_key(it)) {
            return Some(format!("loads {}", self.relative(path)));
        }
        if let Some(named) = unlisted.iter().find(|it| self.files[**it].named_by.contains(path)) {
            return Some(format!("may read {}", self.relative(named)));
        }
        let is_built =
            path.starts_with(&self.root) && !path.ancestors().any(|it| self.sources.contains(it));
        let source = self.relative(source.filter(|_| is_built)?);
        Some(format!("loads {}, which may be built from {source}", self.relative(path)))
    }
}
