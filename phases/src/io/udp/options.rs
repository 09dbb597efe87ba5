//! The options of a UDP socket.

use std::net::{Ipv4Addr, Ipv6Addr};

/// How to bind a UDP socket.
///
/// ```
/// # use phaseloop_phases::UdpOptions;
/// let for_multicast = UdpOptions::new().reuse_address(true);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct UdpOptions {
    pub(crate) reuse_address: bool,
    pub(crate) reuse_port: bool,
    pub(crate) ipv6_only: bool,
    pub(crate) max_length: u16,
}

impl Default for UdpOptions {
    fn default() -> Self {
        Self { reuse_address: false, reuse_port: false, ipv6_only: false, max_length: u16::MAX }
    }
}

impl UdpOptions {
    /// Node's defaults: the address is not shared, an IPv6 socket serves IPv4 too, and datagrams of
    /// any length arrive whole.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets other sockets that set this too bind the address (`SO_REUSEADDR`). Each gets every
    /// multicast and broadcast datagram.
    #[must_use]
    pub fn reuse_address(self, reuse_address: bool) -> Self {
        Self { reuse_address, ..self }
    }

    /// Spreads the datagrams over all sockets that set this too (`SO_REUSEPORT`).
    #[must_use]
    pub fn reuse_port(self, reuse_port: bool) -> Self {
        Self { reuse_port, ..self }
    }

    /// Keeps IPv4 datagrams away from an IPv6 address.
    #[must_use]
    pub fn ipv6_only(self, ipv6_only: bool) -> Self {
        Self { ipv6_only, ..self }
    }

    /// Cuts longer datagrams to this many bytes, and marks them as truncated.
    #[must_use]
    pub fn max_length(self, max_length: u16) -> Self {
        Self { max_length, ..self }
    }
}

/// Something to change on a bound UDP socket. An IPv4 interface is named by its address and an IPv6
/// one by its index; `UNSPECIFIED` or 0 lets the system choose.
///
/// ```no_run
/// # use std::net::Ipv4Addr;
/// # use phaseloop_phases::{Udp, UdpSetting};
/// fn join_mdns(socket: Udp) -> std::io::Result<()> {
///     let group = Ipv4Addr::new(224, 0, 0, 251);
///     socket.set(UdpSetting::JoinV4 { group, interface: Ipv4Addr::UNSPECIFIED })
/// }
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the fields are explained above")]
pub enum UdpSetting {
    /// Whether datagrams may be sent to a broadcast address.
    Broadcast(bool),
    /// How many routers a datagram may pass.
    Ttl(u8),
    /// How many routers a multicast datagram may pass.
    MulticastTtl(u8),
    /// Whether this machine gets the multicast datagrams that the socket sends.
    MulticastLoop(bool),
    /// The interface that IPv4 multicast datagrams leave by.
    MulticastInterfaceV4(Ipv4Addr),
    /// The interface that IPv6 multicast datagrams leave by.
    MulticastInterfaceV6(u32),
    /// Joins an IPv4 multicast group.
    JoinV4 { group: Ipv4Addr, interface: Ipv4Addr },
    /// Joins an IPv6 multicast group.
    JoinV6 { group: Ipv6Addr, interface: u32 },
    /// Leaves an IPv4 multicast group.
    LeaveV4 { group: Ipv4Addr, interface: Ipv4Addr },
    /// Leaves an IPv6 multicast group.
    LeaveV6 { group: Ipv6Addr, interface: u32 },
    /// How many bytes may wait to be received before the kernel drops datagrams.
    ReceiveBufferSize(usize),
    /// How many bytes may wait to leave the machine.
    SendBufferSize(usize),
}
