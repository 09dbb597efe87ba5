//! Node's `net.Server`.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::io::{self, Write};
use std::net::SocketAddr;
use std::panic::Location;
use std::rc::Rc;
use std::time::Duration;

use phaseloop_phases::{EventLoop, ListenOptions, Listener, Stream};

use super::address::{Address, first_that_works};
use super::events::{Event, Listeners, Payload};
use super::registry::{Id, Registration, register};
use super::socket::{Connection, Options, Socket};
use super::{Line, credit, not_connected};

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
        line: Location::caller(),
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
    on_connection: Box<dyn FnMut(Socket)>,
    line: Line,
    listen: ListenOptions,
    sockets: Options,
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
    pub fn keepalive(mut self, silence: Option<Duration>) -> Self {
        self.sockets.keepalive = silence;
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
        let (address, line) = (address.into(), Location::caller());
        let state = register(|registration| State {
            registration,
            address,
            line,
            listeners: Listeners::new(),
            listener: Cell::new(None),
            connections: Cell::new(0),
            referenced: Cell::new(true),
            closed: Cell::new(false),
        });
        match state.address.wildcards() {
            Some(wildcards) => state.bind(self, Ok(wildcards)),
            None => {
                let binding = Rc::clone(&state);
                state.address.resolve(line, "listen", move |found| binding.bind(self, found));
            }
        }
        state.handle()
    }
}

impl fmt::Debug for ServerBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ServerBuilder").field("listen", &self.listen).finish_non_exhaustive()
    }
}

/// A TCP server. This is a `Copy` id: dropping it closes nothing, and after the server's `close`
/// or `error` event its methods do nothing.
///
/// ```
/// # use phaseloop::net;
/// phaseloop::run(|| {
///     let server = net::create_server(|socket| socket.end()).listen("127.0.0.1:0");
///     server.on_error(|_, error| eprintln!("cannot listen: {error}"));
///     server.on_listening(|server| server.close());
///     server.on_close(|_| println!("closed"));
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Server(Id);

pub(super) struct State {
    registration: Registration,
    address: Address,
    line: Line,
    listeners: Listeners<Server>,
    listener: Cell<Option<Listener>>,
    connections: Cell<usize>,
    referenced: Cell<bool>,
    closed: Cell<bool>,
}

impl State {
    pub fn handle(&self) -> Server {
        Server(self.registration.0)
    }

    fn bind(self: &Rc<Self>, builder: ServerBuilder, found: io::Result<Vec<SocketAddr>>) {
        if self.closed.get() {
            return;
        }
        let ServerBuilder { on_connection, line, listen, sockets } = builder;
        let on_connection = Rc::new(RefCell::new(on_connection));
        let event_loop = EventLoop::current();
        let attempt = |address| {
            let (server, on_connection) = (Rc::clone(self), Rc::clone(&on_connection));
            credit(line, "connection");
            event_loop.listen(address, listen, move |_, stream: Stream| {
                server.connections.update(|count| count + 1);
                Connection::accept(
                    stream,
                    &server,
                    sockets,
                    line,
                    &mut *on_connection.borrow_mut(),
                );
            })
        };
        let server = Rc::clone(self);
        match found.and_then(|addresses| first_that_works(addresses, attempt)) {
            Ok(listener) => {
                listener.set_ref(self.referenced.get());
                self.listener.set(Some(listener));
                self.credit(Event::Listening, "listening");
                event_loop.next_tick(move || server.emit_listening());
            }
            Err(error) => {
                self.credit(Event::Error, "error");
                event_loop.next_tick(move || server.emit_error(&error));
            }
        }
    }

    fn credit(&self, event: Event, name: &'static str) {
        credit(self.listeners.line_of(event).unwrap_or(self.line), name);
    }

    fn emit_listening(&self) {
        if !self.closed.get() {
            self.listeners.emit(Event::Listening, self.handle(), Payload::Nothing);
        }
    }

    fn emit_error(&self, error: &io::Error) {
        if self.listeners.line_of(Event::Error).is_none() {
            // Or the program would end at once with no sign of why.
            let _ = writeln!(io::stderr(), "cannot listen on {}: {error}", self.address);
        }
        self.listeners.emit(Event::Error, self.handle(), Payload::Error(error));
    }

    pub fn forget_connection(self: Rc<Self>, event_loop: &EventLoop) {
        self.connections.update(|count| count - 1);
        self.close_if_unused(event_loop);
    }

    fn close_if_unused(self: Rc<Self>, event_loop: &EventLoop) {
        if self.closed.get() && self.connections.get() == 0 {
            self.credit(Event::Close, "server close");
            let emit = move || self.listeners.emit(Event::Close, self.handle(), Payload::Nothing);
            event_loop.next_tick(emit);
        }
    }
}

impl Server {
    fn state(self) -> Option<Rc<State>> {
        self.0.find()
    }

    fn listener(self) -> Option<Listener> {
        self.state()?.listener.get()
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
        let mut listener = Some(listener);
        self.on(Event::Listening, move |server, _| {
            if let Some(listener) = listener.take() {
                listener(server);
            }
        })
    }

    /// Adds a listener for a failure to listen. With none, it is printed on standard error.
    #[track_caller]
    pub fn on_error(self, listener: impl FnOnce(Self, &io::Error) + 'static) -> Self {
        let mut listener = Some(listener);
        self.on(Event::Error, move |server, payload| {
            if let (Some(listener), Payload::Error(error)) = (listener.take(), payload) {
                listener(server, error);
            }
        })
    }

    /// Adds a listener for when the server is closed and its last socket destroyed.
    #[track_caller]
    pub fn on_close(self, listener: impl FnOnce(Self) + 'static) -> Self {
        let mut listener = Some(listener);
        self.on(Event::Close, move |server, _| {
            if let Some(listener) = listener.take() {
                listener(server);
            }
        })
    }

    /// Stops accepting now. Open sockets stay open.
    #[track_caller]
    pub fn close(self) {
        let Some(state) = self.state().filter(|state| !state.closed.replace(true)) else { return };
        let listener = state.listener.take();
        if let Some(listener) = listener {
            credit(Location::caller(), "listening socket");
            listener.close(|| {});
        }
        if let Some(event_loop) = listener.map_or_else(EventLoop::try_current, Listener::event_loop)
        {
            state.close_if_unused(&event_loop);
        }
    }

    /// The bound address, which tells the port if 0 was asked for.
    ///
    /// # Errors
    ///
    /// The server is not listening.
    pub fn local_addr(self) -> io::Result<SocketAddr> {
        self.listener().ok_or_else(|| not_connected("the server is not listening"))?.local_addr()
    }

    /// Whether the address is bound and the server not closed.
    pub fn is_listening(self) -> bool {
        self.listener().is_some()
    }

    /// How many of the accepted sockets are not yet destroyed.
    pub fn connections(self) -> usize {
        self.state().map_or(0, |state| state.connections.get())
    }

    /// Sets whether listening keeps the loop alive, as it does at first.
    pub fn set_ref(self, referenced: bool) {
        let Some(state) = self.state() else { return };
        state.referenced.set(referenced);
        if let Some(listener) = state.listener.get() {
            listener.set_ref(referenced);
        }
    }

    /// Lets the loop end while the server listens.
    pub fn unref(self) -> Self {
        self.set_ref(false);
        self
    }

    /// Whether listening keeps the loop alive.
    pub fn has_ref(self) -> bool {
        self.state().is_some_and(|state| state.referenced.get())
    }
}
