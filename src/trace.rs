//! Ready-made subscribers for what the loop reports through `tracing`.
//!
//! The loop's spans and events have the target `phaseloop` and work with any subscriber. At the
//! `DEBUG` level they tell what runs; `TRACE` adds what is scheduled and cancelled.

#![forbid(unsafe_code)]

#[cfg(feature = "cli")]
mod chrome;
mod diagnostics;
mod fields;
#[cfg(feature = "cli")]
mod json_lines;
mod phase_log;
pub(crate) mod record;

pub use diagnostics::{Diagnostics, DiagnosticsBuilder, DiagnosticsHandle};
pub use phase_log::PhaseLog;
#[cfg(feature = "cli")]
pub(crate) use phase_log::phase_style;
#[cfg(feature = "explore")]
pub(crate) use phase_log::printable;
#[cfg(feature = "cli")]
pub(crate) use {chrome::ChromeTrace, json_lines::JsonLines};
