//! Finds flaky tests on the user's own Node. `docs/hunt-model.md` states the model.
//!
//! [`search`] decides which runs to make, and an [`Executor`](run::Executor) makes them. The real
//! one is in [`control`], and runs Node under the library in `preload/`. What the search finds is
//! plain data, which [`report`] shows.

#![cfg(can_hunt)]
#![deny(unsafe_code)]
#![allow(missing_docs, missing_debug_implementations, reason = "only the command uses it")]

pub mod control;
pub mod protocol;
pub mod replay;
pub mod report;
pub mod run;
pub mod search;
pub mod token;
