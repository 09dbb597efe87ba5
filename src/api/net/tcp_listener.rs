//! A listening socket for `async` code.

use std::future::poll_fn;
use std::net::SocketAddr;
use std::panic::Location;
use std::rc::Rc;
use std::{fmt, io};

use phaseloop_phases::{EventLoop, ListenOptions, Listener};

use super::address::{Address, first_that_works};
use super::async_cell::AsyncCell;
use super::{Site, TcpStream, label_next};

/// Accepts [`TcpStream`]s. It keeps the loop alive only while an [`accept`](Self::accept) waits;
/// at other times clients wait in the backlog. Dropping it stops the listening.
///
/// ```no_run
/// use futures_util::AsyncWriteExt;
/// use phaseloop::net::TcpListener;
///
/// async fn greet_everyone() -> std::io::Result<()> {
///     let mut listener = TcpListener::bind("127.0.0.1:7000").await?;
///     loop {
///         let mut stream = listener.accept().await;
///         phaseloop::spawn(async move { stream.write_all(b"hello\n").await });
///     }
/// }
/// ```
pub struct TcpListener {
    listener: Listener,
    site: Site,
    accepted: Rc<AsyncCell<TcpStream>>,
}

impl TcpListener {
    /// Listens with Node's defaults.
    ///
    /// # Errors
    ///
    /// The name was not found, or the address could not be bound.
    #[track_caller]
    pub fn bind(address: impl Into<Address>) -> impl Future<Output = io::Result<Self>> {
        Self::bind_with(address, ListenOptions::new())
    }

    /// Like [`bind`](Self::bind), with a choice of backlog and of sharing the port.
    ///
    /// # Errors
    ///
    /// The name was not found, or the address could not be bound.
    #[track_caller]
    pub fn bind_with(
        address: impl Into<Address>,
        options: ListenOptions,
    ) -> impl Future<Output = io::Result<Self>> {
        let (address, site) = (address.into(), Location::caller());
        async move {
            let addresses = match address.wildcards() {
                Some(wildcards) => wildcards,
                None => address.resolved(site).await?,
            };
            first_that_works(addresses, |address| Self::listen(address, options, site))
        }
    }

    fn listen(address: SocketAddr, options: ListenOptions, site: Site) -> io::Result<Self> {
        let accepted = Rc::new(AsyncCell::default());
        let sender = Rc::clone(&accepted);
        label_next(site, "connection");
        let listener = EventLoop::current().listen(address, options, move |listener, stream| {
            listener.pause();
            sender.put(TcpStream::new(stream, site));
        })?;
        listener.pause();
        Ok(Self { listener, site, accepted })
    }

    /// Waits for the next client. It cannot fail: when descriptors run out, the loop tries again
    /// until there are some. Dropping the future loses no client.
    pub async fn accept(&mut self) -> TcpStream {
        let _pause_afterwards = PauseOnDrop(self.listener);
        if self.accepted.is_empty() {
            self.listener.resume();
        }
        poll_fn(|context| self.accepted.poll_take(context)).await
    }

    /// The bound address, which tells the port if 0 was asked for.
    ///
    /// # Errors
    ///
    /// The loop is gone.
    pub fn local_addr(&self) -> io::Result<SocketAddr> {
        self.listener.local_addr()
    }
}

struct PauseOnDrop(Listener);

impl Drop for PauseOnDrop {
    fn drop(&mut self) {
        self.0.pause();
    }
}

impl Drop for TcpListener {
    fn drop(&mut self) {
        label_next(self.site, "close");
        self.listener.close(|| {});
    }
}

impl fmt::Debug for TcpListener {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("TcpListener").field(&self.listener).finish()
    }
}
