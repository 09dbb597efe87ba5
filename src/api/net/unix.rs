//! Unix stream sockets for `async` code.

use std::os::fd::{AsFd, BorrowedFd};
use std::panic::Location;
use std::path::Path;
use std::{fmt, io};

use phaseloop_phases::{EventLoop, ListenOptions};

use super::async_listener::AsyncListener;
use super::async_stream::{AsyncStream, stream_methods};

/// A connection on a Unix socket. It behaves as a [`TcpStream`](super::TcpStream) does.
///
/// ```no_run
/// use futures_util::AsyncWriteExt;
/// use phaseloop::net::UnixStream;
///
/// async fn ask_to_reload() -> std::io::Result<()> {
///     let mut stream = UnixStream::connect("/run/app.sock").await?;
///     stream.write_all(b"reload\n").await?;
///     stream.close().await
/// }
/// ```
pub struct UnixStream(AsyncStream);

stream_methods!(UnixStream);

impl UnixStream {
    /// Connects to the socket at `path`.
    ///
    /// # Errors
    ///
    /// Nothing listens there, or its backlog is full (`WouldBlock`, as Node gives `EAGAIN`).
    #[track_caller]
    pub fn connect(path: impl AsRef<Path>) -> impl Future<Output = io::Result<Self>> {
        let site = Location::caller();
        async move {
            let start = |event_loop: &EventLoop, then| event_loop.connect_unix(path, then);
            AsyncStream::connect(site, start).await.map(Self)
        }
    }

    /// Takes over a connected socket, and makes it non-blocking.
    ///
    /// # Errors
    ///
    /// The system refused, or the loop is simulated.
    #[track_caller]
    pub fn from_std(stream: std::os::unix::net::UnixStream) -> io::Result<Self> {
        Ok(Self(AsyncStream::new(EventLoop::current().open_stream(stream)?, Location::caller())))
    }
}

/// Accepts [`UnixStream`]s, as a [`TcpListener`](super::TcpListener) accepts its streams.
///
/// ```no_run
/// use phaseloop::net::UnixListener;
///
/// async fn wait_for_a_knock() -> std::io::Result<()> {
///     UnixListener::bind("/run/app.sock").await?.accept().await;
///     Ok(())
/// }
/// ```
pub struct UnixListener(AsyncListener);

impl UnixListener {
    /// Makes a socket at `path`, and removes it again when the listener is dropped. A path that
    /// starts with `\0` is an abstract name, which has no file.
    ///
    /// # Errors
    ///
    /// The path is taken, even by the file of a server that crashed, or the file could not be made.
    #[track_caller]
    pub fn bind(path: impl AsRef<Path>) -> impl Future<Output = io::Result<Self>> {
        let (options, site) = (ListenOptions::new(), Location::caller());
        async move {
            AsyncListener::new(site, |event_loop, accept| {
                event_loop.listen_unix(path, options, accept)
            })
            .map(Self)
        }
    }

    /// Takes over a socket that is listening already, such as one from a service manager.
    ///
    /// # Errors
    ///
    /// It is not listening, or the loop is simulated.
    #[track_caller]
    pub fn from_std(listener: std::os::unix::net::UnixListener) -> io::Result<Self> {
        let open = |event_loop: &EventLoop, accept| event_loop.open_listener(listener, accept);
        AsyncListener::new(Location::caller(), open).map(Self)
    }

    /// Waits for the next client. It cannot fail: when descriptors run out, the loop tries again
    /// until there are some. Dropping the future loses no client.
    pub async fn accept(&mut self) -> UnixStream {
        UnixStream(self.0.accept().await)
    }

    /// Sets whether a waiting [`accept`](Self::accept) keeps the loop alive. By default it does.
    pub fn set_ref(&self, referenced: bool) {
        self.0.listener.set_ref(referenced);
    }
}

/// This panics on a simulated loop, and once the loop is gone.
impl AsFd for UnixStream {
    #[track_caller]
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

/// This panics on a simulated loop, and once the loop is gone.
impl AsFd for UnixListener {
    #[track_caller]
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl fmt::Debug for UnixListener {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("UnixListener").field(&self.0.listener).finish()
    }
}
