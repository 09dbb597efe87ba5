//! Node's event loop in Rust.
//!
//! ```
//! use std::time::Duration;
//! use phaseloop::{next_tick, queue_microtask, set_immediate, set_timeout};
//!
//! phaseloop::run(|| {
//!     let timer = set_timeout(Duration::from_secs(5), || println!("never"));
//!     timer.clear();
//!     set_immediate(|| println!("check phase"));
//!     queue_microtask(|| println!("promise queue"));
//!     next_tick(|| println!("tick queue"));
//! })?;
//! # Ok::<(), phaseloop::Error>(())
//! ```
//!
//! The functions here act on the loop that is running the caller, and panic if there is none.
//! [`EventLoop`] has the rest: run modes, the virtual clock, watchers and wake-ups.
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | none | The loop and this API, with no need for a C compiler |
//! | `trace` | `phaseloop::trace`: the phase in your own log, the phase log and diagnostics |
//! | `explore` | `phaseloop::explore`: every order that a closure can run in; implies `trace` |
//! | `cli` (default) | The command and its JavaScript engine; implies `explore` |

#![forbid(unsafe_code)]

mod api;
#[doc(hidden)]
mod disk;
#[cfg(feature = "explore")]
pub mod explore;
#[doc(hidden)]
pub mod internals;
#[cfg(feature = "trace")]
pub mod trace;

pub use api::*;
/// The loop itself, for embedding an engine or working with bare handles.
pub use phaseloop_phases as phases;
pub use phaseloop_phases::{Error, EventLoop, Immediate, RunMode, SignalWatcher, Timer, Uncaught};

#[cfg(all(doctest, feature = "explore"))]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/diagnose.md")]
#[doc = include_str!("../docs/explore.md")]
#[doc = include_str!("../docs/rust.md")]
struct SnippetsInTheManual;
