//! An open file for `async` code.

use std::io;
use std::path::Path;

use super::promise_and_callback;
use crate::api::promise::Promise;
use crate::fs::{self, Metadata, OpenOptions};

/// An [`fs::File`] whose calls give promises. Dropping it closes it, once the calls that are under
/// way have ended.
#[derive(Debug)]
pub struct File(fs::File);

/// Opens a file, or a folder for reading.
///
/// ```no_run
/// use phaseloop::fs::{OpenOptions, promises};
///
/// async fn record(line: &str) -> std::io::Result<()> {
///     let log = promises::open("log", OpenOptions::new().append(true).create(true)).await?;
///     log.append(line).await?;
///     log.sync_data().await?;
///     log.close().await
/// }
/// ```
#[track_caller]
pub fn open(path: impl AsRef<Path>, options: OpenOptions) -> Promise<File, io::Error> {
    let (promise, done) = promise_and_callback();
    fs::open(path, options, |opened| done(opened.map(File)));
    promise
}

impl File {
    /// See [`fs::File::read_at`].
    #[track_caller]
    pub fn read_at(&self, position: u64, length: usize) -> Promise<Vec<u8>, io::Error> {
        let (promise, done) = promise_and_callback();
        self.0.read_at(position, length, done);
        promise
    }

    /// See [`fs::File::write_at`].
    #[track_caller]
    pub fn write_at(&self, position: u64, data: impl Into<Vec<u8>>) -> Promise<(), io::Error> {
        let (promise, done) = promise_and_callback();
        self.0.write_at(position, data, done);
        promise
    }

    /// See [`fs::File::append`].
    #[track_caller]
    pub fn append(&self, data: impl Into<Vec<u8>>) -> Promise<(), io::Error> {
        let (promise, done) = promise_and_callback();
        self.0.append(data, done);
        promise
    }

    /// See [`fs::File::sync_data`].
    #[track_caller]
    pub fn sync_data(&self) -> Promise<(), io::Error> {
        let (promise, done) = promise_and_callback();
        self.0.sync_data(done);
        promise
    }

    /// See [`fs::File::sync_all`].
    #[track_caller]
    pub fn sync_all(&self) -> Promise<(), io::Error> {
        let (promise, done) = promise_and_callback();
        self.0.sync_all(done);
        promise
    }

    /// See [`fs::File::set_len`].
    #[track_caller]
    pub fn set_len(&self, length: u64) -> Promise<(), io::Error> {
        let (promise, done) = promise_and_callback();
        self.0.set_len(length, done);
        promise
    }

    /// See [`fs::File::metadata`].
    #[track_caller]
    pub fn metadata(&self) -> Promise<Metadata, io::Error> {
        let (promise, done) = promise_and_callback();
        self.0.metadata(done);
        promise
    }

    /// See [`fs::File::close`].
    #[track_caller]
    pub fn close(self) -> Promise<(), io::Error> {
        let (promise, done) = promise_and_callback();
        self.0.close(done);
        promise
    }
}

impl Drop for File {
    fn drop(&mut self) {
        // A loop that is going down closes its files itself.
        if self.0.is_open() {
            self.0.close(drop);
        }
    }
}
