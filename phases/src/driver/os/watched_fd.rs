//! A descriptor that the user reads and writes, and that the loop only polls.

use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};

use super::Os;
use super::poller::handle_token;
use super::registered::{PRIORITY, Registered};
use crate::driver::Token;
use crate::io::fd_watcher::Interest;

pub(crate) struct WatchedFd {
    /// A duplicate, so that the user cannot close it while it is registered.
    fd: Registered<OwnedFd>,
    token: mio::Token,
}

impl Os {
    /// Nothing is sure to be reported before [`WatchedFd::arm`].
    pub fn watch_fd(&self, fd: BorrowedFd<'_>, token: Token) -> io::Result<WatchedFd> {
        let token = handle_token(token);
        let fd = Registered::new(&self.poller, fd.try_clone_to_owned()?, token, PRIORITY)?;
        rustix::io::ioctl_fionbio(&*fd, true)?;
        Ok(WatchedFd { fd, token })
    }
}

impl WatchedFd {
    /// Asks for an event as soon as the descriptor is ready, which it may be already.
    pub fn arm(&self, interest: Interest) -> io::Result<()> {
        let kinds = [
            (Interest::READABLE, mio::Interest::READABLE),
            (Interest::WRITABLE, mio::Interest::WRITABLE),
            (Interest::PRIORITY, PRIORITY),
        ];
        let wanted = kinds.into_iter().filter(|(ours, _)| interest.contains(*ours));
        match wanted.map(|(_, mios)| mios).reduce(mio::Interest::add) {
            Some(wanted) => self.fd.poller().reregister(self.fd.as_fd(), self.token, wanted),
            None => Ok(()),
        }
    }
}
