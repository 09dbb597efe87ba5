//! A connection for `async` code.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::fmt;
use std::future::poll_fn;
use std::io::{self, Read};
use std::net::SocketAddr;
use std::panic::Location;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use futures_io::{AsyncRead, AsyncWrite};
use phaseloop_phases::{EventLoop, Incoming, Stream};

use super::address::{Address, no_address};
use super::async_cell::AsyncCell;
use super::{Site, copy_error, label_next};

/// The most that a write copies when the kernel takes nothing.
const MAX_BUFFERED_WRITE: usize = 64 * 1024;

/// A TCP connection with the `futures-io` traits. It buffers at most 64 KiB each way, and keeps the
/// loop alive only while a read waits or a write is under way.
///
/// `close` ends this side only, so reading goes on. Dropping closes the socket once the accepted
/// writes have gone to the kernel. As with any TCP socket, data left unread then resets the
/// connection, so read to the end if the peer may have sent more.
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
pub struct TcpStream {
    stream: Stream,
    site: Site,
    shared: Rc<Shared>,
    unread: VecDeque<u8>,
    read_ended: Option<io::Result<()>>,
    is_reading: bool,
    /// Whether a write or the shutdown is in flight.
    is_sending: bool,
    is_shut_down: bool,
    write_error: Option<io::Error>,
}

#[derive(Default)]
struct Shared {
    /// An empty chunk means that the peer has ended its side.
    received: AsyncCell<io::Result<Vec<u8>>>,
    sent: AsyncCell<io::Result<()>>,
    /// The stream, if it was dropped while sending.
    dropped_stream: RefCell<Option<Stream>>,
}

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
                result = Self::connect_to(address, site).await;
                if result.is_ok() {
                    break;
                }
            }
            result
        }
    }

    async fn connect_to(address: SocketAddr, site: Site) -> io::Result<Self> {
        let connected = Rc::new(AsyncCell::default());
        let sender = Rc::clone(&connected);
        label_next(site, "connect");
        let stream = EventLoop::current().connect(address, move |_, result| sender.put(result));
        // Made first, so that dropping this future closes the socket.
        let stream = Self::new(stream, site);
        poll_fn(|context| connected.poll_take(context)).await.map(|()| stream)
    }

    pub(super) fn new(stream: Stream, site: Site) -> Self {
        Self {
            stream,
            site,
            shared: Rc::default(),
            unread: VecDeque::new(),
            read_ended: None,
            is_reading: false,
            is_sending: false,
            is_shut_down: false,
            write_error: None,
        }
    }

    /// The address of this end.
    ///
    /// # Errors
    ///
    /// The loop is gone.
    pub fn local_addr(&self) -> io::Result<SocketAddr> {
        self.stream.local_addr()
    }

    /// The address of the other end.
    ///
    /// # Errors
    ///
    /// The connection has ended.
    pub fn peer_addr(&self) -> io::Result<SocketAddr> {
        self.stream.peer_addr()
    }

    /// See [`Socket::set_nodelay`](super::Socket::set_nodelay).
    ///
    /// # Errors
    ///
    /// The system refused.
    pub fn set_nodelay(&self, nodelay: bool) -> io::Result<()> {
        self.stream.set_nodelay(nodelay)
    }

    /// See [`Socket::set_keepalive`](super::Socket::set_keepalive).
    ///
    /// # Errors
    ///
    /// The system refused.
    pub fn set_keepalive(&self, initial_delay: Option<Duration>) -> io::Result<()> {
        self.stream.set_keepalive(initial_delay)
    }

    /// Asks the loop for one more chunk.
    fn request_chunk(&mut self) {
        if std::mem::replace(&mut self.is_reading, true) {
            return self.stream.resume();
        }
        let (stream, shared) = (self.stream, Rc::clone(&self.shared));
        label_next(self.site, "data");
        stream.read(move |incoming| {
            stream.pause();
            shared.received.put(match incoming {
                Incoming::Data(bytes) => Ok(bytes.to_vec()),
                Incoming::End => Ok(Vec::new()),
                Incoming::Error(error) => Err(error),
            });
        });
    }

    fn on_sent(&self, event: &'static str) -> impl FnOnce(io::Result<()>) + use<> {
        let (shared, site) = (Rc::clone(&self.shared), self.site);
        label_next(site, event);
        move |result| match shared.dropped_stream.take() {
            Some(stream) => close(stream, site),
            None => shared.sent.put(result),
        }
    }

    /// A failed write has lost bytes, so every later call reports the same error.
    fn poll_sent(&mut self, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        if self.is_sending {
            self.write_error = ready!(self.shared.sent.poll_take(context)).err();
            self.is_sending = false;
        }
        Poll::Ready(self.write_error.as_ref().map_or(Ok(()), |error| Err(copy_error(error))))
    }
}

fn close(stream: Stream, site: Site) {
    label_next(site, "close");
    stream.close(|| {});
}

impl AsyncRead for TcpStream {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut [u8],
    ) -> Poll<io::Result<usize>> {
        while self.unread.is_empty() && !buffer.is_empty() {
            if let Some(ended) = &self.read_ended {
                return Poll::Ready(ended.as_ref().map(|()| 0).map_err(copy_error));
            }
            match self.shared.received.poll_take(context) {
                Poll::Ready(Ok(bytes)) if !bytes.is_empty() => self.unread = bytes.into(),
                Poll::Ready(ended) => self.read_ended = Some(ended.map(drop)),
                Poll::Pending => {
                    self.request_chunk();
                    return Poll::Pending;
                }
            }
        }
        let length = self.unread.read(buffer);
        if self.unread.is_empty() {
            // An idle connection should hold no buffer.
            self.unread = VecDeque::new();
        }
        Poll::Ready(length)
    }
}

impl AsyncWrite for TcpStream {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        ready!(self.poll_sent(context))?;
        let sent = self.stream.try_write(bytes)?;
        if sent > 0 || bytes.is_empty() {
            return Poll::Ready(Ok(sent));
        }
        let accepted = &bytes[..bytes.len().min(MAX_BUFFERED_WRITE)];
        self.stream.write(accepted.to_vec(), self.on_sent("write"))?;
        self.is_sending = true;
        Poll::Ready(Ok(accepted.len()))
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.poll_sent(context)
    }

    fn poll_close(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        ready!(self.poll_sent(context))?;
        if !self.is_shut_down {
            self.stream.shutdown(self.on_sent("shutdown"))?;
            (self.is_shut_down, self.is_sending) = (true, true);
        }
        self.poll_sent(context)
    }
}

impl Drop for TcpStream {
    fn drop(&mut self) {
        if self.is_sending && self.shared.sent.is_empty() {
            self.stream.pause();
            self.shared.dropped_stream.replace(Some(self.stream));
        } else {
            close(self.stream, self.site);
        }
    }
}

impl fmt::Debug for TcpStream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("TcpStream").field(&self.stream).finish()
    }
}
