//! A UDP socket for `async` code.

use std::cell::RefCell;
use std::net::SocketAddr;
use std::os::fd::{AsFd, BorrowedFd};
use std::panic::Location;
use std::rc::Rc;
use std::{fmt, io};

use phaseloop_phases::{Datagram, EventLoop, Udp, UdpOptions, UdpSetting};

use super::state::best_for;
use crate::api::async_cell::AsyncCell;
use crate::api::budget::Budget;
use crate::api::waiters::Waiters;
use crate::net::address::{Address, first_that_works};
use crate::net::async_stream::LentFd;
use crate::net::{Site, label_next};

/// A UDP socket that keeps the loop alive only while a task waits on it. Several tasks may share it,
/// and dropping it closes it.
///
/// ```no_run
/// use phaseloop::dgram::UdpSocket;
///
/// async fn echo() -> std::io::Result<()> {
///     let (socket, mut buffer) = (UdpSocket::bind("127.0.0.1:7000").await?, [0; 1500]);
///     loop {
///         let datagram = socket.receive(&mut buffer).await?;
///         socket.send_to(datagram.bytes, datagram.from).await?;
///     }
/// }
/// ```
pub struct UdpSocket {
    udp: Udp,
    site: Site,
    inbox: Rc<Inbox>,
    send_budget: Budget,
    fd: LentFd,
}

#[derive(Default)]
struct Inbox {
    /// The one datagram that has been read and not yet taken.
    received: RefCell<Option<io::Result<Received>>>,
    waiters: Waiters,
}

struct Received {
    bytes: Vec<u8>,
    from: SocketAddr,
    is_truncated: bool,
}

impl UdpSocket {
    /// Binds with Node's defaults. A client passes port 0.
    ///
    /// # Errors
    ///
    /// The name was not found, or the address could not be bound.
    #[track_caller]
    pub fn bind(address: impl Into<Address>) -> impl Future<Output = io::Result<Self>> {
        Self::bind_with(address, UdpOptions::new())
    }

    /// Like [`bind`](Self::bind), with options.
    ///
    /// # Errors
    ///
    /// The name was not found, or the address could not be bound.
    #[track_caller]
    pub fn bind_with(
        address: impl Into<Address>,
        options: UdpOptions,
    ) -> impl Future<Output = io::Result<Self>> {
        let (address, site) = (address.into(), Location::caller());
        async move {
            let bind_to = |address| EventLoop::current().bind_udp(address, options);
            let udp = first_that_works(address.resolved_for_binding(site).await?, bind_to)?;
            Ok(Self::new(udp, site))
        }
    }

    /// Takes over a socket that was bound elsewhere, and makes it non-blocking.
    ///
    /// # Errors
    ///
    /// The system refused, or the loop is simulated.
    #[track_caller]
    pub fn from_std(socket: std::net::UdpSocket) -> io::Result<Self> {
        Ok(Self::new(EventLoop::current().open_udp(socket)?, Location::caller()))
    }

    fn new(udp: Udp, site: Site) -> Self {
        let inbox = Rc::new(Inbox::default());
        let filled = Rc::clone(&inbox);
        label_next(site, "message");
        udp.receive(move |result| {
            udp.pause();
            let own = |it: Datagram<'_>| Received {
                bytes: it.bytes.to_vec(),
                from: it.from,
                is_truncated: it.is_truncated,
            };
            filled.received.replace(Some(result.map(own)));
            filled.waiters.wake_all();
        });
        udp.pause();
        Self { udp, site, inbox, send_budget: Budget::default(), fd: LentFd::default() }
    }

    /// Waits for the next datagram, and copies it into `buffer`. If it does not fit, the rest is lost
    /// and the result is marked as truncated. Dropping the future loses no datagram.
    ///
    /// # Errors
    ///
    /// An earlier datagram to the connected peer was refused. The socket stays usable.
    pub async fn receive<'a>(&self, buffer: &'a mut [u8]) -> io::Result<Datagram<'a>> {
        let Inbox { received, waiters } = &*self.inbox;
        let read_if_needed = || match waiters.any() && received.borrow().is_none() {
            true => self.udp.resume(),
            false => self.udp.pause(),
        };
        let Received { bytes, from, is_truncated } =
            waiters.until(|| received.take(), read_if_needed).await?;
        let length = bytes.len().min(buffer.len());
        buffer[..length].copy_from_slice(&bytes[..length]);
        Ok(Datagram::new(&buffer[..length], from, is_truncated || length < bytes.len()))
    }

    /// Sends one datagram to `to`. It waits only to look up a name, if the kernel has no room, or to let
    /// the loop go on after many sends.
    ///
    /// # Errors
    ///
    /// The name was not found, or the system refused the datagram.
    pub async fn send_to(&self, bytes: &[u8], to: impl Into<Address>) -> io::Result<()> {
        self.send_datagram(bytes, Some(self.look_up(to.into()).await?)).await
    }

    /// Sends one datagram to the [connected](Self::connect) peer.
    ///
    /// # Errors
    ///
    /// The socket is not connected, or the system refused this datagram or an earlier one.
    pub async fn send(&self, bytes: &[u8]) -> io::Result<()> {
        self.send_datagram(bytes, None).await
    }

    async fn send_datagram(&self, bytes: &[u8], to: Option<SocketAddr>) -> io::Result<()> {
        self.send_budget.spend(bytes.len());
        if !self.send_budget.is_overdrawn() {
            match self.udp.try_send(bytes, to) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                result => return result,
            }
        }
        let sent = Rc::new(AsyncCell::default());
        let sender = Rc::clone(&sent);
        label_next(self.site, "send");
        self.udp.send(bytes.to_vec(), to, move |result| sender.put(result))?;
        sent.take().await
    }

    /// Makes `peer` the destination of [`send`](Self::send), and the only source of datagrams.
    ///
    /// # Errors
    ///
    /// The name was not found, or there is no route to it.
    pub async fn connect(&self, peer: impl Into<Address>) -> io::Result<()> {
        self.udp.connect(self.look_up(peer.into()).await?)
    }

    async fn look_up(&self, address: Address) -> io::Result<SocketAddr> {
        best_for(Some(self.udp), &address.resolved(self.site).await?)
    }

    /// Changes an option, or joins or leaves a multicast group.
    ///
    /// # Errors
    ///
    /// The loop is gone, or the system refused.
    pub fn set(&self, setting: UdpSetting) -> io::Result<()> {
        self.udp.set(setting)
    }

    /// The bound address, which tells the port if 0 was asked for.
    ///
    /// # Errors
    ///
    /// The loop is gone.
    pub fn local_addr(&self) -> io::Result<SocketAddr> {
        self.udp.local_addr()
    }

    /// The address that the socket is connected to.
    ///
    /// # Errors
    ///
    /// The socket is not connected.
    pub fn peer_addr(&self) -> io::Result<SocketAddr> {
        self.udp.peer_addr()
    }

    /// Sets whether a waiting [`receive`](Self::receive) keeps the loop alive. By default it does.
    pub fn set_ref(&self, referenced: bool) {
        self.udp.set_ref(referenced);
    }
}

/// This panics on a simulated loop, and once the loop is gone.
impl AsFd for UdpSocket {
    #[track_caller]
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.fd.get(|| self.udp.fd())
    }
}

impl Drop for UdpSocket {
    fn drop(&mut self) {
        label_next(self.site, "close");
        self.udp.close(|| {});
    }
}

impl fmt::Debug for UdpSocket {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("UdpSocket").field(&self.udp).finish()
    }
}
