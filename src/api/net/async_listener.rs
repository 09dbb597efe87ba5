//! What `TcpListener` and `UnixListener` have in common.

use std::io;
use std::os::fd::BorrowedFd;
use std::rc::Rc;

use phaseloop_phases::{EventLoop, Listener, Stream};

use super::async_stream::{AsyncStream, LentFd};
use super::{Site, label_next};
use crate::api::async_cell::AsyncCell;

pub(super) type OnConnection = Box<dyn FnMut(Listener, Stream)>;

pub(super) struct AsyncListener {
    pub listener: Listener,
    site: Site,
    accepted: Rc<AsyncCell<AsyncStream>>,
    fd: LentFd,
}

impl AsyncListener {
    pub fn new(
        site: Site,
        listen: impl FnOnce(&EventLoop, OnConnection) -> io::Result<Listener>,
    ) -> io::Result<Self> {
        let accepted = Rc::new(AsyncCell::default());
        let sender = Rc::clone(&accepted);
        let on_connection = move |listener: Listener, stream| {
            listener.pause();
            sender.put(AsyncStream::new(stream, site));
        };
        label_next(site, "connection");
        let listener = listen(&EventLoop::current(), Box::new(on_connection))?;
        listener.pause();
        Ok(Self { listener, site, accepted, fd: LentFd::default() })
    }

    pub async fn accept(&mut self) -> AsyncStream {
        let _pause_afterwards = PauseOnDrop(self.listener);
        if self.accepted.is_empty() {
            self.listener.resume();
        }
        self.accepted.take().await
    }

    #[track_caller]
    pub fn as_fd(&self) -> BorrowedFd<'_> {
        self.fd.get(|| self.listener.fd())
    }
}

struct PauseOnDrop(Listener);

impl Drop for PauseOnDrop {
    fn drop(&mut self) {
        self.0.pause();
    }
}

impl Drop for AsyncListener {
    fn drop(&mut self) {
        label_next(self.site, "close");
        self.listener.close(|| {});
    }
}
