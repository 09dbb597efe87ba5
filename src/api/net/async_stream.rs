//! What `TcpStream`, `UnixStream` and `Pipe` have in common: a stream with the `futures-io` traits.

use std::cell::{Cell, OnceCell};
use std::collections::VecDeque;
use std::io::{self, Read};
use std::os::fd::{AsFd, BorrowedFd};
use std::rc::Rc;
use std::task::{Context, Poll, Waker, ready};
use std::time::Duration;

use phaseloop_phases::{CarriedSpan, EventLoop, Incoming, Source, Stream, Timer};

use super::{Site, copy_error, label_next};
use crate::api::async_cell::AsyncCell;
use crate::api::budget::Budget;
use crate::api::task::{MAX_DELAY, Wait, track_wait};

/// The most that a write copies when the kernel takes nothing.
const MAX_BUFFERED_WRITE: usize = 64 * 1024;

pub(crate) struct AsyncStream {
    pub stream: Stream,
    shared: Rc<Shared>,
    unread: VecDeque<u8>,
    read_ended: Option<io::Result<()>>,
    is_reading: bool,
    /// Whether a write or the shutdown is in flight.
    is_sending: bool,
    is_shut_down: bool,
    write_error: Option<io::Error>,
    /// Made when a write first has to wait.
    write_wait: OnceCell<Rc<WriteWait>>,
    write_budget: Budget,
    resets_on_drop: bool,
    fd: LentFd,
}

/// The part that the loop's callbacks use. It outlives a stream that is dropped while sending.
struct Shared {
    stream: Stream,
    site: Site,
    idle_timer: Cell<Option<Timer>>,
    /// How much the peer was known to have left to take when bytes last moved.
    untaken: Cell<usize>,
    /// An empty chunk means that the peer has ended its side.
    received: AsyncCell<io::Result<Vec<u8>>>,
    sent: AsyncCell<io::Result<()>>,
    was_dropped_while_sending: Cell<bool>,
    read_timed_out: Cell<bool>,
    write_timed_out: Cell<bool>,
}

impl Shared {
    fn restart_idle_timer(&self) {
        if let Some(timer) = self.idle_timer.get() {
            timer.refresh();
            self.untaken.set(self.stream.unsent());
        }
    }

    fn on_idle_timer(&self) {
        // Bytes that the peer is slowly taking have no events of their own.
        let untaken = self.stream.untaken();
        if self.untaken.replace(untaken) != untaken {
            self.idle_timer.get().into_iter().for_each(Timer::refresh);
        } else if self.was_dropped_while_sending.take() {
            self.close(false);
        } else {
            self.read_timed_out.update(|timed_out| self.received.wake() || timed_out);
            self.write_timed_out.update(|timed_out| self.sent.wake() || timed_out);
        }
    }

    fn close(&self, resets: bool) {
        self.idle_timer.take().into_iter().for_each(Timer::clear);
        label_next(self.site, "close");
        if resets { self.stream.reset(|| {}) } else { self.stream.close(|| {}) }
    }
}

impl Wait for Shared {
    fn abandon(&self, waker: &Waker) {
        self.read_timed_out.set(false);
        if self.received.forget(waker) {
            self.stream.pause();
        }
    }
}

/// A task may give up waiting for a write while it still waits for a read.
struct WriteWait(Rc<Shared>);

impl Wait for WriteWait {
    fn abandon(&self, waker: &Waker) {
        self.0.write_timed_out.set(false);
        self.0.sent.forget(waker);
    }
}

/// The loop's descriptor, kept here so that `AsFd` can lend it.
#[derive(Default)]
pub(crate) struct LentFd(OnceCell<Rc<dyn AsFd>>);

impl LentFd {
    #[track_caller]
    pub fn get(&self, share: impl FnOnce() -> io::Result<Rc<dyn AsFd>>) -> BorrowedFd<'_> {
        match self.0.get().map_or_else(share, |fd| Ok(Rc::clone(fd))) {
            Ok(fd) => self.0.get_or_init(|| fd).as_fd(),
            Err(error) => panic!("the socket has no descriptor: {error}"),
        }
    }
}

pub(super) type OnConnect = Box<dyn FnOnce(Stream, io::Result<()>)>;

impl AsyncStream {
    pub fn new(stream: Stream, site: Site) -> Self {
        let shared = Shared {
            stream,
            site,
            idle_timer: Cell::new(None),
            untaken: Cell::new(0),
            received: AsyncCell::default(),
            sent: AsyncCell::default(),
            was_dropped_while_sending: Cell::new(false),
            read_timed_out: Cell::new(false),
            write_timed_out: Cell::new(false),
        };
        Self {
            stream,
            shared: Rc::new(shared),
            unread: VecDeque::new(),
            read_ended: None,
            is_reading: false,
            is_sending: false,
            is_shut_down: false,
            write_error: None,
            write_wait: OnceCell::new(),
            write_budget: Budget::default(),
            resets_on_drop: false,
            fd: LentFd::default(),
        }
    }

    pub(super) async fn connect(
        site: Site,
        start: impl FnOnce(&EventLoop, OnConnect) -> Stream,
    ) -> io::Result<Self> {
        let connected = Rc::new(AsyncCell::default());
        let sender = Rc::clone(&connected);
        label_next(site, "connect");
        let stream = start(&EventLoop::current(), Box::new(move |_, result| sender.put(result)));
        // Made first, so that dropping this future closes the socket.
        let stream = Self::new(stream, site);
        connected.take().await.map(|()| stream)
    }

    #[track_caller]
    pub fn as_fd(&self) -> BorrowedFd<'_> {
        self.fd.get(|| self.stream.fd())
    }

    pub fn abort(mut self, resets: bool) {
        (self.is_sending, self.resets_on_drop) = (false, resets);
    }

    pub fn set_idle_timeout(&mut self, limit: Option<Duration>, site: Site) {
        self.shared.idle_timer.take().into_iter().for_each(Timer::clear);
        let (Some(limit), Some(event_loop)) = (limit, self.stream.event_loop()) else { return };
        let shared = Rc::clone(&self.shared);
        label_next(site, "idle timeout");
        let timer =
            event_loop.set_reusable_timeout(limit.min(MAX_DELAY), move || shared.on_idle_timer());
        self.shared.idle_timer.set(Some(timer.unref()));
    }

    /// Takes the value from `cell`, or waits for it until the idle timer sets `timed_out`.
    fn poll_unless_idle<T>(
        &self,
        cell: &AsyncCell<T>,
        timed_out: &Cell<bool>,
        context: &Context<'_>,
    ) -> Poll<io::Result<T>> {
        if timed_out.take() && cell.is_empty() {
            let message = "the stream was idle for too long";
            return Poll::Ready(Err(io::Error::new(io::ErrorKind::TimedOut, message)));
        }
        if !cell.is_awaited() {
            self.shared.restart_idle_timer();
        }
        cell.poll_take(context).map(Ok)
    }

    /// Asks the loop for one more chunk.
    fn request_chunk(&mut self) {
        if std::mem::replace(&mut self.is_reading, true) {
            return self.stream.resume();
        }
        let (stream, shared) = (self.stream, Rc::clone(&self.shared));
        // It serves every later read, so it must not keep this one's span open.
        CarriedSpan::default().describe_next(|| Source::from(shared.site).label("data"));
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
        let shared = Rc::clone(&self.shared);
        label_next(shared.site, event);
        move |result| match shared.was_dropped_while_sending.take() {
            true => shared.close(false),
            false => shared.sent.put(result),
        }
    }

    pub fn poll_read(
        &mut self,
        context: &Context<'_>,
        buffer: &mut [u8],
    ) -> Poll<io::Result<usize>> {
        while self.unread.is_empty() && !buffer.is_empty() {
            if let Some(ended) = &self.read_ended {
                return Poll::Ready(ended.as_ref().map(|()| 0).map_err(copy_error));
            }
            let is_renewed = self.shared.received.is_awaited();
            match self.poll_unless_idle(&self.shared.received, &self.shared.read_timed_out, context)
            {
                Poll::Ready(Ok(Ok(bytes))) if !bytes.is_empty() => self.unread = bytes.into(),
                Poll::Ready(Ok(ended)) => self.read_ended = Some(ended.map(drop)),
                Poll::Ready(Err(timed_out)) => {
                    self.stream.pause();
                    return Poll::Ready(Err(timed_out));
                }
                Poll::Pending => {
                    self.request_chunk();
                    track_wait(context, &self.shared, is_renewed);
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

    pub fn poll_write(&mut self, context: &Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        ready!(self.poll_flush(context))?;
        self.shared.restart_idle_timer();
        // The loop calls a write of its own back from the pending phase, so the next one has to wait.
        let must_yield = self.write_budget.is_overdrawn();
        let sent = if must_yield { 0 } else { self.stream.try_write(bytes)? };
        if sent > 0 || bytes.is_empty() {
            self.write_budget.spend(sent);
            return Poll::Ready(Ok(sent));
        }
        let accepted = &bytes[..bytes.len().min(MAX_BUFFERED_WRITE)];
        self.stream.write(accepted.to_vec(), self.on_sent("write"))?;
        self.shared.untaken.set(self.stream.unsent());
        self.is_sending = true;
        Poll::Ready(Ok(accepted.len()))
    }

    /// A failed write has lost bytes, so every later call reports the same error.
    pub fn poll_flush(&mut self, context: &Context<'_>) -> Poll<io::Result<()>> {
        if self.is_sending {
            let is_renewed = self.shared.sent.is_awaited();
            let sent =
                self.poll_unless_idle(&self.shared.sent, &self.shared.write_timed_out, context);
            if sent.is_pending() {
                let new_wait = || Rc::new(WriteWait(Rc::clone(&self.shared)));
                track_wait(context, self.write_wait.get_or_init(new_wait), is_renewed);
            }
            self.write_error = ready!(sent)?.err();
            self.is_sending = false;
        }
        Poll::Ready(self.write_error.as_ref().map_or(Ok(()), |error| Err(copy_error(error))))
    }

    pub fn poll_close(&mut self, context: &Context<'_>) -> Poll<io::Result<()>> {
        ready!(self.poll_flush(context))?;
        if !self.is_shut_down {
            self.stream.shutdown(self.on_sent("shutdown"))?;
            (self.is_shut_down, self.is_sending) = (true, true);
        }
        self.poll_flush(context)
    }
}

impl Drop for AsyncStream {
    fn drop(&mut self) {
        if self.is_sending && self.shared.sent.is_empty() {
            self.stream.pause();
            self.shared.restart_idle_timer();
            self.shared.was_dropped_while_sending.set(true);
        } else {
            self.shared.close(self.resets_on_drop);
        }
    }
}

/// Gives the methods and traits of every stream to a type that wraps an [`AsyncStream`].
macro_rules! stream_methods {
    ($name:ident) => {
        impl $name {
            /// Closes the stream now, and discards what the kernel has not taken yet. Dropping it
            /// would wait for that, which is for ever if the other end does not read.
            pub fn abort(self) {
                self.0.abort(false);
            }

            /// Makes a read or a write fail with `TimedOut` once it has waited this long with no
            /// bytes moving either way. The stream stays usable. If it is dropped with bytes unsent,
            /// it is aborted after this time too. `None`, the default, waits for ever.
            ///
            /// While the peer has bytes left to take, it may need twice as long to see that they have
            /// stopped moving.
            #[track_caller]
            pub fn set_idle_timeout(&mut self, limit: Option<std::time::Duration>) {
                self.0.set_idle_timeout(limit, std::panic::Location::caller());
            }

            /// Sets whether a waiting read keeps the loop alive. By default it does, and a write
            /// always does.
            pub fn set_ref(&self, referenced: bool) {
                self.0.stream.set_ref(referenced);
            }
        }

        impl futures_io::AsyncRead for $name {
            fn poll_read(
                mut self: std::pin::Pin<&mut Self>,
                context: &mut std::task::Context<'_>,
                buffer: &mut [u8],
            ) -> std::task::Poll<std::io::Result<usize>> {
                self.0.poll_read(context, buffer)
            }
        }

        impl futures_io::AsyncWrite for $name {
            fn poll_write(
                mut self: std::pin::Pin<&mut Self>,
                context: &mut std::task::Context<'_>,
                bytes: &[u8],
            ) -> std::task::Poll<std::io::Result<usize>> {
                self.0.poll_write(context, bytes)
            }

            fn poll_flush(
                mut self: std::pin::Pin<&mut Self>,
                context: &mut std::task::Context<'_>,
            ) -> std::task::Poll<std::io::Result<()>> {
                self.0.poll_flush(context)
            }

            fn poll_close(
                mut self: std::pin::Pin<&mut Self>,
                context: &mut std::task::Context<'_>,
            ) -> std::task::Poll<std::io::Result<()>> {
                self.0.poll_close(context)
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_tuple(stringify!($name)).field(&self.0.stream).finish()
            }
        }
    };
}

pub(crate) use stream_methods;
