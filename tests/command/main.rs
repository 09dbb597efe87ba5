//! The `phaseloop` command, used as a person would.

mod modules;
mod support;
mod trace;
mod usage;
