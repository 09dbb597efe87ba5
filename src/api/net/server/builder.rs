//! The options of a server, which are set before it listens.

use std::fmt;
use std::os::fd::OwnedFd;
use std::panic::Location;
use std::time::Duration;

use phaseloop_phases::ListenOptions;

use super::{Server, State};
use crate::net::socket::{Options, Socket};
use crate::net::{Address, Site};

/// Prepares a server that passes each new socket to `on_connection`, like `net.createServer`.
///
/// ```
/// # use phaseloop::net;
/// phaseloop::run(|| {
///     net::create_server(|socket| socket.end())
///         .listen("127.0.0.1:0")
///         .on_listening(|server| server.close());
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn create_server(on_connection: impl FnMut(Socket) + 'static) -> ServerBuilder {
    ServerBuilder {
        on_connection: Box::new(on_connection),
        site: Location::caller(),
        listen: ListenOptions::new(),
        sockets: Options::default(),
    }
}

/// A server's options, with Node's defaults.
///
/// ```
/// let server = phaseloop::net::create_server(|_| {}).allow_half_open(true).backlog(4096);
/// ```
#[must_use = "a server does nothing until `listen` is called"]
pub struct ServerBuilder {
    pub(super) on_connection: Box<dyn FnMut(Socket)>,
    pub(super) site: Site,
    pub(super) listen: ListenOptions,
    pub(super) sockets: Options,
}

impl ServerBuilder {
    /// Sets [`Socket::allow_half_open`] on each socket.
    pub fn allow_half_open(mut self, allow: bool) -> Self {
        self.sockets.allow_half_open = allow;
        self
    }

    /// Calls [`Socket::set_nodelay`] on each socket.
    pub fn nodelay(mut self, nodelay: bool) -> Self {
        self.sockets.nodelay = nodelay;
        self
    }

    /// Calls [`Socket::set_keepalive`] on each socket.
    pub fn keepalive(mut self, initial_delay: Option<Duration>) -> Self {
        self.sockets.keepalive = initial_delay;
        self
    }

    /// How many connections may wait to be accepted: 511 unless set.
    pub fn backlog(self, backlog: u32) -> Self {
        Self { listen: self.listen.backlog(backlog), ..self }
    }

    /// Shares the address with other servers that set this too (`SO_REUSEPORT`).
    pub fn reuse_port(self, reuse_port: bool) -> Self {
        Self { listen: self.listen.reuse_port(reuse_port), ..self }
    }

    /// Keeps IPv4 clients away from an IPv6 address.
    pub fn ipv6_only(self, ipv6_only: bool) -> Self {
        Self { listen: self.listen.ipv6_only(ipv6_only), ..self }
    }

    /// Starts to listen. The result goes to [`Server::on_listening`] or [`Server::on_error`].
    #[track_caller]
    pub fn listen(self, address: impl Into<Address>) -> Server {
        State::listen(self, &address.into(), Location::caller())
    }

    /// Like [`listen`](Self::listen), on a TCP or Unix socket that is listening already, such as one
    /// from a service manager. Its file is never removed.
    #[track_caller]
    pub fn listen_from_std(self, listener: impl Into<OwnedFd>) -> Server {
        State::listen_on_fd(self, listener.into(), Location::caller())
    }
}

impl fmt::Debug for ServerBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ServerBuilder").field("listen", &self.listen).finish_non_exhaustive()
    }
}
