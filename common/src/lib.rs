//! What `explore` and `hunt` share. None of it is promised to other users.

#![forbid(unsafe_code)]
#![allow(missing_docs, reason = "only phaseloop's own packages use it")]

pub mod causes;
mod halt;
mod printable;
pub mod token;

pub use halt::Halt;
pub use printable::printable;
