//! Ends the writable side: the shutdown after the last write, and the `finish` event.

use std::io;
use std::panic::Location;
use std::rc::Rc;

use super::{WriteStage, fail_as_destroyed};
use crate::api::events::{Event, Payload, finally};
use crate::net::socket::connection::destroyed;
use crate::net::socket::{Connection, Socket};
use crate::net::{copy_error, label_next};

impl Connection {
    pub(in crate::api::net::socket) fn end(self: &Rc<Self>) {
        if self.is_writable() {
            self.write_stage.set(WriteStage::Ending);
            self.shut_down_if_flushed();
        }
    }

    pub(in crate::api::net::socket) fn shut_down_if_flushed(self: &Rc<Self>) {
        let must_wait = self.has_write_in_flight() || self.is_connecting() || self.is_destroyed();
        let is_due = self.write_stage.get() == WriteStage::Ending && !must_wait;
        let Some(stream) = self.stream.get().filter(|_| is_due) else { return };
        self.write_stage.set(WriteStage::ShuttingDown);
        let (connection, site) = (Rc::clone(self), self.site_of(Event::Finish));
        label_next(site, "shutdown");
        // Like Node, leave a broken connection for the readable side to report.
        let started = stream.shutdown(move |_| {
            if !connection.is_destroyed() {
                connection.next_tick(site, "finish", Self::finish);
            }
        });
        if let Err(error) = started {
            self.destroy(Some(error));
        }
    }

    fn finish(self: &Rc<Self>) {
        self.write_stage.set(WriteStage::Finished);
        let emit_events = || finally(|| self.emit(Event::EndCallback), || self.emit(Event::Finish));
        finally(emit_events, || {
            if self.reading.has_ended() {
                self.destroy(None);
            }
        });
    }

    /// Fails the `end_then` callbacks. If a write is in flight, its completion does that instead,
    /// which keeps the callbacks in order.
    pub(in crate::api::net::socket) fn abandon_writes(self: &Rc<Self>, reason: io::Error) {
        if let Some(site) = self.listeners.site_of(Event::EndCallback)
            && !self.has_write_in_flight()
        {
            self.next_tick(site, "end callback", move |this| this.fail_queued_writes(&reason));
        }
    }
}

impl Socket {
    /// Tells the peer, after the buffered writes, that no more will come. Reading goes on.
    pub fn end(self) {
        if let Some(connection) = self.connection() {
            connection.end();
        }
    }

    /// Like [`end`](Self::end), and calls `callback` once: just before the `finish` event, or with
    /// an error if that will not come or has come already.
    #[track_caller]
    pub fn end_then(self, callback: impl FnOnce(io::Result<()>) + 'static) {
        let Some(connection) = self.connection() else { return fail_as_destroyed(callback) };
        if connection.has_finished() || connection.is_destroyed() {
            let error = match connection.has_finished() {
                true => {
                    io::Error::new(io::ErrorKind::BrokenPipe, "the socket has finished already")
                }
                false => destroyed(),
            };
            return connection
                .next_tick(Location::caller(), "end callback", |_| callback(Err(error)));
        }
        self.once(Event::EndCallback, |_, payload| match payload {
            Payload::Error(error) => callback(Err(copy_error(error))),
            _ => callback(Ok(())),
        });
        connection.end();
    }
}
