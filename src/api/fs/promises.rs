//! The calls of [`fs`](super) as promises, like Node's `fs/promises`.
//!
//! The work starts at the call. A task that awaits it resumes in the checkpoint after its last pool
//! job.

mod file;

use std::io;
use std::panic::Location;
use std::path::Path;

use super::{APPEND, Call, DirEntry, Metadata, REPLACE, plan};
use crate::api::promise::Promise;
pub use file::{File, open};

/// A promise, and the callback that settles it.
#[track_caller]
fn promise_and_callback<T>() -> (Promise<T, io::Error>, impl FnOnce(io::Result<T>) + 'static) {
    let ((promise, resolver), site) = (Promise::with_resolvers(), Location::caller());
    super::call::NEXT_IS_PROMISE.set(true);
    (promise, move |result: io::Result<T>| resolver.settle_at(result.into(), site))
}

/// Reads a whole file, like `readFile`.
///
/// ```
/// phaseloop::run(|| {
///     phaseloop::spawn(async {
///         println!("{:?}", phaseloop::fs::promises::read("Cargo.toml").await);
///     });
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn read(path: impl AsRef<Path>) -> Promise<Vec<u8>, io::Error> {
    let (promise, done) = promise_and_callback();
    super::read(path, done);
    promise
}

/// Reads a whole file as text. Bytes that are not UTF-8 are an error of kind `InvalidData`.
///
/// ```
/// phaseloop::run(|| {
///     phaseloop::spawn(async {
///         println!("{:?}", phaseloop::fs::promises::read_to_string("Cargo.toml").await);
///     });
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn read_to_string(path: impl AsRef<Path>) -> Promise<String, io::Error> {
    let (promise, done) = promise_and_callback();
    super::read_to_string(path, done);
    promise
}

/// Creates or replaces a file, like `writeFile`.
///
/// ```no_run
/// phaseloop::run(|| {
///     phaseloop::spawn(async {
///         println!("{:?}", phaseloop::fs::promises::write("notes.txt", "hello").await);
///     });
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn write(path: impl AsRef<Path>, data: impl Into<Vec<u8>>) -> Promise<(), io::Error> {
    let (promise, done) = promise_and_callback();
    let data = data.into();
    let write = |file| plan::write_in_chunks(file, data, 0);
    Call::new("writeFile", path.as_ref())
        .run_plan(plan::with_file(path.as_ref().into(), REPLACE, write), done);
    promise
}

/// Adds to the end of a file, which is created if need be, like `appendFile`.
///
/// ```no_run
/// phaseloop::run(|| {
///     phaseloop::spawn(async {
///         println!("{:?}", phaseloop::fs::promises::append("notes.txt", "more").await);
///     });
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn append(path: impl AsRef<Path>, data: impl Into<Vec<u8>>) -> Promise<(), io::Error> {
    let (promise, done) = promise_and_callback();
    let data = data.into();
    let write = |file| plan::write_in_chunks(file, data, 0);
    Call::new("appendFile", path.as_ref())
        .run_plan(plan::with_file(path.as_ref().into(), APPEND, write), done);
    promise
}

/// Describes a file, following links, like `stat`.
///
/// ```
/// phaseloop::run(|| {
///     phaseloop::spawn(async {
///         println!("{:?}", phaseloop::fs::promises::metadata("Cargo.toml").await);
///     });
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn metadata(path: impl AsRef<Path>) -> Promise<Metadata, io::Error> {
    let (promise, done) = promise_and_callback();
    super::metadata(path, done);
    promise
}

/// Lists a directory, sorted by name, like `readdir`.
///
/// ```
/// phaseloop::run(|| {
///     phaseloop::spawn(async {
///         println!("{:?}", phaseloop::fs::promises::read_dir(".").await);
///     });
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn read_dir(path: impl AsRef<Path>) -> Promise<Vec<DirEntry>, io::Error> {
    let (promise, done) = promise_and_callback();
    super::read_dir(path, done);
    promise
}

/// Makes a directory and its missing parents, like a recursive `mkdir`. It may exist already.
///
/// ```no_run
/// phaseloop::run(|| {
///     phaseloop::spawn(async {
///         println!("{:?}", phaseloop::fs::promises::create_dir_all("logs/today").await);
///     });
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn create_dir_all(path: impl AsRef<Path>) -> Promise<(), io::Error> {
    let (promise, done) = promise_and_callback();
    super::create_dir_all(path, done);
    promise
}

/// Moves a file or a directory, replacing any file at `to`.
///
/// ```no_run
/// phaseloop::run(|| {
///     phaseloop::spawn(async {
///         println!("{:?}", phaseloop::fs::promises::rename("draft.txt", "notes.txt").await);
///     });
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn rename(from: impl AsRef<Path>, to: impl AsRef<Path>) -> Promise<(), io::Error> {
    let (promise, done) = promise_and_callback();
    super::rename(from, to, done);
    promise
}

/// Removes a file, like `unlink`.
///
/// ```no_run
/// phaseloop::run(|| {
///     phaseloop::spawn(async {
///         println!("{:?}", phaseloop::fs::promises::remove_file("notes.txt").await);
///     });
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn remove_file(path: impl AsRef<Path>) -> Promise<(), io::Error> {
    let (promise, done) = promise_and_callback();
    super::remove_file(path, done);
    promise
}
