//! The Rust API: tasks, promises, files and the process.

mod cancel;
mod errors;
mod fs;
mod open_files;
mod process;
mod promise;
#[path = "../common/subscriber.rs"]
mod subscriber;
mod support;
mod task;
mod teardown;
mod trace;
