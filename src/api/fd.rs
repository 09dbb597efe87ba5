//! Descriptors from other crates: watching any that can be polled, and pipes for `async` code.
//!
//! A simulated loop refuses all of these. For a pipe with callbacks, use
//! [`Socket::from_std`](crate::net::Socket::from_std).

mod async_fd;

use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::panic::Location;

use phaseloop_phases::EventLoop;
pub use phaseloop_phases::{FdWatcher, Interest};

pub use self::async_fd::AsyncFd;
use super::net::async_stream::{AsyncStream, stream_methods};

/// Calls `on_ready` once in each poll phase for as long as `fd` is ready for any of `interest`, like
/// libuv's `uv_poll_start`. This is the way to bring inotify, netlink or a serial port to the loop.
///
/// The descriptor is made non-blocking, and `on_ready` has to expect `WouldBlock`. The watcher has a
/// duplicate of it, so what it refers to stays open until the watcher is stopped.
///
/// ```
/// use std::io::{Read, Write};
/// use phaseloop::fd::{self, Interest};
///
/// let (reader, mut writer) = std::io::pipe()?;
/// writer.write_all(b"!")?;
/// phaseloop::run(|| {
///     let reader = std::rc::Rc::new(reader);
///     fd::watch(reader.clone(), Interest::READABLE, move |watcher, _| {
///         assert_eq!((&*reader).read(&mut [0; 16]).unwrap(), 1);
///         watcher.stop();
///     })
///     .unwrap();
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
///
/// # Errors
///
/// The descriptor cannot be polled (`EPERM` for a file), or the loop is simulated.
#[track_caller]
pub fn watch(
    fd: impl AsFd,
    interest: Interest,
    on_ready: impl FnMut(FdWatcher, Interest) + 'static,
) -> io::Result<FdWatcher> {
    EventLoop::current().watch_fd(fd, interest, on_ready)
}

/// One end of a pipe, or a terminal. It behaves as a [`TcpStream`](crate::net::TcpStream) does, except
/// that `close` on the writing end of a pipe really closes it, as only that tells the reader.
///
/// ```no_run
/// use futures_util::AsyncReadExt;
///
/// async fn read_all_input() -> std::io::Result<String> {
///     let mut text = String::new();
///     phaseloop::fd::Pipe::stdin()?.read_to_string(&mut text).await?;
///     Ok(text)
/// }
/// ```
pub struct Pipe(pub(super) AsyncStream);

stream_methods!(Pipe);

impl Pipe {
    /// Takes over `pipe`, and makes it non-blocking.
    ///
    /// # Errors
    ///
    /// The system refused, or the loop is simulated.
    #[track_caller]
    pub fn from_std(pipe: impl Into<OwnedFd>) -> io::Result<Self> {
        Ok(Self(AsyncStream::new(EventLoop::current().open_stream(pipe)?, Location::caller())))
    }

    /// Standard input, whether it is a pipe, a terminal, a socket or a file. It is left blocking for
    /// the other processes that share it. Each call makes a new reader with its own buffer.
    ///
    /// # Errors
    ///
    /// The system refused, or the loop is simulated.
    #[track_caller]
    pub fn stdin() -> io::Result<Self> {
        Ok(Self(AsyncStream::new(EventLoop::current().open_stdin()?, Location::caller())))
    }
}
