//! The handles that the poll phase serves.

pub(crate) mod listener;
pub(crate) mod pool;
pub(crate) mod port;
pub(crate) mod signal;
pub(crate) mod stream;
pub(crate) mod wakeup;

use std::cell::{Cell, RefCell};
use std::io;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustix::io::Errno;

use crate::handle::Table;
use crate::poll::Batches;

#[derive(Default)]
pub(crate) struct Io {
    pub batches: Batches,
    listeners: RefCell<Table<listener::Entry>>,
    streams: RefCell<Table<stream::Entry>>,
    wakeups: RefCell<wakeup::Wakeups>,
    signals: RefCell<signal::Watchers>,
    jobs: RefCell<pool::Jobs>,
    /// Shared by all streams, and made at the first read.
    read_buffer: Cell<Vec<u8>>,
}

/// The error that the methods of a stale handle return.
fn closed() -> io::Error {
    Errno::BADF.into()
}

fn would_block(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::WouldBlock
}

/// User code never runs under these locks, so the value is consistent even if the lock is poisoned.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
