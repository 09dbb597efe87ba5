//! Tells whether the kernel still holds data that one of the command's TCP sockets has sent to another.
//!
//! Loopback is not always instant: the kernel may wait for an acknowledgement, or drop a packet and
//! send it again. No thread is awake meanwhile, so `/proc` does not show it. The sockets' counters,
//! which `sock_diag(7)` lists, do.

use std::collections::BTreeMap;

use rustix::net::{AddressFamily, RecvFlags, SendFlags, SocketFlags, SocketType, netlink};

use crate::protocol::{RunMemory, port_member};

/// The newer kind of request would have the kernel walk its table twice, for IPv4 and for IPv6.
const TCPDIAG_GETSOCK: u16 = 18;
const INET_DIAG_INFO: u16 = 2;
/// A bit for each TCP state in which data can flow, which are all but TIME_WAIT, CLOSE and LISTEN.
const CONNECTED_STATES: u32 = 0xfff & !(1 << 6 | 1 << 7 | 1 << 10);

/// The sizes of `nlmsghdr`, `inet_diag_req` and `inet_diag_msg`.
const HEADER_SIZE: usize = 16;
const REQUEST_SIZE: usize = 60;
const ANSWER_SIZE: usize = 72;

/// Offsets in `inet_diag_req`.
const WANTED_ATTRIBUTES: usize = 3;
const WANTED_STATES: usize = 52;

/// Offsets in `inet_diag_msg`.
const LOCAL_PORT: usize = 4;
const REMOTE_PORT: usize = 6;
const UNREAD: usize = 56;

/// Offsets in `tcp_info`.
const BYTES_RECEIVED: usize = 128;
const BYTES_NOT_SENT: usize = 144;
const BYTES_SENT: usize = 200;
const BYTES_SENT_AGAIN: usize = 208;

/// One end of a connection. The counts are in bytes.
struct Socket {
    local_port: u16,
    remote_port: u16,
    written: u64,
    received: u64,
    unread: u32,
}

/// Data for a socket that has other data unread does not count, as it waits for the reader.
pub fn has_data_in_transit(memory: &RunMemory) -> bool {
    let is_own = |port| memory.is_member(port_member(port));
    let sockets = list_sockets().into_iter().flatten();
    let by_ports = BTreeMap::from_iter(
        sockets
            .filter(|socket| is_own(socket.local_port) || is_own(socket.remote_port))
            .map(|socket| ((socket.local_port, socket.remote_port), socket)),
    );
    by_ports.values().any(|sender| {
        let receiver = by_ports.get(&(sender.remote_port, sender.local_port));
        receiver.is_some_and(|receiver| receiver.unread == 0 && receiver.received < sender.written)
    })
}

/// `None` if the kernel does not tell, as in some sandboxes.
fn list_sockets() -> Option<Vec<Socket>> {
    let (flags, protocol) = (SocketFlags::CLOEXEC, Some(netlink::SOCK_DIAG));
    let kernel =
        rustix::net::socket_with(AddressFamily::NETLINK, SocketType::DGRAM, flags, protocol)
            .ok()?;
    rustix::net::send(&kernel, &request(), SendFlags::empty()).ok()?;
    let (mut buffer, mut sockets) = ([0; 32 << 10], Vec::new());
    loop {
        let (length, _) = rustix::net::recv(&kernel, &mut buffer, RecvFlags::empty()).ok()?;
        let mut messages = &buffer[..length];
        while !messages.is_empty() {
            let length = u32::from_ne_bytes(field(messages, 0)?) as usize;
            // Any other kind of message is the end of the list, or an error.
            if u16::from_ne_bytes(field(messages, 4)?) != TCPDIAG_GETSOCK {
                return Some(sockets);
            }
            sockets.extend(Socket::parse(messages.get(HEADER_SIZE..length)?));
            messages = messages.get(length.next_multiple_of(4)..)?;
        }
    }
}

fn request() -> Vec<u8> {
    let mut bytes = Vec::from(((HEADER_SIZE + REQUEST_SIZE) as u32).to_ne_bytes());
    bytes.extend(TCPDIAG_GETSOCK.to_ne_bytes());
    bytes.extend(((libc::NLM_F_REQUEST | libc::NLM_F_DUMP) as u16).to_ne_bytes());
    bytes.resize(HEADER_SIZE + WANTED_ATTRIBUTES, 0);
    bytes.push(1 << (INET_DIAG_INFO - 1));
    bytes.resize(HEADER_SIZE + WANTED_STATES, 0);
    bytes.extend(CONNECTED_STATES.to_ne_bytes());
    bytes.resize(HEADER_SIZE + REQUEST_SIZE, 0);
    bytes
}

impl Socket {
    fn parse(answer: &[u8]) -> Option<Self> {
        let info = find_attribute(answer.get(ANSWER_SIZE..)?, INET_DIAG_INFO)?;
        let count = |offset| field(info, offset).map(u64::from_ne_bytes);
        let not_sent = u32::from_ne_bytes(field(info, BYTES_NOT_SENT)?);
        Some(Self {
            local_port: u16::from_be_bytes(field(answer, LOCAL_PORT)?),
            remote_port: u16::from_be_bytes(field(answer, REMOTE_PORT)?),
            written: count(BYTES_SENT)?.checked_sub(count(BYTES_SENT_AGAIN)?)?
                + u64::from(not_sent),
            received: count(BYTES_RECEIVED)?,
            unread: u32::from_ne_bytes(field(answer, UNREAD)?),
        })
    }
}

/// Each attribute starts with its length and its kind, in two bytes each.
fn find_attribute(mut attributes: &[u8], kind: u16) -> Option<&[u8]> {
    loop {
        let length = usize::from(u16::from_ne_bytes(field(attributes, 0)?));
        let value = attributes.get(4..length)?;
        if u16::from_ne_bytes(field(attributes, 2)?) == kind {
            return Some(value);
        }
        attributes = attributes.get(length.next_multiple_of(4)..)?;
    }
}

fn field<const SIZE: usize>(bytes: &[u8], offset: usize) -> Option<[u8; SIZE]> {
    bytes.get(offset..)?.first_chunk().copied()
}
