//! For `--changed`: asks git how the working tree differs from where it has left a branch.

use std::collections::{BTreeMap, HashMap};
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::entries;
use crate::search::changes::{ChangedFile, Changes, is_script};

const MAIN_BRANCHES: [&str; 5] = ["origin/HEAD", "origin/main", "origin/master", "main", "master"];
const FULL_CHECKOUT: &str = "With actions/checkout, set `fetch-depth: 0`";

/// Without `base`, the target of the pull request or else the main branch is taken.
pub fn changes(folder: &str, base: Option<&str>) -> Result<Changes, String> {
    let folder = PathBuf::from(folder);
    let root = git(&folder, &["rev-parse", "--show-toplevel"]).map_err(|why| {
        format!(
            "--changed needs git and a repository. Start it in a checkout, or leave it out.\n{why}"
        )
    })?;
    let root = PathBuf::from(OsStr::from_bytes(root.strip_suffix(b"\n").unwrap_or(&root)));
    let target = std::env::var("GITHUB_BASE_REF").ok().filter(|name| !name.is_empty());
    let base = find_base(&root, base, target.as_deref())?;
    let fork = merge_base(&root, &base)?;

    let list = |arguments: &[&str]| {
        let names = git(&root, arguments).map_err(|why| format!("--changed: {why}"))?;
        let paths = entries(&names).map(|name| root.join(OsStr::from_bytes(name)));
        let is_installed =
            |path: &PathBuf| path.iter().skip(root.iter().count()).any(|it| it == "node_modules");
        Ok::<_, String>(Vec::from_iter(paths.filter(|path| !is_installed(path))))
    };
    // So a file that is renamed counts under both of its names.
    let differing = list(&["diff", "--name-only", "--no-renames", "-z", &fork, "--"])?;
    let untracked = list(&["ls-files", "--others", "--exclude-standard", "-z"])?;
    let sources = list(&["ls-files", "-z"])?.into_iter().chain(untracked.clone()).collect();
    let files = BTreeMap::from_iter(differing.into_iter().chain(untracked).map(|path| {
        let is_deleted = !path.exists();
        (path, ChangedFile { is_deleted, ..ChangedFile::default() })
    }));
    let mut changes = Changes { base, folder, root, files, sources };
    find_names(&mut changes);
    Ok(changes)
}

/// Its output, or else what it complains of.
fn git(folder: &Path, arguments: &[&str]) -> Result<Vec<u8>, String> {
    let mut git = Command::new("git");
    git.arg("--no-optional-locks").args(arguments).current_dir(folder).stdin(Stdio::null());
    let output = git.output().map_err(|error| format!("cannot start git: {error}"))?;
    match output.status.success() {
        true => Ok(output.stdout),
        false => Err(format!("git: {}", String::from_utf8_lossy(&output.stderr).trim())),
    }
}

fn line(root: &Path, arguments: &[&str]) -> Option<String> {
    Some(String::from_utf8_lossy(&git(root, arguments).ok()?).trim().into())
}

fn find_base(root: &Path, given: Option<&str>, target: Option<&str>) -> Result<String, String> {
    // A checkout in CI has its branches only under `origin/`.
    let names = match (given, target) {
        (Some(name), _) => vec![name.into(), format!("origin/{name}")],
        (None, Some(name)) => vec![format!("origin/{name}"), name.into()],
        (None, None) => MAIN_BRANCHES.map(String::from).into(),
    };
    let exists = |name: &String| {
        !name.starts_with('-')
            && git(root, &["rev-parse", "--verify", &format!("{name}^{{commit}}")]).is_ok()
    };
    match (names.into_iter().find(exists), given.or(target)) {
        (Some(name), _) if name == "origin/HEAD" => {
            Ok(line(root, &["rev-parse", "--abbrev-ref", &name]).unwrap_or(name))
        }
        (Some(name), _) => Ok(name),
        (None, Some(name)) => Err(format!(
            "--changed cannot find `{name}` in this repository. Check the name, or fetch it. {FULL_CHECKOUT}"
        )),
        (None, None) => Err(format!(
            "--changed cannot find the main branch: there is none of {}. Name it, as in \
            --changed=develop, or fetch it. {FULL_CHECKOUT}",
            MAIN_BRANCHES.join(", ")
        )),
    }
}

fn merge_base(root: &Path, base: &str) -> Result<String, String> {
    line(root, &["merge-base", base, "HEAD"]).ok_or_else(|| {
        match line(root, &["rev-parse", "--is-shallow-repository"]).as_deref() {
            Some("true") => format!(
                "--changed cannot tell where HEAD has left `{base}`, as this clone is shallow. Run \
                `git fetch --unshallow`. {FULL_CHECKOUT}"
            ),
            _ => format!(
                "--changed cannot compare with `{base}`, as it has no commit in common with HEAD. \
                Name another, as in --changed=develop"
            ),
        }
    })
}

/// Notes which scripts have the name of a changed file in a string, as the last part of a path.
fn find_names(Changes { files, sources, .. }: &mut Changes) {
    let mut by_name = HashMap::<Vec<u8>, Vec<PathBuf>>::new();
    for path in files.keys() {
        // A module goes without its extension too, or with that of what it is compiled to.
        let stem = path
            .file_stem()
            .filter(|_| is_script(path) || path.extension() == Some("json".as_ref()));
        let endings = if is_script(path) { &["", ".js", ".mjs", ".cjs"][..] } else { &[""] };
        let short = stem.into_iter().flat_map(|stem| {
            endings.iter().map(move |ending| [stem.as_bytes(), ending.as_bytes()].concat())
        });
        for name in short.chain(path.file_name().map(|name| name.as_bytes().into())) {
            by_name.entry(name).or_default().push(path.clone());
        }
    }
    for source in sources.iter().filter(|path| !by_name.is_empty() && is_script(path)) {
        let text = std::fs::read(source).unwrap_or_default();
        let strings = text.split(|byte| b"'\"`".contains(byte));
        let names = strings.filter_map(|string| string.rsplit(|&byte| byte == b'/').next());
        for path in names.filter_map(|name| by_name.get(name)).flatten().filter(|it| *it != source)
        {
            files.entry(path.clone()).and_modify(|file| _ = file.named_by.insert(source.clone()));
        }
    }
}
