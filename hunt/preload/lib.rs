//! The library that `phaseloop hunt` loads into the user's Node, through `LD_PRELOAD`.
//!
//! libuv reaches the clock, the thread pool and the poll through libc. This library defines the
//! same functions, and so puts them on a virtual clock and makes the planned things late. In a
//! process that is not a Node, only the sleeps and the starts of programs differ from libc's.
//! `docs/hunt-model.md` states the model.
//!
//! `build.rs` compiles it with the standard library alone, and the command carries the result.
//!
//! Every hook has the safety contract of the C function that it replaces. The comments on `unsafe`
//! blocks say what they need beyond that.

#![cfg(can_hunt)]

#[macro_use]
mod libc;

#[macro_use]
mod arch;
mod atomics;
mod clock;
mod descriptors;
mod environment;
mod exec;
mod file_changes;
mod file_points;
mod file_reads;
mod file_times;
mod loop_thread;
mod node;
mod notes;
mod points;
mod poll;
mod process;
#[path = "../src/protocol.rs"]
mod protocol;
mod scopes;
mod sites;
mod sleeps;
mod sockets;
mod spawn;
mod stalls;
mod syscall;
mod turns;
mod work;
