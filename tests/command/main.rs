//! The `phaseloop` command, used as a person would.

mod diagnose;
mod explain;
mod explore;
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
mod trace;
mod usage;
mod web_workers;
