//! The search of `explore`, on the user's own Node. `docs/hunt.md` states the model.
//!
//! `run` makes one run under the library in `preload/`. `plans` decides what to make late next.
//! A run with a new outcome goes through `check` and `shrink`, and `causes` puts it into words.

mod baseline;
mod causes;
mod check;
pub(crate) mod excerpt;
mod operations;
mod owners;
mod places;
mod plans;
#[path = "../preload/protocol.rs"]
mod protocol;
pub(crate) mod replay;
mod run;
mod run_log;
mod shrink;
mod subject;
mod suspects;
mod token;

pub(crate) use plans::{Coverage, Shard};
pub(crate) use run::Command;
pub(crate) use run::reaper::serve_if_asked as serve_as_reaper_if_asked;
pub(crate) use subject::{Finding, Hunt};
