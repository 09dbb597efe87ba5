//! Node's `dgram.Socket`: its listeners and settings.

use std::io;
use std::net::SocketAddr;
use std::os::fd::AsFd;
use std::panic::Location;
use std::rc::Rc;

use phaseloop_phases::{Datagram, EventLoop, Udp, UdpOptions, UdpSetting};

use super::state::{Stage, State, not_bound};
use crate::api::events::{Event, Payload, once};
use crate::api::registry::Id;
use crate::net::address::{Address, first_that_works};

/// A UDP socket. This is a `Copy` id: dropping it closes nothing, and after the `close` event its
/// methods do nothing or fail. The [module](super) says when each event comes.
///
/// ```
/// # use phaseloop::dgram::Socket;
/// fn echo(socket: Socket) {
///     socket.on_message(|socket, datagram| socket.send_to(datagram.bytes, datagram.from));
/// }
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Socket(pub(super) Id);

/// Starts to bind a UDP socket. It can be used at once: what is asked of it waits for the result.
/// A client passes port 0.
///
/// ```
/// phaseloop::run(|| {
///     let socket = phaseloop::dgram::bind("127.0.0.1:0");
///     socket.on_error(|_, error| eprintln!("{error}")).on_listening(|socket| socket.close());
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn bind(address: impl Into<Address>) -> Socket {
    bind_with(address, UdpOptions::new())
}

/// Like [`bind`], with options.
///
/// ```
/// use phaseloop::dgram::{self, UdpOptions};
///
/// phaseloop::run(|| dgram::bind_with("127.0.0.1:0", UdpOptions::new().max_length(512)).close())?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn bind_with(address: impl Into<Address>, options: UdpOptions) -> Socket {
    let (address, site) = (address.into(), Location::caller());
    let state = State::new(site);
    let (binding, asked_for) = (Rc::clone(&state), address.clone());
    let bind = move |found: io::Result<Vec<SocketAddr>>| {
        if binding.stage.get() == Stage::Closed {
            return;
        }
        let bind_to = |address| EventLoop::current().bind_udp(address, options);
        match found.and_then(|found| first_that_works(found, bind_to)) {
            Ok(udp) => {
                binding.start_receiving(udp);
                binding.emit(Event::Listening);
            }
            Err(error) => binding.fail_to_bind(&asked_for, error),
        }
    };
    match address.wildcards() {
        Some(wildcards) => state.next_tick(site, "bind", move |_| bind(Ok(wildcards))),
        None => address.resolve(site, "bind", bind),
    }
    state.handle()
}

impl Socket {
    /// Takes over a socket that was bound elsewhere, and makes it non-blocking. It has no `listening`
    /// event.
    ///
    /// # Errors
    ///
    /// The system refused, or the loop is simulated.
    #[track_caller]
    pub fn from_std(socket: std::net::UdpSocket) -> io::Result<Self> {
        let state = State::new(Location::caller());
        state.start_receiving(EventLoop::current().open_udp(socket)?);
        Ok(state.handle())
    }

    pub(super) fn state(self) -> Option<Rc<State>> {
        self.0.find()
    }

    fn udp(self) -> io::Result<Udp> {
        self.state().and_then(|state| state.udp.get()).ok_or_else(not_bound)
    }

    #[track_caller]
    fn on(self, event: Event, listener: impl FnMut(Self, Payload<'_>) + 'static) -> Self {
        if let Some(state) = self.state() {
            state.listeners.add(event, Location::caller(), listener);
        }
        self
    }

    /// Adds a listener for when the address is bound.
    #[track_caller]
    pub fn on_listening(self, listener: impl FnOnce(Self) + 'static) -> Self {
        self.on(Event::Listening, once(|socket, _| listener(socket)))
    }

    /// Adds a listener for the next success of [`connect`](Self::connect).
    #[track_caller]
    pub fn on_connect(self, listener: impl FnOnce(Self) + 'static) -> Self {
        self.on(Event::Connect, once(|socket, _| listener(socket)))
    }

    /// Adds a listener for datagrams. The bytes are borrowed from a buffer that the next read reuses.
    #[track_caller]
    pub fn on_message(self, mut listener: impl FnMut(Self, Datagram<'_>) + 'static) -> Self {
        self.on(Event::Data, move |socket, payload| {
            if let Payload::Datagram(datagram) = payload {
                listener(socket, *datagram);
            }
        })
    }

    /// Adds a listener for failures to bind, connect or receive. Unless binding failed, the socket
    /// stays open.
    #[track_caller]
    pub fn on_error(self, mut listener: impl FnMut(Self, &io::Error) + 'static) -> Self {
        self.on(Event::Error, move |socket, payload| {
            if let Payload::Error(error) = payload {
                listener(socket, error);
            }
        })
    }

    /// Adds a listener for when the socket is closed.
    #[track_caller]
    pub fn on_close(self, listener: impl FnOnce(Self) + 'static) -> Self {
        self.on(Event::Close, once(|socket, _| listener(socket)))
    }

    /// Makes `peer` the destination of [`send`](Self::send), and the only source of messages. If
    /// nothing is bound there, a send is followed by the error `ConnectionRefused`.
    #[track_caller]
    pub fn connect(self, peer: impl Into<Address>) -> Self {
        let (peer, site) = (peer.into(), Location::caller());
        if let Some(state) = self.state().filter(|state| !state.close_requested.get()) {
            state.when_ready(move |state| state.connect(&peer, site));
        }
        self
    }

    /// Stops the messages now, and closes the socket once the earlier sends have been tried.
    pub fn close(self) {
        let Some(state) = self.state() else { return };
        state.close_requested.set(true);
        state.udp.get().into_iter().for_each(Udp::pause);
        state.close_if_due();
    }

    /// Changes an option, or joins or leaves a multicast group.
    ///
    /// # Errors
    ///
    /// The socket is not bound, or the system refused.
    pub fn set(self, setting: UdpSetting) -> io::Result<()> {
        self.udp()?.set(setting)
    }

    /// The bound address, which tells the port if 0 was asked for.
    ///
    /// # Errors
    ///
    /// The socket is not bound.
    pub fn local_addr(self) -> io::Result<SocketAddr> {
        self.udp()?.local_addr()
    }

    /// The address that the socket is connected to.
    ///
    /// # Errors
    ///
    /// The socket is not connected.
    pub fn peer_addr(self) -> io::Result<SocketAddr> {
        self.udp()?.peer_addr()
    }

    /// The descriptor, for options that have no method here. It stays open while the result is kept.
    ///
    /// # Errors
    ///
    /// The socket is not bound, or is simulated.
    pub fn fd(self) -> io::Result<Rc<dyn AsFd>> {
        self.udp()?.fd()
    }

    /// Sets whether waiting for messages keeps the loop alive. By default it does.
    pub fn set_ref(self, referenced: bool) {
        let Some(state) = self.state() else { return };
        state.referenced.set(referenced);
        state.udp.get().inspect(|udp| udp.set_ref(referenced));
    }

    /// Lets the loop end while the socket waits for messages.
    pub fn unref(self) -> Self {
        self.set_ref(false);
        self
    }

    /// Whether waiting for messages keeps the loop alive.
    pub fn has_ref(self) -> bool {
        self.state().is_some_and(|state| state.referenced.get())
    }
}
