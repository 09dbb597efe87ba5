//! The calls that take several trips to the pool, split where Node 24 splits them.

use std::io::{self, ErrorKind};
use std::panic::Location;
use std::path::PathBuf;

use phaseloop_phases::{EventLoop, Source, describe_next};

use super::FileKind;
use crate::api::disk::{self, Access, File};

/// The most that one trip reads, or that one trip of a promise form writes.
const CHUNK: usize = 512 * 1024;
/// For pipes and the like, which do not say how much they hold.
const CHUNK_OF_UNKNOWN_SIZE: usize = 64 * 1024;

type Done<T> = Box<dyn FnOnce(io::Result<T>)>;

/// A user's call, which traces credit with each of its trips.
#[derive(Clone, Copy)]
pub(super) struct Call {
    name: &'static str,
    site: &'static Location<'static>,
}

impl Call {
    #[track_caller]
    pub fn new(name: &'static str) -> Self {
        // Outside a loop, this panics at the user's line.
        EventLoop::current();
        Self { name, site: Location::caller() }
    }

    /// For a call that is one trip.
    pub fn only_trip<T: Send + 'static>(
        self,
        work: impl FnOnce() -> T + Send + 'static,
        then: impl FnOnce(T) + 'static,
    ) {
        describe_next(|| Source::from(self.site).label(self.name));
        EventLoop::current().queue_work(work, then);
    }

    fn trip<T: Send + 'static>(
        self,
        step: &'static str,
        work: impl FnOnce() -> T + Send + 'static,
        then: impl FnOnce(T) + 'static,
    ) {
        describe_next(|| Source::from(self.site).label(format!("{}: {step}", self.name)));
        EventLoop::current().queue_work(work, then);
    }

    fn open<T: 'static>(
        self,
        path: PathBuf,
        access: Access,
        done: Done<T>,
        then: impl FnOnce(File, Done<T>) + 'static,
    ) {
        let open = move || File::open(&path, access);
        self.trip("open", open, |opened| match opened {
            Ok(file) => then(file, done),
            Err(error) => done(Err(error)),
        });
    }

    fn close<T: 'static>(self, file: File, result: io::Result<T>, done: Done<T>) {
        self.trip("close", || file.close(), |()| done(result));
    }

    pub fn read_file(self, path: PathBuf, done: Done<Vec<u8>>) {
        self.open(path, Access::Read, done, move |file, done| {
            let stat = || (file.metadata(), file);
            self.trip("fstat", stat, move |(found, file)| match found {
                Ok(found) => {
                    let is_sized = found.kind == FileKind::File && found.size > 0;
                    let size = is_sized.then(|| found.size.try_into().unwrap_or(usize::MAX));
                    self.read_rest(file, Vec::new(), size, done);
                }
                Err(error) => self.close(file, Err(error), done),
            });
        });
    }

    /// A file of known `size` is spared the last read, which would only find the end.
    fn read_rest(
        self,
        mut file: File,
        mut data: Vec<u8>,
        size: Option<usize>,
        done: Done<Vec<u8>>,
    ) {
        let limit = size.map_or(CHUNK_OF_UNKNOWN_SIZE, |size| CHUNK.min(size - data.len()));
        let read = move || (file.read(&mut data, limit), file, data);
        self.trip("read", read, move |(read, file, data)| match read {
            Ok(1..) if size != Some(data.len()) => self.read_rest(file, data, size, done),
            _ => self.close(file, read.map(|_| data), done),
        });
    }

    /// One write, even of nothing.
    pub fn write_at_once(self, path: PathBuf, access: Access, data: Vec<u8>, done: Done<()>) {
        self.open(path, access, done, move |mut file, done| {
            let write = move || (file.write(&data), file);
            self.trip("write", write, move |(written, file)| self.close(file, written, done));
        });
    }

    pub fn write_in_chunks(self, path: PathBuf, access: Access, data: Vec<u8>, done: Done<()>) {
        self.open(path, access, done, move |file, done| self.write_rest(file, data, 0, done));
    }

    fn write_rest(self, mut file: File, data: Vec<u8>, start: usize, done: Done<()>) {
        if start == data.len() {
            return self.close(file, Ok(()), done);
        }
        let end = data.len().min(start + CHUNK);
        let write = move || (file.write(&data[start..end]), file, data);
        self.trip("write", write, move |(written, file, data)| match written {
            Ok(()) => self.write_rest(file, data, end, done),
            Err(_) => self.close(file, written, done),
        });
    }

    /// Climbs until a directory can be made, then makes the others on the way back.
    pub fn create_dir_all(self, path: PathBuf, done: Done<()>) {
        self.create_dir(path, move |created, path| {
            let is_orphan = created.as_ref().is_err_and(|e| e.kind() == ErrorKind::NotFound);
            let parent = path.parent().filter(|parent| is_orphan && !parent.as_os_str().is_empty());
            let Some(parent) = parent.map(PathBuf::from) else {
                return self.accept_existing(created, path, done);
            };
            let try_again = move |parent_created| match parent_created {
                Ok(()) => self.create_dir(path, move |created, path| {
                    self.accept_existing(created, path, done);
                }),
                Err(_) => done(parent_created),
            };
            self.create_dir_all(parent, Box::new(try_again));
        });
    }

    fn create_dir(self, path: PathBuf, then: impl FnOnce(io::Result<()>, PathBuf) + 'static) {
        let create = || (disk::create_dir(&path), path);
        self.trip("mkdir", create, |(created, path)| then(created, path));
    }

    fn accept_existing(self, created: io::Result<()>, path: PathBuf, done: Done<()>) {
        use ErrorKind::{NotADirectory, NotFound, PermissionDenied};
        match created.as_ref().map_err(io::Error::kind) {
            Ok(()) | Err(NotFound | NotADirectory | PermissionDenied) => done(created),
            Err(_) => {
                let is_dir =
                    move || disk::metadata(&path).is_ok_and(|it| it.kind == FileKind::Directory);
                self.trip("stat", is_dir, |is_dir| done(if is_dir { Ok(()) } else { created }));
            }
        }
    }
}
