//! TCP for `async` code.

use std::net::SocketAddr;
use std::os::fd::{AsFd, BorrowedFd};
use std::panic::Location;
use std::time::Duration;
use std::{fmt, io};

use phaseloop_phases::{EventLoop, ListenOptions};

use super::address::{Address, first_that_works, no_address};
use super::async_listener::AsyncListener;
use super::async_stream::{AsyncStream, stream_methods};

/// A TCP connection with the `futures-io` traits. It buffers at most 64 KiB each way, and keeps the
/// loop alive only while a read waits or a write is under way.
///
/// `close` ends this side only, so reading goes on. Dropping closes the socket once the accepted
/// writes have gone to the kernel. As with any TCP socket, data left unread then resets the
/// connection, so read to the end if the peer may have sent more.
///
/// A read can be given up at any time, and loses no bytes. It stops keeping the loop alive as soon as
/// its task ends or goes on to wait for something else. If it was inside a combinator with wakers of its own,
/// such as `FuturesUnordered`, it stops only when data comes or the stream is dropped.
///
/// ```no_run
/// use futures_util::{AsyncReadExt, AsyncWriteExt};
/// use phaseloop::net::TcpStream;
///
/// async fn ask(question: &str) -> std::io::Result<String> {
///     let mut stream = TcpStream::connect("localhost:7000").await?;
///     stream.write_all(question.as_bytes()).await?;
///     stream.close().await?;
///     let mut answer = String::new();
///     stream.read_to_string(&mut answer).await?;
///     Ok(answer)
/// }
/// ```
pub struct TcpStream(AsyncStream);

stream_methods!(TcpStream);

impl TcpStream {
    /// Connects to the first of the host's addresses that answers.
    ///
    /// # Errors
    ///
    /// The name was not found, or no address took the connection.
    #[track_caller]
    pub fn connect(address: impl Into<Address>) -> impl Future<Output = io::Result<Self>> {
        let (address, site) = (address.into(), Location::caller());
        async move {
            let mut result = Err(no_address());
            for address in address.resolved(site).await? {
                let start = |event_loop: &EventLoop, then| event_loop.connect(address, then);
                result = AsyncStream::connect(site, start).await;
                if result.is_ok() {
                    break;
                }
            }
            result.map(Self)
        }
    }

    /// Takes over a connected socket, and makes it non-blocking.
    ///
    /// # Errors
    ///
    /// The system refused, or the loop is simulated.
    #[track_caller]
    pub fn from_std(stream: std::net::TcpStream) -> io::Result<Self> {
        Ok(Self(AsyncStream::new(EventLoop::current().open_stream(stream)?, Location::caller())))
    }

    /// Like [`abort`](Self::abort), but the kernel discards what it holds too, and the peer sees a
    /// reset and not an orderly end.
    pub fn reset(self) {
        self.0.abort(true);
    }

    /// The address of this end.
    ///
    /// # Errors
    ///
    /// The loop is gone.
    pub fn local_addr(&self) -> io::Result<SocketAddr> {
        self.0.stream.local_addr()
    }

    /// The address of the other end.
    ///
    /// # Errors
    ///
    /// The connection has ended.
    pub fn peer_addr(&self) -> io::Result<SocketAddr> {
        self.0.stream.peer_addr()
    }

    /// See [`Socket::set_nodelay`](super::Socket::set_nodelay).
    ///
    /// # Errors
    ///
    /// The system refused.
    pub fn set_nodelay(&self, nodelay: bool) -> io::Result<()> {
        self.0.stream.set_nodelay(nodelay)
    }

    /// See [`Socket::set_keepalive`](super::Socket::set_keepalive).
    ///
    /// # Errors
    ///
    /// The system refused.
    pub fn set_keepalive(&self, initial_delay: Option<Duration>) -> io::Result<()> {
        self.0.stream.set_keepalive(initial_delay)
    }
}

/// Accepts [`TcpStream`]s. It keeps the loop alive only while an [`accept`](Self::accept) waits;
/// at other times clients wait in the backlog. Dropping it stops the listening.
///
/// ```no_run
/// use futures_util::AsyncWriteExt;
/// use phaseloop::net::TcpListener;
///
/// fn main() -> Result<(), phaseloop::Error> {
///     phaseloop::block_on(async {
///         let mut listener = TcpListener::bind("127.0.0.1:7000").await?;
///         loop {
///             let mut stream = listener.accept().await;
///             phaseloop::spawn(async move {
///                 if let Err(error) = stream.write_all(b"hello\n").await {
///                     eprintln!("lost a client: {error}");
///                 }
///             });
///         }
///     })?
/// }
/// ```
pub struct TcpListener(AsyncListener);

impl TcpListener {
    /// Listens with Node's defaults.
    ///
    /// # Errors
    ///
    /// The name was not found, or the address could not be bound.
    #[track_caller]
    pub fn bind(address: impl Into<Address>) -> impl Future<Output = io::Result<Self>> {
        Self::bind_with(address, ListenOptions::new())
    }

    /// Like [`bind`](Self::bind), with a choice of backlog and of sharing the port.
    ///
    /// # Errors
    ///
    /// The name was not found, or the address could not be bound.
    #[track_caller]
    pub fn bind_with(
        address: impl Into<Address>,
        options: ListenOptions,
    ) -> impl Future<Output = io::Result<Self>> {
        let (address, site) = (address.into(), Location::caller());
        async move {
            let listen_on = |address| {
                AsyncListener::new(site, |event_loop, accept| {
                    event_loop.listen(address, options, accept)
                })
            };
            first_that_works(address.resolved_for_binding(site).await?, listen_on).map(Self)
        }
    }

    /// Takes over a socket that is listening already, such as one from a service manager.
    ///
    /// # Errors
    ///
    /// It is not listening, or the loop is simulated.
    #[track_caller]
    pub fn from_std(listener: std::net::TcpListener) -> io::Result<Self> {
        let open = |event_loop: &EventLoop, accept| event_loop.open_listener(listener, accept);
        AsyncListener::new(Location::caller(), open).map(Self)
    }

    /// Waits for the next client. It cannot fail: when descriptors run out, the loop tries again
    /// until there are some. Dropping the future loses no client.
    pub async fn accept(&mut self) -> TcpStream {
        TcpStream(self.0.accept().await)
    }

    /// Sets whether a waiting [`accept`](Self::accept) keeps the loop alive. By default it does.
    pub fn set_ref(&self, referenced: bool) {
        self.0.listener.set_ref(referenced);
    }

    /// The bound address, which tells the port if 0 was asked for.
    ///
    /// # Errors
    ///
    /// The loop is gone.
    pub fn local_addr(&self) -> io::Result<SocketAddr> {
        self.0.listener.local_addr()
    }
}

/// This panics on a simulated loop, and once the loop is gone.
impl AsFd for TcpStream {
    #[track_caller]
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

/// This panics on a simulated loop, and once the loop is gone.
impl AsFd for TcpListener {
    #[track_caller]
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl fmt::Debug for TcpListener {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("TcpListener").field(&self.0.listener).finish()
    }
}
