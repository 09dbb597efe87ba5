//! Real UDP sockets.

use std::io;
use std::net::{SocketAddr, UdpSocket};
use std::os::fd::{AsFd, OwnedFd};
use std::rc::Rc;

use socket2::{Domain, SockRef, Type};

use super::poller::Poller;
use super::registered::WritableOnDemand;
use super::{new_socket, retry_interrupted};
use crate::driver::{DatagramSocket, Token};
use crate::io::udp::{UdpOptions, UdpSetting};

pub(super) fn bind(
    poller: &Rc<Poller>,
    address: SocketAddr,
    options: UdpOptions,
    token: Token,
) -> io::Result<Box<dyn DatagramSocket>> {
    let socket = new_socket(Domain::for_address(address), Type::DGRAM)?;
    socket.set_reuse_address(options.reuse_address)?;
    if options.reuse_port {
        socket.set_reuse_port(true)?;
    }
    if address.is_ipv6() {
        socket.set_only_v6(options.ipv6_only)?;
    }
    socket.bind(&address.into())?;
    open(poller, socket.into(), token)
}

pub(super) fn open(
    poller: &Rc<Poller>,
    fd: OwnedFd,
    token: Token,
) -> io::Result<Box<dyn DatagramSocket>> {
    Ok(Box::new(WritableOnDemand::new(poller, UdpSocket::from(fd), token)?))
}

impl DatagramSocket for WritableOnDemand<UdpSocket> {
    fn receive(&self, buffer: &mut [u8]) -> io::Result<(usize, SocketAddr)> {
        retry_interrupted(|| self.recv_from(buffer))
    }

    fn send(&self, bytes: &[u8], to: Option<SocketAddr>) -> io::Result<()> {
        let sent = retry_interrupted(|| match to {
            Some(address) => self.send_to(bytes, address),
            None => UdpSocket::send(self, bytes),
        });
        self.note_write(sent, bytes.len()).map(drop)
    }

    fn connect(&self, peer: SocketAddr) -> io::Result<()> {
        UdpSocket::connect(self, peer)
    }

    fn set(&self, setting: UdpSetting) -> io::Result<()> {
        use UdpSetting::*;
        let (socket, is_ipv6) = (SockRef::from(&***self), UdpSocket::local_addr(self)?.is_ipv6());
        match setting {
            Broadcast(is_allowed) => socket.set_broadcast(is_allowed),
            Ttl(hops) if is_ipv6 => socket.set_unicast_hops_v6(hops.into()),
            Ttl(hops) => socket.set_ttl_v4(hops.into()),
            MulticastTtl(hops) if is_ipv6 => socket.set_multicast_hops_v6(hops.into()),
            MulticastTtl(hops) => socket.set_multicast_ttl_v4(hops.into()),
            MulticastLoop(is_on) if is_ipv6 => socket.set_multicast_loop_v6(is_on),
            MulticastLoop(is_on) => socket.set_multicast_loop_v4(is_on),
            MulticastInterfaceV4(interface) => socket.set_multicast_if_v4(&interface),
            MulticastInterfaceV6(interface) => socket.set_multicast_if_v6(interface),
            JoinV4 { group, interface } => socket.join_multicast_v4(&group, &interface),
            JoinV6 { group, interface } => socket.join_multicast_v6(&group, interface),
            LeaveV4 { group, interface } => socket.leave_multicast_v4(&group, &interface),
            LeaveV6 { group, interface } => socket.leave_multicast_v6(&group, interface),
            ReceiveBufferSize(bytes) => socket.set_recv_buffer_size(bytes),
            SendBufferSize(bytes) => socket.set_send_buffer_size(bytes),
        }
    }

    fn local_addr(&self) -> io::Result<SocketAddr> {
        UdpSocket::local_addr(self)
    }

    fn peer_addr(&self) -> io::Result<SocketAddr> {
        UdpSocket::peer_addr(self)
    }

    fn share_fd(&mut self) -> io::Result<Rc<dyn AsFd>> {
        Ok(self.share())
    }
}
