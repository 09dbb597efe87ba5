//! Connecting: the result comes from the poll, or from the pending phase if it was known at once.

use std::io;
use std::net::SocketAddr;
use std::path::Path;

use super::requests::Connect;
use super::{Entry, Stream};
use crate::callback::LoopResult;
use crate::driver::SocketName;
use crate::event_loop::EventLoop;
use crate::handle::Key;
use crate::io::request::Request;
use crate::io::would_block;

impl Entry {
    pub(super) fn is_connecting(&self) -> bool {
        self.requests.as_ref().is_some_and(|requests| requests.connect.is_some())
    }

    /// `None` while the handshake goes on.
    fn take_connect_result(&mut self) -> Option<(Request, io::Result<()>)> {
        // This is final even if it is EAGAIN, which connect(2) gives when routes or ports run out.
        if let Some(error) = self.requests.as_mut()?.connect.as_mut()?.failed_at_once.take() {
            return Some((self.take_connect()?, Err(error)));
        }
        let result = self.socket().and_then(|socket| socket.connect_result());
        if result.as_ref().is_err_and(would_block) {
            self.readiness.writable = false;
            return None;
        }
        Some((self.take_connect()?, result))
    }

    /// Leaves `requests` absent, unless a write or a shutdown was waiting for the connect.
    fn take_connect(&mut self) -> Option<Request> {
        let connect = self.requests.as_mut()?.connect.take()?;
        self.requests.take_if(|requests| requests.writes.is_empty() && !requests.is_shut);
        Some(connect.request)
    }
}

impl EventLoop {
    /// Connects to `address`. The stream can be written to at once, and has to be closed even if
    /// `on_connect` is given an error.
    #[track_caller]
    pub fn connect(
        &self,
        address: SocketAddr,
        on_connect: impl FnOnce(Stream, io::Result<()>) + 'static,
    ) -> Stream {
        self.start_connect(None, &SocketName::Ip(address), on_connect)
    }

    /// Like [`connect`](Self::connect), from the address `local`.
    #[track_caller]
    pub fn connect_from(
        &self,
        local: SocketAddr,
        address: SocketAddr,
        on_connect: impl FnOnce(Stream, io::Result<()>) + 'static,
    ) -> Stream {
        self.start_connect(Some(local), &SocketName::Ip(address), on_connect)
    }

    /// Like [`connect`](Self::connect), to the Unix socket at `path`.
    #[track_caller]
    pub fn connect_unix(
        &self,
        path: impl AsRef<Path>,
        on_connect: impl FnOnce(Stream, io::Result<()>) + 'static,
    ) -> Stream {
        self.start_connect(None, &SocketName::Unix(path.as_ref().into()), on_connect)
    }

    #[track_caller]
    fn start_connect(
        &self,
        local: Option<SocketAddr>,
        address: &SocketName,
        on_connect: impl FnOnce(Stream, io::Result<()>) + 'static,
    ) -> Stream {
        let origin = self.origin("connect");
        let (socket, failed_at_once) =
            match self.0.driver.connect(local, address, self.next_stream_token()) {
                Ok(socket) => (Some(socket), None),
                Err(error) => (None, Some(error)),
            };
        let id = self.next_id();
        let entry = Entry::new(socket, self.0.holds.inactive(id));
        let key = self.streams().insert(self.0.id, id, entry);
        let request = self.request(origin, move |result| on_connect(Stream(key), result));
        self.with_stream(key, |entry| {
            if failed_at_once.is_some() {
                self.report_from_pending(key, entry);
            }
            entry.requests.get_or_insert_default().connect =
                Some(Connect { request, failed_at_once });
        });
        Stream(key)
    }

    pub(super) fn finish_connect(&self, key: Key) -> LoopResult {
        let Some((request, result)) = self.with_stream(key, Entry::take_connect_result).flatten()
        else {
            return Ok(());
        };
        self.call_and_checkpoint(request.finish(result))?;
        // What was written meanwhile goes out now, or fails.
        self.with_stream(key, |entry| {
            if entry.requests.is_some() {
                entry.readiness.writable = true;
                self.report_from_pending(key, entry);
            }
        });
        Ok(())
    }
}
