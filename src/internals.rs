//! What the `phaseloop` command needs beyond the public API. None of it is promised.

/// The file system of the running loop, and the calls that take several pool jobs.
pub mod disk {
    pub use crate::api::fs::plan::{
        Plan, create_dir_all, read_to_end, write_at_once, write_in_chunks,
    };
    pub use crate::disk::{
        Access, Descriptor, Disk, FileType, Nanos, OFlags, Stat, Target, current,
    };
}

/// The loop's events as typed records, and the parts of the subscribers that the command shares.
#[cfg(feature = "trace")]
pub mod trace {
    pub use crate::trace::diagnostics::exit_report::ExitReport;
    pub use crate::trace::phase_log::phase_style;
    pub use crate::trace::record::{Callback, DETAIL_TARGET, Deadline, Record, impl_layer};
    pub use phaseloop_common::printable;
}

/// The search, for programs other than Rust closures.
#[cfg(feature = "explore")]
pub mod explore {
    pub use crate::explore::causes::explain as explain_causes;
    pub use crate::explore::margin::Margin;
    pub use crate::explore::program::{Ending, Halt, MAX_OUTPUT, Program, Run};
    pub use crate::explore::report::{Limit, SearchResult};
    pub use crate::explore::search::{Bounds, Compare, MAX_OVERTIME, OutcomeKey, Progress, Search};
    pub use crate::explore::side_by_side::table as render_table;
    pub use crate::explore::simulated::Simulated;
    pub use crate::explore::token::{decode as decode_token, encode as encode_token};
}
