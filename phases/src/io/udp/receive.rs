//! Receiving: a bounded number of datagrams per poll.

use std::io;
use std::net::SocketAddr;

use super::{Entry, Udp};
use crate::callback::LoopResult;
use crate::event_loop::EventLoop;
use crate::handle::Key;
use crate::io::{MAX_READS_PER_POLL, READ_SIZE, would_block};
use crate::trace;

/// A datagram that has arrived.
///
/// ```
/// # use phaseloop_phases::Datagram;
/// fn show(datagram: Datagram<'_>) {
///     println!("{} bytes from {}", datagram.bytes.len(), datagram.from);
/// }
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Datagram<'a> {
    /// Its content, which may be empty.
    pub bytes: &'a [u8],
    /// Its sender.
    pub from: SocketAddr,
    /// Whether it was longer than `bytes`. The rest is lost.
    pub is_truncated: bool,
}

impl<'a> Datagram<'a> {
    /// For `phaseloop`'s own use, and not a stable API.
    #[doc(hidden)]
    pub fn new(bytes: &'a [u8], from: SocketAddr, is_truncated: bool) -> Self {
        Self { bytes, from, is_truncated }
    }
}

type OnDatagram = Box<dyn FnMut(io::Result<Datagram<'_>>)>;

#[derive(Default)]
pub(super) struct Receiver {
    /// The callback's id in traces, once there is a callback.
    pub id: Option<u64>,
    /// Taken while it runs.
    callback: Option<OnDatagram>,
}

impl Entry {
    /// `None` if there is nothing to report.
    fn receive_into<'a>(
        &mut self,
        buffer: &'a mut [u8],
    ) -> Option<(OnDatagram, io::Result<Datagram<'a>>)> {
        if !self.can_receive() {
            return None;
        }
        // One byte too many shows that a datagram is too long.
        let limit = usize::from(self.max_length);
        let result = self.socket.receive(&mut buffer[..=limit]);
        if result.as_ref().is_err_and(would_block) {
            self.readiness.readable = false;
            return None;
        }
        let datagram =
            |(length, from)| Datagram::new(&buffer[..limit.min(length)], from, length > limit);
        Some((self.receiver.callback.take()?, result.map(datagram)))
    }
}

impl EventLoop {
    pub(super) fn receive_datagrams(&self, key: Key) -> LoopResult {
        let mut buffer = self.0.io.read_buffer.take();
        buffer.resize(READ_SIZE, 0);
        for _ in 0..MAX_READS_PER_POLL {
            let received = self.with_udp(key, |entry| entry.receive_into(&mut buffer));
            let Some((callback, result)) = received.flatten() else { break };
            let has_failed = result.is_err();
            // The callback may have closed the socket or set a new callback.
            let put_back = |callback: &mut Option<OnDatagram>| {
                self.with_udp(key, |entry| {
                    if entry.receiver.callback.is_none() {
                        entry.receiver.callback = callback.take();
                    }
                });
            };
            self.call_repeating_and_checkpoint(
                callback,
                |on_datagram| on_datagram(result),
                put_back,
            )?;
            if has_failed {
                break;
            }
        }
        self.0.io.read_buffer.set(buffer);
        Ok(())
    }
}

impl Udp {
    /// Starts receiving. `on_datagram` is called from the poll phase, up to 32 times in one poll and
    /// in place of any earlier callback. The bytes are in a buffer that the next read reuses. After
    /// an error, receiving goes on.
    #[track_caller]
    pub fn receive(self, mut on_datagram: impl FnMut(io::Result<Datagram<'_>>) + 'static) {
        let Some(event_loop) = self.0.owner.find() else { return trace::drop_description() };
        let origin = event_loop.origin("datagram");
        let id = origin.id;
        let callback: OnDatagram = Box::new(move |result| origin.run(|| on_datagram(result)));
        let mut receiver = Receiver { id: Some(id), callback: Some(callback) };
        self.with_entry(|entry| {
            std::mem::swap(&mut entry.receiver, &mut receiver);
            entry.hold.hand_over(id);
        });
        receiver.id.inspect(|&unused| trace::cancelled(unused));
        self.resume();
    }

    /// Stops receiving. Once the kernel's buffer is full, it drops what else arrives.
    pub fn pause(self) {
        self.with_entry(|entry| entry.hold.set_active(false));
    }

    /// Receives again after a [`pause`](Self::pause).
    pub fn resume(self) {
        self.with_entry(|entry| entry.hold.set_active(entry.receiver.id.is_some()));
        self.0.with_loop(|event_loop| event_loop.poll_udp_if_ready(self.0));
    }
}
