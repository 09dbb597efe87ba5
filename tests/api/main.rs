//! The Rust API: tasks, promises, files and the process.

mod fs;
mod process;
mod promise;
mod support;
mod task;
mod trace;
