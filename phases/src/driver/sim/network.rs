//! An in-memory loopback that answers as Linux does.

use std::cell::{RefCell, RefMut};
use std::collections::VecDeque;
use std::io::{self, Read};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::ops::RangeInclusive;
use std::rc::Rc;

use rustix::io::Errno;
use slab::Slab;

use super::outside_host;
use crate::driver::{Event, ListenSocket, Readiness, Socket, SocketOption, Token};
use crate::io::listener::ListenOptions;

/// About what Linux's loopback takes before a write has to wait.
const BUFFER_SIZE: usize = 2560 * 1024;
const EPHEMERAL_PORTS: RangeInclusive<u16> = 40_000..=60_999;

const READABLE: Readiness = Readiness { readable: true, writable: false, more_behind_data: false };
const WRITABLE: Readiness = Readiness { readable: false, writable: true, more_behind_data: false };
const ENDED: Readiness = Readiness { more_behind_data: true, ..READABLE };
const BROKEN: Readiness = Readiness { writable: true, ..ENDED };

#[derive(Clone, Default)]
pub(super) struct Network(Rc<RefCell<Wires>>);

#[derive(Default)]
struct Wires {
    ports: Slab<Port>,
    ends: Slab<End>,
    events: Vec<Event>,
    ports_given: usize,
}

struct Port {
    address: SocketAddr,
    options: ListenOptions,
    token: Token,
    backlog: VecDeque<usize>,
}

/// One end of a connection.
struct End {
    /// `None` until it is accepted.
    token: Option<Token>,
    local: SocketAddr,
    remote: SocketAddr,
    /// `None` once the other end is closed.
    peer: Option<usize>,
    received: VecDeque<u8>,
    peer_has_ended: bool,
    peer_awaits_room: bool,
    /// Reported once, by whichever call comes first.
    error: Option<Errno>,
    is_broken: bool,
    reset_on_close: bool,
}

impl End {
    fn new(token: Option<Token>, local: SocketAddr, remote: SocketAddr) -> Self {
        Self {
            token,
            local,
            remote,
            peer: None,
            received: VecDeque::new(),
            peer_has_ended: false,
            peer_awaits_room: false,
            error: None,
            is_broken: false,
            reset_on_close: false,
        }
    }
}

impl Port {
    fn serves(&self, address: SocketAddr) -> bool {
        let ip = self.address.ip();
        let family_fits =
            ip.is_ipv4() == address.is_ipv4() || (ip.is_ipv6() && !self.options.ipv6_only);
        self.address.port() == address.port()
            && (ip == address.ip() || (ip.is_unspecified() && family_fits))
    }

    fn clashes_with(&self, other: &Self) -> bool {
        let overlap = self.serves(other.address) || other.serves(self.address);
        overlap && !(self.options.reuse_port && other.options.reuse_port)
    }

    /// An IPv6 listener sees IPv4 clients under mapped addresses.
    fn view_of(&self, address: SocketAddr) -> SocketAddr {
        match address.ip() {
            IpAddr::V4(ip) if self.address.is_ipv6() => {
                (ip.to_ipv6_mapped(), address.port()).into()
            }
            _ => address,
        }
    }
}

fn loopback_like(address: SocketAddr) -> IpAddr {
    if address.is_ipv4() { Ipv4Addr::LOCALHOST.into() } else { Ipv6Addr::LOCALHOST.into() }
}

fn is_local(ip: IpAddr) -> bool {
    ip.is_loopback() || ip.is_unspecified()
}

impl Wires {
    fn or_free_port(&mut self, port: u16) -> io::Result<u16> {
        if port != 0 {
            return Ok(port);
        }
        for _ in EPHEMERAL_PORTS {
            let port = EPHEMERAL_PORTS.start() + (self.ports_given % EPHEMERAL_PORTS.len()) as u16;
            self.ports_given += 1;
            if self.ports.iter().all(|(_, taken)| taken.address.port() != port) {
                return Ok(port);
            }
        }
        Err(Errno::ADDRINUSE.into())
    }

    fn announce(&mut self, token: Token, readiness: Readiness) {
        match self.events.iter_mut().find(|event| event.token == token) {
            Some(event) => event.readiness.add(readiness),
            None => self.events.push(Event { token, readiness }),
        }
    }

    fn notify(&mut self, end: usize, readiness: Readiness) {
        if let Some(token) = self.ends[end].token {
            self.announce(token, readiness);
        }
    }

    fn break_off(&mut self, end: usize, error: Errno) {
        let broken = &mut self.ends[end];
        // After an orderly end, Linux keeps a reset from reads; only writes notice it.
        broken.error = (!broken.peer_has_ended).then_some(error);
        broken.is_broken = true;
        self.notify(end, BROKEN);
    }

    fn send_end_of_file(&mut self, to: usize) {
        self.ends[to].peer_has_ended = true;
        self.notify(to, ENDED);
    }

    fn close(&mut self, end: usize) {
        let closed = self.ends.remove(end);
        self.events.retain(|event| Some(event.token) != closed.token);
        let Some(peer) = closed.peer else { return };
        self.ends[peer].peer = None;
        if closed.reset_on_close || !closed.received.is_empty() {
            self.break_off(peer, Errno::CONNRESET);
        } else {
            self.send_end_of_file(peer);
        }
    }
}

impl Network {
    fn wires(&self) -> RefMut<'_, Wires> {
        self.0.borrow_mut()
    }

    pub fn take_events(&self) -> Vec<Event> {
        std::mem::take(&mut self.wires().events)
    }

    pub fn listen(
        &self,
        mut address: SocketAddr,
        options: ListenOptions,
        token: Token,
    ) -> io::Result<Box<dyn ListenSocket>> {
        if !is_local(address.ip()) {
            return Err(Errno::ADDRNOTAVAIL.into());
        }
        let mut wires = self.wires();
        address.set_port(wires.or_free_port(address.port())?);
        let port = Port { address, options, token, backlog: VecDeque::new() };
        if wires.ports.iter().any(|(_, other)| port.clashes_with(other)) {
            return Err(Errno::ADDRINUSE.into());
        }
        Ok(Box::new(SimListener { network: self.clone(), port: wires.ports.insert(port) }))
    }

    pub fn connect(
        &self,
        local: Option<SocketAddr>,
        mut address: SocketAddr,
        token: Token,
    ) -> io::Result<Box<dyn Socket>> {
        address.set_ip(address.ip().to_canonical());
        if !is_local(address.ip()) {
            return Err(outside_host(address.ip()));
        }
        if address.ip().is_unspecified() {
            address.set_ip(loopback_like(address));
        }
        let wires = &mut *self.wires();
        let local_ip = local.map(|local| local.ip()).filter(|ip| !ip.is_unspecified());
        let local_port = wires.or_free_port(local.map_or(0, |local| local.port()))?;
        let local = SocketAddr::new(local_ip.unwrap_or(loopback_like(address)), local_port);
        let client = wires.ends.insert(End::new(Some(token), local, address));
        if let Some((_, port)) = wires.ports.iter_mut().find(|(_, port)| port.serves(address)) {
            let server = End::new(None, port.view_of(address), port.view_of(local));
            let server = wires.ends.insert(End { peer: Some(client), ..server });
            wires.ends[client].peer = Some(server);
            port.backlog.push_back(server);
            let listener = port.token;
            wires.announce(listener, READABLE);
            wires.notify(client, WRITABLE);
        } else {
            wires.break_off(client, Errno::CONNREFUSED);
        }
        Ok(Box::new(SimSocket { network: self.clone(), end: client }))
    }
}

struct SimListener {
    network: Network,
    port: usize,
}

impl ListenSocket for SimListener {
    fn accept(&self, token: Token) -> io::Result<Box<dyn Socket>> {
        let mut wires = self.network.wires();
        let end = wires.ports[self.port].backlog.pop_front().ok_or(io::ErrorKind::WouldBlock)?;
        let accepted = &mut wires.ends[end];
        accepted.token = Some(token);
        if accepted.is_broken || accepted.peer_has_ended {
            wires.notify(end, ENDED);
        } else if !accepted.received.is_empty() {
            wires.notify(end, READABLE);
        }
        Ok(Box::new(SimSocket { network: self.network.clone(), end }))
    }

    fn local_addr(&self) -> io::Result<SocketAddr> {
        Ok(self.network.wires().ports[self.port].address)
    }
}

impl Drop for SimListener {
    fn drop(&mut self) {
        let mut wires = self.network.wires();
        let port = wires.ports.remove(self.port);
        wires.events.retain(|event| event.token != port.token);
        for never_accepted in port.backlog {
            wires.ends[never_accepted].reset_on_close = true;
            wires.close(never_accepted);
        }
    }
}

struct SimSocket {
    network: Network,
    end: usize,
}

impl SimSocket {
    fn end(&self) -> RefMut<'_, End> {
        RefMut::map(self.network.wires(), |wires| &mut wires.ends[self.end])
    }

    fn take_error(&self) -> io::Result<()> {
        self.end().error.take().map_or(Ok(()), |error| Err(error.into()))
    }

    fn check_unbroken(&self, otherwise: Errno) -> io::Result<()> {
        if self.end().is_broken { Err(otherwise.into()) } else { Ok(()) }
    }
}

impl Socket for SimSocket {
    fn connect_result(&self) -> io::Result<()> {
        self.take_error()
    }

    fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.end().received.is_empty() {
            self.take_error()?;
            let end = self.end();
            let is_over = end.peer_has_ended || end.is_broken;
            return if is_over { Ok(0) } else { Err(io::ErrorKind::WouldBlock.into()) };
        }
        let mut wires = self.network.wires();
        let end = &mut wires.ends[self.end];
        let length = buffer.len().min(end.received.len());
        end.received.read_exact(&mut buffer[..length])?;
        if let Some(peer) = end.peer.filter(|_| std::mem::take(&mut end.peer_awaits_room)) {
            wires.notify(peer, WRITABLE);
        }
        Ok(length)
    }

    fn write(&self, bytes: &[u8]) -> io::Result<usize> {
        self.take_error()?;
        self.check_unbroken(Errno::PIPE)?;
        let mut wires = self.network.wires();
        let Some(peer) = wires.ends[self.end].peer else {
            // The first write to a closed peer goes out, and brings back a reset.
            wires.break_off(self.end, Errno::PIPE);
            return Ok(bytes.len().min(BUFFER_SIZE));
        };
        let receiver = &mut wires.ends[peer];
        let length = bytes.len().min(BUFFER_SIZE - receiver.received.len());
        if length == 0 {
            receiver.peer_awaits_room = true;
            return Err(io::ErrorKind::WouldBlock.into());
        }
        receiver.received.extend(&bytes[..length]);
        wires.notify(peer, READABLE);
        Ok(length)
    }

    fn shutdown(&self) -> io::Result<()> {
        self.check_unbroken(Errno::NOTCONN)?;
        let mut wires = self.network.wires();
        if let Some(peer) = wires.ends[self.end].peer {
            wires.send_end_of_file(peer);
        }
        Ok(())
    }

    fn set(&self, option: SocketOption) -> io::Result<()> {
        self.end().reset_on_close |= matches!(option, SocketOption::ResetOnClose);
        Ok(())
    }

    fn local_addr(&self) -> io::Result<SocketAddr> {
        Ok(self.end().local)
    }

    fn peer_addr(&self) -> io::Result<SocketAddr> {
        self.check_unbroken(Errno::NOTCONN)?;
        Ok(self.end().remote)
    }
}

impl Drop for SimSocket {
    fn drop(&mut self) {
        self.network.wires().close(self.end);
    }
}
