//! `phaseloop::net`, over loopback TCP and, where both ends are ours, in the simulation too.

mod async_streams;
#[cfg(feature = "trace")]
mod examples;
mod fairness;
mod idle;
mod last_writes;
mod lifetime;
mod options;
mod order;
mod std_peers;
mod support;
