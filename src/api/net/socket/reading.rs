//! The readable side. As in Node, a socket that is not flowing still reads up to the high-water
//! mark, which is how it notices the peer's end or a reset.

use std::cell::Cell;
use std::collections::VecDeque;
use std::panic::Location;
use std::rc::Rc;

use phaseloop_phases::{Incoming, Reader};

use super::{Connection, Direction, Flag, HIGH_WATER_MARK, Socket};
use crate::api::events::{Event, Payload, call_each, finally};
use crate::net::{Site, label_next};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum FlowMode {
    /// Adding a data listener starts the flow.
    #[default]
    NotStarted,
    Flowing,
    Paused,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    Open,
    /// The peer's end has been read, but buffered data must be delivered first.
    EndRead,
    EndScheduled,
    EndEmitted,
}

#[derive(Default)]
pub(super) struct ReadBuffer {
    chunks: VecDeque<Vec<u8>>,
    length: usize,
}

#[derive(Default)]
pub(super) struct Reading {
    flow: Cell<FlowMode>,
    stage: Cell<Stage>,
}

impl Reading {
    pub fn has_ended(&self) -> bool {
        self.stage.get() == Stage::EndEmitted
    }
}

impl Reader for Connection {
    fn receive(self: Rc<Self>, incoming: Incoming<'_>) {
        self.note_activity();
        match incoming {
            Incoming::Data(bytes) if self.is_flowing() && self.buffered() == 0 => {
                self.emit_data(bytes);
            }
            Incoming::Data(bytes) => {
                self.push_chunk(bytes);
                self.read_while_there_is_room();
            }
            Incoming::End => {
                self.reading.stage.set(Stage::EndRead);
                self.end_if_consumed();
            }
            Incoming::Error(error) => self.destroy(Some(error)),
        }
    }
}

impl Connection {
    /// From here on, the stream keeps the connection alive.
    pub(super) fn start_reading(self: &Rc<Self>) {
        let Some(stream) = self.stream.get().filter(|_| !self.is_destroyed()) else { return };
        label_next(self.site_of(Event::Data), "data");
        stream.read_with(Rc::<Self>::clone(self));
    }

    pub(super) fn limit_reading(&self, direction: Direction) {
        self.flags.set(Flag::ReadsOnDemand, direction == Direction::ReadOnDemand);
        if direction == Direction::Write {
            self.reading.stage.set(Stage::EndEmitted);
        }
        self.read_while_there_is_room();
    }

    fn buffered(&self) -> usize {
        let length = |buffer: &mut ReadBuffer| buffer.length;
        self.optional().and_then(|optional| optional.read_buffer.if_present(length)).unwrap_or(0)
    }

    fn push_chunk(&self, bytes: &[u8]) {
        self.optional_or_default().read_buffer.change(|buffer| {
            buffer.length += bytes.len();
            buffer.chunks.push_back(bytes.to_vec());
        });
    }

    fn take_chunk(&self) -> Option<Vec<u8>> {
        let read_buffer = &self.optional()?.read_buffer;
        let mut buffer = read_buffer.take()?;
        let chunk = buffer.chunks.pop_front()?;
        buffer.length -= chunk.len();
        if buffer.length > 0 {
            read_buffer.change(|kept| *kept = buffer);
        }
        Some(chunk)
    }

    fn is_flowing(&self) -> bool {
        self.reading.flow.get() == FlowMode::Flowing && !self.is_destroyed()
    }

    fn emit_data(&self, bytes: &[u8]) {
        self.listeners.emit(Event::Data, self.handle(), Payload::Bytes(bytes));
    }

    fn read_while_there_is_room(&self) {
        let Some(stream) = self.stream.get() else { return };
        let is_wanted = self.is_flowing() || !self.flags.has(Flag::ReadsOnDemand);
        if is_wanted && self.reading.stage.get() == Stage::Open && self.buffered() < HIGH_WATER_MARK
        {
            stream.resume();
        } else {
            stream.pause();
        }
    }

    fn set_flow(&self, flow: FlowMode) {
        self.reading.flow.set(flow);
        if self.flags.has(Flag::ReadsOnDemand) {
            self.read_while_there_is_room();
        }
    }

    pub(super) fn flow_unless_paused(self: &Rc<Self>, site: Site) {
        if self.reading.flow.get() != FlowMode::Paused {
            self.flow(site);
        }
    }

    /// Schedules no tick if the buffer is empty, as the tick would have nothing to do.
    fn flow(self: &Rc<Self>, site: Site) {
        self.set_flow(FlowMode::Flowing);
        if self.buffered() > 0 && !self.flags.replace(Flag::FlushScheduled, true) {
            self.next_tick(site, "resume", Self::flush_buffer);
        }
    }

    fn flush_buffer(self: &Rc<Self>) {
        self.flags.set(Flag::FlushScheduled, false);
        let next = || self.is_flowing().then(|| self.take_chunk())?;
        call_each(std::iter::from_fn(next), |chunk| {
            self.read_while_there_is_room();
            self.end_if_consumed();
            self.emit_data(&chunk);
        });
    }

    fn end_if_consumed(self: &Rc<Self>) {
        if self.reading.stage.get() == Stage::EndRead && self.buffered() == 0 {
            self.reading.stage.set(Stage::EndScheduled);
            self.next_tick(self.site_of(Event::End), "end", Self::emit_end);
        }
    }

    fn emit_end(self: &Rc<Self>) {
        if self.flags.has(Flag::HadError) {
            return;
        }
        self.reading.stage.set(Stage::EndEmitted);
        finally(
            || self.emit(Event::End),
            || {
                if self.has_finished() {
                    self.destroy(None);
                } else if self.is_writable() && !self.flags.has(Flag::AllowHalfOpen) {
                    self.next_tick(self.site_of(Event::End), "end this side too", Self::end);
                }
            },
        );
    }
}

impl Socket {
    /// Stops the data events. Once 64 KiB are buffered, reading stops too, which slows the peer
    /// down.
    pub fn pause(self) {
        if let Some(connection) = self.connection() {
            connection.set_flow(FlowMode::Paused);
        }
    }

    /// Starts the data events, or starts them again. With no listener the data is thrown away.
    #[track_caller]
    pub fn resume(self) {
        if let Some(connection) = self.connection() {
            connection.flow(Location::caller());
        }
    }

    /// Whether [`pause`](Self::pause) is in force.
    pub fn is_paused(self) -> bool {
        self.connection()
            .is_some_and(|connection| connection.reading.flow.get() == FlowMode::Paused)
    }
}
