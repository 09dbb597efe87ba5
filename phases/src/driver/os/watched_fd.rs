//! A descriptor that the user reads and writes, and that the loop only polls.
//!
//! Some files in `/proc` report a change to one poll only, and registering a descriptor again is
//! such a poll. So a wait for `PRIORITY` asks for itself, and passes on what it learns.

use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::poller::handle_token;
use super::registered::{PRIORITY, Registered};
use super::{Os, retry_interrupted};
use crate::driver::Token;
use crate::io::fd_watcher::Interest;

pub(crate) struct WatchedFd {
    /// A duplicate, so that the user cannot close it while it is registered.
    fd: Registered<OwnedFd>,
    token: mio::Token,
    registered_for: Interest,
}

impl Os {
    /// Nothing is sure to be reported before [`WatchedFd::arm`].
    pub fn watch_fd(&self, fd: BorrowedFd<'_>, token: Token) -> io::Result<WatchedFd> {
        let token = handle_token(token);
        let fd = Registered::new(&self.poller, fd.try_clone_to_owned()?, token, PRIORITY)?;
        rustix::io::ioctl_fionbio(&*fd, true)?;
        Ok(WatchedFd { fd, token, registered_for: Interest::PRIORITY })
    }
}

impl WatchedFd {
    /// Asks for an event as soon as the descriptor is ready, which it may be already. Returns what
    /// it is ready for that no event may tell.
    pub fn arm(&mut self, interest: Interest) -> io::Result<Interest> {
        let has_priority = interest.contains(Interest::PRIORITY) && self.has_priority()?;
        if interest != Interest::PRIORITY || self.registered_for != Interest::PRIORITY {
            self.register_for(interest)?;
        }
        Ok(if has_priority { Interest::PRIORITY } else { Interest::NONE })
    }

    /// An error or a hang-up counts too.
    fn has_priority(&self) -> io::Result<bool> {
        let asked = &mut [PollFd::new(&*self.fd, PollFlags::PRI)];
        Ok(retry_interrupted(|| Ok(poll(asked, Some(&Timespec::default()))?))? > 0)
    }

    fn register_for(&mut self, interest: Interest) -> io::Result<()> {
        let kinds = [
            (Interest::READABLE, mio::Interest::READABLE),
            (Interest::WRITABLE, mio::Interest::WRITABLE),
            (Interest::PRIORITY, PRIORITY),
        ];
        let wanted = kinds.into_iter().filter(|(ours, _)| interest.contains(*ours));
        if let Some(wanted) = wanted.map(|(_, mios)| mios).reduce(mio::Interest::add) {
            self.fd.poller().reregister(self.fd.as_fd(), self.token, wanted)?;
            self.registered_for = interest;
        }
        Ok(())
    }
}
