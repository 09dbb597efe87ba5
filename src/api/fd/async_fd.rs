//! A descriptor watcher for `async` code.

use std::cell::Cell;
use std::os::fd::AsFd;
use std::rc::Rc;
use std::{fmt, io};

use phaseloop_phases::{EventLoop, FdWatcher, Interest};

use crate::api::waiters::Waiters;

const KINDS: [Interest; 3] = [Interest::READABLE, Interest::WRITABLE, Interest::PRIORITY];

/// Owns something with a descriptor, and waits until it is ready. It keeps the loop alive only while a
/// task waits, and several tasks may wait at once.
///
/// ```
/// use std::io::{ErrorKind, Read};
/// use phaseloop::fd::AsyncFd;
///
/// async fn read(pipe: &AsyncFd<std::io::PipeReader>, buffer: &mut [u8]) -> std::io::Result<usize> {
///     loop {
///         pipe.readable().await?;
///         match pipe.get_ref().read(buffer) {
///             Err(error) if error.kind() == ErrorKind::WouldBlock => {}
///             result => return result,
///         }
///     }
/// }
/// ```
pub struct AsyncFd<T> {
    watcher: StopOnDrop,
    /// One for each of the `KINDS`.
    kinds: Rc<[Kind; 3]>,
    inner: T,
}

#[derive(Default)]
struct Kind {
    waiters: Waiters,
    times_ready: Cell<u64>,
    /// Whether a wait has begun since it was last ready. A future that is ready, and is neither
    /// polled nor dropped, must not make the loop spin.
    has_new_waiter: Cell<bool>,
}

fn awaited(kinds: &[Kind; 3]) -> Interest {
    let is_awaited = |kind: &Kind| kind.has_new_waiter.get() && kind.waiters.any();
    let awaited = kinds.iter().zip(KINDS).filter(|(kind, _)| is_awaited(kind));
    awaited.fold(Interest::NONE, |all, (_, kind)| all | kind)
}

struct StopOnDrop(FdWatcher);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.stop();
    }
}

impl<T: AsFd> AsyncFd<T> {
    /// Makes the descriptor non-blocking.
    ///
    /// # Errors
    ///
    /// It cannot be polled (`EPERM` for a file), or the loop is simulated.
    #[track_caller]
    pub fn new(inner: T) -> io::Result<Self> {
        let kinds = Rc::<[Kind; 3]>::default();
        let to_wake = Rc::clone(&kinds);
        let watcher =
            EventLoop::current().watch_fd(&inner, Interest::NONE, move |watcher, ready| {
                for (kind, _) in to_wake.iter().zip(KINDS).filter(|(_, kind)| ready.contains(*kind))
                {
                    kind.times_ready.update(|count| count + 1);
                    kind.has_new_waiter.set(false);
                    kind.waiters.wake_all();
                }
                // If this fails, the wider interest stays, which only leads to needless calls.
                let _ = watcher.set_interest(awaited(&to_wake));
            })?;
        Ok(Self { watcher: StopOnDrop(watcher), kinds, inner })
    }
}

impl<T> AsyncFd<T> {
    /// Waits for the next poll phase in which a read would not block.
    ///
    /// # Errors
    ///
    /// The system refused to poll it, or the loop is gone.
    pub async fn readable(&self) -> io::Result<()> {
        self.wait(&self.kinds[0]).await
    }

    /// Waits for the next poll phase in which a write would not block.
    ///
    /// # Errors
    ///
    /// As for [`readable`](Self::readable).
    pub async fn writable(&self) -> io::Result<()> {
        self.wait(&self.kinds[1]).await
    }

    /// Waits for [`Interest::PRIORITY`].
    ///
    /// # Errors
    ///
    /// As for [`readable`](Self::readable).
    pub async fn priority(&self) -> io::Result<()> {
        self.wait(&self.kinds[2]).await
    }

    async fn wait(&self, kind: &Kind) -> io::Result<()> {
        let (before, failure) = (kind.times_ready.get(), Cell::new(None));
        let check =
            || failure.take().map(Err).or((kind.times_ready.get() != before).then_some(Ok(())));
        let update_interest =
            || failure.set(self.watcher.0.set_interest(awaited(&self.kinds)).err());
        kind.has_new_waiter.set(true);
        kind.waiters.until(check, update_interest).await
    }

    /// Sets whether a waiting task keeps the loop alive. By default it does.
    pub fn set_ref(&self, referenced: bool) {
        self.watcher.0.set_ref(referenced);
    }

    /// What was passed to [`new`](Self::new).
    pub fn get_ref(&self) -> &T {
        &self.inner
    }

    /// What was passed to [`new`](Self::new). The descriptor that it had then stays the watched one.
    pub fn get_mut(&mut self) -> &mut T {
        &mut self.inner
    }

    /// Stops watching. The descriptor stays non-blocking.
    pub fn into_inner(self) -> T {
        self.inner
    }
}

impl<T: fmt::Debug> fmt::Debug for AsyncFd<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("AsyncFd").field(&self.inner).finish()
    }
}
