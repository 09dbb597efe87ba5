//! A run of the real loop, recorded step by step, and the views of such a recording.

#![forbid(unsafe_code)]

pub(crate) mod page;
pub(crate) mod recording;
pub(crate) mod table;

pub(crate) use recording::Recording;
