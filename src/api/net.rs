//! TCP and Unix sockets, as Node's `net` module has them, and as streams for `async` code.
//!
//! ```
//! use phaseloop::net;
//!
//! phaseloop::run(|| {
//!     let server = net::create_server(|socket| {
//!         socket.on_data(|socket, bytes| {
//!             socket.write(bytes);
//!         });
//!     });
//!     server.listen("127.0.0.1:0").on_listening(|server| {
//!         let client = net::connect(server.local_addr().unwrap());
//!         client.write("hello");
//!         client.end();
//!         client.on_data(|_, bytes| println!("{}", String::from_utf8_lossy(bytes)));
//!         client.on_close(move |_, _had_error| server.close());
//!     });
//! })?;
//! # Ok::<(), phaseloop::Error>(())
//! ```
//!
//! # Where each event comes from
//!
//! | Event | Delivered from |
//! |---|---|
//! | `listening`, or the server's `error` | a tick; with a numeric host, one tick binds and a second emits |
//! | a connection | the poll phase, one per iteration |
//! | `connect`, then `ready` | the poll phase |
//! | a write's callback | a tick if the kernel took it all at once, or else the poll that finishes it |
//! | `drain` | just before the callback of the write that empties the buffer |
//! | `finish` | a tick after the shutdown, which completes in the pending phase |
//! | `data` | the poll phase; data buffered during a pause comes from a tick after `resume` |
//! | `end` | a tick after the peer's end is read and all data is delivered |
//! | `timeout` | the timers phase |
//! | `error` | a tick after the socket is destroyed |
//! | a socket's `close` | the close phase, last destroyed first |
//! | a server's `close` | a tick, once it is closed and its last socket is destroyed |
//!
//! # Differences from Node
//!
//! - An error with no listener is not an uncaught exception, so no peer can end the process. A
//!   socket is destroyed as usual, and its error goes to `tracing` as a warning. A server that
//!   cannot listen says so on standard error.
//! - If a listener panics, the event's other listeners still run, and the socket carries on. Then
//!   the first panic becomes an uncaught exception.
//! - A server listens once. To listen again, make another.

pub(super) mod address;
mod async_listener;
pub(super) mod async_stream;
mod server;
mod socket;
mod tcp;
mod unix;

pub use address::Address;
pub use server::{Server, ServerBuilder, create_server};
pub(super) use socket::{Direction, hand_over_buffered_writes};
pub use socket::{Socket, connect};
pub use tcp::{TcpListener, TcpStream};
pub use unix::{UnixListener, UnixStream};

use std::io;
use std::panic::Location;

use phaseloop_phases::{Source, describe_next};

/// The line of the user's code that traces should point to.
pub(super) type Site = &'static Location<'static>;

/// Sets the line and the label that traces show for the next callback that is scheduled.
pub(super) fn label_next(site: Site, event: &'static str) {
    describe_next(|| Source::from(site).label(event));
}

/// Several callbacks often need the same error, and `io::Error` is not `Clone`.
pub(super) fn copy_error(error: &io::Error) -> io::Error {
    match error.raw_os_error() {
        Some(code) => io::Error::from_raw_os_error(code),
        None => io::Error::new(error.kind(), error.to_string()),
    }
}

pub(super) fn not_connected(message: &'static str) -> io::Error {
    io::Error::new(io::ErrorKind::NotConnected, message)
}
