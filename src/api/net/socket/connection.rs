//! The state behind a [`Socket`], and how it is created and destroyed.

use std::cell::{Cell, OnceCell};
use std::io;
use std::rc::Rc;
use std::thread::LocalKey;
use std::time::Duration;

use phaseloop_phases::{EventLoop, Stream};

use super::Socket;
use super::flags::{Flag, Flags};
use super::idle::IdleTimer;
use super::reading::{ReadBuffer, Reading};
use super::writing::{WriteQueue, WriteStage};
use crate::api::budget::Budget;
use crate::api::events::{Event, Listeners, Payload, finally};
use crate::api::lazy_box::LazyBox;
use crate::api::registry::{Registered, Registration, Registry, register};
use crate::net::{Site, copy_error, label_next, not_connected, server};

#[derive(Clone, Copy, Default)]
pub(in crate::api::net) struct Options {
    pub allow_half_open: bool,
    pub nodelay: bool,
    pub keepalive: Option<Duration>,
}

impl Options {
    /// These fail only if the connection has failed, which the next read reports.
    pub(super) fn apply(self, stream: Stream) {
        if self.nodelay {
            let _ = stream.set_nodelay(true);
        }
        if self.keepalive.is_some() {
            let _ = stream.set_keepalive(self.keepalive);
        }
    }
}

/// Every idle connection holds one of these, so it is kept small.
pub(in crate::api::net) struct Connection {
    registration: Registration<Self>,
    pub(super) listeners: Listeners<Socket>,
    /// `None` until the address is known.
    pub(super) stream: Cell<Option<Stream>>,
    pub(super) server: Option<Rc<server::State>>,
    optional: OnceCell<Box<OptionalState>>,
    pub(super) reading: Reading,
    pub(super) write_stage: Cell<WriteStage>,
    pub(super) flags: Flags,
}

/// What an accepted connection does without until it has to buffer, or is given a timeout.
#[derive(Default)]
pub(super) struct OptionalState {
    /// Where the socket was made, unless a server accepted it.
    site: Option<Site>,
    /// While connecting, the options to set afterwards.
    pub connecting: LazyBox<Options>,
    pub idle_timer: LazyBox<IdleTimer>,
    /// The data that arrived while the socket was not flowing. It is absent rather than empty.
    pub read_buffer: LazyBox<ReadBuffer>,
    /// Present only while a write is in flight.
    pub write_queue: LazyBox<WriteQueue>,
    /// Counts the write callbacks that come from ticks, each of which may write again.
    pub write_budget: Budget,
}

/// What the peer sees when the socket is destroyed.
#[derive(Clone, Copy)]
pub(super) enum CloseKind {
    Orderly,
    Reset,
}

thread_local! {
    static CONNECTIONS: Registry<Connection> = const { Registry::new() };
}

impl Registered for Connection {
    const REGISTRY: &'static LocalKey<Registry<Self>> = &CONNECTIONS;
}

pub(super) fn destroyed() -> io::Error {
    not_connected("the socket is destroyed")
}

impl Connection {
    pub(super) fn new(site: Site) -> Rc<Self> {
        let optional = OptionalState { site: Some(site), ..OptionalState::default() };
        Self::register(None, Box::new(optional).into())
    }

    pub fn accept(
        stream: Stream,
        server: &Rc<server::State>,
        options: Options,
        on_connection: impl FnOnce(Socket),
    ) {
        let connection = Self::register(Some(Rc::clone(server)), OnceCell::new());
        connection.stream.set(Some(stream));
        connection.flags.set(Flag::AllowHalfOpen, options.allow_half_open);
        options.apply(stream);
        finally(|| on_connection(connection.handle()), || connection.start_reading());
    }

    fn register(
        server: Option<Rc<server::State>>,
        optional: OnceCell<Box<OptionalState>>,
    ) -> Rc<Self> {
        register(|registration| Self {
            registration,
            listeners: Listeners::new(),
            stream: Cell::new(None),
            server,
            optional,
            reading: Reading::default(),
            write_stage: Cell::default(),
            flags: Flags::default(),
        })
    }

    pub(super) fn optional(&self) -> Option<&OptionalState> {
        self.optional.get().map(Box::as_ref)
    }

    pub(super) fn optional_or_default(&self) -> &OptionalState {
        self.optional.get_or_init(Box::default)
    }

    pub(super) fn handle(&self) -> Socket {
        Socket(self.registration.id())
    }

    pub(super) fn is_connecting(&self) -> bool {
        self.optional().is_some_and(|optional| optional.connecting.is_present())
    }

    pub(super) fn is_destroyed(&self) -> bool {
        self.flags.has(Flag::Destroyed)
    }

    pub(super) fn emit(&self, event: Event) {
        self.listeners.emit(event, self.handle(), Payload::Nothing);
    }

    /// Where the socket or its server was made, for the traces of events that have no listener.
    fn site(&self) -> Site {
        let own = || self.optional()?.site;
        let site = self.server.as_ref().map(|server| server.connection_site).or_else(own);
        site.expect("a connection has a server or a site of its own")
    }

    /// The line that traces should show for `event`.
    pub(super) fn site_of(&self, event: Event) -> Site {
        self.listeners.site_of(event).unwrap_or_else(|| self.site())
    }

    /// `None` once the loop is being dropped.
    pub(super) fn event_loop(&self) -> Option<EventLoop> {
        self.stream.get().map_or_else(EventLoop::try_current, Stream::event_loop)
    }

    pub(super) fn next_tick(
        self: &Rc<Self>,
        site: Site,
        name: &'static str,
        action: impl FnOnce(&Rc<Self>) + 'static,
    ) {
        let Some(event_loop) = self.event_loop() else { return };
        let connection = Rc::clone(self);
        label_next(site, name);
        event_loop.next_tick(move || action(&connection));
    }

    pub(super) fn destroy(self: &Rc<Self>, error: Option<io::Error>) {
        self.destroy_as(CloseKind::Orderly, error);
    }

    pub(super) fn destroy_as(self: &Rc<Self>, kind: CloseKind, error: Option<io::Error>) {
        if self.flags.replace(Flag::Destroyed, true) {
            return;
        }
        self.flags.set(Flag::HadError, error.is_some());
        if let Some(optional) = self.optional() {
            optional.connecting.take();
            optional.idle_timer.take();
        }
        // Between two runs, a socket with no stream cannot find its loop. In that case the callback
        // of its address look-up closes it.
        if let Some(event_loop) = self.event_loop() {
            self.close(&event_loop, kind, error);
        }
    }

    pub(super) fn close(
        self: &Rc<Self>,
        event_loop: &EventLoop,
        kind: CloseKind,
        error: Option<io::Error>,
    ) {
        let reason = error.as_ref().map_or_else(destroyed, copy_error);
        self.abandon_writes(reason);
        self.flags.set(Flag::Closing, true);
        let connection = Rc::clone(self);
        let emit_close = move || {
            let payload = Payload::HadError(connection.flags.has(Flag::HadError));
            connection.listeners.emit(Event::Close, connection.handle(), payload);
        };
        match self.stream.get() {
            Some(stream) => {
                label_next(self.site_of(Event::Close), "close");
                match kind {
                    CloseKind::Orderly => stream.close(emit_close),
                    CloseKind::Reset => stream.reset(emit_close),
                }
            }
            None => {
                // Only handles get a callback in the close phase, so close a placeholder instead.
                label_next(self.site(), "unconnected socket");
                let placeholder = event_loop.on_wakeup(|_| {});
                label_next(self.site_of(Event::Close), "close");
                placeholder.close(emit_close);
            }
        }
        if let Some(error) = error {
            self.next_tick(self.site_of(Event::Error), "error", move |this| {
                this.emit_error(&error)
            });
        }
        if let Some(server) = &self.server {
            Rc::clone(server).forget_connection(event_loop);
        }
    }

    fn emit_error(&self, error: &io::Error) {
        if self.listeners.site_of(Event::Error).is_none() {
            tracing::warn!(target: "phaseloop", %error, "socket error with no listener");
        }
        self.listeners.emit(Event::Error, self.handle(), Payload::Error(error));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_connection_stays_small() {
        assert!(size_of::<Connection>() <= 104);
    }
}
