//! The sockets that a driver makes. None of them ever blocks, and each closes when it is dropped.

use std::net::SocketAddr;
use std::ops::{Deref, DerefMut};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;
use std::{fmt, io};

use rustix::io::Errno;
use socket2::SockAddr;

use super::Token;
use super::os::TcpSocket;
use crate::io::udp::UdpSetting;

/// The address of a stream socket.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum SocketName {
    Ip(SocketAddr),
    Unix(PathBuf),
}

impl SocketName {
    pub fn ip(&self) -> io::Result<SocketAddr> {
        match self {
            Self::Ip(address) => Ok(*address),
            Self::Unix(_) => Err(no_ip_address()),
        }
    }
}

/// Checks the path of a Unix socket, for both drivers.
pub(super) fn unix_address(path: &Path) -> io::Result<SockAddr> {
    match path.as_os_str().as_encoded_bytes() {
        // bind(2) would make up a name that no client knows.
        [] => Err(Errno::INVAL.into()),
        // The kernel would cut the path short. Only an abstract name may contain NUL.
        [1..=u8::MAX, rest @ ..] if rest.contains(&0) => Err(Errno::INVAL.into()),
        _ => SockAddr::unix(path),
    }
}

pub(super) fn no_ip_address() -> io::Error {
    io::Error::new(io::ErrorKind::Unsupported, "a Unix socket or a pipe has no IP address")
}

impl fmt::Display for SocketName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ip(address) => address.fmt(f),
            Self::Unix(path) => path.display().fmt(f),
        }
    }
}

pub(crate) trait ListenSocket {
    fn accept(&self, token: Token) -> io::Result<AnySocket>;
    fn share_fd(&mut self) -> io::Result<Rc<dyn AsFd>>;

    fn local_addr(&self) -> io::Result<SocketAddr> {
        Err(no_ip_address())
    }
}

#[derive(Clone, Copy)]
pub(crate) enum SocketOption {
    NoDelay(bool),
    KeepAlive(Option<Duration>),
    ResetOnClose,
}

/// A stream of bytes: a connection, a pipe or a terminal. The defaults suit all but TCP.
pub(crate) trait Socket {
    fn read(&self, buffer: &mut [u8]) -> io::Result<usize>;
    fn write(&self, bytes: &[u8]) -> io::Result<usize>;
    /// `ENOTSOCK` if it is no socket.
    fn shutdown(&self) -> io::Result<()>;
    fn share_fd(&mut self) -> io::Result<Rc<dyn AsFd>>;

    /// Whether more may be waiting although the last read did not fill its buffer.
    fn may_have_stopped_short(&self) -> bool {
        false
    }

    /// How many written bytes the kernel still holds, or 0 if it does not tell.
    fn held_for_peer(&self) -> usize {
        0
    }

    /// `WouldBlock` while the handshake goes on.
    fn connect_result(&self) -> io::Result<()> {
        Ok(())
    }

    /// As in Node, TCP's options do nothing on other streams.
    fn set(&self, _: SocketOption) -> io::Result<()> {
        Ok(())
    }

    fn local_addr(&self) -> io::Result<SocketAddr> {
        Err(no_ip_address())
    }

    fn peer_addr(&self) -> io::Result<SocketAddr> {
        Err(no_ip_address())
    }
}

/// Owns a [`Socket`] of any kind, in two words.
pub(crate) enum AnySocket {
    /// A server may hold very many of these, so they get no allocation of their own.
    Tcp(TcpSocket),
    /// The outer box makes the pointer one word, which leaves room for the tag.
    Boxed(Box<Box<dyn Socket>>),
}

impl AnySocket {
    pub fn boxed(socket: impl Socket + 'static) -> Self {
        Self::Boxed(Box::new(Box::new(socket)))
    }
}

impl Deref for AnySocket {
    type Target = dyn Socket;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Tcp(socket) => socket,
            Self::Boxed(socket) => &***socket,
        }
    }
}

impl DerefMut for AnySocket {
    fn deref_mut(&mut self) -> &mut Self::Target {
        match self {
            Self::Tcp(socket) => socket,
            Self::Boxed(socket) => &mut ***socket,
        }
    }
}

pub(crate) trait DatagramSocket {
    /// Drops what does not fit into `buffer`.
    fn receive(&self, buffer: &mut [u8]) -> io::Result<(usize, SocketAddr)>;
    /// With no address, it sends to the connected peer.
    fn send(&self, bytes: &[u8], to: Option<SocketAddr>) -> io::Result<()>;
    fn connect(&self, peer: SocketAddr) -> io::Result<()>;
    fn set(&self, setting: UdpSetting) -> io::Result<()>;
    fn local_addr(&self) -> io::Result<SocketAddr>;
    fn peer_addr(&self) -> io::Result<SocketAddr>;
    fn share_fd(&mut self) -> io::Result<Rc<dyn AsFd>>;
}
