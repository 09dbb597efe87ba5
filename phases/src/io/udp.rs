//! UDP sockets, as libuv has them.

mod options;
mod receive;
mod send;

use std::cell::RefMut;
use std::io;
use std::net::SocketAddr;
use std::os::fd::{AsFd, OwnedFd};
use std::rc::Rc;

pub use self::options::{UdpOptions, UdpSetting};
pub use self::receive::Datagram;
use super::closed;
use crate::callback::LoopResult;
use crate::driver::{DatagramSocket, Readiness, Token};
use crate::event_loop::EventLoop;
use crate::handle::{Hold, Key, Table};
use crate::poll::Ready;
use crate::trace;

/// A bound UDP socket. It stays open until [`close`](Self::close) is called, and keeps the loop alive
/// while it is receiving or has a send in flight.
///
/// ```
/// # use phaseloop_phases::{EventLoop, RunMode, UdpOptions};
/// let event_loop = EventLoop::new()?;
/// let socket = event_loop.bind_udp(([127, 0, 0, 1], 0).into(), UdpOptions::new())?;
/// socket.receive(move |datagram| {
///     assert_eq!(datagram.unwrap().bytes, b"to myself");
///     socket.close(|| {});
/// });
/// socket.try_send(b"to myself", Some(socket.local_addr()?))?;
/// event_loop.run(RunMode::Default)?;
/// # Ok::<(), phaseloop_phases::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Udp(Key);

pub(crate) struct Entry {
    socket: Box<dyn DatagramSocket>,
    /// Active while receiving.
    hold: Hold,
    receiver: receive::Receiver,
    max_length: u16,
    outgoing: send::Outgoing,
    /// What the driver has reported and no call has used up yet.
    readiness: Readiness,
    in_batch: bool,
}

impl Entry {
    fn can_receive(&self) -> bool {
        self.readiness.readable && self.hold.is_active()
    }

    fn can_send(&self) -> bool {
        self.readiness.writable && self.outgoing.has_queued()
    }
}

impl EventLoop {
    fn udp_sockets(&self) -> RefMut<'_, Table<Entry>> {
        self.0.io.udp_sockets.borrow_mut()
    }

    fn with_udp<R>(&self, key: Key, action: impl FnOnce(&mut Entry) -> R) -> Option<R> {
        self.udp_sockets().get(key).map(action)
    }

    /// Binds a UDP socket to `address`.
    ///
    /// # Errors
    ///
    /// The address could not be bound.
    pub fn bind_udp(&self, address: SocketAddr, options: UdpOptions) -> io::Result<Udp> {
        self.add_udp(options, |token| self.0.driver.bind_udp(address, options, token))
    }

    /// Takes over a UDP socket that was made elsewhere, and makes it non-blocking.
    ///
    /// # Errors
    ///
    /// It is no UDP socket, or the loop is simulated.
    pub fn open_udp(&self, fd: impl Into<OwnedFd>) -> io::Result<Udp> {
        let os = self.0.driver.os("a UDP socket on a real descriptor")?;
        self.add_udp(UdpOptions::new(), |token| os.open_udp(fd.into(), token))
    }

    fn add_udp(
        &self,
        options: UdpOptions,
        open: impl FnOnce(Token) -> io::Result<Box<dyn DatagramSocket>>,
    ) -> io::Result<Udp> {
        let token = Token::Udp(self.udp_sockets().next_slot());
        let (socket, id) = (open(token)?, self.next_id());
        let (receiver, outgoing, readiness, in_batch) = Default::default();
        let (hold, max_length) = (self.0.holds.inactive(id), options.max_length);
        let entry = Entry { socket, hold, receiver, max_length, outgoing, readiness, in_batch };
        Ok(Udp(self.udp_sockets().insert(self.0.id, id, entry)))
    }

    pub(crate) fn note_udp_ready(&self, slot: u32, readiness: Readiness) {
        let Some(key) = self.udp_sockets().key_at(self.0.id, slot) else { return };
        self.with_udp(key, |entry| entry.readiness.add(readiness));
        self.poll_udp_if_ready(key);
    }

    fn poll_udp_if_ready(&self, key: Key) {
        self.with_udp(key, |entry| {
            if !entry.in_batch && (entry.can_receive() || entry.can_send()) {
                entry.in_batch = true;
                self.serve_in_next_batch(Ready::Udp(key));
            }
        });
    }

    pub(crate) fn serve_udp(&self, key: Key) -> LoopResult {
        let can_send = self.with_udp(key, |entry| entry.can_send());
        self.receive_datagrams(key)?;
        if can_send == Some(true) {
            self.flush_udp(key)?;
        }
        self.with_udp(key, |entry| entry.in_batch = false);
        self.poll_udp_if_ready(key);
        Ok(())
    }
}

impl Udp {
    fn with_entry<R>(self, action: impl FnOnce(&mut Entry) -> R) -> Option<R> {
        self.0.with_loop(|event_loop| event_loop.with_udp(self.0, action))?
    }

    fn try_with_entry<R>(self, action: impl FnOnce(&mut Entry) -> io::Result<R>) -> io::Result<R> {
        self.with_entry(action).ok_or_else(closed)?
    }

    /// Sends to `peer` when no address is given, and receives from it alone. If nothing is bound
    /// there, a later send or receive fails with `ECONNREFUSED`.
    ///
    /// # Errors
    ///
    /// The socket is closed, or there is no route to `peer`.
    pub fn connect(self, peer: SocketAddr) -> io::Result<()> {
        self.try_with_entry(|entry| entry.socket.connect(peer))
    }

    /// Changes an option, or joins or leaves a multicast group.
    ///
    /// # Errors
    ///
    /// The socket is closed, or the system refused. A simulated loop refuses to join a group.
    pub fn set(self, setting: UdpSetting) -> io::Result<()> {
        self.try_with_entry(|entry| entry.socket.set(setting))
    }

    /// The bound address, which tells the port if 0 was asked for.
    ///
    /// # Errors
    ///
    /// The socket is closed.
    pub fn local_addr(self) -> io::Result<SocketAddr> {
        self.try_with_entry(|entry| entry.socket.local_addr())
    }

    /// The address given to [`connect`](Self::connect).
    ///
    /// # Errors
    ///
    /// The socket is closed or not connected.
    pub fn peer_addr(self) -> io::Result<SocketAddr> {
        self.try_with_entry(|entry| entry.socket.peer_addr())
    }

    /// The descriptor, for options that have no method here. It stays open while the result is kept.
    ///
    /// # Errors
    ///
    /// The socket is closed or simulated.
    pub fn fd(self) -> io::Result<Rc<dyn AsFd>> {
        self.try_with_entry(|entry| entry.socket.share_fd())
    }

    /// Closes the socket now, and calls `on_close` from the close phase. Just before that, each send
    /// still in flight is called back, with `ECANCELED` if its datagram has not gone.
    #[track_caller]
    pub fn close(self, on_close: impl FnOnce() + 'static) {
        let Some(event_loop) = self.0.owner.find() else { return trace::drop_description() };
        let Some(entry) = event_loop.udp_sockets().remove(self.0) else {
            return trace::drop_description();
        };
        let on_close = event_loop.origin("close").once(on_close);
        entry.receiver.id.inspect(|&id| trace::cancelled(id));
        event_loop.add_closing(entry.outgoing.cancel(), on_close);
    }

    /// Sets whether receiving keeps the loop alive, as it does at first. Sends always do.
    pub fn set_ref(self, referenced: bool) {
        self.with_entry(|entry| entry.hold.set_ref(referenced));
    }

    /// Whether receiving keeps the loop alive.
    pub fn has_ref(self) -> bool {
        self.with_entry(|entry| entry.hold.has_ref()) == Some(true)
    }
}
