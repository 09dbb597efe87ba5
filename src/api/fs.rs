//! Files, on the thread pool. Callbacks run in the poll phase; [`promises`] has the forms to await.
//!
//! Each call queues as many pool jobs as in Node 24, one after another. Each job takes at least one
//! iteration.
//!
//! | Call | Pool jobs |
//! |---|---|
//! | [`metadata`], [`read_dir`], [`rename`], [`remove_file`], a file that cannot be opened | 1 |
//! | [`read`], [`read_to_string`] | open, fstat, a read per 512 KiB, close |
//! | [`write()`], [`append`] | open, write, close |
//! | [`promises::write`], [`promises::append`] | open, a write per 512 KiB, close |
//! | [`create_dir_all`] | 1, and 2 more per missing parent; 2 if it exists |
//! | [`open`], and each method of a [`File`] | 1; for [`File::read_at`], 1 per 512 KiB, and 1 more if it meets the end |

mod call;
mod entry;
pub(crate) mod failure;
mod file;
mod open_options;
#[doc(hidden)]
pub(crate) mod plan;
pub mod promises;

use std::io;
use std::path::Path;

use crate::disk::{OFlags, Target};
use call::Call;
pub use entry::{DirEntry, FileKind, Metadata};
pub use file::{File, open};
pub use open_options::OpenOptions;

const REPLACE: OFlags = OFlags::WRONLY.union(OFlags::CREATE).union(OFlags::TRUNC);
const APPEND: OFlags = OFlags::WRONLY.union(OFlags::CREATE).union(OFlags::APPEND);

/// Reads a whole file, like `readFile`.
///
/// ```
/// phaseloop::run(|| {
///     phaseloop::fs::read("Cargo.toml", |result| println!("{result:?}"));
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn read(path: impl AsRef<Path>, done: impl FnOnce(io::Result<Vec<u8>>) + 'static) {
    let plan = plan::with_file(path.as_ref().into(), OFlags::RDONLY, plan::read_to_end);
    Call::new("readFile", path.as_ref()).run_plan(plan, done);
}

/// Reads a whole file as text. Bytes that are not UTF-8 are an error of kind `InvalidData`.
///
/// ```
/// phaseloop::run(|| {
///     phaseloop::fs::read_to_string("Cargo.toml", |result| println!("{result:?}"));
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn read_to_string(path: impl AsRef<Path>, done: impl FnOnce(io::Result<String>) + 'static) {
    let invalid = |error| io::Error::new(io::ErrorKind::InvalidData, error);
    let decode = move |bytes| String::from_utf8(bytes).map_err(invalid);
    let plan = plan::with_file(path.as_ref().into(), OFlags::RDONLY, plan::read_to_end)
        .then(move |read| plan::Plan::Done(read.and_then(decode)));
    Call::new("read_to_string", path.as_ref()).run_plan(plan, done);
}

/// Creates or replaces a file, like `writeFile`.
///
/// ```no_run
/// phaseloop::run(|| {
///     phaseloop::fs::write("notes.txt", "hello", |result| println!("{result:?}"));
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn write(
    path: impl AsRef<Path>,
    data: impl Into<Vec<u8>>,
    done: impl FnOnce(io::Result<()>) + 'static,
) {
    let data = data.into();
    let write = |file| plan::write_at_once(file, data, None);
    Call::new("writeFile", path.as_ref())
        .run_plan(plan::with_file(path.as_ref().into(), REPLACE, write), done);
}

/// Adds to the end of a file, which is created if need be, like `appendFile`.
///
/// ```no_run
/// phaseloop::run(|| {
///     phaseloop::fs::append("notes.txt", "more", |result| println!("{result:?}"));
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn append(
    path: impl AsRef<Path>,
    data: impl Into<Vec<u8>>,
    done: impl FnOnce(io::Result<()>) + 'static,
) {
    let data = data.into();
    let write = |file| plan::write_at_once(file, data, None);
    Call::new("appendFile", path.as_ref())
        .run_plan(plan::with_file(path.as_ref().into(), APPEND, write), done);
}

/// Describes a file, following links, like `stat`.
///
/// ```
/// phaseloop::run(|| {
///     phaseloop::fs::metadata("Cargo.toml", |result| println!("{result:?}"));
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn metadata(path: impl AsRef<Path>, done: impl FnOnce(io::Result<Metadata>) + 'static) {
    let path = path.as_ref().to_owned();
    Call::new("stat", &path)
        .run_job(move |disk| disk.stat(&Target::Path(path)).map(Metadata::new), done);
}

/// Lists a directory, sorted by name, like `readdir`.
///
/// ```
/// phaseloop::run(|| {
///     phaseloop::fs::read_dir(".", |result| println!("{result:?}"));
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn read_dir(path: impl AsRef<Path>, done: impl FnOnce(io::Result<Vec<DirEntry>>) + 'static) {
    let path = path.as_ref().to_owned();
    Call::new("readdir", &path).run_job(move |disk| disk.read_dir(&path).map(DirEntry::all), done);
}

/// Makes a directory and its missing parents, like a recursive `mkdir`. It may exist already.
///
/// ```no_run
/// phaseloop::run(|| {
///     phaseloop::fs::create_dir_all("logs/today", |result| println!("{result:?}"));
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn create_dir_all(path: impl AsRef<Path>, done: impl FnOnce(io::Result<()>) + 'static) {
    let plan = plan::create_dir_all(path.as_ref().into(), 0o777);
    Call::new("mkdir", path.as_ref()).run_plan(plan, |created| done(created.map(drop)));
}

/// Moves a file or a directory, replacing any file at `to`.
///
/// ```no_run
/// phaseloop::run(|| {
///     phaseloop::fs::rename("draft.txt", "notes.txt", |result| println!("{result:?}"));
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn rename(
    from: impl AsRef<Path>,
    to: impl AsRef<Path>,
    done: impl FnOnce(io::Result<()>) + 'static,
) {
    let (from, to) = (from.as_ref().to_owned(), to.as_ref().to_owned());
    Call::new("rename", &from).run_job(move |disk| disk.rename(&from, &to), done);
}

/// Removes a file, like `unlink`.
///
/// ```no_run
/// phaseloop::run(|| {
///     phaseloop::fs::remove_file("notes.txt", |result| println!("{result:?}"));
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn remove_file(path: impl AsRef<Path>, done: impl FnOnce(io::Result<()>) + 'static) {
    let path = path.as_ref().to_owned();
    Call::new("unlink", &path).run_job(move |disk| disk.remove_file(&path), done);
}
