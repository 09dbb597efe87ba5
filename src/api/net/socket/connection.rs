//! The state behind a [`Socket`], and how it is created and destroyed.

use std::cell::Cell;
use std::io;
use std::rc::Rc;
use std::time::Duration;

use phaseloop_phases::{EventLoop, Stream};

use super::Socket;
use super::idle::IdleTimer;
use super::lazy_box::LazyBox;
use super::reading::Reading;
use super::writing::Writing;
use crate::api::events::{Event, Listeners, Payload, finally};
use crate::api::registry::{Registration, register};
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

/// Every idle connection holds one of these, so the parts that are rarely needed are boxed.
pub(in crate::api::net) struct Connection {
    registration: Registration,
    /// Where it was made, for the traces of events that have no listener.
    site: Site,
    pub(super) listeners: Listeners<Socket>,
    /// `None` until the address is known.
    pub(super) stream: Cell<Option<Stream>>,
    pub(super) server: Option<Rc<server::State>>,
    /// While connecting, the options to set afterwards.
    pub(super) connecting: LazyBox<Options>,
    pub(super) idle_timer: LazyBox<IdleTimer>,
    pub(super) reading: Reading,
    pub(super) writing: Writing,
    pub(super) allow_half_open: Cell<bool>,
    pub(super) referenced: Cell<bool>,
    pub(super) destroyed: Cell<bool>,
    pub(super) resets: Cell<bool>,
    pub(super) had_error: Cell<bool>,
    /// Whether the `close` event has been scheduled.
    pub(super) closing: Cell<bool>,
}

pub(super) fn destroyed() -> io::Error {
    not_connected("the socket is destroyed")
}

impl Connection {
    pub(super) fn new(server: Option<Rc<server::State>>, site: Site) -> Rc<Self> {
        register(|registration| Self {
            registration,
            site,
            listeners: Listeners::new(),
            stream: Cell::new(None),
            server,
            connecting: LazyBox::default(),
            idle_timer: LazyBox::default(),
            reading: Reading::default(),
            writing: Writing::default(),
            allow_half_open: Cell::new(false),
            referenced: Cell::new(true),
            destroyed: Cell::new(false),
            resets: Cell::new(false),
            had_error: Cell::new(false),
            closing: Cell::new(false),
        })
    }

    pub fn accept(
        stream: Stream,
        server: &Rc<server::State>,
        options: Options,
        site: Site,
        on_connection: impl FnOnce(Socket),
    ) {
        let connection = Self::new(Some(Rc::clone(server)), site);
        connection.stream.set(Some(stream));
        connection.allow_half_open.set(options.allow_half_open);
        options.apply(stream);
        finally(|| on_connection(connection.handle()), || connection.start_reading());
    }

    pub(super) fn handle(&self) -> Socket {
        Socket(self.registration.0)
    }

    pub(super) fn is_connecting(&self) -> bool {
        self.connecting.is_present()
    }

    pub(super) fn emit(&self, event: Event) {
        self.listeners.emit(event, self.handle(), Payload::Nothing);
    }

    /// The line that traces should show for `event`.
    pub(super) fn site_of(&self, event: Event) -> Site {
        self.listeners.site_of(event).unwrap_or(self.site)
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
        if self.destroyed.replace(true) {
            return;
        }
        self.had_error.set(error.is_some());
        self.connecting.take();
        self.idle_timer.take();
        // Between two runs, a socket with no stream cannot find its loop. In that case the callback
        // of its address look-up closes it.
        if let Some(event_loop) = self.event_loop() {
            self.close(&event_loop, error);
        }
    }

    pub(super) fn close(self: &Rc<Self>, event_loop: &EventLoop, error: Option<io::Error>) {
        let reason = error.as_ref().map_or_else(destroyed, copy_error);
        self.abandon_writes(reason);
        self.closing.set(true);
        let connection = Rc::clone(self);
        let emit_close = move || {
            let payload = Payload::HadError(connection.had_error.get());
            connection.listeners.emit(Event::Close, connection.handle(), payload);
        };
        match self.stream.get() {
            Some(stream) => {
                label_next(self.site_of(Event::Close), "close");
                if self.resets.get() { stream.reset(emit_close) } else { stream.close(emit_close) }
            }
            None => {
                // Only handles get a callback in the close phase, so close a placeholder instead.
                label_next(self.site, "unconnected socket");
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
