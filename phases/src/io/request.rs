//! Requests: operations on a handle that end with one callback.

use std::io;

use rustix::io::Errno;

use crate::event_loop::EventLoop;
use crate::handle::Hold;
use crate::trace::{Callback, Origin};

/// A connect, write, send or shutdown in flight. It keeps the loop alive, whatever its handle's ref.
pub(super) struct Request {
    callback: Box<dyn FnOnce(io::Result<()>)>,
    _hold: Hold,
}

impl Request {
    pub fn finish(self, result: io::Result<()>) -> Callback {
        Box::new(move || (self.callback)(result))
    }

    pub fn cancel(self) -> Callback {
        self.finish(Err(Errno::CANCELED.into()))
    }
}

impl EventLoop {
    pub(super) fn request(
        &self,
        origin: Origin,
        callback: impl FnOnce(io::Result<()>) + 'static,
    ) -> Request {
        Request { _hold: self.0.holds.active(origin.id), callback: origin.once_with(callback) }
    }
}
