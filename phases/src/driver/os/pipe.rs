//! Pipes, terminals and other devices that can be polled.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::rc::Rc;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;

use super::poller::Poller;
use super::registered::WritableOnDemand;
use super::retry_interrupted;
use crate::driver::{AnySocket, Socket, Token};

struct Pipe {
    file: WritableOnDemand<File>,
    is_blocking: bool,
}

pub(super) fn open(poller: &Rc<Poller>, fd: OwnedFd, token: Token) -> io::Result<AnySocket> {
    let file = WritableOnDemand::new(poller, File::from(fd), token)?;
    rustix::io::ioctl_fionbio(file.as_fd(), true)?;
    Ok(AnySocket::boxed(Pipe { file, is_blocking: false }))
}

pub(super) fn open_shared_input(
    poller: &Rc<Poller>,
    fd: OwnedFd,
    token: Token,
) -> io::Result<AnySocket> {
    let file = WritableOnDemand::new(poller, File::from(fd), token)?;
    Ok(AnySocket::boxed(Pipe { file, is_blocking: true }))
}

impl Pipe {
    fn has_input(&self) -> io::Result<bool> {
        let asked = &mut [PollFd::new(&**self.file, PollFlags::IN)];
        Ok(retry_interrupted(|| Ok(poll(asked, Some(&Timespec::default()))?))? > 0)
    }
}

impl Socket for Pipe {
    fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.is_blocking && !self.has_input()? {
            return Err(io::ErrorKind::WouldBlock.into());
        }
        retry_interrupted(|| (&**self.file).read(buffer))
    }

    /// A terminal gives one line for each read.
    fn may_have_stopped_short(&self) -> bool {
        true
    }

    fn write(&self, bytes: &[u8]) -> io::Result<usize> {
        if self.is_blocking {
            return Err(Errno::BADF.into());
        }
        self.file.note_write(retry_interrupted(|| (&**self.file).write(bytes)), bytes.len())
    }

    fn shutdown(&self) -> io::Result<()> {
        Err(Errno::NOTSOCK.into())
    }

    fn share_fd(&mut self) -> io::Result<Rc<dyn AsFd>> {
        Ok(self.file.share())
    }
}
