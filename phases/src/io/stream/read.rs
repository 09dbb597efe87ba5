//! Reading: a bounded amount per poll, so that one busy peer cannot starve the rest.

use std::cell::RefCell;
use std::io;
use std::rc::Rc;

use super::{Entry, Stream};
use crate::callback::LoopResult;
use crate::event_loop::EventLoop;
use crate::handle::Key;
use crate::io::{MAX_READS_PER_POLL, READ_SIZE, would_block};
use crate::trace::{self, Origin};

/// What a [`Stream`] has read. After `End` or `Error` it stops reading.
///
/// ```
/// # use phaseloop_phases::{Incoming, Stream};
/// fn count_bytes(stream: Stream) {
///     let mut total = 0;
///     stream.read(move |incoming| match incoming {
///         Incoming::Data(bytes) => total += bytes.len(),
///         Incoming::End | Incoming::Error(_) => stream.close(move || println!("{total}")),
///     });
/// }
/// ```
#[derive(Debug)]
pub enum Incoming<'a> {
    /// Up to 64 KiB, in a buffer that the next read reuses.
    Data(&'a [u8]),
    /// The peer will send no more. This end may still write.
    End,
    /// The connection failed.
    Error(io::Error),
}

/// Takes what a [`Stream`] reads. State that is in an `Rc` already can be its own reader, which
/// saves allocating a closure. For `phaseloop`'s own use, and not a stable API.
#[doc(hidden)]
pub trait Reader {
    fn receive(self: Rc<Self>, incoming: Incoming<'_>);
}

struct Closure<F>(RefCell<F>);

impl<F: FnMut(Incoming<'_>)> Reader for Closure<F> {
    fn receive(self: Rc<Self>, incoming: Incoming<'_>) {
        self.0.borrow_mut()(incoming);
    }
}

struct Traced(Origin, Rc<dyn Reader>);

impl Reader for Traced {
    fn receive(self: Rc<Self>, incoming: Incoming<'_>) {
        self.0.run(|| Rc::clone(&self.1).receive(incoming));
    }
}

impl Entry {
    /// The read callback's id in traces, once there is one.
    pub(super) fn reader_id(&self) -> Option<u64> {
        self.reader.as_ref().map(|_| self.hold.id())
    }

    /// `None` if there is nothing to report.
    fn read_into(&mut self, buffer: &mut [u8]) -> Option<(Rc<dyn Reader>, io::Result<usize>)> {
        if !self.can_read() {
            return None;
        }
        let result = self.socket().and_then(|socket| socket.read(buffer));
        match &result {
            Err(error) if would_block(error) => {
                self.readiness.readable = false;
                return None;
            }
            Ok(0) | Err(_) => self.hold.set_active(false),
            // A short read has emptied the socket, but an end-of-file or an error may still follow
            // the data.
            Ok(length) if *length < buffer.len() => {
                self.readiness.readable = self.readiness.more_behind_data
                    || self.socket().is_ok_and(|socket| socket.may_have_stopped_short());
            }
            Ok(_) => {}
        }
        Some((self.reader.clone()?, result))
    }
}

impl EventLoop {
    pub(super) fn read_stream(&self, key: Key) -> LoopResult {
        let mut buffer = self.0.io.read_buffer.take();
        buffer.resize(READ_SIZE, 0);
        for _ in 0..MAX_READS_PER_POLL {
            let read = self.with_stream(key, |entry| entry.read_into(&mut buffer));
            let Some((reader, result)) = read.flatten() else { break };
            let filled_the_buffer = matches!(result, Ok(READ_SIZE));
            let incoming = match result {
                Ok(0) => Incoming::End,
                Ok(length) => Incoming::Data(&buffer[..length]),
                Err(error) => Incoming::Error(error),
            };
            // The entry keeps its own reference to the reader, so there is nothing to put back.
            let call = |reader: &mut Rc<dyn Reader>| Rc::clone(reader).receive(incoming);
            self.call_repeating_and_checkpoint(reader, call, |_| {})?;
            if !filled_the_buffer {
                break;
            }
        }
        self.0.io.read_buffer.set(buffer);
        Ok(())
    }
}

impl Stream {
    /// Starts reading. `on_read` is called from the poll phase, in place of any earlier callback.
    #[track_caller]
    pub fn read(self, on_read: impl FnMut(Incoming<'_>) + 'static) {
        self.read_with(Rc::new(Closure(RefCell::new(on_read))));
    }

    /// Like [`read`](Self::read). For `phaseloop`'s own use, and not a stable API.
    #[doc(hidden)]
    #[track_caller]
    pub fn read_with(self, reader: Rc<dyn Reader>) {
        let Some(event_loop) = self.0.owner.find() else { return trace::drop_description() };
        let origin = event_loop.origin("read");
        let id = origin.id;
        let reader = if origin.is_traced() { Rc::new(Traced(origin, reader)) } else { reader };
        let mut unused = (Some(id), Some(reader));
        self.with_entry(|entry| {
            unused = (entry.reader_id(), std::mem::replace(&mut entry.reader, unused.1.take()));
            // Traces should name this callback as what keeps the loop alive, since it has a source
            // line.
            entry.hold.hand_over(id);
        });
        unused.0.into_iter().for_each(trace::cancelled);
        self.resume();
    }

    /// Stops reading, so that the kernel's buffers fill up and hold the peer back.
    pub fn pause(self) {
        self.with_entry(|entry| entry.hold.set_active(false));
    }

    /// Reads again after a [`pause`](Self::pause), from the next poll on.
    pub fn resume(self) {
        let Some(event_loop) = self.0.owner.find() else { return };
        event_loop.with_stream(self.0, |entry| {
            entry.hold.set_active(entry.reader.is_some());
            event_loop.poll_stream_if_ready(self.0, entry);
        });
    }
}
