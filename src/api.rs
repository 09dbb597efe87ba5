//! The Node-style Rust API.

mod async_cell;
mod budget;
pub mod child_process;
pub(crate) mod detail;
pub mod dgram;
mod events;
pub mod fd;
pub mod fs;
mod lazy_box;
pub mod net;
pub mod process;
pub(crate) mod promise;
mod registry;
mod schedule;
pub(crate) mod task;
mod waiters;

pub use promise::{Promise, PromiseFuture, Resolution, Resolver};
pub use schedule::{next_tick, queue_microtask, run, set_immediate, set_interval, set_timeout};
pub use task::{
    JoinHandle, Sleep, YieldNow, block_on, sleep, spawn, spawn_blocking, timeout, try_spawn,
    yield_now,
};
