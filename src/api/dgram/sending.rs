//! Sending datagrams from a [`Socket`].

use std::io;
use std::net::SocketAddr;
use std::panic::Location;
use std::rc::Rc;

use phaseloop_phases::{CarriedSpan, EventLoop};

use super::Socket;
use super::state::{State, not_bound};
use crate::net::{Address, Site, label_next};

type Callback = Option<Box<dyn FnOnce(io::Result<()>)>>;

fn report(result: io::Result<()>, callback: Callback) {
    match (callback, result) {
        (Some(callback), result) => callback(result),
        (None, Err(error)) => {
            tracing::warn!(target: "phaseloop", %error, "send error with no callback")
        }
        (None, Ok(())) => {}
    }
}

fn report_from_tick(result: io::Result<()>, callback: Callback, site: Site) {
    match (&callback, EventLoop::try_current()) {
        (Some(_), Some(event_loop)) => {
            label_next(site, "send callback");
            event_loop.next_tick(|| report(result, callback));
        }
        _ => report(result, None),
    }
}

impl State {
    fn send(&self, bytes: &[u8], to: Option<SocketAddr>, callback: Callback, site: Site) {
        let Some(udp) = self.udp.get() else {
            return report_from_tick(Err(not_bound()), callback, site);
        };
        // The loop calls a send of its own back from the pending phase, which ends a chain of ticks.
        let tried = match callback.is_some() && self.send_budget.is_overdrawn() {
            true => Err(io::ErrorKind::WouldBlock.into()),
            false => udp.try_send(bytes, to),
        };
        match tried {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                label_next(site, "send callback");
                udp.send(bytes.to_vec(), to, |result| report(result, callback))
                    .expect("a socket is open for as long as its state has it");
            }
            result => report_from_tick(result, callback, site),
        }
    }

    fn send_to(self: &Rc<Self>, bytes: Vec<u8>, to: &Address, callback: Callback, site: Site) {
        self.look_up(to, site, "send", move |state, found| match (found, callback) {
            (Ok(address), callback) => state.send(&bytes, Some(address), callback, site),
            (Err(error), None) => {
                state.next_tick(site, "error", move |state| state.emit_error(&error))
            }
            (Err(error), callback) => report_from_tick(Err(error), callback, site),
        });
    }
}

impl Socket {
    #[track_caller]
    fn start_send(self, bytes: &[u8], to: Option<Address>, callback: Callback) {
        let site = Location::caller();
        let Some(state) = self.state().filter(|state| !state.close_requested.get()) else {
            return report_from_tick(Err(not_bound()), callback, site);
        };
        let length = bytes.len();
        let callback = callback.map(|callback| {
            CarriedSpan::current().once_with(move |result| {
                self.state().inspect(|state| state.send_budget.spend(length));
                callback(result);
            })
        });
        if to.is_none() && !state.must_wait() {
            return state.send(bytes, None, callback, site);
        }
        let bytes = bytes.to_vec();
        state.when_ready(move |state| match to {
            Some(to) => state.send_to(bytes, &to, callback, site),
            None => state.send(&bytes, None, callback, site),
        });
    }

    /// Sends one datagram to `to`. A name that is not found goes to the error listeners, and any
    /// other failure is only traced.
    #[track_caller]
    pub fn send_to(self, bytes: impl AsRef<[u8]>, to: impl Into<Address>) {
        self.start_send(bytes.as_ref(), Some(to.into()), None);
    }

    /// Like [`send_to`](Self::send_to), and calls `callback` once, when the kernel has the datagram
    /// or never will.
    #[track_caller]
    pub fn send_to_then(
        self,
        bytes: impl AsRef<[u8]>,
        to: impl Into<Address>,
        callback: impl FnOnce(io::Result<()>) + 'static,
    ) {
        self.start_send(bytes.as_ref(), Some(to.into()), Some(Box::new(callback)));
    }

    /// Sends one datagram to the [connected](Self::connect) peer. A failure is only traced.
    #[track_caller]
    pub fn send(self, bytes: impl AsRef<[u8]>) {
        self.start_send(bytes.as_ref(), None, None);
    }

    /// Like [`send`](Self::send), and calls `callback` once, when the kernel has the datagram or
    /// never will.
    #[track_caller]
    pub fn send_then(
        self,
        bytes: impl AsRef<[u8]>,
        callback: impl FnOnce(io::Result<()>) + 'static,
    ) {
        self.start_send(bytes.as_ref(), None, Some(Box::new(callback)));
    }
}
