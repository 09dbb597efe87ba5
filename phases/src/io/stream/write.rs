//! Writing and shutting down. Data is sent at once if the kernel has room, and is otherwise queued
//! until it has.

use std::io;
use std::time::Duration;

use rustix::io::Errno;

use super::requests::Write;
use super::{Entry, Stream};
use crate::callback::LoopResult;
use crate::driver::{Reading, SocketOption, Wait};
use crate::event_loop::EventLoop;
use crate::handle::Key;
use crate::io::{closed, would_block};
use crate::trace::{self, Callback};

impl Entry {
    pub(super) fn has_queued_writes(&self) -> bool {
        self.requests.as_ref().is_some_and(|requests| !requests.writes.is_empty())
    }

    fn check_writable(&self) -> io::Result<()> {
        let is_shut = self.requests.as_ref().is_some_and(|requests| requests.is_shut);
        if is_shut { Err(Errno::PIPE.into()) } else { Ok(()) }
    }

    /// Sends until the bytes run out or the kernel's buffer is full, and returns how many were
    /// sent.
    fn send(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut sent = 0;
        while sent < bytes.len() {
            match self.socket()?.write(&bytes[sent..]) {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(length) => sent += length,
                Err(error) if would_block(&error) => {
                    self.readiness.writable = false;
                    break;
                }
                Err(error) => return Err(error),
            }
        }
        Ok(sent)
    }

    /// Returns how many writes are waiting to be called back.
    fn send_queued(&mut self) -> usize {
        let Some(mut requests) = self.requests.take() else { return 0 };
        while let Some(mut write) = requests.writes.pop_front() {
            let left = write.bytes.len() - write.sent;
            match self.send(&write.bytes[write.sent..]) {
                Ok(sent) if sent < left => {
                    write.sent += sent;
                    requests.unsent -= sent;
                    requests.writes.push_front(write);
                    break;
                }
                result => {
                    requests.unsent -= left;
                    requests.finished_writes.push_back(write.request.finish(result.map(drop)));
                }
            }
        }
        self.requests.insert(requests).finished_writes.len()
    }

    fn next_finished_write(&mut self) -> Option<Callback> {
        self.requests.as_mut()?.finished_writes.pop_front()
    }

    fn shut_down_if_drained(&mut self) -> Option<Callback> {
        let requests = self.requests.as_mut()?;
        let is_drained = requests.writes.is_empty() && requests.finished_writes.is_empty();
        let request = requests.shutdown.take_if(|_| is_drained)?;
        let mut result = self.socket().and_then(|socket| socket.shutdown());
        let is_pipe = |error: &io::Error| Errno::from_io_error(error) == Some(Errno::NOTSOCK);
        // Only closing a pipe tells its reader that no more will come.
        if result.as_ref().is_err_and(is_pipe) && self.reader.is_none() {
            (self.socket, result) = (None, Ok(()));
            // No event can come any more, and a later read has to fail rather than wait.
            self.readiness.readable = true;
        }
        Some(request.finish(result))
    }
}

impl EventLoop {
    /// Goes on sending the queued writes of a loop that has ended, for up to `limit` and with no
    /// callbacks. Returns how many bytes are left. Their connections will be reset, so that no peer
    /// takes a part for the whole. For `phaseloop`'s own use, and not a stable API.
    #[doc(hidden)]
    pub fn finish_writes(&self, limit: Duration) -> usize {
        let mut streams = Vec::from_iter(self.streams().keys(self.0.id).map(Stream));
        let deadline = self.read_clock(Reading::Observer) + limit.as_millis() as u64;
        loop {
            streams.retain(|stream| stream.send_queued() > 0);
            if streams.is_empty()
                || self.read_clock(Reading::Observer) >= deadline
                || self.0.driver.wait(Wait::Until(deadline), &mut Vec::new()).is_err()
            {
                break;
            }
        }
        for stream in &streams {
            // This fails only if there is no peer to reset.
            let _ = stream.with_socket(|socket| socket.set(SocketOption::ResetOnClose));
        }
        streams.into_iter().map(Stream::unsent).sum()
    }

    /// A write made by one of these callbacks is called back in a later round, not in this one.
    pub(super) fn flush_stream(&self, key: Key) -> LoopResult {
        for _ in 0..self.with_stream(key, Entry::send_queued).unwrap_or(0) {
            if let Some(callback) = self.with_stream(key, Entry::next_finished_write).flatten() {
                self.call_and_checkpoint(callback)?;
            }
        }
        match self.with_stream(key, Entry::shut_down_if_drained).flatten() {
            Some(callback) => self.call_and_checkpoint(callback),
            None => Ok(()),
        }
    }
}

impl Stream {
    /// Sends what the kernel takes right now, with no copy and no callback, and tells how much
    /// that was. It is 0 while the stream is connecting or has writes queued.
    ///
    /// # Errors
    ///
    /// The connection has failed, or the stream is shut down or closed.
    pub fn try_write(self, bytes: &[u8]) -> io::Result<usize> {
        let send_now = |entry: &mut Entry| {
            entry.check_writable()?;
            let must_wait = entry.is_connecting() || entry.has_queued_writes();
            if must_wait { Ok(0) } else { entry.send(bytes) }
        };
        self.with_entry(send_now).ok_or_else(closed)?
    }

    /// Sends `bytes` behind any earlier writes. `on_written` is called once: from the pending
    /// phase if the kernel took them at once, otherwise from the poll that finishes the write.
    ///
    /// # Errors
    ///
    /// The stream is shut down or closed. Then `on_written` is not called.
    #[track_caller]
    pub fn write(
        self,
        bytes: Vec<u8>,
        on_written: impl FnOnce(io::Result<()>) + 'static,
    ) -> io::Result<()> {
        let event_loop = self.loop_if_writable().inspect_err(|_| trace::drop_description())?;
        let request = event_loop.request(event_loop.origin("write"), on_written);
        self.with_entry(|entry| {
            let must_wait = entry.is_connecting() || entry.has_queued_writes();
            let requests = entry.requests.get_or_insert_default();
            requests.unsent += bytes.len();
            requests.writes.push_back(Write { bytes, sent: 0, request });
            if !must_wait && entry.send_queued() > 0 {
                event_loop.report_from_pending(self.0, entry);
            }
        });
        Ok(())
    }

    /// Tells the peer, after the queued writes, that no more will come. Reading goes on. With
    /// nothing queued, `on_shutdown` is called from the pending phase. What is not a socket is
    /// closed instead, unless it has been read from, in which case the shutdown fails.
    ///
    /// # Errors
    ///
    /// The stream is shut down already, or closed. Then `on_shutdown` is not called.
    #[track_caller]
    pub fn shutdown(self, on_shutdown: impl FnOnce(io::Result<()>) + 'static) -> io::Result<()> {
        let event_loop = self.loop_if_writable().inspect_err(|_| trace::drop_description())?;
        let request = event_loop.request(event_loop.origin("shutdown"), on_shutdown);
        self.with_entry(|entry| {
            let requests = entry.requests.get_or_insert_default();
            (requests.shutdown, requests.is_shut) = (Some(request), true);
            if !entry.is_connecting() && !entry.has_queued_writes() {
                event_loop.report_from_pending(self.0, entry);
            }
        });
        Ok(())
    }

    /// How many written bytes the peer has not taken yet, as far as the system tells. It takes several
    /// system calls. For `phaseloop`'s own use, and not a stable API.
    #[doc(hidden)]
    pub fn untaken(self) -> usize {
        self.send_queued() + self.with_socket(|socket| Ok(socket.held_for_peer())).unwrap_or(0)
    }

    /// Returns what is still unsent. The kernel takes more as soon as the peer has, but tells the poll
    /// only once much of its buffer is free.
    fn send_queued(self) -> usize {
        self.0.with_loop(|event_loop| {
            event_loop.with_stream(self.0, |entry| {
                if entry.has_queued_writes() && !entry.is_connecting() && entry.send_queued() > 0 {
                    event_loop.report_from_pending(self.0, entry);
                }
            })
        });
        self.unsent()
    }

    /// How many bytes of queued writes the kernel has not taken yet.
    pub fn unsent(self) -> usize {
        self.with_entry(|entry| Some(entry.requests.as_ref()?.unsent)).flatten().unwrap_or(0)
    }

    fn loop_if_writable(self) -> io::Result<EventLoop> {
        self.with_entry(|entry| entry.check_writable()).ok_or_else(closed)??;
        self.0.owner.find().ok_or_else(closed)
    }
}
