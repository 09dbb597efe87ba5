//! Where to listen or connect, and how that becomes socket addresses.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::{fmt, io};

use phaseloop_phases::EventLoop;

use super::{Site, label_next};
use crate::api::async_cell::AsyncCell;

/// A host and a port, or the path of a Unix socket. Malformed text is reported later, as an error of the server or socket.
///
/// ```
/// # use phaseloop::net::Address;
/// let numeric = Address::from("[::1]:8080");
/// let looked_up_on_the_pool = Address::from(("localhost", 8080));
/// // To listen on every interface, or to connect to localhost.
/// let no_host = Address::from(8080);
/// let unix_socket = Address::from("unix:/run/app.sock");
/// let the_same = Address::from(std::path::Path::new("/run/app.sock"));
/// ```
#[derive(Clone, Debug)]
pub struct Address(Repr);

#[derive(Clone, Debug)]
enum Repr {
    Numeric(SocketAddr),
    Named(String, u16),
    Port(u16),
    Unix(PathBuf),
    Malformed(String),
}

impl Address {
    pub(super) fn unix_path(&self) -> Option<&Path> {
        let Repr::Unix(path) = &self.0 else { return None };
        Some(path)
    }

    /// The addresses that stand for every interface, best first, if no host was given.
    pub(crate) fn wildcards(&self) -> Option<Vec<SocketAddr>> {
        let Repr::Port(port) = self.0 else { return None };
        Some(vec![(Ipv6Addr::UNSPECIFIED, port).into(), (Ipv4Addr::UNSPECIFIED, port).into()])
    }

    /// Calls back from the poll phase if a name had to be looked up, and otherwise from a tick.
    pub(crate) fn resolve(
        &self,
        site: Site,
        purpose: &'static str,
        then: impl FnOnce(io::Result<Vec<SocketAddr>>) + 'static,
    ) {
        let event_loop = EventLoop::current();
        label_next(site, purpose);
        let (host, port) = match self.0 {
            Repr::Named(ref host, port) => (host.as_str(), port),
            Repr::Port(port) => ("localhost", port),
            Repr::Numeric(address) => return event_loop.next_tick(move || then(Ok(vec![address]))),
            Repr::Unix(_) | Repr::Malformed(_) => {
                let message =
                    format!("{:?} is not an address of the form HOST:PORT", self.to_string());
                let error = io::Error::new(io::ErrorKind::InvalidInput, message);
                return event_loop.next_tick(move || then(Err(error)));
            }
        };
        event_loop.lookup(host, move |found| {
            then(found.map(|ips| ips.into_iter().map(|ip| (ip, port).into()).collect()));
        });
    }

    pub(crate) async fn resolved(&self, site: Site) -> io::Result<Vec<SocketAddr>> {
        if let Repr::Numeric(address) = self.0 {
            return Ok(vec![address]);
        }
        let found = Rc::new(AsyncCell::default());
        let sender = Rc::clone(&found);
        self.resolve(site, "find the address", move |addresses| sender.put(addresses));
        found.take().await
    }

    pub(crate) async fn resolved_for_binding(&self, site: Site) -> io::Result<Vec<SocketAddr>> {
        match self.wildcards() {
            Some(wildcards) => Ok(wildcards),
            None => self.resolved(site).await,
        }
    }
}

pub(crate) fn no_address() -> io::Error {
    io::Error::new(io::ErrorKind::NotFound, "the host has no address")
}

/// The result for the first address that works, or else the last error.
pub(crate) fn first_that_works<T>(
    addresses: Vec<SocketAddr>,
    mut try_address: impl FnMut(SocketAddr) -> io::Result<T>,
) -> io::Result<T> {
    let mut result = Err(no_address());
    for address in addresses {
        result = try_address(address);
        // If the port is in use, stop: on another address, our clients might reach the other
        // server.
        if !result.as_ref().is_err_and(|error| error.kind() != io::ErrorKind::AddrInUse) {
            break;
        }
    }
    result
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Numeric(address) => address.fmt(f),
            Repr::Named(host, port) => write!(f, "{host}:{port}"),
            Repr::Port(port) => write!(f, "port {port}"),
            Repr::Unix(path) => write!(f, "unix:{}", path.display()),
            Repr::Malformed(text) => text.fmt(f),
        }
    }
}

impl From<SocketAddr> for Address {
    fn from(address: SocketAddr) -> Self {
        Self(Repr::Numeric(address))
    }
}

impl From<u16> for Address {
    fn from(port: u16) -> Self {
        Self(Repr::Port(port))
    }
}

impl From<(IpAddr, u16)> for Address {
    fn from(address: (IpAddr, u16)) -> Self {
        Self(Repr::Numeric(address.into()))
    }
}

impl From<(&str, u16)> for Address {
    fn from((host, port): (&str, u16)) -> Self {
        match host.parse::<IpAddr>() {
            Ok(ip) => (ip, port).into(),
            Err(_) => Self(Repr::Named(host.to_owned(), port)),
        }
    }
}

impl From<&str> for Address {
    fn from(text: &str) -> Self {
        let named = || {
            let (host, port) = text.split_once(':').filter(|(host, _)| !host.is_empty())?;
            Some(Repr::Named(host.to_owned(), port.parse().ok()?))
        };
        let unix = || Some(Repr::Unix(text.strip_prefix("unix:")?.into()));
        let repr = text.parse().ok().map(Repr::Numeric).or_else(named).or_else(unix);
        Self(repr.unwrap_or_else(|| Repr::Malformed(text.to_owned())))
    }
}

impl From<&Path> for Address {
    fn from(path: &Path) -> Self {
        path.to_owned().into()
    }
}

impl From<PathBuf> for Address {
    fn from(path: PathBuf) -> Self {
        Self(Repr::Unix(path))
    }
}

impl From<String> for Address {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl From<&String> for Address {
    fn from(text: &String) -> Self {
        text.as_str().into()
    }
}
