//! Real TCP sockets: made with socket2, polled with mio.

use std::io::{self, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpStream};
use std::os::fd::{AsFd, OwnedFd};
use std::rc::Rc;
use std::time::Duration;

use mio::Interest;
use mio::net::TcpListener;
use rustix::io::Errno;
use socket2::{Domain, SockRef, TcpKeepalive, Type};

use super::poller::{Poller, handle_token};
use super::registered::{PRIORITY, Registered};
use super::{is_one_of, new_socket, retry_interrupted, shut_down_if_bytes_are_lost};
use crate::driver::{AnySocket, ListenSocket, Socket, SocketOption, Token};
use crate::io::listener::ListenOptions;

pub(crate) type TcpSocket = Registered<TcpStream>;

const STREAM_INTEREST: Interest = Interest::READABLE.add(Interest::WRITABLE).add(PRIORITY);

// As in libuv, a silent peer is given up after ten unanswered probes, a second apart.
const PROBE_INTERVAL: Duration = Duration::from_secs(1);
const PROBE_COUNT: u32 = 10;

/// What accept(2) may pass on from a connection that failed in the backlog.
const LOST_IN_BACKLOG: &[Errno] = &[
    Errno::CONNRESET,
    Errno::HOSTDOWN,
    Errno::HOSTUNREACH,
    Errno::NETDOWN,
    Errno::NETUNREACH,
    #[cfg(target_os = "linux")]
    Errno::NONET,
    Errno::NOPROTOOPT,
    Errno::OPNOTSUPP,
    Errno::PROTO,
    Errno::TIMEDOUT,
];

/// An error that concerns only one client must not pause the listener, as the listener's own errors
/// do.
fn classify_accept_error(error: io::Error) -> io::Error {
    if is_one_of(&error, LOST_IN_BACKLOG) { Errno::CONNABORTED.into() } else { error }
}

pub(super) fn open(poller: &Rc<Poller>, fd: OwnedFd, token: Token) -> io::Result<AnySocket> {
    let stream = TcpStream::from(fd);
    Ok(AnySocket::Tcp(Registered::new(poller, stream, handle_token(token), STREAM_INTEREST)?))
}

pub(super) fn open_listener(
    poller: &Rc<Poller>,
    fd: OwnedFd,
    token: Token,
) -> io::Result<Box<dyn ListenSocket>> {
    let listener = TcpListener::from(fd);
    Ok(Box::new(Registered::new(poller, listener, handle_token(token), Interest::READABLE)?))
}

pub(super) fn listen(
    poller: &Rc<Poller>,
    address: SocketAddr,
    options: ListenOptions,
    token: Token,
) -> io::Result<Box<dyn ListenSocket>> {
    let socket = new_socket(Domain::for_address(address), Type::STREAM)?;
    // Without this, a restarted server would have to wait for its old connections to time out.
    socket.set_reuse_address(true)?;
    if options.reuse_port {
        socket.set_reuse_port(true)?;
    }
    if address.is_ipv6() {
        socket.set_only_v6(options.ipv6_only)?;
    }
    socket.bind(&address.into())?;
    socket.listen(i32::try_from(options.backlog).unwrap_or(i32::MAX))?;
    open_listener(poller, socket.into(), token)
}

pub(super) fn connect(
    poller: &Rc<Poller>,
    local: Option<SocketAddr>,
    address: SocketAddr,
    token: Token,
) -> io::Result<AnySocket> {
    let socket = new_socket(Domain::for_address(address), Type::STREAM)?;
    if let Some(local) = local {
        socket.set_reuse_address(true)?;
        socket.bind(&local.into())?;
    }
    match socket.connect(&address.into()) {
        // An interrupted connect goes on in the background too.
        Err(error) if !is_one_of(&error, &[Errno::INPROGRESS, Errno::INTR]) => Err(error),
        _ => open(poller, socket.into(), token),
    }
}

impl ListenSocket for Registered<TcpListener> {
    fn accept(&self, token: Token) -> io::Result<AnySocket> {
        let (stream, _) =
            retry_interrupted(|| TcpListener::accept(self)).map_err(classify_accept_error)?;
        open(self.poller(), stream.into(), token)
    }

    fn share_fd(&mut self) -> io::Result<Rc<dyn AsFd>> {
        Ok(self.share())
    }

    fn local_addr(&self) -> io::Result<SocketAddr> {
        TcpListener::local_addr(self)
    }
}

impl Socket for TcpSocket {
    fn connect_result(&self) -> io::Result<()> {
        if let Some(error) = self.take_error()? {
            return Err(error);
        }
        match TcpStream::peer_addr(self) {
            // The handshake is still in progress, unless it has failed since the check above.
            Err(error) if is_one_of(&error, &[Errno::NOTCONN, Errno::INPROGRESS]) => {
                Err(self.take_error()?.unwrap_or_else(|| io::ErrorKind::WouldBlock.into()))
            }
            result => result.map(drop),
        }
    }

    fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        retry_interrupted(|| Read::read(&mut &**self, buffer))
    }

    fn write(&self, bytes: &[u8]) -> io::Result<usize> {
        // This raises no SIGPIPE: std sends with MSG_NOSIGNAL, and socket2 sets SO_NOSIGPIPE on Apple.
        retry_interrupted(|| Write::write(&mut &**self, bytes))
            .inspect_err(|error| shut_down_if_bytes_are_lost(self, error))
    }

    #[cfg(target_os = "linux")]
    fn held_for_peer(&self) -> usize {
        super::send_queue::length(self).unwrap_or(0)
    }

    fn shutdown(&self) -> io::Result<()> {
        TcpStream::shutdown(self, Shutdown::Write)
    }

    fn share_fd(&mut self) -> io::Result<Rc<dyn AsFd>> {
        Ok(self.share())
    }

    fn set(&self, option: SocketOption) -> io::Result<()> {
        let socket = SockRef::from(&**self);
        match option {
            SocketOption::NoDelay(nodelay) => socket.set_tcp_nodelay(nodelay),
            SocketOption::KeepAlive(Some(silence)) if silence.as_secs() > 0 => {
                let probes = TcpKeepalive::new().with_interval(PROBE_INTERVAL);
                socket.set_tcp_keepalive(&probes.with_retries(PROBE_COUNT).with_time(silence))
            }
            SocketOption::KeepAlive(silence) => socket.set_keepalive(silence.is_some()),
            SocketOption::ResetOnClose => socket.set_linger(Some(Duration::ZERO)),
        }
    }

    fn local_addr(&self) -> io::Result<SocketAddr> {
        TcpStream::local_addr(self)
    }

    fn peer_addr(&self) -> io::Result<SocketAddr> {
        TcpStream::peer_addr(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_clients_failure_counts_as_an_aborted_connection() {
        let is_aborted = |code: Errno| {
            classify_accept_error(code.into()).kind() == io::ErrorKind::ConnectionAborted
        };
        assert!([Errno::PROTO, Errno::HOSTUNREACH, Errno::CONNABORTED].into_iter().all(is_aborted));
        assert!(
            ![Errno::MFILE, Errno::NOBUFS, Errno::PERM, Errno::AGAIN].into_iter().any(is_aborted)
        );
    }
}
