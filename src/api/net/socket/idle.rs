//! The `timeout` event, for a socket on which nothing happens.

use std::panic::Location;
use std::time::Duration;

use phaseloop_phases::{Stream, Timer};

use super::{Connection, Socket};
use crate::api::events::Event;
use crate::api::task::MAX_DELAY;
use crate::net::label_next;

#[derive(Default)]
pub(super) struct IdleTimer {
    timer: Option<Timer>,
    /// How much the peer was known to have left to take when the timer last started.
    untaken: usize,
}

impl IdleTimer {
    fn restart(&mut self, untaken: usize) {
        self.timer.into_iter().for_each(Timer::refresh);
        self.untaken = untaken;
    }
}

impl Drop for IdleTimer {
    fn drop(&mut self) {
        self.timer.into_iter().for_each(Timer::clear);
    }
}

impl Connection {
    fn unsent(&self) -> usize {
        self.stream.get().map_or(0, Stream::unsent)
    }

    fn with_idle_timer<R>(&self, action: impl FnOnce(&mut IdleTimer) -> R) -> Option<R> {
        self.optional()?.idle_timer.if_present(action)
    }

    pub(super) fn note_activity(&self) {
        self.with_idle_timer(|idle| idle.restart(self.unsent()));
    }

    fn emit_timeout(&self) {
        // Bytes that the peer is slowly taking have no events of their own.
        let untaken = self.stream.get().map_or(0, Stream::untaken);
        if self.with_idle_timer(|idle| idle.untaken != untaken) == Some(true) {
            self.with_idle_timer(|idle| idle.restart(untaken));
        } else {
            self.emit(Event::Timeout);
        }
    }
}

impl Socket {
    /// Emits [`timeout`](Self::on_timeout) each time that nothing has been read or written for this
    /// long, like Node's `setTimeout`. That does not close the socket or keep the loop alive. `None`
    /// turns it off. While the peer has bytes left to take, it may need twice as long to see that
    /// they have stopped moving.
    ///
    /// ```
    /// # use std::time::Duration;
    /// # use phaseloop::net::Socket;
    /// fn drop_silent_clients(socket: Socket) {
    ///     socket.set_idle_timeout(Some(Duration::from_secs(30))).on_timeout(Socket::destroy);
    /// }
    /// ```
    #[track_caller]
    pub fn set_idle_timeout(self, limit: Option<Duration>) -> Self {
        let Some(connection) = self.connection().filter(|it| !it.is_destroyed()) else {
            return self;
        };
        let idle_timer = &connection.optional_or_default().idle_timer;
        idle_timer.take();
        if let (Some(limit), Some(event_loop)) = (limit, connection.event_loop()) {
            let emit = move || self.connection().into_iter().for_each(|it| it.emit_timeout());
            label_next(Location::caller(), "idle timeout");
            let timer = Some(event_loop.set_reusable_timeout(limit.min(MAX_DELAY), emit).unref());
            idle_timer.change(|idle| (idle.timer, idle.untaken) = (timer, connection.unsent()));
        }
        self
    }

    /// Adds a listener for when the [idle timeout](Self::set_idle_timeout) has passed.
    #[track_caller]
    pub fn on_timeout(self, mut listener: impl FnMut(Self) + 'static) -> Self {
        self.on(Event::Timeout, move |socket, _| listener(socket))
    }
}
