//! How many bytes the kernel still holds for a TCP peer.
//!
//! `SIOCOUTQ` would tell, but only through `unsafe` code. So this asks sock_diag(7), as `ss` does.

use std::io::{self, Read};
use std::net::{IpAddr, SocketAddr, TcpStream};

use socket2::{Domain, Protocol, Socket, Type};

const AF_NETLINK: i32 = 16;
const NETLINK_SOCK_DIAG: i32 = 4;
const SOCK_DIAG_BY_FAMILY: u16 = 20;
const NLM_F_REQUEST: u16 = 1;
const REQUEST_LENGTH: u32 = 72;
/// Where a reply has `nlmsg_type` and `idiag_wqueue`.
const TYPE_OFFSET: usize = 4;
const QUEUE_OFFSET: usize = 76;

/// The bytes that have been written and that the peer has not acknowledged.
pub(super) fn length(stream: &TcpStream) -> io::Result<usize> {
    let kernel = Socket::new(AF_NETLINK.into(), Type::DGRAM, Some(NETLINK_SOCK_DIAG.into()))?;
    // The reply is there by the time that the send returns.
    kernel.set_nonblocking(true)?;
    kernel.send(&request(stream.local_addr()?, stream.peer_addr()?))?;
    let mut reply = [0; QUEUE_OFFSET + 4];
    (&kernel).read_exact(&mut reply)?;
    if reply[TYPE_OFFSET..][..2] != SOCK_DIAG_BY_FAMILY.to_ne_bytes() {
        return Err(io::ErrorKind::NotFound.into());
    }
    let [.., a, b, c, d] = reply;
    Ok(u32::from_ne_bytes([a, b, c, d]) as usize)
}

/// An `nlmsghdr`, then an `inet_diag_req_v2` for the one socket.
fn request(local: SocketAddr, peer: SocketAddr) -> Vec<u8> {
    let (family, protocol) = (i32::from(Domain::for_address(local)), i32::from(Protocol::TCP));
    let interface = if let SocketAddr::V6(local) = local { local.scope_id() } else { 0 };
    let (sequence_and_sender, any_state, any_cookie) = ([0; 8], [0xff; 4], [0xff; 8]);
    let fields: [&[u8]; _] = [
        &REQUEST_LENGTH.to_ne_bytes(),
        &SOCK_DIAG_BY_FAMILY.to_ne_bytes(),
        &NLM_F_REQUEST.to_ne_bytes(),
        &sequence_and_sender,
        &[family as u8, protocol as u8, 0, 0],
        &any_state,
        &local.port().to_be_bytes(),
        &peer.port().to_be_bytes(),
        &padded(local.ip()),
        &padded(peer.ip()),
        &interface.to_ne_bytes(),
        &any_cookie,
    ];
    fields.concat()
}

fn padded(address: IpAddr) -> [u8; 16] {
    match address {
        IpAddr::V4(address) => (u128::from(address.to_bits()) << 96).to_be_bytes(),
        IpAddr::V6(address) => address.octets(),
    }
}
