//! The state behind a [`Socket`]: binding, connecting and closing, and what has to wait for them.

use std::cell::{Cell, RefCell};
use std::io;
use std::net::SocketAddr;
use std::rc::Rc;
use std::thread::LocalKey;

use phaseloop_phases::{EventLoop, Udp, Uncaught};

use super::Socket;
use crate::api::budget::Budget;
use crate::api::events::{Event, Listeners, Payload, call_each, finally};
use crate::api::registry::{Registered, Registration, Registry, register};
use crate::net::address::{Address, no_address};
use crate::net::{Site, label_next, not_connected};

type Operation = Box<dyn FnOnce(&Rc<State>)>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    Binding,
    Connecting,
    /// Also after binding has failed. Operations then fail for want of a socket.
    Ready,
    Closed,
}

pub(super) struct State {
    registration: Registration<Self>,
    site: Site,
    pub listeners: Listeners<Socket>,
    pub udp: Cell<Option<Udp>>,
    pub stage: Cell<Stage>,
    /// What was asked for while binding or connecting.
    waiting: RefCell<Vec<Operation>>,
    /// How many operations are waiting or looking up an address. `close` waits for them.
    unfinished: Cell<usize>,
    pub close_requested: Cell<bool>,
    pub referenced: Cell<bool>,
    /// Counts the send callbacks, each of which may send again.
    pub send_budget: Budget,
}

thread_local! {
    static SOCKETS: Registry<State> = const { Registry::new() };
}

impl Registered for State {
    const REGISTRY: &'static LocalKey<Registry<Self>> = &SOCKETS;
}

pub(super) fn not_bound() -> io::Error {
    not_connected("the socket is closed, or is not bound")
}

impl State {
    pub fn new(site: Site) -> Rc<Self> {
        register(|registration| Self {
            registration,
            site,
            listeners: Listeners::new(),
            udp: Cell::new(None),
            stage: Cell::new(Stage::Binding),
            waiting: RefCell::default(),
            unfinished: Cell::new(0),
            close_requested: Cell::new(false),
            referenced: Cell::new(true),
            send_budget: Budget::default(),
        })
    }

    pub fn handle(&self) -> Socket {
        Socket(self.registration.id())
    }

    pub fn site_of(&self, event: Event) -> Site {
        self.listeners.site_of(event).unwrap_or(self.site)
    }

    pub fn emit(&self, event: Event) {
        self.listeners.emit(event, self.handle(), Payload::Nothing);
    }

    pub fn emit_error(&self, error: &io::Error) {
        if self.listeners.site_of(Event::Error).is_none() {
            tracing::warn!(target: "phaseloop", %error, "socket error with no listener");
        }
        self.listeners.emit(Event::Error, self.handle(), Payload::Error(error));
    }

    pub fn next_tick(
        self: &Rc<Self>,
        site: Site,
        name: &'static str,
        action: impl FnOnce(&Rc<Self>) + 'static,
    ) {
        let Some(event_loop) = EventLoop::try_current() else { return };
        let state = Rc::clone(self);
        label_next(site, name);
        event_loop.next_tick(move || action(&state));
    }

    /// From here on, the receive callback keeps the state alive.
    pub fn start_receiving(self: &Rc<Self>, udp: Udp) {
        self.udp.set(Some(udp));
        self.stage.set(Stage::Ready);
        udp.set_ref(self.referenced.get());
        let state = Rc::clone(self);
        label_next(self.site_of(Event::Data), "message");
        udp.receive(move |received| match received {
            Ok(datagram) => {
                state.listeners.emit(Event::Data, state.handle(), Payload::Datagram(&datagram))
            }
            Err(error) => state.emit_error(&error),
        });
        if self.close_requested.get() {
            udp.pause();
        }
    }

    pub fn fail_to_bind(self: &Rc<Self>, address: &Address, error: io::Error) {
        self.stage.set(Stage::Ready);
        let report = || match self.listeners.site_of(Event::Error) {
            Some(_) => self.emit_error(&error),
            None => {
                let message = format!("cannot bind {address}: {error}");
                EventLoop::current().throw(Uncaught::exception(message, error));
            }
        };
        finally(report, || self.run_waiting());
    }

    /// Runs `operation` now, or once the socket is bound and connected.
    pub fn when_ready(self: &Rc<Self>, operation: impl FnOnce(&Rc<Self>) + 'static) {
        if !self.must_wait() {
            return operation(self);
        }
        if self.stage.get() == Stage::Binding && self.waiting.borrow().is_empty() {
            // Node runs these from a listener, which gives them their order among the user's.
            self.listeners.add(Event::Listening, self.site, |socket, _| {
                socket.state().inspect(|state| state.run_waiting());
            });
        }
        self.unfinished.update(|count| count + 1);
        self.waiting.borrow_mut().push(Box::new(operation));
    }

    pub fn must_wait(&self) -> bool {
        matches!(self.stage.get(), Stage::Binding | Stage::Connecting)
    }

    fn run_waiting(self: &Rc<Self>) {
        call_each(self.waiting.take(), |operation| {
            finally(|| self.when_ready(operation), || self.finish_operation());
        });
    }

    /// Finds the address of `target` that suits the socket.
    pub fn look_up(
        self: &Rc<Self>,
        target: &Address,
        site: Site,
        purpose: &'static str,
        then: impl FnOnce(&Rc<Self>, io::Result<SocketAddr>) + 'static,
    ) {
        let state = Rc::clone(self);
        self.unfinished.update(|count| count + 1);
        target.resolve(site, purpose, move |found| {
            let best = found.and_then(|found| best_for(state.udp.get(), &found));
            finally(|| then(&state, best), || state.finish_operation());
        });
    }

    pub fn connect(self: &Rc<Self>, peer: &Address, site: Site) {
        self.stage.set(Stage::Connecting);
        self.look_up(peer, site, "start connecting", |state, found| {
            state.stage.set(Stage::Ready);
            match found.and_then(|peer| state.udp.get().ok_or_else(not_bound)?.connect(peer)) {
                _ if state.close_requested.get() => {}
                Ok(()) => state.next_tick(state.site_of(Event::Connect), "connect", |it| {
                    it.emit(Event::Connect)
                }),
                Err(error) => state.next_tick(state.site_of(Event::Error), "error", move |it| {
                    it.emit_error(&error)
                }),
            }
            state.run_waiting();
        });
    }

    fn finish_operation(self: &Rc<Self>) {
        self.unfinished.update(|count| count - 1);
        self.close_if_due();
    }

    pub fn close_if_due(self: &Rc<Self>) {
        let is_due = self.close_requested.get() && self.unfinished.get() == 0;
        if !is_due || self.stage.replace(Stage::Closed) == Stage::Closed {
            return;
        }
        if let Some(udp) = self.udp.take() {
            label_next(self.site, "UDP socket");
            udp.close(|| {});
        }
        self.next_tick(self.site_of(Event::Close), "close", |state| state.emit(Event::Close));
    }
}

/// Of a host's addresses, the first of the socket's own family, or else the first.
pub(super) fn best_for(udp: Option<Udp>, found: &[SocketAddr]) -> io::Result<SocketAddr> {
    if let [only] = found {
        return Ok(*only);
    }
    let is_ipv4 = udp.ok_or_else(not_bound)?.local_addr()?.is_ipv4();
    let same_family = found.iter().find(|address| address.is_ipv4() == is_ipv4);
    same_family.or(found.first()).copied().ok_or_else(no_address)
}
