//! The Node-style Rust API.

pub(crate) mod detail;
pub mod fs;
pub mod net;
pub mod process;
mod promise;
mod schedule;
pub(crate) mod task;

pub use promise::{Promise, PromiseFuture, Resolution, Resolver};
pub use schedule::{next_tick, queue_microtask, run, set_immediate, set_interval, set_timeout};
pub use task::{JoinHandle, Sleep, YieldNow, sleep, spawn, spawn_blocking, yield_now};
