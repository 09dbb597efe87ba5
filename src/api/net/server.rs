//! Node's `net.Server`.

mod builder;

use std::cell::{Cell, RefCell};
use std::io::{self, Write};
use std::net::SocketAddr;
use std::os::fd::{AsFd, OwnedFd};
use std::panic::Location;
use std::rc::Rc;
use std::thread::LocalKey;

use phaseloop_phases::{EventLoop, ListenOptions, Listener};

pub use self::builder::{ServerBuilder, create_server};
use super::address::{Address, first_that_works};
use super::async_listener::OnConnection;
use super::socket::Connection;
use super::{Site, label_next, not_connected};
use crate::api::events::{Event, Listeners, Payload, once};
use crate::api::registry::{Id, Registered, Registration, Registry, register};

/// A server on a TCP or Unix socket. This is a `Copy` id: dropping it closes nothing, and after the server's `close`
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
    registration: Registration<Self>,
    /// Where it listens, for a message.
    place: String,
    site: Site,
    /// Where the callback for connections was given.
    pub connection_site: Site,
    listeners: Listeners<Server>,
    listener: Cell<Option<Listener>>,
    connections: Cell<usize>,
    referenced: Cell<bool>,
    closed: Cell<bool>,
}

thread_local! {
    static SERVERS: Registry<State> = const { Registry::new() };
}

impl Registered for State {
    const REGISTRY: &'static LocalKey<Registry<Self>> = &SERVERS;
}

impl State {
    fn new(place: String, site: Site, connection_site: Site) -> Rc<Self> {
        register(|registration| Self {
            registration,
            place,
            site,
            connection_site,
            listeners: Listeners::new(),
            listener: Cell::new(None),
            connections: Cell::new(0),
            referenced: Cell::new(true),
            closed: Cell::new(false),
        })
    }

    fn listen(builder: ServerBuilder, address: &Address, site: Site) -> Server {
        let state = Self::new(address.to_string(), site, builder.site);
        if let Some(path) = address.unix_path() {
            state.start(builder, |event_loop, options, accept| {
                event_loop.listen_unix(path, options, accept())
            });
        } else if let Some(wildcards) = address.wildcards() {
            state.bind(builder, Ok(wildcards));
        } else {
            let binding = Rc::clone(&state);
            address.resolve(site, "listen", move |found| binding.bind(builder, found));
        }
        state.handle()
    }

    fn listen_on_fd(builder: ServerBuilder, fd: OwnedFd, site: Site) -> Server {
        let state = Self::new("the given socket".into(), site, builder.site);
        state.start(builder, |event_loop, _, accept| event_loop.open_listener(fd, accept()));
        state.handle()
    }

    pub fn handle(&self) -> Server {
        Server(self.registration.id())
    }

    fn bind(self: &Rc<Self>, builder: ServerBuilder, found: io::Result<Vec<SocketAddr>>) {
        self.start(builder, |event_loop, options, accept| {
            first_that_works(found?, |address| event_loop.listen(address, options, accept()))
        });
    }

    /// `open` is given a function that makes the listener's callback, since it may need several tries.
    fn start(
        self: &Rc<Self>,
        builder: ServerBuilder,
        open: impl FnOnce(&EventLoop, ListenOptions, &dyn Fn() -> OnConnection) -> io::Result<Listener>,
    ) {
        if self.closed.get() {
            return;
        }
        let ServerBuilder { on_connection, site, listen, sockets } = builder;
        let on_connection = Rc::new(RefCell::new(on_connection));
        let accept = || -> OnConnection {
            let (server, on_connection) = (Rc::clone(self), Rc::clone(&on_connection));
            label_next(site, "connection");
            Box::new(move |_, stream| {
                server.connections.update(|count| count + 1);
                Connection::accept(stream, &server, sockets, &mut *on_connection.borrow_mut());
            })
        };
        let (event_loop, server) = (EventLoop::current(), Rc::clone(self));
        match open(&event_loop, listen, &accept) {
            Ok(listener) => {
                listener.set_ref(self.referenced.get());
                self.listener.set(Some(listener));
                self.label_next(Event::Listening, "listening");
                event_loop.next_tick(move || server.emit_listening());
            }
            Err(error) => {
                self.label_next(Event::Error, "error");
                event_loop.next_tick(move || server.emit_error(&error));
            }
        }
    }

    fn label_next(&self, event: Event, name: &'static str) {
        label_next(self.listeners.site_of(event).unwrap_or(self.site), name);
    }

    fn emit_listening(&self) {
        if !self.closed.get() {
            self.listeners.emit(Event::Listening, self.handle(), Payload::Nothing);
        }
    }

    fn emit_error(&self, error: &io::Error) {
        if self.listeners.site_of(Event::Error).is_none() {
            // Without this message the program would end at once, with no sign of why.
            let _ = writeln!(io::stderr(), "cannot listen on {}: {error}", self.place);
        }
        self.listeners.emit(Event::Error, self.handle(), Payload::Error(error));
    }

    pub fn forget_connection(self: Rc<Self>, event_loop: &EventLoop) {
        self.connections.update(|count| count - 1);
        self.close_if_unused(event_loop);
    }

    fn close_if_unused(self: Rc<Self>, event_loop: &EventLoop) {
        if self.closed.get() && self.connections.get() == 0 {
            self.label_next(Event::Close, "server close");
            let emit = move || self.listeners.emit(Event::Close, self.handle(), Payload::Nothing);
            event_loop.next_tick(emit);
        }
    }
}

fn not_listening() -> io::Error {
    not_connected("the server is not listening")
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
        self.on(Event::Listening, once(|server, _| listener(server)))
    }

    /// Adds a listener for a failure to listen. With none, it is printed on standard error.
    #[track_caller]
    pub fn on_error(self, listener: impl FnOnce(Self, &io::Error) + 'static) -> Self {
        self.on(
            Event::Error,
            once(|server, payload| {
                if let Payload::Error(error) = payload {
                    listener(server, error);
                }
            }),
        )
    }

    /// Adds a listener for when the server is closed and its last socket destroyed.
    #[track_caller]
    pub fn on_close(self, listener: impl FnOnce(Self) + 'static) -> Self {
        self.on(Event::Close, once(|server, _| listener(server)))
    }

    /// Stops accepting now. Open sockets stay open. The file of a Unix socket is removed.
    #[track_caller]
    pub fn close(self) {
        let Some(state) = self.state().filter(|state| !state.closed.replace(true)) else { return };
        let listener = state.listener.take();
        if let Some(listener) = listener {
            label_next(Location::caller(), "listening socket");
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
    /// The server is not listening, or is not TCP.
    pub fn local_addr(self) -> io::Result<SocketAddr> {
        self.listener().ok_or_else(not_listening)?.local_addr()
    }

    /// The descriptor, for options that have no method here. It stays open while the result is kept.
    ///
    /// # Errors
    ///
    /// The server is not listening, or is simulated.
    pub fn fd(self) -> io::Result<Rc<dyn AsFd>> {
        self.listener().ok_or_else(not_listening)?.fd()
    }

    /// Whether the address is bound and the server not closed.
    pub fn is_listening(self) -> bool {
        self.listener().is_some()
    }

    /// How many of the accepted sockets are not yet destroyed.
    pub fn connections(self) -> usize {
        self.state().map_or(0, |state| state.connections.get())
    }

    /// Sets whether listening keeps the loop alive. By default it does.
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
