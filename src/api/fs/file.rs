//! An open file.
//!
//! The system gives a closed descriptor's number to the next file. So a handle is an id of its own,
//! and the descriptor is closed only when no call uses it any more.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::{fmt, io};

use phaseloop_phases::EventLoop;
use rustix::io::Errno;

use super::plan::{self, Plan};
use super::{Call, Metadata, OpenOptions};
use crate::disk::{Descriptor, Target};

/// Shared by all loops, so that a handle finds nothing on another loop.
static NEXT_ID: AtomicU64 = AtomicU64::new(0);

/// An open file or folder, like Node's `FileHandle`. It stays open until [`close`](Self::close) or
/// the end of its loop, and every later call fails with `EBADF`.
///
/// As in Node, calls that are under way together may take effect in any order. So start a sync only
/// when the write that it is for has called back.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct File(u64);

type OnClosed = Box<dyn FnOnce(io::Result<()>)>;

/// The loop's table has one reference to this, and each call that is under way has another.
struct OpenFile {
    descriptor: Descriptor,
    path: PathBuf,
    appends: bool,
    closing: Cell<Option<(Call, OnClosed)>>,
}

#[derive(Default)]
struct OpenFiles(RefCell<BTreeMap<u64, Rc<OpenFile>>>);

impl OpenFiles {
    #[track_caller]
    fn current() -> Rc<Self> {
        EventLoop::current().local(Self::default)
    }
}

impl OpenFile {
    fn close_if_unused(self: Rc<Self>) {
        if let Some(Self { descriptor, closing, .. }) = Rc::into_inner(self)
            && let Some((call, done)) = closing.take()
        {
            call.run_job(move |disk| disk.close(descriptor), done);
        }
    }
}

/// Opens a file, or a folder for reading.
///
/// ```
/// use phaseloop::fs::{self, OpenOptions};
///
/// phaseloop::run(|| {
///     fs::open("Cargo.toml", OpenOptions::new().read(true), |file| {
///         let file = file.unwrap();
///         file.read_at(0, 16, |bytes| println!("{bytes:?}"));
///         file.close(|closed| closed.unwrap());
///     });
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn open(
    path: impl AsRef<Path>,
    options: OpenOptions,
    done: impl FnOnce(io::Result<File>) + 'static,
) {
    let path = path.as_ref().to_owned();
    let call = Call::new("open", &path);
    let register = move |(descriptor, path)| {
        let file = OpenFile { descriptor, path, appends: options.append, closing: Cell::new(None) };
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        OpenFiles::current().0.borrow_mut().insert(id, Rc::new(file));
        File(id)
    };
    call.run_job(
        move |disk| Ok((disk.open(&path, options.flags()?, options.mode)?, path)),
        move |opened| done(opened.map(register)),
    );
}

/// A job that only fails, so that the callback still comes from the poll phase.
fn refusal<T: Send + 'static>(why: &'static str) -> Plan<T> {
    Plan::single_job("write", move |_| Err(io::Error::new(io::ErrorKind::InvalidInput, why)))
}

#[track_caller]
fn fail_as_closed<T: Send + 'static>(
    name: &'static str,
    done: impl FnOnce(io::Result<T>) + 'static,
) {
    Call::new(name, Path::new("a closed file")).run_job(|_| Err(Errno::BADF.into()), done);
}

impl File {
    #[track_caller]
    fn call<T: Send + 'static>(
        self,
        name: &'static str,
        plan: impl FnOnce(&OpenFile) -> Plan<T>,
        done: impl FnOnce(io::Result<T>) + 'static,
    ) {
        let found = OpenFiles::current().0.borrow().get(&self.0).cloned();
        let Some(file) = found else { return fail_as_closed(name, done) };
        Call::new(name, &file.path).run_plan(plan(&file), move |result| {
            file.close_if_unused();
            done(result);
        });
    }

    /// Reads `length` bytes from `position` on, or fewer if the file ends first.
    #[track_caller]
    pub fn read_at(
        self,
        position: u64,
        length: usize,
        done: impl FnOnce(io::Result<Vec<u8>>) + 'static,
    ) {
        let read = |file: &OpenFile| {
            plan::read_rest(file.descriptor, Vec::new(), Some(length), Some(position))
        };
        self.call("read_at", read, done);
    }

    /// Writes all of `data` at `position`. After an error, a part may have been written.
    #[track_caller]
    pub fn write_at(
        self,
        position: u64,
        data: impl Into<Vec<u8>>,
        done: impl FnOnce(io::Result<()>) + 'static,
    ) {
        // Linux would ignore the position.
        let write = |file: &OpenFile| match file.appends {
            true => refusal("`write_at` needs a file that was opened without `append`"),
            false => plan::write_at_once(file.descriptor, data.into(), Some(position)),
        };
        self.call("write_at", write, done);
    }

    /// Adds all of `data` to the end. After an error, a part may have been written.
    #[track_caller]
    pub fn append(self, data: impl Into<Vec<u8>>, done: impl FnOnce(io::Result<()>) + 'static) {
        let write = |file: &OpenFile| match file.appends {
            true => plan::write_at_once(file.descriptor, data.into(), None),
            false => refusal("`append` needs a file that was opened with `append`"),
        };
        self.call("append", write, done);
    }

    /// Makes the contents and the length outlast a crash, like `fdatasync`. After an error, what was
    /// written since the last sync may be lost even if a later sync succeeds.
    #[track_caller]
    pub fn sync_data(self, done: impl FnOnce(io::Result<()>) + 'static) {
        let sync = |&OpenFile { descriptor, .. }: &_| {
            Plan::single_job("fdatasync", move |disk| disk.sync_data(descriptor))
        };
        self.call("sync_data", sync, done);
    }

    /// Like [`sync_data`](Self::sync_data), with the rest of the metadata, like `fsync`. A new name,
    /// a rename or a removal outlasts a crash only once this has been called on its folder.
    #[track_caller]
    pub fn sync_all(self, done: impl FnOnce(io::Result<()>) + 'static) {
        let sync = |&OpenFile { descriptor, .. }: &_| {
            Plan::single_job("fsync", move |disk| disk.sync(descriptor))
        };
        self.call("sync_all", sync, done);
    }

    /// Cuts the file off, or extends it with zeros.
    #[track_caller]
    pub fn set_len(self, length: u64, done: impl FnOnce(io::Result<()>) + 'static) {
        let resize = |&OpenFile { descriptor, .. }: &_| {
            Plan::single_job("ftruncate", move |disk| disk.resize(descriptor, length))
        };
        self.call("set_len", resize, done);
    }

    /// Describes the file, like `fstat`.
    #[track_caller]
    pub fn metadata(self, done: impl FnOnce(io::Result<Metadata>) + 'static) {
        let stat = |&OpenFile { descriptor, .. }: &_| {
            Plan::single_job("fstat", move |disk| {
                disk.stat(&Target::Open(descriptor)).map(Metadata::new)
            })
        };
        self.call("metadata", stat, done);
    }

    /// Closes the file once the calls that are under way have ended. It does not sync.
    #[track_caller]
    pub fn close(self, done: impl FnOnce(io::Result<()>) + 'static) {
        let removed = OpenFiles::current().0.borrow_mut().remove(&self.0);
        let Some(file) = removed else { return fail_as_closed("close", done) };
        file.closing.set(Some((Call::new("close", &file.path), Box::new(done))));
        file.close_if_unused();
    }

    /// Whether the running loop, if there is one, has it open.
    pub(super) fn is_open(self) -> bool {
        EventLoop::try_current().is_some() && OpenFiles::current().0.borrow().contains_key(&self.0)
    }
}

/// Leaves out the id, which differs between the runs of a search.
impl fmt::Debug for File {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("File").finish_non_exhaustive()
    }
}
