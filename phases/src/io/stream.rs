//! Streams, as libuv has them: bare reads, writes, shutdown and close, on a TCP or Unix socket, a
//! pipe or a terminal.

mod connect;
mod open;
mod read;
mod requests;
mod write;

use std::cell::RefMut;
use std::io;
use std::net::SocketAddr;
use std::os::fd::AsFd;
use std::rc::Rc;
use std::time::Duration;

pub use self::read::{Incoming, Reader};
use self::requests::Requests;
use super::closed;
use crate::callback::LoopResult;
use crate::driver::{AnySocket, Readiness, Socket, SocketOption, Token};
use crate::event_loop::EventLoop;
use crate::handle::{Hold, Key, Table};
use crate::pending::Pending;
use crate::poll::Ready;
use crate::trace;

/// One end of a connection or a pipe. It stays open until [`close`](Self::close) is called, and keeps
/// the loop alive while it is reading or has a request in flight.
///
/// ```
/// use phaseloop_phases::{EventLoop, Incoming, ListenOptions, RunMode};
///
/// let event_loop = EventLoop::new()?;
/// let any_port = ([127, 0, 0, 1], 0).into();
/// let listener = event_loop.listen(any_port, ListenOptions::new(), |listener, stream| {
///     listener.close(|| {});
///     stream.write(b"hello".to_vec(), move |_| stream.close(|| {})).unwrap();
/// })?;
/// event_loop.connect(listener.local_addr()?, |stream, connected| {
///     connected.unwrap();
///     stream.read(move |incoming| match incoming {
///         Incoming::Data(bytes) => println!("{bytes:?}"),
///         Incoming::End | Incoming::Error(_) => stream.close(|| println!("closed")),
///     });
/// });
/// event_loop.run(RunMode::Default)?;
/// # Ok::<(), phaseloop_phases::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Stream(Key);

/// Every idle connection holds one of these, so it is kept small.
pub(crate) struct Entry {
    /// `None` if the connect failed before a socket was created, or a shutdown has closed a pipe.
    socket: Option<AnySocket>,
    /// Active while reading.
    hold: Hold,
    reader: Option<Rc<dyn Reader>>,
    /// Made on first use: most streams never have to queue anything.
    requests: Option<Box<Requests>>,
    /// What the driver has reported and no call has used up yet.
    readiness: Readiness,
    in_batch: bool,
    in_pending: bool,
}

impl Entry {
    fn new(socket: Option<AnySocket>, hold: Hold) -> Self {
        Self {
            socket,
            hold,
            reader: None,
            requests: None,
            readiness: Readiness::default(),
            in_batch: false,
            in_pending: false,
        }
    }

    fn socket(&self) -> io::Result<&dyn Socket> {
        self.socket.as_deref().ok_or_else(closed)
    }

    fn can_read(&self) -> bool {
        self.readiness.readable && self.hold.is_active() && !self.is_connecting()
    }

    fn can_write(&self) -> bool {
        self.readiness.writable && (self.is_connecting() || self.has_queued_writes())
    }
}

impl EventLoop {
    fn streams(&self) -> RefMut<'_, Table<Entry>> {
        self.0.io.streams.borrow_mut()
    }

    fn with_stream<R>(&self, key: Key, action: impl FnOnce(&mut Entry) -> R) -> Option<R> {
        self.streams().get(key).map(action)
    }

    pub(super) fn next_stream_token(&self) -> Token {
        Token::Stream(self.streams().next_slot())
    }

    pub(super) fn add_stream(&self, socket: AnySocket) -> Stream {
        let id = self.next_id();
        let entry = Entry::new(Some(socket), self.0.holds.inactive(id));
        Stream(self.streams().insert(self.0.id, id, entry))
    }

    pub(crate) fn note_stream_ready(&self, slot: u32, readiness: Readiness) {
        let mut streams = self.streams();
        let Some(key) = streams.key_at(self.0.id, slot) else { return };
        let entry = streams.at(slot);
        entry.readiness.add(readiness);
        self.poll_stream_if_ready(key, entry);
    }

    #[inline]
    fn poll_stream_if_ready(&self, key: Key, entry: &mut Entry) {
        if !entry.in_batch && (entry.can_read() || entry.can_write()) {
            entry.in_batch = true;
            self.serve_in_next_batch(Ready::Stream(key));
        }
    }

    fn report_from_pending(&self, key: Key, entry: &mut Entry) {
        if !std::mem::replace(&mut entry.in_pending, true) {
            self.add_pending(Pending::Stream(key));
        }
    }

    pub(crate) fn serve_stream(&self, key: Key) -> LoopResult {
        let wanted = |entry: &mut Entry| (entry.is_connecting(), entry.can_write());
        let Some((is_connecting, can_write)) = self.with_stream(key, wanted) else {
            return Ok(());
        };
        if is_connecting {
            self.finish_connect(key)?;
        } else {
            self.read_stream(key)?;
            if can_write {
                self.flush_stream(key)?;
            }
        }
        self.with_stream(key, |entry| {
            entry.in_batch = false;
            self.poll_stream_if_ready(key, entry);
        });
        Ok(())
    }

    pub(crate) fn serve_pending_stream(&self, key: Key) -> LoopResult {
        let is_connecting = self.with_stream(key, |entry| {
            entry.in_pending = false;
            entry.is_connecting()
        });
        if is_connecting == Some(true) { self.finish_connect(key) } else { self.flush_stream(key) }
    }
}

impl Stream {
    fn with_entry<R>(self, action: impl FnOnce(&mut Entry) -> R) -> Option<R> {
        self.0.with_loop(|event_loop| event_loop.with_stream(self.0, action))?
    }

    fn with_socket<R>(self, action: impl FnOnce(&dyn Socket) -> io::Result<R>) -> io::Result<R> {
        self.with_entry(|entry| action(entry.socket()?)).ok_or_else(closed)?
    }

    /// Closes the socket now, and calls `on_close` from the close phase. Just before that, each
    /// request still in flight is called back with `ECANCELED`.
    #[track_caller]
    pub fn close(self, on_close: impl FnOnce() + 'static) {
        let Some(event_loop) = self.0.owner.find() else { return trace::drop_description() };
        let Some(mut entry) = event_loop.streams().remove(self.0) else {
            return trace::drop_description();
        };
        let on_close = event_loop.origin("close").once(on_close);
        let cancelled_requests = entry.requests.take().map_or_else(Vec::new, |all| all.cancel());
        if let Some(id) = entry.reader_id() {
            trace::cancelled(id);
        }
        event_loop.add_closing(cancelled_requests, on_close);
    }

    /// Like [`close`](Self::close), but the peer sees a reset and not an orderly end.
    #[track_caller]
    pub fn reset(self, on_close: impl FnOnce() + 'static) {
        // If the option cannot be set, the socket is no longer connected and there is no peer to
        // reset.
        let _ = self.with_socket(|socket| socket.set(SocketOption::ResetOnClose));
        self.close(on_close);
    }

    /// The loop that the stream was made on, unless that is gone.
    /// For `phaseloop`'s own use, and not a stable API.
    #[doc(hidden)]
    pub fn event_loop(self) -> Option<EventLoop> {
        self.0.owner.find()
    }

    /// The descriptor, for options that have no method here. It stays open while the result is kept.
    ///
    /// # Errors
    ///
    /// The stream is closed or simulated.
    pub fn fd(self) -> io::Result<Rc<dyn AsFd>> {
        self.with_entry(|entry| Some(entry.socket.as_mut()?.share_fd()))
            .flatten()
            .ok_or_else(closed)?
    }

    /// The address of this end.
    ///
    /// # Errors
    ///
    /// The stream is closed, or is not TCP.
    pub fn local_addr(self) -> io::Result<SocketAddr> {
        self.with_socket(|socket| socket.local_addr())
    }

    /// The address of the other end.
    ///
    /// # Errors
    ///
    /// The stream is not connected, or is not TCP.
    pub fn peer_addr(self) -> io::Result<SocketAddr> {
        self.with_socket(|socket| socket.peer_addr())
    }

    /// Sends small writes at once, without waiting to gather more (`TCP_NODELAY`).
    ///
    /// # Errors
    ///
    /// The stream is closed, or the system refused.
    pub fn set_nodelay(self, nodelay: bool) -> io::Result<()> {
        self.with_socket(|socket| socket.set(SocketOption::NoDelay(nodelay)))
    }

    /// Sends keep-alive probes after the connection has been silent for this long, in whole
    /// seconds: ten probes, a second apart. Zero keeps the system's defaults, and `None` turns
    /// probes off.
    ///
    /// # Errors
    ///
    /// The stream is closed, or the system refused.
    pub fn set_keepalive(self, silence: Option<Duration>) -> io::Result<()> {
        self.with_socket(|socket| socket.set(SocketOption::KeepAlive(silence)))
    }

    /// Sets whether reading keeps the loop alive, as it does at first. Requests always do.
    pub fn set_ref(self, referenced: bool) {
        self.with_entry(|entry| entry.hold.set_ref(referenced));
    }

    /// Whether reading keeps the loop alive.
    pub fn has_ref(self) -> bool {
        self.with_entry(|entry| entry.hold.has_ref()) == Some(true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_entry_stays_small() {
        assert!(size_of::<Entry>() <= 64);
    }
}
