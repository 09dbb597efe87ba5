//! Sending. A datagram goes at once if the kernel has room, and is otherwise queued until it has.

use std::collections::VecDeque;
use std::io;
use std::net::SocketAddr;

use super::{Entry, Udp};
use crate::callback::LoopResult;
use crate::event_loop::EventLoop;
use crate::handle::Key;
use crate::io::request::Request;
use crate::io::{closed, would_block};
use crate::pending::Pending;
use crate::trace::{self, Callback};

struct QueuedSend {
    bytes: Vec<u8>,
    to: Option<SocketAddr>,
    request: Request,
}

#[derive(Default)]
pub(super) struct Outgoing {
    queue: VecDeque<QueuedSend>,
    /// The callbacks, not yet run, of sends that have succeeded or failed.
    finished: VecDeque<Callback>,
    in_pending: bool,
}

impl Outgoing {
    pub fn has_queued(&self) -> bool {
        !self.queue.is_empty()
    }

    pub fn cancel(self) -> Vec<Callback> {
        let unsent = self.queue.into_iter().map(|send| send.request.cancel());
        self.finished.into_iter().chain(unsent).collect()
    }
}

impl Entry {
    /// Returns how many sends are waiting to be called back.
    fn send_queued(&mut self) -> usize {
        while let Some(send) = self.outgoing.queue.pop_front() {
            match self.socket.send(&send.bytes, send.to) {
                Err(error) if would_block(&error) => {
                    self.readiness.writable = false;
                    self.outgoing.queue.push_front(send);
                    break;
                }
                result => self.outgoing.finished.push_back(send.request.finish(result)),
            }
        }
        self.outgoing.finished.len()
    }
}

impl EventLoop {
    /// A send made by one of these callbacks is called back in a later round, not in this one.
    pub(super) fn flush_udp(&self, key: Key) -> LoopResult {
        for _ in 0..self.with_udp(key, Entry::send_queued).unwrap_or(0) {
            let callback = self.with_udp(key, |entry| entry.outgoing.finished.pop_front());
            if let Some(callback) = callback.flatten() {
                self.call_and_checkpoint(callback)?;
            }
        }
        Ok(())
    }

    pub(crate) fn serve_pending_udp(&self, key: Key) -> LoopResult {
        self.with_udp(key, |entry| entry.outgoing.in_pending = false);
        self.flush_udp(key)
    }
}

impl Udp {
    /// Sends one datagram right now, with no copy and no callback: to `to`, or else to the connected
    /// peer.
    ///
    /// # Errors
    ///
    /// `WouldBlock` if the kernel has no room or other sends are queued. Otherwise the socket is
    /// closed, or the system refused the datagram.
    pub fn try_send(self, bytes: &[u8], to: Option<SocketAddr>) -> io::Result<()> {
        self.try_with_entry(|entry| match entry.outgoing.has_queued() {
            true => Err(io::ErrorKind::WouldBlock.into()),
            false => entry.socket.send(bytes, to),
        })
    }

    /// Sends one datagram behind any earlier ones. `on_sent` is called once: from the pending phase if
    /// the kernel took or refused it at once, otherwise from the poll that sends it.
    ///
    /// # Errors
    ///
    /// The socket is closed. Then `on_sent` is not called.
    #[track_caller]
    pub fn send(
        self,
        bytes: Vec<u8>,
        to: Option<SocketAddr>,
        on_sent: impl FnOnce(io::Result<()>) + 'static,
    ) -> io::Result<()> {
        let event_loop = self.with_entry(|_| ()).and(self.0.owner.find());
        let event_loop =
            event_loop.ok_or_else(closed).inspect_err(|_| trace::drop_description())?;
        let request = event_loop.request(event_loop.origin("send"), on_sent);
        self.with_entry(|entry| {
            let must_wait = entry.outgoing.has_queued();
            entry.outgoing.queue.push_back(QueuedSend { bytes, to, request });
            if !must_wait
                && entry.send_queued() > 0
                && !std::mem::replace(&mut entry.outgoing.in_pending, true)
            {
                event_loop.add_pending(Pending::Udp(self.0));
            }
        });
        Ok(())
    }
}
