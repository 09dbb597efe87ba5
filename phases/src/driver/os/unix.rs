//! Real Unix stream sockets.

use std::cell::Cell;
use std::fs;
use std::io::{self, IoSliceMut, Write};
use std::net::Shutdown;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use mio::Interest;
use mio::net::{UnixListener, UnixStream};
use rustix::net::{RecvAncillaryBuffer, RecvFlags, ReturnFlags, SocketFlags, accept_with, recvmsg};
use socket2::{Domain, Type};

use super::poller::{Poller, handle_token};
use super::registered::{Registered, WritableOnDemand};
use super::{new_socket, retry_interrupted, shut_down_if_bytes_are_lost};
use crate::driver::socket::unix_address;
use crate::driver::{AnySocket, ListenSocket, Socket, Token};
use crate::io::listener::ListenOptions;

/// The file that binding made. As in libuv, it is removed when the listener closes.
pub(super) struct SocketFile {
    path: PathBuf,
    identity: (u64, u64),
}

fn identity_of(path: &Path) -> Option<(u64, u64)> {
    fs::symlink_metadata(path).ok().map(|file| (file.dev(), file.ino()))
}

impl SocketFile {
    /// `None` for an abstract name, which has no file.
    fn at(path: &Path) -> Option<Self> {
        Some(Self { identity: identity_of(path)?, path: std::path::absolute(path).ok()? })
    }
}

impl Drop for SocketFile {
    fn drop(&mut self) {
        // A newer server may have put its own socket there.
        if identity_of(&self.path) == Some(self.identity) {
            let _ = fs::remove_file(&self.path);
        }
    }
}

struct Listening {
    // This is dropped first. While the socket is open, no other file can get its inode number.
    _file: Option<SocketFile>,
    socket: Registered<UnixListener>,
}

struct Connection {
    socket: WritableOnDemand<UnixStream>,
    /// A read stops where the peer sent descriptors or credentials along with its data.
    met_ancillary_data: Cell<bool>,
}

pub(super) fn listen(
    poller: &Rc<Poller>,
    path: &Path,
    options: ListenOptions,
    token: Token,
) -> io::Result<Box<dyn ListenSocket>> {
    let socket = new_socket(Domain::UNIX, Type::STREAM)?;
    socket.bind(&unix_address(path)?)?;
    let file = SocketFile::at(path);
    socket.listen(i32::try_from(options.backlog).unwrap_or(i32::MAX))?;
    open_listener(poller, socket.into(), file, token)
}

pub(super) fn open_listener(
    poller: &Rc<Poller>,
    fd: OwnedFd,
    file: Option<SocketFile>,
    token: Token,
) -> io::Result<Box<dyn ListenSocket>> {
    let socket = Registered::new(poller, fd.into(), handle_token(token), Interest::READABLE)?;
    Ok(Box::new(Listening { _file: file, socket }))
}

/// There is no handshake: connect(2) succeeds or fails at once, with `EAGAIN` if the backlog is full.
pub(super) fn connect(poller: &Rc<Poller>, path: &Path, token: Token) -> io::Result<AnySocket> {
    let (socket, address) = (new_socket(Domain::UNIX, Type::STREAM)?, unix_address(path)?);
    retry_interrupted(|| socket.connect(&address))?;
    let connection = Connection::new(poller, socket.into(), token)?;
    // The event that this causes has the poll report the success, as it does for TCP.
    connection.socket.poll_writes(true)?;
    Ok(AnySocket::boxed(connection))
}

pub(super) fn open(poller: &Rc<Poller>, fd: OwnedFd, token: Token) -> io::Result<AnySocket> {
    Ok(AnySocket::boxed(Connection::new(poller, fd, token)?))
}

impl Connection {
    fn new(poller: &Rc<Poller>, fd: OwnedFd, token: Token) -> io::Result<Self> {
        let socket = WritableOnDemand::new(poller, fd.into(), token)?;
        Ok(Self { socket, met_ancillary_data: Cell::new(false) })
    }
}

impl ListenSocket for Listening {
    fn accept(&self, token: Token) -> io::Result<AnySocket> {
        // mio would ask for the client's name, and drop a client whose name it cannot parse.
        let flags = SocketFlags::CLOEXEC | SocketFlags::NONBLOCK;
        let stream = retry_interrupted(|| Ok(accept_with(self.socket.as_fd(), flags)?))?;
        open(self.socket.poller(), stream, token)
    }

    fn share_fd(&mut self) -> io::Result<Rc<dyn AsFd>> {
        Ok(self.socket.share())
    }
}

impl Socket for Connection {
    fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        let received = retry_interrupted(|| {
            let (buffers, no_room) =
                (&mut [IoSliceMut::new(buffer)], &mut RecvAncillaryBuffer::default());
            Ok(recvmsg(self.socket.as_fd(), buffers, no_room, RecvFlags::empty())?)
        })?;
        self.met_ancillary_data.set(received.flags.contains(ReturnFlags::CTRUNC));
        Ok(received.bytes)
    }

    fn may_have_stopped_short(&self) -> bool {
        self.met_ancillary_data.get()
    }

    fn write(&self, bytes: &[u8]) -> io::Result<usize> {
        // This raises no SIGPIPE, as std sends with MSG_NOSIGNAL.
        let written = retry_interrupted(|| (&**self.socket).write(bytes));
        self.socket
            .note_write(written, bytes.len())
            .inspect_err(|error| shut_down_if_bytes_are_lost(self, error))
    }

    fn shutdown(&self) -> io::Result<()> {
        UnixStream::shutdown(&self.socket, Shutdown::Write)
    }

    fn share_fd(&mut self) -> io::Result<Rc<dyn AsFd>> {
        Ok(self.socket.share())
    }
}
