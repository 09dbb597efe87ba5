//! The Node-style Rust API.

#![forbid(unsafe_code)]

mod schedule;

pub use schedule::{next_tick, queue_microtask, run, set_immediate, set_interval, set_timeout};
