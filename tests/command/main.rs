//! The `phaseloop` command, used as a person would.

mod modules;
mod net;
mod support;
mod trace;
mod usage;
