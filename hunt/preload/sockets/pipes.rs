//! Ends the lateness of a pipe once the script could know that its writer has gone on.
//!
//! What is written to a pipe is there at once, so a late event stands for a late writer. Anything
//! that comes from beyond this thread may have been caused by the writer, after it wrote.

use std::ffi::c_int;

use super::peers::Address;
use super::{EPOLLIN, Medium, Role, Streams, lock};
use crate::arch::EpollEvent;
use crate::descriptors::{self, Use};
use crate::process::Process;
use crate::protocol::Nanos;

impl Streams {
    fn is_pipe(&self, fd: c_int) -> bool {
        self.all.get(&fd).is_some_and(|stream| stream.medium == Medium::Pipe)
    }

    fn holds_pipe(&self) -> bool {
        self.held_until.keys().any(|&fd| self.is_pipe(fd))
    }

    /// The held events follow in the next poll.
    fn release_pipes(&mut self, now: Nanos) {
        let held = Vec::from_iter(self.held_until.keys().copied().filter(|&fd| self.is_pipe(fd)));
        self.held_until.extend(held.into_iter().map(|fd| (fd, now)));
    }

    /// For a TCP or UDP socket.
    fn has_other_end(&self, fd: c_int) -> bool {
        let mut sockets = self.all.iter().filter(|(_, stream)| stream.medium == Medium::Network);
        let (local, remote) = (Address::local(fd).port(), Address::remote(fd).port());
        // A listener's port proves nothing, as the workers of a cluster share it.
        remote.is_some()
            && sockets.any(|(&other, _)| {
                Address::local(other).port() == remote && Address::remote(other).port() == local
            })
    }

    fn is_news(&self, event: &EpollEvent, is_first_model: bool) -> bool {
        let (fd, is_input) = (event.data as c_int, event.events & EPOLLIN != 0);
        match descriptors::use_of(fd) {
            Use::SignalPipe => true,
            Use::Stream if self.is_pipe(fd) => is_input,
            _ if is_first_model => false,
            // Who has connected to a listener shows only as it accepts.
            Use::Stream => self.all.get(&fd).is_some_and(|stream| {
                stream.medium == Medium::Network
                    && stream.role != Role::Listener
                    && is_input
                    && !self.has_other_end(fd)
            }),
            // The descriptor of the file watchers is among the unknown ones.
            Use::WakerWithMessage | Use::Unknown => true,
            Use::Waker | Use::WakerWithJob | Use::WritableFile => false,
        }
    }
}

pub fn release_if_overtaken(process: &Process, delivered: &[EpollEvent], now: Nanos) {
    let (mut streams, is_first_model) = (lock(), process.memory.model.get() == 1);
    if streams.holds_pipe() && delivered.iter().any(|it| streams.is_news(it, is_first_model)) {
        streams.release_pipes(now);
    }
}

pub fn release_if_client_is_news(process: &Process, client: c_int, now: Nanos) {
    release_if_overtaken(process, &[EpollEvent { events: EPOLLIN, data: client as u64 }], now);
}
