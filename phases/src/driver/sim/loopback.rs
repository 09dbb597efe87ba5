//! The state of the in-memory loopback, and what a packet does to it when it arrives.

use std::collections::{BTreeMap, VecDeque};
use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::ops::RangeInclusive;

use rustix::io::Errno;

use super::udp::UdpPort;
use crate::driver::{Readiness, SocketName, Token};
use crate::io::listener::ListenOptions;
use crate::simulation::Cause;

const EPHEMERAL_PORTS: RangeInclusive<u16> = 40_000..=60_999;

pub(super) const READABLE: Readiness = Readiness::READABLE;
pub(super) const WRITABLE: Readiness = Readiness { readable: false, writable: true, ..READABLE };
pub(super) const ENDED: Readiness = Readiness { more_behind_data: true, ..READABLE };
pub(super) const BROKEN: Readiness = Readiness { writable: true, ..ENDED };

pub(super) fn loopback_like(address: SocketAddr) -> IpAddr {
    if address.is_ipv4() { Ipv4Addr::LOCALHOST.into() } else { Ipv6Addr::LOCALHOST.into() }
}

pub(super) fn is_local(ip: IpAddr) -> bool {
    ip.is_loopback() || ip.is_unspecified()
}

/// Whether a socket that is bound to `bound` gets what is sent to `address`.
pub(super) fn receives(bound: SocketAddr, ipv6_only: bool, address: SocketAddr) -> bool {
    let ip = bound.ip();
    let family_fits = ip.is_ipv4() == address.is_ipv4() || (ip.is_ipv6() && !ipv6_only);
    bound.port() == address.port() && (ip == address.ip() || (ip.is_unspecified() && family_fits))
}

/// An IPv6 socket sees IPv4 peers under mapped addresses.
pub(super) fn seen_from(bound: SocketAddr, address: SocketAddr) -> SocketAddr {
    match address.ip() {
        IpAddr::V4(ip) if bound.is_ipv6() => (ip.to_ipv6_mapped(), address.port()).into(),
        _ => address,
    }
}

/// Identifies a listening port or an endpoint. Ids are never reused, so a late packet cannot reach
/// the wrong socket.
pub(super) type Id = u64;

pub(super) struct Packet {
    pub from: Id,
    pub to: Id,
    pub content: Content,
}

pub(super) enum Content {
    Connection {
        port: Id,
    },
    /// The client receives this before the listener learns of the connection.
    Connected {
        port: Id,
    },
    Data(Vec<u8>),
    /// With its sender's address.
    Datagram(Vec<u8>, SocketAddr),
    /// Nothing was bound to the port that a datagram was sent to.
    Unreachable,
    End,
    Reset(Errno),
}

impl Content {
    pub fn cause(&self) -> Cause {
        match self {
            Self::Connection { .. } => Cause::Connection,
            Self::Connected { .. } | Self::Reset(Errno::CONNREFUSED) => Cause::Handshake,
            Self::Data(_) | Self::Datagram(..) | Self::Unreachable => Cause::Data,
            Self::End | Self::Reset(_) => Cause::Close,
        }
    }
}

/// What follows from a packet, in this order.
#[derive(Default)]
pub(super) struct Effect {
    pub reply: Option<Content>,
    pub ready: Option<(Token, Readiness)>,
}

impl Effect {
    fn reset() -> Self {
        Self { reply: Some(Content::Reset(Errno::CONNRESET)), ready: None }
    }
}

#[derive(Default)]
pub(super) struct Loopback {
    pub ports: BTreeMap<Id, ListeningPort>,
    pub ends: BTreeMap<Id, Endpoint>,
    pub udp_ports: BTreeMap<Id, UdpPort>,
    last_id: Id,
    ports_given: usize,
}

pub(super) struct ListeningPort {
    pub address: SocketName,
    pub options: ListenOptions,
    pub token: Token,
    pub backlog: VecDeque<Id>,
}

/// One end of a connection.
pub(super) struct Endpoint {
    /// `None` until it is accepted.
    pub token: Option<Token>,
    pub local: SocketName,
    pub remote: SocketName,
    pub peer: Id,
    pub received: VecDeque<u8>,
    /// How many bytes have been received or are on their way, and have not been read.
    pub unread: usize,
    /// Reported once, by whichever call comes first.
    pub error: Option<Errno>,
    pub is_connecting: bool,
    pub is_broken: bool,
    pub is_shut: bool,
    pub peer_has_ended: bool,
    pub peer_awaits_room: bool,
    pub reset_on_close: bool,
    /// How many polls there had been at its last short write. It takes no more before the next.
    pub full_at_poll: Option<u64>,
}

impl Endpoint {
    /// Only the connecting side has a token from the start.
    pub fn new(token: Option<Token>, local: SocketName, remote: SocketName, peer: Id) -> Self {
        Self {
            token,
            local,
            remote,
            peer,
            received: VecDeque::new(),
            unread: 0,
            error: None,
            is_connecting: token.is_some(),
            is_broken: false,
            is_shut: false,
            peer_has_ended: false,
            peer_awaits_room: false,
            reset_on_close: false,
            full_at_poll: None,
        }
    }

    pub fn is_unix(&self) -> bool {
        matches!(self.local, SocketName::Unix(_))
    }
}

impl ListeningPort {
    pub fn serves(&self, address: &SocketName) -> bool {
        match (&self.address, address) {
            (&SocketName::Ip(bound), &SocketName::Ip(address)) => {
                receives(bound, self.options.ipv6_only, address)
            }
            (path, other) => path == other,
        }
    }

    pub fn clashes_with(&self, other: &Self) -> bool {
        let overlap = self.serves(&other.address) || other.serves(&self.address);
        let is_ip = matches!(self.address, SocketName::Ip(_));
        overlap && !(is_ip && self.options.reuse_port && other.options.reuse_port)
    }

    pub fn view_of(&self, address: SocketAddr) -> SocketName {
        SocketName::Ip(self.address.ip().map_or(address, |bound| seen_from(bound, address)))
    }
}

impl Loopback {
    pub fn new_id(&mut self) -> Id {
        self.last_id += 1;
        self.last_id
    }

    pub fn or_free_port(&mut self, port: u16) -> io::Result<u16> {
        if port != 0 {
            return Ok(port);
        }
        for _ in EPHEMERAL_PORTS {
            let port = EPHEMERAL_PORTS.start() + (self.ports_given % EPHEMERAL_PORTS.len()) as u16;
            self.ports_given += 1;
            let listening = self.ports.values().filter_map(|taken| taken.address.ip().ok());
            let mut taken = listening.chain(self.udp_ports.values().map(|taken| taken.address));
            if taken.all(|address| address.port() != port) {
                return Ok(port);
            }
        }
        Err(Errno::ADDRINUSE.into())
    }

    /// Where a packet is going, for the causes of a race.
    pub fn destination(&self, from: Id, to: Id) -> String {
        let of_datagram = || self.udp_ports.get(&to).map(|port| port.address.to_string());
        self.ends
            .get(&from)
            .map(|end| end.remote.to_string())
            .or_else(of_datagram)
            .unwrap_or_default()
    }

    pub fn receive(&mut self, to: Id, content: Content) -> Effect {
        if let Some(port) = self.udp_ports.get_mut(&to) {
            let ready = port.receive(content).then_some((port.token, READABLE));
            return Effect { reply: None, ready };
        }
        let Some(end) = self.ends.get_mut(&to) else {
            let was_data = matches!(content, Content::Data(_));
            return if was_data { Effect::reset() } else { Effect::default() };
        };
        let mut reply = None;
        let readiness = match content {
            Content::Connection { port } => return self.add_to_backlog(port, to),
            Content::Connected { port } => {
                reply = Some(Content::Connection { port });
                WRITABLE
            }
            Content::Data(bytes) => {
                end.received.extend(bytes);
                READABLE
            }
            Content::Datagram(..) | Content::Unreachable => unreachable!("only UDP has these"),
            Content::End => {
                end.peer_has_ended = true;
                ENDED
            }
            Content::Reset(error) => {
                // After an orderly end, Linux keeps a reset from reads; only writes notice it.
                let is_hidden = end.is_broken || (end.peer_has_ended && !end.is_unix());
                end.error = (!is_hidden).then_some(error).or(end.error);
                end.is_broken = true;
                BROKEN
            }
        };
        end.is_connecting = false;
        Effect { reply, ready: end.token.map(|token| (token, readiness)) }
    }

    fn add_to_backlog(&mut self, port: Id, end: Id) -> Effect {
        let Some(port) = self.ports.get_mut(&port) else {
            self.ends.remove(&end);
            return Effect::reset();
        };
        port.backlog.push_back(end);
        Effect { reply: None, ready: Some((port.token, READABLE)) }
    }
}
