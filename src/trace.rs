//! Ready-made subscribers for what the loop reports through `tracing`.
//!
//! The loop's spans and events have the target `phaseloop` and work with any subscriber. At the
//! `DEBUG` level they tell what runs; `TRACE` adds what is scheduled and cancelled.

pub(crate) mod diagnostics;
mod fields;
pub(crate) mod phase_log;
#[doc(hidden)]
pub(crate) mod record;
mod with_phase;

pub use diagnostics::{Diagnostics, DiagnosticsBuilder, DiagnosticsHandle};
pub use phase_log::PhaseLog;
pub use with_phase::WithPhase;
