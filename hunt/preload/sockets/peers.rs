//! Tells the command's own sockets from outside peers, such as a database.
//!
//! An outside peer lives on the real clock, so virtual time must not jump while one is connected.

use std::ffi::{c_int, c_void};
use std::fmt;
use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use super::outside;
use crate::clock;
use crate::libc::{CLOCK_MONOTONIC, SOL_SOCKET};
use crate::process::Process;
use crate::protocol::{MILLISECOND, Nanos, hash, mix, port_member};

const AF_UNIX: u16 = 1;
const AF_INET: u16 = 2;
const AF_INET6: u16 = 10;
const SO_PEERCRED: c_int = 17;
const SO_PROTOCOL: c_int = 38;
const IPPROTO_TCP: c_int = 6;
const IPPROTO_UDP: c_int = 17;
const TCP_NODELAY: c_int = 1;
const TCP_INFO: c_int = 11;
const TCP_CONGESTION: c_int = 13;

type GetAddress = unsafe extern "C" fn(c_int, *mut c_void, *mut u32) -> c_int;

unsafe extern "C" {
    fn getsockname(fd: c_int, address: *mut c_void, length: *mut u32) -> c_int;
    fn getpeername(fd: c_int, address: *mut c_void, length: *mut u32) -> c_int;
    fn getsockopt(fd: c_int, level: c_int, name: c_int, value: *mut c_int, size: *mut u32)
    -> c_int;
    fn setsockopt(fd: c_int, level: c_int, name: c_int, value: *const u8, size: u32) -> c_int;
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Peer {
    #[default]
    Own,
    Outside,
    /// Whoever the DNS resolver asks. Its queries time out by the real clock.
    NameServer,
}

pub enum Address {
    Ip(SocketAddr),
    Unix(String),
    Other,
}

/// The first integer of an option of the socket itself.
fn option(fd: c_int, name: c_int) -> c_int {
    let (mut value, mut size) = (0, size_of::<c_int>() as u32);
    // SAFETY: the value has the size that is passed.
    unsafe { getsockopt(fd, SOL_SOCKET, name, &mut value, &mut size) };
    value
}

pub fn is_udp(fd: c_int) -> bool {
    option(fd, SO_PROTOCOL) == IPPROTO_UDP
}

/// How long ago a TCP socket last received data, to within a tick of the kernel's clock.
pub fn age_of_input(fd: c_int) -> Option<Nanos> {
    // `tcp_info`, up to `tcpi_last_data_recv`.
    let mut info: [c_int; 14] = [0; 14];
    let mut size = size_of_val(&info) as u32;
    // SAFETY: the buffer has the size that is passed.
    let result = unsafe { getsockopt(fd, IPPROTO_TCP, TCP_INFO, info.as_mut_ptr(), &mut size) };
    let [.., milliseconds] = info;
    (result == 0).then_some(Nanos::from(milliseconds as u32) * MILLISECOND)
}

/// For a Unix socket. One that listens counts as its own peer.
pub fn is_this_process(fd: c_int) -> bool {
    option(fd, SO_PEERCRED) as u32 == std::process::id()
}

/// Nagle's algorithm would hold data back on the real clock, and so would the pacing of BBR, where
/// that is the machine's congestion control. Reno is always allowed, and does not pace. A listener
/// hands both settings on to its clients. This fails harmlessly if not TCP.
pub fn send_without_delay(fd: c_int) {
    // SAFETY: each value has the size that is passed.
    let set = |name, value: &[u8]| unsafe {
        setsockopt(fd, IPPROTO_TCP, name, value.as_ptr(), value.len() as u32)
    };
    set(TCP_NODELAY, &c_int::to_ne_bytes(1));
    set(TCP_CONGESTION, b"reno");
}

fn process_member(pid: u64) -> u64 {
    mix(hash("process"), pid)
}

pub fn announce_process(process: &Process) {
    process.memory.set_member(process_member(std::process::id().into()), true);
}

pub fn note_outside_contact(process: &Process) {
    let [virtual_time, real_time] = &process.memory.peers.last_outside_contact;
    virtual_time.set(clock::now(process));
    real_time.set(clock::real(CLOCK_MONOTONIC));
}

/// If time has jumped since the last contact with the outside, the jump is now waited out. So a
/// peer sees all the time pass that the script thinks has, and a later wait still costs nothing.
pub fn before_connect(process: &Process, fd: c_int, to: &Address) {
    send_without_delay(fd);
    let [virtual_time, real_time] = &process.memory.peers.last_outside_contact;
    if !to.is_outside_before_connecting(process) {
        return;
    }
    if outside::is_in_model(process) {
        outside::wait_for_real_date(process);
    } else if real_time.get() != 0 {
        let passed = clock::real(CLOCK_MONOTONIC) - real_time.get();
        let skipped = (clock::now(process) - virtual_time.get()).saturating_sub(passed);
        std::thread::sleep(Duration::from_nanos(skipped));
        note_outside_contact(process);
    }
}

impl Address {
    /// `address` is null, or a `sockaddr` of this length.
    pub unsafe fn read(address: *const c_void, length: u32) -> Self {
        if address.is_null() {
            return Self::Other;
        }
        // SAFETY: the caller vouches for the length.
        let bytes = unsafe { std::slice::from_raw_parts(address.cast::<u8>(), length as usize) };
        Self::parse(bytes).unwrap_or(Self::Other)
    }

    fn parse(bytes: &[u8]) -> Option<Self> {
        let (family, rest) = bytes.split_first_chunk()?;
        let with_port = |ip: IpAddr| {
            Some(Self::Ip((ip.to_canonical(), u16::from_be_bytes(*rest.first_chunk()?)).into()))
        };
        match u16::from_ne_bytes(*family) {
            AF_INET => with_port(IpAddr::from(*rest.get(2..)?.first_chunk::<4>()?)),
            AF_INET6 => with_port(IpAddr::from(*rest.get(6..)?.first_chunk::<16>()?)),
            AF_UNIX => {
                let name = rest.split(|&byte| byte == 0).find(|part| !part.is_empty());
                Some(Self::Unix(String::from_utf8_lossy(name.unwrap_or_default()).into_owned()))
            }
            _ => None,
        }
    }

    fn get(fd: c_int, getter: GetAddress) -> Self {
        let mut bytes = [0_u8; 128];
        let mut length = bytes.len() as u32;
        // SAFETY: the buffer has the length that is passed.
        unsafe { getter(fd, bytes.as_mut_ptr().cast(), &mut length) };
        Self::parse(&bytes).unwrap_or(Self::Other)
    }

    pub fn local(fd: c_int) -> Self {
        Self::get(fd, getsockname)
    }

    pub fn remote(fd: c_int) -> Self {
        Self::get(fd, getpeername)
    }

    pub fn port(&self) -> Option<u16> {
        if let Self::Ip(address) = self { Some(address.port()) } else { None }
    }

    /// Whether it is `hunt`'s own socket, or of a family that is not followed.
    pub fn is_ignored(&self, process: &Process) -> bool {
        match self {
            Self::Ip(_) => false,
            Self::Unix(name) => *name == process.memory.socket_name.get(),
            Self::Other => true,
        }
    }

    pub fn set_own(&self, process: &Process, is_own: bool) {
        match self {
            Self::Ip(address) => process.memory.set_member(port_member(address.port()), is_own),
            Self::Unix(name) => process.memory.set_member(hash(name), is_own),
            Self::Other => {}
        }
    }

    fn is_outside_before_connecting(&self, process: &Process) -> bool {
        match self {
            Self::Ip(address) => !process.memory.is_member(port_member(address.port())),
            Self::Unix(name) => !process.memory.is_member(hash(name)),
            Self::Other => false,
        }
    }

    /// Who is at this address, which `fd` is connected or sending to.
    pub fn peer(&self, process: &Process, fd: c_int) -> Peer {
        let is_own = match self {
            Self::Ip(address) => {
                let ip = address.ip();
                let is_here = || matches!(Self::local(fd), Self::Ip(local) if local.ip() == ip);
                process.memory.is_member(port_member(address.port()))
                    && (ip.is_loopback() || ip.is_unspecified() || is_here())
            }
            Self::Unix(_) => {
                process.memory.is_member(process_member(option(fd, SO_PEERCRED) as u64))
            }
            Self::Other => true,
        };
        if is_own { Peer::Own } else { Peer::Outside }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ip(address) if address.ip().is_unspecified() => {
                write!(f, "port {}", address.port())
            }
            Self::Ip(address) => address.fmt(f),
            Self::Unix(name) => f.write_str(name),
            Self::Other => Ok(()),
        }
    }
}
