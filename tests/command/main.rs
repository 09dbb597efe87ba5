//! The `phaseloop` command, used as a person would.

mod support;
mod trace;
mod usage;
