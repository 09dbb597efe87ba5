//! Listening sockets. Under Node's rules, one connection is accepted per poll.

use std::cell::RefMut;
use std::io;
use std::net::SocketAddr;
use std::os::fd::{AsFd, OwnedFd};
use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

use super::stream::Stream;
use super::{closed, would_block};
use crate::callback::LoopResult;
use crate::driver::{AnySocket, ListenSocket, SocketName, Token};
use crate::event_loop::EventLoop;
use crate::handle::{Hold, Key, Table};
use crate::poll::Ready;
use crate::{Source, describe_next, trace};

/// How long a listener waits after a failed accept. If descriptors have run out, retrying at once
/// would spin.
const ACCEPT_RETRY: Duration = Duration::from_millis(20);

/// How to listen.
///
/// ```
/// # use phaseloop_phases::ListenOptions;
/// let one_of_several = ListenOptions::new().backlog(4096).reuse_port(true);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct ListenOptions {
    pub(crate) backlog: u32,
    pub(crate) reuse_port: bool,
    pub(crate) ipv6_only: bool,
}

impl Default for ListenOptions {
    fn default() -> Self {
        Self { backlog: 511, reuse_port: false, ipv6_only: false }
    }
}

impl ListenOptions {
    /// Node's defaults: a backlog of 511, no sharing of the port, and an IPv6 address also accepts
    /// IPv4 clients.
    pub fn new() -> Self {
        Self::default()
    }

    /// How many connections may wait to be accepted.
    #[must_use]
    pub fn backlog(self, backlog: u32) -> Self {
        Self { backlog, ..self }
    }

    /// Shares the address with other listeners that set this too (`SO_REUSEPORT`).
    #[must_use]
    pub fn reuse_port(self, reuse_port: bool) -> Self {
        Self { reuse_port, ..self }
    }

    /// Keeps IPv4 clients away from an IPv6 address.
    #[must_use]
    pub fn ipv6_only(self, ipv6_only: bool) -> Self {
        Self { ipv6_only, ..self }
    }
}

/// A listening TCP or Unix socket.
///
/// ```
/// # use phaseloop_phases::{EventLoop, ListenOptions};
/// let event_loop = EventLoop::new()?;
/// let any_port = ([127, 0, 0, 1], 0).into();
/// let listener = event_loop.listen(any_port, ListenOptions::new(), |_, stream| stream.close(|| {}))?;
/// assert_ne!(listener.local_addr()?.port(), 0);
/// # Ok::<(), phaseloop_phases::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Listener(Key);

type OnConnection = Box<dyn FnMut(Listener, Stream)>;

pub(crate) struct Entry {
    socket: Box<dyn ListenSocket>,
    /// Taken while it runs.
    on_connection: Option<OnConnection>,
    hold: Hold,
    /// Whether the listener is in the next batch already, or has a retry timer that will put it
    /// there.
    is_scheduled: bool,
    /// Whether an accept has failed since the backlog was last found empty.
    is_failing: bool,
}

impl Entry {
    /// Reports only the first failure of a spell.
    fn accept(&mut self, token: Token) -> io::Result<AnySocket> {
        if !self.hold.is_active() {
            return Err(io::ErrorKind::WouldBlock.into());
        }
        self.socket.accept(token).inspect_err(|error| match error.kind() {
            io::ErrorKind::WouldBlock => self.is_failing = false,
            io::ErrorKind::ConnectionAborted => {}
            _ if std::mem::replace(&mut self.is_failing, true) => {}
            _ => trace::accept_failed(self.hold.id(), error),
        })
    }
}

impl EventLoop {
    fn listeners(&self) -> RefMut<'_, Table<Entry>> {
        self.0.io.listeners.borrow_mut()
    }

    /// Listens on `address` and calls `on_connection` from the poll phase, once per iteration at
    /// most. If accepting fails, as it does when descriptors run out, clients wait in the backlog
    /// and the listener tries again shortly.
    ///
    /// # Errors
    ///
    /// The address could not be bound.
    #[track_caller]
    pub fn listen(
        &self,
        address: SocketAddr,
        options: ListenOptions,
        on_connection: impl FnMut(Listener, Stream) + 'static,
    ) -> io::Result<Listener> {
        let address = SocketName::Ip(address);
        self.add_listener(|token| self.0.driver.listen(&address, options, token), on_connection)
    }

    /// Like [`listen`](Self::listen), on a Unix socket. Of the options, only the backlog counts. The
    /// file at `path` is removed when the listener is closed or its loop is dropped. A path that
    /// starts with `\0` is an abstract name, which has no file.
    ///
    /// # Errors
    ///
    /// The path is taken or too long, or the file could not be made.
    #[track_caller]
    pub fn listen_unix(
        &self,
        path: impl AsRef<Path>,
        options: ListenOptions,
        on_connection: impl FnMut(Listener, Stream) + 'static,
    ) -> io::Result<Listener> {
        let address = SocketName::Unix(path.as_ref().into());
        self.add_listener(|token| self.0.driver.listen(&address, options, token), on_connection)
    }

    /// Like [`listen`](Self::listen), on a TCP or Unix socket that is listening already, such as one
    /// from a service manager. It is made non-blocking, and its file is never removed.
    ///
    /// # Errors
    ///
    /// It is no listening socket, or the loop is simulated.
    #[track_caller]
    pub fn open_listener(
        &self,
        fd: impl Into<OwnedFd>,
        on_connection: impl FnMut(Listener, Stream) + 'static,
    ) -> io::Result<Listener> {
        let os = self.0.driver.os("a listener on a real descriptor");
        self.add_listener(|token| os?.open_listener(fd.into(), token), on_connection)
    }

    #[track_caller]
    fn add_listener(
        &self,
        open: impl FnOnce(Token) -> io::Result<Box<dyn ListenSocket>>,
        mut on_connection: impl FnMut(Listener, Stream) + 'static,
    ) -> io::Result<Listener> {
        let origin = self.origin("connection");
        let id = origin.id;
        let token = Token::Listener(self.listeners().next_slot());
        let socket = open(token).inspect_err(|_| trace::cancelled(id))?;
        let traced = move |listener, stream| origin.run(|| on_connection(listener, stream));
        let hold = self.0.holds.active(id);
        let entry = Entry {
            socket,
            on_connection: Some(Box::new(traced)),
            hold,
            is_scheduled: false,
            is_failing: false,
        };
        Ok(Listener(self.listeners().insert(self.0.id, id, entry)))
    }

    pub(crate) fn note_listener_ready(&self, slot: u32) {
        let mut listeners = self.listeners();
        if let Some(key) = listeners.key_at(self.0.id, slot)
            && !std::mem::replace(&mut listeners.at(slot).is_scheduled, true)
        {
            self.serve_in_next_batch(Ready::Listener(key));
        }
    }

    pub(crate) fn serve_listener(&self, key: Key) -> LoopResult {
        for accepts_left in (0..self.host_rules().accepts_per_poll).rev() {
            let Some(stream) = self.accept(key) else { break };
            if accepts_left == 0 {
                // Only another accept can tell whether more are waiting.
                self.serve_in_next_batch(Ready::Listener(key));
            }
            self.deliver_connection(Listener(key), stream)?;
        }
        Ok(())
    }

    fn accept(&self, key: Key) -> Option<Stream> {
        let listener = Listener(key);
        let token = self.next_stream_token();
        match listener.with_entry(|entry| entry.accept(token)) {
            None => {}
            Some(Ok(socket)) => return Some(self.add_stream(socket)),
            Some(Err(error)) if would_block(&error) => {
                listener.with_entry(|entry| entry.is_scheduled = false);
            }
            Some(Err(error)) if error.kind() == io::ErrorKind::ConnectionAborted => {
                self.serve_in_next_batch(Ready::Listener(key));
            }
            Some(Err(_)) => self.retry_accept_later(key),
        }
        None
    }

    fn deliver_connection(&self, listener: Listener, stream: Stream) -> LoopResult {
        let Some(callback) = listener.with_entry(|entry| entry.on_connection.take()).flatten()
        else {
            return Ok(());
        };
        let put_back = |callback: &mut Option<OnConnection>| {
            listener.with_entry(|entry| entry.on_connection = callback.take());
        };
        self.call_repeating_and_checkpoint(
            callback,
            |on_connection| on_connection(listener, stream),
            put_back,
        )
    }

    fn retry_accept_later(&self, key: Key) {
        let retry = move || Self::current().serve_in_next_batch(Ready::Listener(key));
        describe_next(|| Source::new("", 0).label("accept again"));
        self.set_timeout(ACCEPT_RETRY, retry).unref();
        // The running poll chose its timeout before this timer existed, so it has to end.
        self.count_call();
    }
}

impl Listener {
    fn with_entry<R>(self, action: impl FnOnce(&mut Entry) -> R) -> Option<R> {
        self.0.with_loop(|event_loop| event_loop.listeners().get(self.0).map(action))?
    }

    /// The bound address, which tells the port if 0 was asked for.
    ///
    /// # Errors
    ///
    /// The listener is closed, or is not TCP.
    pub fn local_addr(self) -> io::Result<SocketAddr> {
        self.with_entry(|entry| entry.socket.local_addr()).ok_or_else(closed)?
    }

    /// The descriptor, for options that have no method here. It stays open while the result is kept.
    ///
    /// # Errors
    ///
    /// The listener is closed or simulated.
    pub fn fd(self) -> io::Result<Rc<dyn AsFd>> {
        self.with_entry(|entry| entry.socket.share_fd()).ok_or_else(closed)?
    }

    /// The loop that the listener was made on, unless that is gone.
    /// For `phaseloop`'s own use, and not a stable API.
    #[doc(hidden)]
    pub fn event_loop(self) -> Option<EventLoop> {
        self.0.owner.find()
    }

    /// Stops accepting, and stops keeping the loop alive. Clients wait in the backlog.
    pub fn pause(self) {
        self.with_entry(|entry| entry.hold.set_active(false));
    }

    /// Accepts again after a [`pause`](Self::pause), from the next poll on.
    pub fn resume(self) {
        if self.with_entry(|entry| entry.hold.set_active(true)).is_some() {
            // Clients that came meanwhile are not reported a second time.
            self.0.with_loop(|event_loop| event_loop.note_listener_ready(self.0.slot));
        }
    }

    /// Stops listening now, and calls `on_close` from the close phase. Open streams stay open.
    #[track_caller]
    pub fn close(self, on_close: impl FnOnce() + 'static) {
        let Some(event_loop) = self.0.owner.find() else { return trace::drop_description() };
        let entry = event_loop.listeners().remove(self.0);
        if entry.is_none() {
            return trace::drop_description();
        }
        trace::cancelled(self.0.id);
        event_loop.add_closing(Vec::new(), event_loop.origin("close").once(on_close));
    }

    /// Sets whether the listener keeps the loop alive, as it does at first.
    pub fn set_ref(self, referenced: bool) {
        self.with_entry(|entry| entry.hold.set_ref(referenced));
    }

    /// Whether the listener keeps the loop alive.
    pub fn has_ref(self) -> bool {
        self.with_entry(|entry| entry.hold.has_ref()) == Some(true)
    }
}
