//! The handles that the poll phase serves.

pub(crate) mod child;
pub(crate) mod fd_watcher;
pub(crate) mod listener;
pub(crate) mod pool;
pub(crate) mod port;
mod request;
pub(crate) mod signal;
pub(crate) mod stream;
pub(crate) mod udp;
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
    udp_sockets: RefCell<Table<udp::Entry>>,
    fd_watchers: RefCell<Table<fd_watcher::Entry>>,
    children: RefCell<Table<child::Entry>>,
    wakeups: RefCell<wakeup::Wakeups>,
    signals: RefCell<signal::Watchers>,
    jobs: RefCell<pool::Jobs>,
    /// Shared by all sockets, and made at the first read.
    read_buffer: Cell<Vec<u8>>,
}

const READ_SIZE: usize = 64 * 1024;
/// So that one busy peer cannot starve the rest.
const MAX_READS_PER_POLL: usize = 32;

/// The error that the methods of a stale handle return.
fn closed() -> io::Error {
    Errno::BADF.into()
}

pub(crate) fn would_block(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::WouldBlock
}

/// User code never runs under these locks, so the value is consistent even if the lock is poisoned.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
