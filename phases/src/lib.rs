//! libuv's phases and Node's checkpoint, on real sockets or in a simulation.
//!
//! Most programs want the `phaseloop` crate, which wraps this one in functions that read like
//! JavaScript. Come here to embed an [`Engine`], to step a loop by hand, or for bare handles.
//!
//! ```
//! use std::time::Duration;
//! use phaseloop_phases::EventLoop;
//!
//! EventLoop::new()?.run_main(|| {
//!     let event_loop = EventLoop::current();
//!     event_loop.set_timeout(Duration::from_millis(10), || println!("timers phase"));
//!     event_loop.set_immediate(|| println!("check phase"));
//!     event_loop.next_tick(|| println!("tick queue"));
//! })?;
//! # Ok::<(), phaseloop_phases::Error>(())
//! ```
//!
//! # Handles
//!
//! [`Timer`], [`Stream`] and the other handles are `Copy` ids that belong to their loop's thread.
//! Dropping one cancels nothing. Once its subject has finished or its loop is gone, a handle is
//! *stale*: its methods do nothing, or return an error if they have a result.
//!
//! The same word means the same on every handle:
//!
//! | Method | Meaning |
//! |---|---|
//! | `clear` | Cancels a timer or an immediate, as in JavaScript |
//! | `stop` | Ends a watcher for good, at once |
//! | `close` | Gives up a resource for good; a last callback follows in the close phase |
//! | `pause` | Holds callbacks back for a while |
//! | `set_ref`, `has_ref` | Whether the handle keeps the loop alive |
//! | `unref` | `set_ref(false)` in a chain, on the handles that mirror JavaScript's |

#![forbid(unsafe_code)]

// The iteration, then its phases in the order they run.
mod event_loop;

mod pending;

mod idle;

mod prepare;

mod poll;

mod check;

mod close;

mod timers;

// What happens between callbacks, and around the whole run.
mod callback;
mod checkpoint;
mod host;
mod lifecycle;
mod rejections;
mod uncaught;

// The iteration of Node before version 11.
mod node10;

// The browser's loop, which uses the same checkpoint and driver.
#[doc(hidden)]
pub mod browser;

// What the phases are made of.
mod current;
mod driver;
mod error;
mod handle;
mod immediates;
mod io;
mod local;
#[doc(hidden)]
pub mod simulation;
mod teardown;
mod trace;
mod utilization;
mod watchers;

pub use checkpoint::Engine;
#[doc(hidden)]
pub use checkpoint::Microtask;
pub use error::Error;
pub use event_loop::{EventLoop, RunMode};
pub use immediates::Immediate;
pub use io::child::{ChildProcess, ChildStdio};
pub use io::fd_watcher::{FdWatcher, Interest};
pub use io::listener::{ListenOptions, Listener};
pub use io::port::{ChannelEnd, Port};
pub use io::signal::SignalWatcher;
#[doc(hidden)]
pub use io::stream::Reader;
pub use io::stream::{Incoming, Stream};
pub use io::udp::{Datagram, Udp, UdpOptions, UdpSetting};
pub use io::wakeup::{Wakeup, WakeupSender};
#[doc(hidden)]
pub use local::WeakEventLoop;
pub use rejections::Rejection;
pub use timers::Timer;
#[doc(hidden)]
pub use trace::CarriedSpan;
pub use trace::{Source, describe_next};
pub use uncaught::Uncaught;
pub use watchers::Watcher;
