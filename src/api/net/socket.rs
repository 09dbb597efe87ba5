//! Node's `net.Socket`: its listeners and settings. The submodules connect, read and write.

mod connecting;
mod connection;
mod flags;
mod idle;
mod open;
mod reading;
mod writing;

use std::io;
use std::net::SocketAddr;
use std::os::fd::AsFd;
use std::panic::Location;
use std::rc::Rc;
use std::time::Duration;

use phaseloop_phases::Stream;

pub use self::connecting::connect;
use self::connection::CloseKind;
pub(super) use self::connection::{Connection, Options};
use self::flags::Flag;
pub(crate) use self::open::Direction;
pub(crate) use self::writing::hand_over_buffered_writes;
use super::{Server, Site, not_connected};
use crate::api::events::{Event, Payload, once};
use crate::api::registry::Id;

/// How much may be buffered, each way, before the other side is asked to wait.
const HIGH_WATER_MARK: usize = 64 * 1024;

/// One end of a connection or a pipe. This is a `Copy` id: dropping it closes nothing, and after the
/// `close` event it acts as a destroyed socket. The [module](super) says when each event comes.
///
/// ```
/// # use phaseloop::net::Socket;
/// /// Sends back what it gets, and reads no faster than the peer does.
/// fn echo(socket: Socket) {
///     socket.on_data(|socket, bytes| {
///         if !socket.write(bytes) {
///             socket.pause();
///         }
///     });
///     socket.on_drain(Socket::resume);
/// }
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Socket(Id);

impl Socket {
    fn connection(self) -> Option<Rc<Connection>> {
        self.0.find()
    }

    fn stream(self) -> io::Result<Stream> {
        let connection = self.connection().filter(|connection| !connection.is_destroyed());
        let stream = connection.and_then(|connection| connection.stream.get());
        stream.ok_or_else(|| not_connected("the socket is not connected"))
    }

    #[track_caller]
    fn on(self, event: Event, listener: impl FnMut(Self, Payload<'_>) + 'static) -> Self {
        if let Some(connection) = self.connection() {
            connection.listeners.add(event, Location::caller(), listener);
        }
        self
    }

    #[track_caller]
    fn once(self, event: Event, listener: impl FnOnce(Self, Payload<'_>) + 'static) -> Self {
        self.on(event, once(listener))
    }

    /// Adds a listener for when a socket from [`connect`] is connected.
    #[track_caller]
    pub fn on_connect(self, listener: impl FnOnce(Self) + 'static) -> Self {
        self.once(Event::Connect, |socket, _| listener(socket))
    }

    /// Adds a listener that runs straight after those of [`on_connect`](Self::on_connect).
    #[track_caller]
    pub fn on_ready(self, listener: impl FnOnce(Self) + 'static) -> Self {
        self.once(Event::Ready, |socket, _| listener(socket))
    }

    /// Adds a listener for incoming bytes, and starts the data events unless the socket was paused.
    /// The bytes are borrowed from a buffer that the next read reuses.
    #[track_caller]
    pub fn on_data(self, mut listener: impl FnMut(Self, &[u8]) + 'static) -> Self {
        self.on(Event::Data, move |socket, payload| {
            if let Payload::Bytes(bytes) = payload {
                listener(socket, bytes);
            }
        });
        if let Some(connection) = self.connection() {
            connection.flow_unless_paused(Location::caller());
        }
        self
    }

    /// Adds a listener for when the peer has ended its side and all its data is delivered.
    #[track_caller]
    pub fn on_end(self, listener: impl FnOnce(Self) + 'static) -> Self {
        self.once(Event::End, |socket, _| listener(socket))
    }

    /// Adds a listener for when the buffer is empty again after [`write`](Self::write) gave `false`.
    #[track_caller]
    pub fn on_drain(self, mut listener: impl FnMut(Self) + 'static) -> Self {
        self.on(Event::Drain, move |socket, _| listener(socket))
    }

    /// Adds a listener for when, after [`end`](Self::end), everything has gone to the kernel.
    #[track_caller]
    pub fn on_finish(self, listener: impl FnOnce(Self) + 'static) -> Self {
        self.once(Event::Finish, |socket, _| listener(socket))
    }

    /// Adds a listener for the error that destroyed the socket. With none, it is only traced.
    #[track_caller]
    pub fn on_error(self, listener: impl FnOnce(Self, &io::Error) + 'static) -> Self {
        self.once(Event::Error, |socket, payload| {
            if let Payload::Error(error) = payload {
                listener(socket, error);
            }
        })
    }

    /// Adds a listener for the last event, which is told whether an error was the cause.
    #[track_caller]
    pub fn on_close(self, listener: impl FnOnce(Self, bool) + 'static) -> Self {
        self.once(Event::Close, |socket, payload| {
            listener(socket, matches!(payload, Payload::HadError(true)));
        })
    }

    pub(crate) fn on_close_at(self, site: Site, listener: impl FnOnce() + 'static) -> Self {
        if let Some(connection) = self.connection() {
            connection.listeners.add(Event::Close, site, once(|_, _| listener()));
        }
        self
    }

    /// Closes the socket now. What is not yet sent is dropped, and its callbacks get an error.
    pub fn destroy(self) {
        if let Some(connection) = self.connection() {
            connection.destroy(None);
        }
    }

    /// Like [`destroy`](Self::destroy), and passes `error` to the error listeners.
    pub fn destroy_with(self, error: io::Error) {
        if let Some(connection) = self.connection() {
            connection.destroy(Some(error));
        }
    }

    /// Like [`destroy`](Self::destroy), but a TCP peer sees a reset and not an orderly end, as with
    /// Node's `resetAndDestroy`.
    pub fn reset(self) {
        if let Some(connection) = self.connection() {
            connection.destroy_as(CloseKind::Reset, None);
        }
    }

    /// Sets whether the socket stays writable after the peer has ended its side. By default it does
    /// not, and ends its own side too.
    pub fn allow_half_open(self, allow: bool) -> Self {
        if let Some(connection) = self.connection() {
            connection.flags.set(Flag::AllowHalfOpen, allow);
        }
        self
    }

    /// Sends small writes at once, without waiting to gather more (`TCP_NODELAY`).
    ///
    /// # Errors
    ///
    /// The socket is destroyed, or the system refused.
    pub fn set_nodelay(self, nodelay: bool) -> io::Result<()> {
        if self.set_once_connected(|options| options.nodelay = nodelay) {
            return Ok(());
        }
        self.stream()?.set_nodelay(nodelay)
    }

    /// Probes the peer once the connection has been idle for `initial_delay`, in whole seconds.
    /// It gives up after ten probes, a second apart. Zero keeps the system's defaults, and `None`
    /// turns probes off.
    ///
    /// # Errors
    ///
    /// The socket is destroyed, or the system refused.
    pub fn set_keepalive(self, initial_delay: Option<Duration>) -> io::Result<()> {
        if self.set_once_connected(|options| options.keepalive = initial_delay) {
            return Ok(());
        }
        self.stream()?.set_keepalive(initial_delay)
    }

    /// If the socket is still connecting, saves the change for afterwards and returns `true`.
    fn set_once_connected(self, change: impl FnOnce(&mut Options)) -> bool {
        let Some(connection) = self.connection() else { return false };
        connection.optional().and_then(|optional| optional.connecting.if_present(change)).is_some()
    }

    /// Sets whether waiting for data keeps the loop alive. By default it does, and a connect or a
    /// write always does.
    pub fn set_ref(self, referenced: bool) {
        let Some(connection) = self.connection() else { return };
        connection.flags.set(Flag::Unreferenced, !referenced);
        if let Some(stream) = connection.stream.get() {
            stream.set_ref(referenced);
        }
    }

    /// Lets the loop end while the socket waits for data.
    pub fn unref(self) -> Self {
        self.set_ref(false);
        self
    }

    /// Whether waiting for data keeps the loop alive.
    pub fn has_ref(self) -> bool {
        self.connection().is_some_and(|connection| !connection.flags.has(Flag::Unreferenced))
    }

    /// The address of this end.
    ///
    /// # Errors
    ///
    /// The socket is not connected, or is not TCP.
    pub fn local_addr(self) -> io::Result<SocketAddr> {
        self.stream()?.local_addr()
    }

    /// The address of the other end.
    ///
    /// # Errors
    ///
    /// The socket is not connected, or is not TCP.
    pub fn peer_addr(self) -> io::Result<SocketAddr> {
        self.stream()?.peer_addr()
    }

    /// The descriptor, for options that have no method here. It stays open while the result is kept.
    ///
    /// # Errors
    ///
    /// The socket is not connected, or is simulated.
    pub fn fd(self) -> io::Result<Rc<dyn AsFd>> {
        self.stream()?.fd()
    }

    /// The server that accepted the socket.
    pub fn server(self) -> Option<Server> {
        self.connection()?.server.as_ref().map(|server| server.handle())
    }

    /// Whether the socket is still being connected.
    pub fn is_connecting(self) -> bool {
        self.connection().is_some_and(|connection| connection.is_connecting())
    }

    /// Whether the socket is closed, though its `close` event may be yet to come.
    pub fn is_destroyed(self) -> bool {
        self.connection().is_none_or(|connection| connection.is_destroyed())
    }
}
