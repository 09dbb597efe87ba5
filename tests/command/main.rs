//! The `phaseloop` command, used as a person would.

mod crypto;
mod diagnose;
mod everyday;
mod explain;
mod explore;
mod fetch;
mod file_times;
mod files;
mod help;
#[cfg(can_hunt)]
mod hunt;
mod inference;
mod limits;
mod manual;
mod modules;
mod net;
mod pages;
mod signals;
mod stored;
mod support;
mod system_limits;
mod trace;
mod typescript;
mod usage;
mod web_workers;
