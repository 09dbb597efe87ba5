//! The loop threads of a run, each of which has a socket on which it asks for its next turn.

use std::collections::BTreeSet;
use std::io::{self, IoSliceMut};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixListener, UnixStream};
use std::time::Instant;

use rustix::net::{RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, SendFlags};

use crate::protocol::{Message, Turn, Wait};

pub struct LoopThreads {
    listener: UnixListener,
    pub all: Vec<LoopThread>,
}

pub struct LoopThread {
    socket: UnixStream,
    pub process_id: u32,
    /// `None` while it has its turn.
    pub wait: Option<Wait>,
    /// It also wants its turn once this is readable.
    pub watched: Option<OwnedFd>,
    pub last_turn: Option<Instant>,
}

impl LoopThreads {
    /// The socket has no file, and so no permissions: `accept` checks the user instead.
    pub fn listen(name: &str) -> io::Result<Self> {
        let listener = UnixListener::bind_addr(&SocketAddr::from_abstract_name(name)?)?;
        listener.set_nonblocking(true)?;
        Ok(Self { listener, all: Vec::new() })
    }

    /// The threads' sockets in order, and then the listener.
    pub fn sockets(&self) -> impl Iterator<Item = BorrowedFd<'_>> {
        self.all.iter().map(|thread| thread.socket.as_fd()).chain([self.listener.as_fd()])
    }

    pub fn process_ids(&self) -> BTreeSet<u32> {
        self.all.iter().map(|thread| thread.process_id).collect()
    }

    /// Takes a flag for each of the [`sockets`](Self::sockets).
    pub fn receive(&mut self, mut is_readable: impl Iterator<Item = bool>) {
        self.all
            .retain_mut(|thread| is_readable.next() != Some(true) || thread.receive().is_some());
        if is_readable.next() == Some(true) {
            self.accept();
        }
    }

    fn accept(&mut self) -> Option<()> {
        let (socket, _) = self.listener.accept().ok()?;
        let peer = rustix::net::sockopt::socket_peercred(&socket).ok()?;
        let process_id = peer.pid.as_raw_pid() as u32;
        // A process that has joined as our user may have become another since.
        let is_known = self.all.iter().any(|thread| thread.process_id == process_id);
        (is_known || peer.uid == rustix::process::geteuid()).then(|| {
            let thread =
                LoopThread { socket, process_id, wait: None, watched: None, last_turn: None };
            self.all.push(thread);
        })
    }
}

impl LoopThread {
    /// `None` if the thread has ended.
    fn receive(&mut self) -> Option<()> {
        let mut message = Message::default();
        let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(1))];
        let mut attached = RecvAncillaryBuffer::new(&mut space);
        let (buffers, flags) = (&mut [IoSliceMut::new(&mut message)], RecvFlags::CMSG_CLOEXEC);
        let receive = || rustix::net::recvmsg(&self.socket, buffers, &mut attached, flags);
        rustix::io::retry_on_intr(receive).ok().filter(|got| got.bytes == size_of::<Message>())?;
        self.wait = Some(Wait::from_message(message));
        self.watched = attached.drain().find_map(|attachment| match attachment {
            RecvAncillaryMessage::ScmRights(mut descriptors) => descriptors.next(),
            _ => None,
        });
        Some(())
    }

    pub fn grant(&mut self, turn: Turn) {
        (self.wait, self.watched, self.last_turn) = (None, None, Some(Instant::now()));
        // If the thread has been killed, its socket shows that in the next poll.
        let _ = rustix::net::send(&self.socket, &turn.to_message(), SendFlags::NOSIGNAL);
    }
}
