//! The Rust API: tasks, promises, files and the process.

mod cancel;
mod errors;
mod fs;
mod process;
mod promise;
#[path = "../common/subscriber.rs"]
mod subscriber;
mod support;
mod task;
mod teardown;
mod trace;
