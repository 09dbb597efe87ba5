//! UDP, as Node's `dgram` module has it, and for `async` code.
//!
//! ```
//! use phaseloop::dgram;
//!
//! phaseloop::run(|| {
//!     dgram::bind("127.0.0.1:0")
//!         .on_listening(|socket| socket.send_to("to myself", socket.local_addr().unwrap()))
//!         .on_message(|socket, datagram| {
//!             println!("{:?} from {}", datagram.bytes, datagram.from);
//!             socket.close();
//!         });
//! })?;
//! # Ok::<(), phaseloop::Error>(())
//! ```
//!
//! # Where each event comes from
//!
//! | Event | Delivered from |
//! |---|---|
//! | `listening`, or the `error` of binding | the tick that binds, or the poll phase if a name had to be looked up |
//! | `connect` | a tick after the one that connects |
//! | `message`, or the `error` of receiving | the poll phase, up to 32 per iteration |
//! | a send's callback | a tick after the datagram has gone. It goes at once to a connected peer, and otherwise from a tick |
//! | `close` | a tick |
//!
//! # Differences from Node
//!
//! - Only a failure to bind is an uncaught exception if it has no listener. Other errors go to
//!   `tracing` as warnings, so no peer can end the process.
//! - `close` waits for the sends that are still looking up their address. Node drops those, and never
//!   calls their callbacks.
//! - A `send` between `connect` and its event waits for it. In Node it throws.

mod sending;
mod socket;
mod state;
mod udp_socket;

pub use phaseloop_phases::{Datagram, UdpOptions, UdpSetting};

pub use self::socket::{Socket, bind, bind_with};
pub use self::udp_socket::UdpSocket;
