//! The final report, for a caller that ends the process itself and so must choose when to write it.

use std::io;

use super::loop_state::LoopState;
use super::{Diagnostics, DiagnosticsBuilder, DiagnosticsHandle, lock};

/// The last report of each loop, not yet written.
#[derive(Clone, Debug)]
pub struct ExitReport(DiagnosticsHandle);

impl ExitReport {
    /// Builds a layer that leaves its last report to [`write`](Self::write).
    pub fn take_from(builder: DiagnosticsBuilder) -> io::Result<(Diagnostics, Self)> {
        let diagnostics = DiagnosticsBuilder { reports_exit: false, ..builder }.build()?;
        let report = Self(diagnostics.handle());
        Ok((diagnostics, report))
    }

    /// Writes the report, unless that has been done.
    pub fn write(&self) {
        let shared = &self.0.0;
        shared.write(&shared.with_each(LoopState::finish));
    }

    /// Whether a loop ended because nothing kept it alive.
    pub fn ran_out_of_work(&self) -> bool {
        lock(&self.0.0.loops).iter().any(LoopState::ran_out_of_work)
    }

    /// Whether a loop is watching the signal.
    pub fn has_listener(&self, signal_name: &str) -> bool {
        lock(&self.0.0.loops).iter().any(|state| state.has_listener(signal_name))
    }
}
