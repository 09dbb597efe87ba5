//! File calls that take several pool jobs, split in the same places as in Node 24.
//!
//! Each is a [`Plan`], which the Rust API and the JavaScript host both carry out.

use std::ffi::OsStr;
use std::io::{ErrorKind, Result};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use crate::disk::{Descriptor, Disk, FileType, OFlags, Target};

/// The most that one job reads, and the most that one job of `fs/promises` writes.
const CHUNK: usize = 512 * 1024;
/// For pipes and the like, which do not say how much they hold.
const CHUNK_OF_UNKNOWN_SIZE: usize = 64 * 1024;

/// The work of one pool job. It returns the rest of the plan.
type Work<T> = Box<dyn FnOnce(&dyn Disk) -> Plan<T> + Send>;

/// What remains of a call.
#[expect(missing_debug_implementations, reason = "it holds a closure")]
pub enum Plan<T> {
    Done(Result<T>),
    /// The next job, with the name of its system call.
    PoolJob(&'static str, Work<T>),
}

impl<T: Send + 'static> Plan<T> {
    fn pool_job(name: &'static str, work: impl FnOnce(&dyn Disk) -> Self + Send + 'static) -> Self {
        Self::PoolJob(name, Box::new(work))
    }

    pub fn single_job(
        name: &'static str,
        work: impl FnOnce(&dyn Disk) -> Result<T> + Send + 'static,
    ) -> Self {
        Self::pool_job(name, |disk| Self::Done(work(disk)))
    }

    pub fn then<U: Send + 'static>(
        self,
        next: impl FnOnce(Result<T>) -> Plan<U> + Send + 'static,
    ) -> Plan<U> {
        match self {
            Self::Done(result) => next(result),
            Self::PoolJob(name, work) => Plan::pool_job(name, |disk| work(disk).then(next)),
        }
    }
}

/// Opens a file for `inner`, and closes it whether `inner` succeeds or fails.
pub(super) fn with_file<T: Send + 'static>(
    path: PathBuf,
    flags: OFlags,
    inner: impl FnOnce(Descriptor) -> Plan<T> + Send + 'static,
) -> Plan<T> {
    Plan::pool_job("open", move |disk| match disk.open(&path, flags, 0o666) {
        Ok(file) => inner(file).then(move |result| {
            Plan::single_job("close", move |disk| {
                let closed = disk.close(file);
                result.and_then(|value| closed.map(|()| value))
            })
        }),
        Err(error) => Plan::Done(Err(error)),
    })
}

pub fn read_to_end(file: Descriptor) -> Plan<Vec<u8>> {
    Plan::pool_job("fstat", move |disk| match disk.stat(&Target::Open(file)) {
        Ok(found) => {
            let is_sized = found.kind() == FileType::RegularFile && found.size > 0;
            let size = is_sized.then(|| found.size.try_into().unwrap_or(usize::MAX));
            read_rest(file, Vec::new(), size, None)
        }
        Err(error) => Plan::Done(Err(error)),
    })
}

/// If `size` is known, this skips the last read, which would only find the end of the file.
/// `start` is where `data` begins in the file, or `None` to read at the descriptor's position.
pub(super) fn read_rest(
    file: Descriptor,
    mut data: Vec<u8>,
    size: Option<usize>,
    start: Option<u64>,
) -> Plan<Vec<u8>> {
    let limit = size.map_or(CHUNK_OF_UNKNOWN_SIZE, |size| CHUNK.min(size - data.len()));
    let at = start.map(|start| start + data.len() as u64);
    Plan::pool_job("read", move |disk| match disk.read_appending(file, &mut data, limit, at) {
        Ok(1..) if size != Some(data.len()) => read_rest(file, data, size, start),
        read => Plan::Done(read.map(|_| data)),
    })
}

/// Takes one job even if `data` is empty, and another each time that the file takes only a part.
pub fn write_at_once(file: Descriptor, mut data: Vec<u8>, at: Option<u64>) -> Plan<()> {
    Plan::pool_job("write", move |disk| match disk.write(file, &data, at) {
        Ok(count) if count < data.len() => {
            write_at_once(file, data.split_off(count), at.map(|at| at + count as u64))
        }
        written => Plan::Done(written.map(drop)),
    })
}

pub fn write_in_chunks(file: Descriptor, data: Vec<u8>, start: usize) -> Plan<()> {
    if start == data.len() {
        return Plan::Done(Ok(()));
    }
    let end = data.len().min(start + CHUNK);
    Plan::pool_job("write", move |disk| match disk.write(file, &data[start..end], None) {
        Ok(count) => write_in_chunks(file, data, start + count),
        Err(error) => Plan::Done(Err(error)),
    })
}

/// Tries each ancestor until one can be created, then creates the directories below it. The result
/// is the first directory that was created.
pub fn create_dir_all(path: PathBuf, mode: u32) -> Plan<Option<PathBuf>> {
    Plan::pool_job("mkdir", move |disk| {
        let created = disk.create_dir(&path, mode);
        let lacks_parent = created.as_ref().is_err_and(|error| error.kind() == ErrorKind::NotFound);
        let parent = before_last_slash(&path).filter(|_| lacks_parent);
        let Some(parent) = parent else { return accept_existing(created, path) };
        create_dir_all(parent.into(), mode).then(move |above| match above {
            Ok(first) => Plan::pool_job("mkdir", move |disk| {
                accept_existing(disk.create_dir(&path, mode), path)
                    .then(|made| Plan::Done(made.map(|made| first.or(made))))
            }),
            failed => Plan::Done(failed),
        })
    })
}

/// `Path::parent` would skip a last `.`, and with it the directory that has to be made.
fn before_last_slash(path: &Path) -> Option<&Path> {
    let bytes = path.as_os_str().as_bytes();
    let end = bytes.iter().rposition(|&byte| byte == b'/').filter(|&end| end > 0)?;
    Some(OsStr::from_bytes(&bytes[..end]).as_ref())
}

fn accept_existing(created: Result<()>, path: PathBuf) -> Plan<Option<PathBuf>> {
    use ErrorKind::{NotADirectory, NotFound, PermissionDenied};
    match created {
        Err(error) if !matches!(error.kind(), NotFound | NotADirectory | PermissionDenied) => {
            Plan::single_job("stat", |disk| match disk.stat(&Target::Path(path)) {
                Ok(found) if found.kind() == FileType::Directory => Ok(None),
                _ => Err(error),
            })
        }
        created => Plan::Done(created.map(|()| Some(path))),
    }
}
