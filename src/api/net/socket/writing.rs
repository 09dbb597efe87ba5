//! The writable side. The loop has one write in flight at a time, and later writes are merged into
//! the next one.

mod ending;

use std::cell::Cell;
use std::io;
use std::panic::Location;
use std::rc::Rc;

use phaseloop_phases::{CarriedSpan, EventLoop, Source, Stream, describe_next};

use super::connection::destroyed;
use super::{Connection, Flag, HIGH_WATER_MARK, Socket};
use crate::api::events::{Event, Payload, call_each, finally};
use crate::api::registry;
use crate::net::{Site, copy_error, label_next, not_connected};

type Callback = Box<dyn FnOnce(io::Result<()>)>;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum WriteStage {
    #[default]
    Open,
    /// `end` was called, and waits for the writes or the connect.
    Ending,
    ShuttingDown,
    Finished,
}

/// Writes that are merged and sent together.
struct Batch {
    bytes: Vec<u8>,
    callbacks: Vec<Callback>,
    /// Where the first of them was made.
    site: Site,
}

#[derive(Default)]
pub(super) struct WriteQueue {
    in_flight: usize,
    waiting: Option<Batch>,
}

fn succeed(callbacks: Vec<Callback>) {
    call_each(callbacks, |callback| callback(Ok(())));
}

fn fail(callbacks: impl IntoIterator<Item = Callback>, error: &io::Error) {
    call_each(callbacks, |callback| callback(Err(copy_error(error))));
}

fn ended() -> io::Error {
    io::Error::new(io::ErrorKind::BrokenPipe, "write after end")
}

impl Connection {
    pub(super) fn has_finished(&self) -> bool {
        self.write_stage.get() == WriteStage::Finished
    }

    pub(super) fn disable_writing(&self) {
        self.write_stage.set(WriteStage::Finished);
    }

    fn has_write_in_flight(&self) -> bool {
        self.optional().is_some_and(|optional| optional.write_queue.is_present())
    }

    fn begin_write(&self, length: usize) {
        self.optional_or_default().write_queue.change(|queue| queue.in_flight = length);
    }

    fn writable_length(&self) -> usize {
        let length = |queue: &mut WriteQueue| {
            queue.in_flight + queue.waiting.as_ref().map_or(0, |batch| batch.bytes.len())
        };
        self.optional().and_then(|optional| optional.write_queue.if_present(length)).unwrap_or(0)
    }

    fn enqueue_write(&self, bytes: &[u8], callback: Option<Callback>, site: Site) {
        self.optional_or_default().write_queue.change(|queue| {
            let empty = Batch { bytes: Vec::new(), callbacks: Vec::new(), site };
            let batch = queue.waiting.get_or_insert(empty);
            batch.bytes.extend_from_slice(bytes);
            batch.callbacks.extend(callback);
        });
    }

    /// Marks the write in flight as done, and returns the writes that waited for it.
    fn take_waiting_writes(&self) -> Option<Batch> {
        self.optional()?.write_queue.take()?.waiting
    }

    pub(super) fn is_writable(&self) -> bool {
        self.write_stage.get() == WriteStage::Open && !self.is_destroyed()
    }

    fn write(self: &Rc<Self>, bytes: &[u8], callback: Option<Callback>, site: Site) -> bool {
        if !self.is_writable() {
            let error = if self.write_stage.get() == WriteStage::Open { destroyed } else { ended };
            if let Some(callback) = callback {
                self.next_tick(site, "write callback", move |_| callback(Err(error())));
            }
            self.destroy(Some(error()));
            return false;
        }
        match self.stream.get() {
            _ if self.has_write_in_flight() => self.enqueue_write(bytes, callback, site),
            Some(stream) if !self.is_connecting() => {
                let callbacks = Vec::from_iter(callback);
                match self.send(stream, bytes, callbacks, site) {
                    Sent::All(callbacks) => self.after_write_on_tick(callbacks, bytes.len(), site),
                    Sent::InFlight => {}
                    Sent::Failed => return false,
                }
            }
            _ => self.hold_until_connected(bytes.to_vec(), Vec::from_iter(callback), site),
        }
        let has_room = self.writable_length() < HIGH_WATER_MARK;
        if !has_room {
            self.flags.set(Flag::NeedsDrain, true);
        }
        has_room
    }

    /// Writes what the kernel accepts right now, and copies only the rest.
    fn send(
        self: &Rc<Self>,
        stream: Stream,
        bytes: &[u8],
        callbacks: Vec<Callback>,
        site: Site,
    ) -> Sent {
        // The loop calls a write of its own back from the pending phase, which ends a chain of ticks.
        let must_yield = !callbacks.is_empty()
            && self.optional().is_some_and(|optional| optional.write_budget.is_overdrawn());
        let sent = match stream.try_write(if must_yield { &[] } else { bytes }) {
            Ok(sent) if sent == bytes.len() && !must_yield => {
                self.note_activity();
                return Sent::All(callbacks);
            }
            Ok(sent) => sent,
            Err(error) => {
                self.begin_write(bytes.len());
                self.next_tick(site, "write error", |this| {
                    this.complete_write(Err(error), callbacks)
                });
                return Sent::Failed;
            }
        };
        self.begin_write(bytes.len());
        let connection = Rc::clone(self);
        label_next(site, "write callback");
        stream
            .write(bytes[sent..].to_vec(), move |result| {
                connection.complete_write(result, callbacks)
            })
            .expect("a stream that has just taken a write is open");
        self.note_activity();
        Sent::InFlight
    }

    /// Node sends the first write made before the connect from a `connect` listener. We do the
    /// same, so that it has the same order among the user's listeners.
    fn hold_until_connected(&self, bytes: Vec<u8>, callbacks: Vec<Callback>, site: Site) {
        self.begin_write(bytes.len());
        let held = Rc::new(Cell::new(Some(Batch { bytes, callbacks, site })));
        for event in [Event::Connect, Event::Close] {
            let held = Rc::clone(&held);
            self.listeners.add(event, self.site_of(event), move |socket, _| {
                if let (Some(batch), Some(connection)) = (held.take(), socket.connection()) {
                    connection.send_held(batch);
                }
            });
        }
    }

    fn send_held(self: &Rc<Self>, Batch { bytes, callbacks, site }: Batch) {
        let Some(stream) = self.stream.get().filter(|_| !self.is_destroyed()) else {
            let error = not_connected("the socket closed before it was connected");
            return self.complete_write(Err(error), callbacks);
        };
        if let Sent::All(callbacks) = self.send(stream, &bytes, callbacks, site) {
            self.complete_write(Ok(()), callbacks);
        }
    }

    /// Handles the result of the write that was in flight.
    fn complete_write(self: &Rc<Self>, result: io::Result<()>, callbacks: Vec<Callback>) {
        match (result, self.stream.get().filter(|_| !self.is_destroyed())) {
            (Ok(()), Some(stream)) => {
                self.note_activity();
                if let Some(next) = self.take_waiting_writes()
                    && let Sent::All(done) =
                        self.send(stream, &next.bytes, next.callbacks, next.site)
                {
                    self.after_write_on_tick(done, next.bytes.len(), next.site);
                }
                self.after_write(callbacks);
            }
            (Ok(()), None) => {
                finally(|| succeed(callbacks), || self.fail_queued_writes(&destroyed()));
            }
            (Err(error), _) => {
                let fail_callbacks =
                    || finally(|| fail(callbacks, &error), || self.fail_queued_writes(&error));
                finally(fail_callbacks, || self.destroy(Some(copy_error(&error))));
            }
        }
    }

    fn fail_queued_writes(&self, error: &io::Error) {
        let waiting = self.take_waiting_writes().into_iter().flat_map(|batch| batch.callbacks);
        let fail_end =
            || self.listeners.emit(Event::EndCallback, self.handle(), Payload::Error(error));
        finally(|| fail(waiting, error), fail_end);
    }

    #[inline]
    fn after_write_on_tick(self: &Rc<Self>, callbacks: Vec<Callback>, length: usize, site: Site) {
        if !callbacks.is_empty() {
            self.next_tick(site, "write callback", move |this| {
                this.optional_or_default().write_budget.spend(length);
                this.after_write(callbacks);
            });
        }
    }

    fn after_write(self: &Rc<Self>, callbacks: Vec<Callback>) {
        let drain = || {
            if self.is_writable()
                && !self.has_write_in_flight()
                && self.flags.replace(Flag::NeedsDrain, false)
            {
                self.emit(Event::Drain);
            }
        };
        finally(|| finally(drain, || succeed(callbacks)), || self.shut_down_if_flushed());
    }
}

/// For a loop that has ended: queues in its streams what its sockets were holding back. Returns how
/// many bytes have no connection to go to.
pub(crate) fn hand_over_buffered_writes(event_loop: &EventLoop) -> usize {
    let hand_over = |connection: Rc<Connection>| {
        let stream = connection.stream.get().filter(|_| !connection.is_destroyed())?;
        stream.event_loop().filter(|owner| owner.downgrade().is(&event_loop.downgrade()))?;
        if connection.is_connecting() {
            return Some(connection.writable_length());
        }
        let Batch { bytes, callbacks, .. } = connection.take_waiting_writes()?;
        let length = bytes.len();
        describe_next(Source::hidden);
        // The callbacks never run. They are dropped with the loop, like all others.
        stream.write(bytes, |_| drop(callbacks)).err().map(|_| length)
    };
    registry::all().into_iter().filter_map(hand_over).sum()
}

enum Sent {
    All(Vec<Callback>),
    InFlight,
    Failed,
}

impl Socket {
    /// Sends `bytes` behind any earlier writes, and buffers what the kernel does not take at once.
    /// Returns `false` if 64 KiB or more are buffered: then wait for [`on_drain`](Self::on_drain).
    ///
    /// A failure destroys the socket. So does a write after [`end`](Self::end).
    #[track_caller]
    pub fn write(self, bytes: impl AsRef<[u8]>) -> bool {
        let site = Location::caller();
        self.connection().is_some_and(|connection| connection.write(bytes.as_ref(), None, site))
    }

    /// Like [`write`](Self::write), and calls `callback` once, when the kernel has all of `bytes`
    /// or never will.
    #[track_caller]
    pub fn write_then(
        self,
        bytes: impl AsRef<[u8]>,
        callback: impl FnOnce(io::Result<()>) + 'static,
    ) -> bool {
        let Some(connection) = self.connection() else {
            fail_as_destroyed(callback);
            return false;
        };
        let callback = CarriedSpan::current().once_with(callback);
        connection.write(bytes.as_ref(), Some(callback), Location::caller())
    }

    /// Whether the socket is neither ended nor destroyed.
    pub fn is_writable(self) -> bool {
        self.connection().is_some_and(|connection| connection.is_writable())
    }

    /// The size of the writes that have not completed, like `writableLength`.
    pub fn writable_length(self) -> usize {
        self.connection().map_or(0, |connection| connection.writable_length())
    }
}

/// Passes an error to `callback` from a tick, for a socket that has already closed.
#[track_caller]
fn fail_as_destroyed(callback: impl FnOnce(io::Result<()>) + 'static) {
    if let Some(event_loop) = EventLoop::try_current() {
        event_loop.next_tick(|| callback(Err(destroyed())));
    }
}
