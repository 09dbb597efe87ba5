//! The driver for the operating system: mio, the monotonic clock, threads and signals.

mod pipe;
mod poller;
mod pool;
mod process;
mod registered;
#[cfg(target_os = "linux")]
mod send_queue;
mod signals;
mod tcp;
mod udp;
mod unix;
mod watched_fd;

use std::cell::RefCell;
use std::io;
use std::net::{SocketAddr, ToSocketAddrs};
use std::os::fd::OwnedFd;
use std::rc::Rc;
use std::task::Waker;
use std::time::Duration;

use rustix::io::Errno;
use rustix::time::{ClockId, clock_gettime};
use socket2::{SockRef, Type};

use self::poller::Poller;
use self::pool::Pool;
pub(crate) use self::process::Process;
use self::signals::Signals;
pub(super) use self::tcp::TcpSocket;
pub(crate) use self::watched_fd::WatchedFd;
use super::{
    AnySocket, DatagramSocket, Driver, Event, Job, JobResult, ListenSocket, Lookup, Reading,
    Socket, SocketName, Token, Wait,
};
use crate::error::Error;
use crate::io::listener::ListenOptions;
use crate::io::udp::UdpOptions;

/// Some kernels refuse a longer timeout, or take it for none. The poll phase simply waits again.
const LONGEST_WAIT: Duration = Duration::from_secs(30 * 60);

pub(crate) struct Os {
    poller: Rc<Poller>,
    pool: Pool,
    signals: RefCell<Signals>,
}

impl Os {
    pub fn new() -> io::Result<Self> {
        let poller = Rc::new(Poller::new()?);
        Ok(Self { pool: Pool::new(poller.waker()), poller, signals: RefCell::default() })
    }

    /// Fails with `EPERM` for what cannot be polled, such as a file.
    pub fn open_stream(&self, fd: OwnedFd, token: Token) -> io::Result<AnySocket> {
        match is_ip_socket(&fd, Type::STREAM) {
            Ok(true) => tcp::open(&self.poller, non_blocking(fd)?, token),
            Ok(false) => unix::open(&self.poller, non_blocking(fd)?, token),
            Err(error) if is_one_of(&error, &[Errno::NOTSOCK]) => {
                pipe::open(&self.poller, fd, token)
            }
            Err(error) => Err(error),
        }
    }

    /// Like [`open_stream`](Self::open_stream), to read from something that other processes share.
    /// They would be affected if it were made non-blocking.
    pub fn open_shared_input(&self, fd: OwnedFd, token: Token) -> io::Result<AnySocket> {
        pipe::open_shared_input(&self.poller, fd, token)
    }

    pub fn open_listener(&self, fd: OwnedFd, token: Token) -> io::Result<Box<dyn ListenSocket>> {
        let is_tcp = is_ip_socket(&fd, Type::STREAM)?;
        #[cfg(target_os = "linux")]
        if !SockRef::from(&fd).is_listener()? {
            return Err(wrong_descriptor("a listening socket"));
        }
        match is_tcp {
            true => tcp::open_listener(&self.poller, non_blocking(fd)?, token),
            false => unix::open_listener(&self.poller, non_blocking(fd)?, None, token),
        }
    }

    pub fn open_udp(&self, fd: OwnedFd, token: Token) -> io::Result<Box<dyn DatagramSocket>> {
        if !is_ip_socket(&fd, Type::DGRAM)? {
            return Err(wrong_descriptor("a UDP socket"));
        }
        udp::open(&self.poller, non_blocking(fd)?, token)
    }
}

/// Fails unless `fd` is a socket of the `expected` type.
fn is_ip_socket(fd: &OwnedFd, expected: Type) -> io::Result<bool> {
    let socket = SockRef::from(fd);
    if socket.r#type()? != expected {
        let name = if expected == Type::STREAM { "a stream socket" } else { "a UDP socket" };
        return Err(wrong_descriptor(name));
    }
    Ok(socket.local_addr()?.as_socket().is_some())
}

fn wrong_descriptor(expected: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, format!("the descriptor is not {expected}"))
}

fn non_blocking(fd: OwnedFd) -> io::Result<OwnedFd> {
    rustix::io::ioctl_fionbio(&fd, true)?;
    Ok(fd)
}

fn new_socket(domain: socket2::Domain, kind: Type) -> io::Result<socket2::Socket> {
    let socket = socket2::Socket::new(domain, kind, None)?;
    socket.set_nonblocking(true)?;
    Ok(socket)
}

/// A connection survives a write that fails for lack of memory, so a later write would leave a gap in
/// the bytes.
fn shut_down_if_bytes_are_lost(socket: &impl Socket, write_error: &io::Error) {
    if is_one_of(write_error, &[Errno::NOBUFS, Errno::NOMEM]) {
        let _ = socket.shutdown();
    }
}

fn is_one_of(error: &io::Error, codes: &[Errno]) -> bool {
    Errno::from_io_error(error).is_some_and(|code| codes.contains(&code))
}

/// An `Instant` could only be measured from the loop's start. Milliseconds must begin when the
/// system's do, as in libuv, or the clock would tick over at the same point in every run.
fn monotonic_clock() -> Duration {
    let time = clock_gettime(ClockId::Monotonic);
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

fn retry_interrupted<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match call() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

impl Driver for Os {
    fn os(&self, _: &str) -> io::Result<&Os> {
        Ok(self)
    }

    fn now(&self, _: Reading) -> Duration {
        monotonic_clock()
    }

    fn busy_wait(&self, duration: Duration) {
        let end = monotonic_clock().saturating_add(duration);
        while monotonic_clock() < end {
            std::hint::spin_loop();
        }
    }

    fn wait(&self, wait: Wait, events: &mut Vec<Event>) -> Result<(), Error> {
        Ok(retry_interrupted(|| {
            let timeout = match wait {
                Wait::No => Some(Duration::ZERO),
                // A signal came between two batches, and the first is waiting to be served.
                _ if !events.is_empty() => Some(Duration::ZERO),
                _ => wait.timeout(monotonic_clock()).map(|timeout| timeout.min(LONGEST_WAIT)),
            };
            self.poller.poll(timeout, events)
        })?)
    }

    fn waker(&self) -> Waker {
        self.poller.waker()
    }

    fn listen(
        &self,
        address: &SocketName,
        options: ListenOptions,
        token: Token,
    ) -> io::Result<Box<dyn ListenSocket>> {
        match address {
            SocketName::Ip(address) => tcp::listen(&self.poller, *address, options, token),
            SocketName::Unix(path) => unix::listen(&self.poller, path, options, token),
        }
    }

    fn connect(
        &self,
        local: Option<SocketAddr>,
        address: &SocketName,
        token: Token,
    ) -> io::Result<AnySocket> {
        match address {
            SocketName::Ip(address) => tcp::connect(&self.poller, local, *address, token),
            SocketName::Unix(path) => unix::connect(&self.poller, path, token),
        }
    }

    fn bind_udp(
        &self,
        address: SocketAddr,
        options: UdpOptions,
        token: Token,
    ) -> io::Result<Box<dyn DatagramSocket>> {
        udp::bind(&self.poller, address, options, token)
    }

    fn lookup(&self, host: &str) -> Lookup {
        let target = (host.to_owned(), 0);
        Box::new(move || Ok(target.to_socket_addrs()?.map(|address| address.ip()).collect()))
    }

    fn pool_clock(&self) -> Option<fn() -> Duration> {
        Some(monotonic_clock)
    }

    fn submit(&self, job: Job) {
        self.pool.submit(job);
    }

    fn take_finished_jobs(&self) -> Vec<(u64, JobResult)> {
        self.pool.take_finished()
    }

    fn watch_signal(&self, signal: i32) -> io::Result<()> {
        self.signals.borrow_mut().watch(&self.poller, signal)
    }

    fn unwatch_signal(&self, signal: i32) {
        self.signals.borrow_mut().unwatch(signal);
    }

    fn raise_signal(&self, signal: i32) -> io::Result<()> {
        signal_hook::low_level::raise(signal)
    }

    fn take_caught_signals(&self) -> Vec<i32> {
        self.signals.borrow().take_caught(&self.poller.take_ready_signals())
    }
}
