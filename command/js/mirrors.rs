//! Mirrors of the engine's private structs and enums, for what it has no API to tell.

pub(super) mod iterators;
pub(super) mod promise_functions;
pub(super) mod queued_jobs;
pub(super) mod reactions;
