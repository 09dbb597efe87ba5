//! The writable side. One write at a time is with the loop; those behind it merge into the next.

mod ending;

use std::cell::Cell;
use std::io;
use std::panic::Location;
use std::rc::Rc;

use phaseloop_phases::{EventLoop, Stream};

use super::connection::destroyed;
use super::lazy_box::Seldom;
use super::{Connection, HIGH_WATER_MARK, Socket};
use crate::net::events::{Event, Payload, call_each, finally};
use crate::net::{Line, copy_error, credit, not_connected};

type Callback = Box<dyn FnOnce(io::Result<()>)>;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    Open,
    /// `end` was called, and waits for the writes or the connect.
    Ending,
    ShuttingDown,
    Finished,
}

/// Writes that go out as one.
struct Batch {
    bytes: Vec<u8>,
    callbacks: Vec<Callback>,
    /// Where the first of them was made.
    line: Line,
}

/// Exists while a write is under way.
#[derive(Default)]
struct Outbox {
    under_way: usize,
    waiting: Option<Batch>,
}

#[derive(Default)]
pub(super) struct Writing {
    outbox: Seldom<Outbox>,
    stage: Cell<Stage>,
    owes_drain: Cell<bool>,
}

impl Writing {
    pub fn has_finished(&self) -> bool {
        self.stage.get() == Stage::Finished
    }

    fn is_busy(&self) -> bool {
        self.outbox.is_present()
    }

    fn begin(&self, length: usize) {
        self.outbox.change(|outbox| outbox.under_way = length);
    }

    fn length(&self) -> usize {
        let waiting =
            |outbox: &Outbox| outbox.waiting.as_ref().map_or(0, |batch| batch.bytes.len());
        self.outbox.if_present(|outbox| outbox.under_way + waiting(outbox)).unwrap_or(0)
    }

    fn enqueue(&self, bytes: &[u8], callback: Option<Callback>, line: Line) {
        self.outbox.change(|outbox| {
            let empty = Batch { bytes: Vec::new(), callbacks: Vec::new(), line };
            let batch = outbox.waiting.get_or_insert(empty);
            batch.bytes.extend_from_slice(bytes);
            batch.callbacks.extend(callback);
        });
    }

    /// Ends the write under way, and returns those that waited for it.
    fn take_waiting(&self) -> Option<Batch> {
        self.outbox.take()?.waiting
    }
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
    pub(super) fn is_writable(&self) -> bool {
        self.writing.stage.get() == Stage::Open && !self.destroyed.get()
    }

    fn write(self: &Rc<Self>, bytes: &[u8], callback: Option<Callback>, line: Line) -> bool {
        if !self.is_writable() {
            let error = if self.writing.stage.get() == Stage::Open { destroyed } else { ended };
            if let Some(callback) = callback {
                self.next_tick(line, "write callback", move |_| callback(Err(error())));
            }
            self.destroy(Some(error()));
            return false;
        }
        match self.stream.get() {
            _ if self.writing.is_busy() => self.writing.enqueue(bytes, callback, line),
            Some(stream) if !self.is_connecting() => {
                let callbacks = Vec::from_iter(callback);
                match self.send(stream, bytes, callbacks, line) {
                    Sent::All(callbacks) => self.report_from_tick(callbacks, line),
                    Sent::UnderWay => {}
                    Sent::Failed => return false,
                }
            }
            _ => self.hold_until_connected(bytes.to_vec(), Vec::from_iter(callback), line),
        }
        let has_room = self.writing.length() < HIGH_WATER_MARK;
        self.writing.owes_drain.update(|owes| owes || !has_room);
        has_room
    }

    /// Gives the kernel what it takes now, and copies only the rest.
    fn send(
        self: &Rc<Self>,
        stream: Stream,
        bytes: &[u8],
        callbacks: Vec<Callback>,
        line: Line,
    ) -> Sent {
        let sent = match stream.try_write(bytes) {
            Ok(sent) if sent == bytes.len() => return Sent::All(callbacks),
            Ok(sent) => sent,
            Err(error) => {
                self.writing.begin(bytes.len());
                self.next_tick(line, "write error", |this| this.written(Err(error), callbacks));
                return Sent::Failed;
            }
        };
        self.writing.begin(bytes.len());
        let connection = Rc::clone(self);
        credit(line, "write callback");
        stream
            .write(bytes[sent..].to_vec(), move |result| connection.written(result, callbacks))
            .expect("a stream that has just taken a write is open");
        Sent::UnderWay
    }

    /// Node sends the first early write from a connect listener, so its place among those counts.
    fn hold_until_connected(&self, bytes: Vec<u8>, callbacks: Vec<Callback>, line: Line) {
        self.writing.begin(bytes.len());
        let held = Rc::new(Cell::new(Some(Batch { bytes, callbacks, line })));
        for event in [Event::Connect, Event::Close] {
            let held = Rc::clone(&held);
            self.listeners.add(event, self.line_of(event), move |socket, _| {
                if let (Some(batch), Some(connection)) = (held.take(), socket.connection()) {
                    connection.release(batch);
                }
            });
        }
    }

    fn release(self: &Rc<Self>, Batch { bytes, callbacks, line }: Batch) {
        let Some(stream) = self.stream.get().filter(|_| !self.destroyed.get()) else {
            let error = not_connected("the socket closed before it was connected");
            return self.written(Err(error), callbacks);
        };
        if let Sent::All(callbacks) = self.send(stream, &bytes, callbacks, line) {
            self.written(Ok(()), callbacks);
        }
    }

    /// The write that was under way has ended.
    fn written(self: &Rc<Self>, result: io::Result<()>, callbacks: Vec<Callback>) {
        match (result, self.stream.get().filter(|_| !self.destroyed.get())) {
            (Ok(()), Some(stream)) => {
                if let Some(next) = self.writing.take_waiting()
                    && let Sent::All(done) =
                        self.send(stream, &next.bytes, next.callbacks, next.line)
                {
                    self.report_from_tick(done, next.line);
                }
                self.report(callbacks);
            }
            (Ok(()), None) => {
                finally(|| succeed(callbacks), || self.fail_the_rest(&destroyed()));
            }
            (Err(error), _) => {
                let tell = || finally(|| fail(callbacks, &error), || self.fail_the_rest(&error));
                finally(tell, || self.destroy(Some(copy_error(&error))));
            }
        }
    }

    fn fail_the_rest(&self, error: &io::Error) {
        let waiting = self.writing.take_waiting().into_iter().flat_map(|batch| batch.callbacks);
        let fail_end = || self.listeners.emit(Event::Ended, self.handle(), Payload::Error(error));
        finally(|| fail(waiting, error), fail_end);
    }

    fn report_from_tick(self: &Rc<Self>, callbacks: Vec<Callback>, line: Line) {
        if !callbacks.is_empty() {
            self.next_tick(line, "write callback", |this| this.report(callbacks));
        }
    }

    fn report(self: &Rc<Self>, callbacks: Vec<Callback>) {
        let drain = || {
            if self.is_writable() && !self.writing.is_busy() && self.writing.owes_drain.take() {
                self.emit(Event::Drain);
            }
        };
        finally(|| finally(drain, || succeed(callbacks)), || self.shut_down_if_flushed());
    }
}

enum Sent {
    All(Vec<Callback>),
    UnderWay,
    Failed,
}

impl Socket {
    /// Sends `bytes` behind any earlier writes, and buffers what the kernel does not take at once.
    /// Returns `false` if 64 KiB or more are buffered: then wait for [`on_drain`](Self::on_drain).
    ///
    /// A failure destroys the socket. So does a write after [`end`](Self::end).
    #[track_caller]
    pub fn write(self, bytes: impl AsRef<[u8]>) -> bool {
        let line = Location::caller();
        self.connection().is_some_and(|connection| connection.write(bytes.as_ref(), None, line))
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
            refuse(callback);
            return false;
        };
        connection.write(bytes.as_ref(), Some(Box::new(callback)), Location::caller())
    }

    /// Whether the socket is neither ended nor destroyed.
    pub fn is_writable(self) -> bool {
        self.connection().is_some_and(|connection| connection.is_writable())
    }

    /// The size of the writes that have not completed, like `writableLength`.
    pub fn writable_length(self) -> usize {
        self.connection().map_or(0, |connection| connection.writing.length())
    }
}

/// Answers for a socket that has closed.
#[track_caller]
fn refuse(callback: impl FnOnce(io::Result<()>) + 'static) {
    if let Some(event_loop) = EventLoop::try_current() {
        event_loop.next_tick(|| callback(Err(destroyed())));
    }
}
