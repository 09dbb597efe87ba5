//! The requests that a stream has in flight: a connect, writes and a shutdown.

use std::collections::VecDeque;
use std::io;

use crate::io::request::Request;
use crate::trace::Callback;

pub(super) struct Connect {
    pub request: Request,
    pub failed_at_once: Option<io::Error>,
}

pub(super) struct Write {
    pub bytes: Vec<u8>,
    pub sent: usize,
    pub request: Request,
}

#[derive(Default)]
pub(super) struct Requests {
    pub connect: Option<Connect>,
    /// The callbacks, not yet run, of writes that have succeeded or failed.
    pub finished_writes: VecDeque<Callback>,
    pub writes: VecDeque<Write>,
    pub unsent: usize,
    pub shutdown: Option<Request>,
    pub is_shut: bool,
}

impl Requests {
    /// Returns the callbacks, oldest first.
    pub fn cancel(self) -> Vec<Callback> {
        let connect = self.connect.map(|connect| connect.request.cancel());
        let unfinished = self.writes.into_iter().map(|write| write.request).chain(self.shutdown);
        connect
            .into_iter()
            .chain(self.finished_writes)
            .chain(unfinished.map(Request::cancel))
            .collect()
    }
}
