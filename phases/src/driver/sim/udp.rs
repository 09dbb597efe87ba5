//! UDP on the in-memory loopback. As on Linux's, a datagram is lost only if its receiver's buffer is
//! full, and those from one socket to another keep their order.

use std::cell::RefMut;
use std::collections::VecDeque;
use std::io;
use std::net::SocketAddr;
use std::os::fd::AsFd;
use std::rc::Rc;

use rustix::io::Errno;

use super::World;
use super::loopback::{Content, Id, is_local, loopback_like, receives, seen_from};
use crate::driver::{DatagramSocket, Token};
use crate::io::udp::{UdpOptions, UdpSetting};

/// Linux's default.
const BUFFER_SIZE: usize = 208 * 1024;
/// About what Linux charges against the buffer for a datagram, besides its bytes.
const OVERHEAD: usize = 832;
const MAX_IPV4_PAYLOAD: usize = 65_507;
const MAX_IPV6_PAYLOAD: usize = 65_527;

pub(super) struct UdpPort {
    pub address: SocketAddr,
    pub token: Token,
    options: UdpOptions,
    peer: Option<SocketAddr>,
    received: VecDeque<(Vec<u8>, SocketAddr)>,
    buffered: usize,
    buffer_size: usize,
    /// Reported once, by whichever call comes first.
    error: Option<Errno>,
}

impl UdpPort {
    fn serves(&self, address: SocketAddr) -> bool {
        receives(self.address, self.options.ipv6_only, address)
    }

    fn clashes_with(&self, other: &Self) -> bool {
        let (ours, theirs) = (self.options, other.options);
        let is_shared =
            (ours.reuse_address && theirs.reuse_address) || (ours.reuse_port && theirs.reuse_port);
        (self.serves(other.address) || other.serves(self.address)) && !is_shared
    }

    /// Returns whether there is now something to read.
    pub fn receive(&mut self, content: Content) -> bool {
        match content {
            Content::Datagram(..) if self.buffered >= self.buffer_size => return false,
            Content::Datagram(bytes, from) => {
                self.buffered += bytes.len() + OVERHEAD;
                self.received.push_back((bytes, seen_from(self.address, from)));
            }
            _ => self.error = Some(Errno::CONNREFUSED),
        }
        true
    }
}

pub(super) fn bind(
    world: &Rc<World>,
    mut address: SocketAddr,
    options: UdpOptions,
    token: Token,
) -> io::Result<Box<dyn DatagramSocket>> {
    if address.ip().is_multicast() {
        return Err(world.refuse("multicast"));
    }
    if !is_local(address.ip()) {
        return Err(Errno::ADDRNOTAVAIL.into());
    }
    let mut loopback = world.loopback();
    address.set_port(loopback.or_free_port(address.port())?);
    let (peer, received, buffered, error) = Default::default();
    let port = UdpPort {
        address,
        token,
        options,
        peer,
        received,
        buffered,
        buffer_size: BUFFER_SIZE,
        error,
    };
    if loopback.udp_ports.values().any(|other| port.clashes_with(other)) {
        return Err(Errno::ADDRINUSE.into());
    }
    let id = loopback.new_id();
    loopback.udp_ports.insert(id, port);
    Ok(Box::new(SimUdp { world: Rc::clone(world), id }))
}

struct SimUdp {
    world: Rc<World>,
    id: Id,
}

impl SimUdp {
    fn port(&self) -> RefMut<'_, UdpPort> {
        RefMut::map(self.world.loopback(), |loopback| {
            loopback.udp_ports.get_mut(&self.id).expect("open until dropped")
        })
    }

    fn take_error(&self) -> io::Result<()> {
        self.port().error.take().map_or(Ok(()), |error| Err(error.into()))
    }

    /// The source and the destination of a datagram to `address`.
    fn route(&self, mut address: SocketAddr) -> io::Result<(SocketAddr, SocketAddr)> {
        let mut source = self.port().address;
        let is_ipv6_only = source.is_ipv6() && self.port().options.ipv6_only;
        if source.is_ipv4() && address.is_ipv6() {
            return Err(Errno::AFNOSUPPORT.into());
        }
        address.set_ip(address.ip().to_canonical());
        if !is_local(address.ip()) {
            return Err(self.world.refuse_host(address.ip()));
        }
        let loopback = loopback_like(address);
        for end in [&mut source, &mut address] {
            if end.ip().is_unspecified() {
                end.set_ip(loopback);
            }
        }
        if source.is_ipv4() != address.is_ipv4() || (is_ipv6_only && address.is_ipv4()) {
            return Err(Errno::NETUNREACH.into());
        }
        Ok((source, address))
    }
}

impl DatagramSocket for SimUdp {
    fn receive(&self, buffer: &mut [u8]) -> io::Result<(usize, SocketAddr)> {
        self.take_error()?;
        let mut port = self.port();
        let (bytes, from) = port.received.pop_front().ok_or(io::ErrorKind::WouldBlock)?;
        port.buffered -= bytes.len() + OVERHEAD;
        let length = bytes.len().min(buffer.len());
        buffer[..length].copy_from_slice(&bytes[..length]);
        Ok((length, from))
    }

    fn send(&self, bytes: &[u8], to: Option<SocketAddr>) -> io::Result<()> {
        let peer = self.port().peer;
        let (from, to) = self.route(to.or(peer).ok_or(Errno::DESTADDRREQ)?)?;
        if to.port() == 0 {
            return Err(Errno::INVAL.into());
        }
        if bytes.len() > if to.is_ipv4() { MAX_IPV4_PAYLOAD } else { MAX_IPV6_PAYLOAD } {
            return Err(Errno::MSGSIZE.into());
        }
        self.take_error()?;
        let takes_it =
            |port: &UdpPort| port.serves(to) && port.peer.is_none_or(|peer| peer == from);
        // Of several that share the address, Linux prefers a connected one, then one that is not
        // bound to a wildcard, and then the newest.
        let receiver = (self.world.loopback().udp_ports.iter())
            .filter(|(_, port)| takes_it(port))
            .max_by_key(|(_, port)| (port.peer.is_some(), !port.address.ip().is_unspecified()))
            .map(|(&id, _)| id);
        match receiver {
            Some(id) => self.world.send(self.id, id, Content::Datagram(bytes.to_vec(), from)),
            None if peer == Some(to) => self.world.send(self.id, self.id, Content::Unreachable),
            None => {}
        }
        Ok(())
    }

    fn connect(&self, peer: SocketAddr) -> io::Result<()> {
        let (_, peer) = self.route(peer)?;
        self.port().peer = Some(peer);
        Ok(())
    }

    fn set(&self, setting: UdpSetting) -> io::Result<()> {
        match setting {
            UdpSetting::JoinV4 { .. } | UdpSetting::JoinV6 { .. } => {
                Err(self.world.refuse("multicast"))
            }
            UdpSetting::ReceiveBufferSize(bytes) => {
                // Linux doubles what it is asked for, after limiting it.
                self.port().buffer_size = 2 * bytes.clamp(OVERHEAD, BUFFER_SIZE);
                Ok(())
            }
            // The others concern only datagrams that leave the machine, and those are refused.
            _ => Ok(()),
        }
    }

    fn local_addr(&self) -> io::Result<SocketAddr> {
        let port = self.port();
        let (address, peer) = (port.address, port.peer);
        drop(port);
        peer.map_or(Ok(address), |peer| Ok(seen_from(address, self.route(peer)?.0)))
    }

    fn peer_addr(&self) -> io::Result<SocketAddr> {
        let port = self.port();
        Ok(seen_from(port.address, port.peer.ok_or(Errno::NOTCONN)?))
    }

    fn share_fd(&mut self) -> io::Result<Rc<dyn AsFd>> {
        Err(self.world.refuse("a socket's descriptor"))
    }
}

impl Drop for SimUdp {
    fn drop(&mut self) {
        let port = self.world.loopback().udp_ports.remove(&self.id);
        port.inspect(|port| self.world.remove_events(port.token));
    }
}
