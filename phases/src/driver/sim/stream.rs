//! TCP and Unix sockets on the in-memory loopback. They return the same results and errors as on
//! Linux.

use std::cell::RefMut;
use std::collections::VecDeque;
use std::io::{self, Read};
use std::net::SocketAddr;
use std::os::fd::AsFd;
use std::rc::Rc;

use rustix::io::Errno;

use super::World;
use super::loopback::{
    BROKEN, Content, ENDED, Endpoint, Id, ListeningPort, READABLE, WRITABLE, is_local,
    loopback_like,
};
use crate::driver::socket::unix_address;
use crate::driver::{AnySocket, ListenSocket, Readiness, Socket, SocketName, SocketOption, Token};
use crate::io::listener::ListenOptions;
use crate::simulation::Fault;

// About what Linux takes before a write has to wait.
const TCP_BUFFER_SIZE: usize = 2560 * 1024;
const UNIX_BUFFER_SIZE: usize = 214 * 1024;

pub(super) fn listen(
    world: &Rc<World>,
    mut address: SocketName,
    options: ListenOptions,
    token: Token,
) -> io::Result<Box<dyn ListenSocket>> {
    let mut loopback = world.loopback();
    match &mut address {
        SocketName::Ip(address) if !is_local(address.ip()) => {
            return Err(Errno::ADDRNOTAVAIL.into());
        }
        SocketName::Ip(address) => address.set_port(loopback.or_free_port(address.port())?),
        SocketName::Unix(path) => _ = unix_address(path)?,
    }
    let port = ListeningPort { address, options, token, backlog: VecDeque::new() };
    if loopback.ports.values().any(|other| port.clashes_with(other)) {
        return Err(Errno::ADDRINUSE.into());
    }
    let id = loopback.new_id();
    loopback.ports.insert(id, port);
    Ok(Box::new(SimListener { world: Rc::clone(world), id }))
}

pub(super) fn connect_tcp(
    world: &Rc<World>,
    local: Option<SocketAddr>,
    mut address: SocketAddr,
    token: Token,
) -> io::Result<AnySocket> {
    address.set_ip(address.ip().to_canonical());
    if !is_local(address.ip()) {
        return Err(world.refuse_host(address.ip()));
    }
    if address.ip().is_unspecified() {
        address.set_ip(loopback_like(address));
    }
    let mut loopback = world.loopback();
    let local_ip = local.map(|local| local.ip()).filter(|ip| !ip.is_unspecified());
    let local_port = loopback.or_free_port(local.map_or(0, |local| local.port()))?;
    let local = SocketAddr::new(local_ip.unwrap_or(loopback_like(address)), local_port);
    let (client, server) = (loopback.new_id(), loopback.new_id());
    loopback.ends.insert(
        client,
        Endpoint::new(Some(token), SocketName::Ip(local), SocketName::Ip(address), server),
    );

    let listening = loopback.ports.iter().find(|(_, port)| port.serves(&SocketName::Ip(address)));
    let accepting = listening.map(|(&id, port)| {
        (id, Endpoint::new(None, port.view_of(address), port.view_of(local), client))
    });
    if let Some((port, end)) = accepting {
        loopback.ends.insert(server, end);
        drop(loopback);
        world.send(server, client, Content::Connected { port });
    } else {
        drop(loopback);
        world.send(server, client, Content::Reset(Errno::CONNREFUSED));
    }
    Ok(AnySocket::boxed(SimSocket { world: Rc::clone(world), id: client }))
}

/// There is no handshake, so the listener learns of the connection before the client does.
pub(super) fn connect_unix(
    world: &Rc<World>,
    path: &SocketName,
    token: Token,
) -> io::Result<AnySocket> {
    if let SocketName::Unix(path) = path {
        unix_address(path)?;
    }
    let mut loopback = world.loopback();
    let Some((&port, listening)) = loopback.ports.iter().find(|(_, port)| port.serves(path)) else {
        let is_abstract = path.to_string().starts_with('\0');
        return Err(if is_abstract { Errno::CONNREFUSED } else { Errno::NOENT }.into());
    };
    // Linux lets one more wait than the backlog says.
    let waiting = loopback.ends.values().filter(|end| end.token.is_none() && end.local == *path);
    if waiting.count() > listening.options.backlog as usize {
        return Err(Errno::AGAIN.into());
    }
    let (client, server) = (loopback.new_id(), loopback.new_id());
    let connected = Endpoint::new(Some(token), path.clone(), path.clone(), server);
    loopback.ends.insert(client, Endpoint { is_connecting: false, ..connected });
    loopback.ends.insert(server, Endpoint::new(None, path.clone(), path.clone(), client));
    drop(loopback);
    world.send(client, server, Content::Connection { port });
    world.report_ready(token, WRITABLE);
    Ok(AnySocket::boxed(SimSocket { world: Rc::clone(world), id: client }))
}

struct SimListener {
    world: Rc<World>,
    id: Id,
}

impl SimListener {
    fn port(&self) -> RefMut<'_, ListeningPort> {
        RefMut::map(self.world.loopback(), |loopback| {
            loopback.ports.get_mut(&self.id).expect("open until dropped")
        })
    }
}

impl ListenSocket for SimListener {
    fn accept(&self, token: Token) -> io::Result<AnySocket> {
        let id = self.port().backlog.pop_front().ok_or(io::ErrorKind::WouldBlock)?;
        let socket = SimSocket { world: Rc::clone(&self.world), id };
        let mut end = socket.end();
        end.token = Some(token);
        if end.is_broken || end.peer_has_ended {
            self.world.report_ready(token, ENDED);
        } else if !end.received.is_empty() {
            self.world.report_ready(token, READABLE);
        }
        drop(end);
        Ok(AnySocket::boxed(socket))
    }

    fn local_addr(&self) -> io::Result<SocketAddr> {
        self.port().address.ip()
    }

    fn share_fd(&mut self) -> io::Result<Rc<dyn AsFd>> {
        Err(self.world.refuse("a socket's descriptor"))
    }
}

impl Drop for SimListener {
    fn drop(&mut self) {
        let Some(port) = self.world.loopback().ports.remove(&self.id) else { return };
        self.world.remove_events(port.token);
        for id in port.backlog {
            let never_accepted = SimSocket { world: Rc::clone(&self.world), id };
            never_accepted.end().reset_on_close = true;
        }
    }
}

struct SimSocket {
    world: Rc<World>,
    id: Id,
}

impl SimSocket {
    fn end(&self) -> RefMut<'_, Endpoint> {
        RefMut::map(self.world.loopback(), |loopback| {
            loopback.ends.get_mut(&self.id).expect("open until dropped")
        })
    }

    fn send(&self, content: Content) {
        let peer = self.end().peer;
        self.world.send(self.id, peer, content);
    }

    fn take_error(&self) -> io::Result<()> {
        self.end().error.take().map_or(Ok(()), |error| Err(error.into()))
    }

    fn check_unbroken(&self, otherwise: Errno) -> io::Result<()> {
        if self.end().is_broken { Err(otherwise.into()) } else { Ok(()) }
    }

    fn report_ready(&self, readiness: Readiness) {
        let token = self.end().token;
        token.into_iter().for_each(|token| self.world.report_ready(token, readiness));
    }

    /// A point at which the connection can be reset. `call` is what fails then.
    fn survive_reset(&self, call: &str) -> io::Result<()> {
        let is_unix = self.end().is_unix();
        let can_be_reset = !is_unix && !self.end().is_broken;
        let words = |_| {
            let Endpoint { local, remote, .. } = &*self.end();
            format!("the connection to {remote} is reset as {local} {call}")
        };
        if !can_be_reset || self.world.choices.fault(Fault::ConnectionReset, 1, words).is_none() {
            return Ok(());
        }
        self.end().is_broken = true;
        self.report_ready(BROKEN);
        self.send(Content::Reset(Errno::CONNRESET));
        Err(Errno::CONNRESET.into())
    }

    /// A point at which a call can move fewer than `length` bytes, but at least one.
    fn cut_short(&self, fault: Fault, call: &str, length: usize) -> Option<usize> {
        let words =
            |count| format!("{call} {} is short: {count} of {length} bytes", self.end().remote);
        let forms = length.saturating_sub(1) as u64;
        self.world.choices.fault(fault, forms, words).map(|count| count as usize)
    }

    /// How many of `wanted` bytes a short write leaves to send now.
    fn length_of_write(&self, wanted: usize) -> io::Result<usize> {
        let polls = Some(self.world.choices.journal().polls);
        if self.end().full_at_poll == polls {
            return Err(io::ErrorKind::WouldBlock.into());
        }
        let Some(length) = self.cut_short(Fault::ShortWrite, "a write to", wanted) else {
            return Ok(wanted);
        };
        self.end().full_at_poll = polls;
        self.report_ready(WRITABLE);
        Ok(length)
    }

    /// Returns how many of the `wanted` bytes fit into the peer's buffer. Over TCP, the first write
    /// to a closed peer always succeeds.
    fn reserve(&self, wanted: usize) -> io::Result<usize> {
        let end = self.end();
        let (peer, is_unix, peer_has_ended) = (end.peer, end.is_unix(), end.peer_has_ended);
        drop(end);
        let size = if is_unix { UNIX_BUFFER_SIZE } else { TCP_BUFFER_SIZE };
        let mut loopback = self.world.loopback();
        let Some(receiver) = loopback.ends.get_mut(&peer) else {
            return if is_unix && peer_has_ended {
                Err(Errno::PIPE.into())
            } else {
                Ok(wanted.min(size))
            };
        };
        let length = wanted.min(size - receiver.unread);
        receiver.unread += length;
        receiver.peer_awaits_room |= length == 0;
        Ok(length)
    }
}

impl Socket for SimSocket {
    fn connect_result(&self) -> io::Result<()> {
        if self.end().is_connecting {
            Err(io::ErrorKind::WouldBlock.into())
        } else {
            self.take_error()
        }
    }

    fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.end().received.is_empty() {
            self.take_error()?;
            let end = self.end();
            let is_over = end.peer_has_ended || end.is_broken;
            return if is_over { Ok(0) } else { Err(io::ErrorKind::WouldBlock.into()) };
        }
        self.survive_reset("reads").inspect_err(|_| self.end().received.clear())?;
        let length = buffer.len().min(self.end().received.len());
        let length = self.cut_short(Fault::ShortRead, "a read from", length).unwrap_or(length);
        let mut end = self.end();
        end.received.read_exact(&mut buffer[..length])?;
        end.unread -= length;
        let waiting_peer = std::mem::take(&mut end.peer_awaits_room).then_some(end.peer);
        drop(end);
        if let Some(token) =
            waiting_peer.and_then(|peer| self.world.loopback().ends.get(&peer)?.token)
        {
            self.world.report_ready(token, WRITABLE);
        }
        Ok(length)
    }

    fn may_have_stopped_short(&self) -> bool {
        !self.end().received.is_empty()
    }

    fn write(&self, bytes: &[u8]) -> io::Result<usize> {
        // A Unix socket keeps its error for the next read.
        if !self.end().is_unix() {
            self.take_error()?;
        }
        self.check_unbroken(Errno::PIPE)?;
        self.survive_reset("writes")?;
        match self.reserve(self.length_of_write(bytes.len())?)? {
            0 => Err(io::ErrorKind::WouldBlock.into()),
            length => {
                self.send(Content::Data(bytes[..length].to_vec()));
                Ok(length)
            }
        }
    }

    fn shutdown(&self) -> io::Result<()> {
        // A Unix socket can be shut down even if its peer has gone.
        if !self.end().is_unix() {
            self.check_unbroken(Errno::NOTCONN)?;
        }
        self.end().is_shut = true;
        self.send(Content::End);
        Ok(())
    }

    fn set(&self, option: SocketOption) -> io::Result<()> {
        let mut end = self.end();
        end.reset_on_close |= matches!(option, SocketOption::ResetOnClose) && !end.is_unix();
        Ok(())
    }

    fn share_fd(&mut self) -> io::Result<Rc<dyn AsFd>> {
        Err(self.world.refuse("a socket's descriptor"))
    }

    fn local_addr(&self) -> io::Result<SocketAddr> {
        self.end().local.ip()
    }

    fn peer_addr(&self) -> io::Result<SocketAddr> {
        self.check_unbroken(Errno::NOTCONN)?;
        let end = self.end();
        if end.is_connecting { Err(Errno::NOTCONN.into()) } else { end.remote.ip() }
    }
}

impl Drop for SimSocket {
    fn drop(&mut self) {
        let Some(end) = self.world.loopback().ends.remove(&self.id) else { return };
        if let Some(token) = end.token {
            self.world.remove_events(token);
        }
        if end.is_broken {
            return;
        }
        if end.reset_on_close || end.peer_awaits_room || !end.received.is_empty() {
            self.world.send(self.id, end.peer, Content::Reset(Errno::CONNRESET));
        } else if !end.is_shut {
            self.world.send(self.id, end.peer, Content::End);
        }
    }
}
