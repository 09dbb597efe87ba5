//! Keeps the path of a file call that has failed.
//!
//! An `io::Error` has room for the system's code or for a message, not for both, and programs match
//! on the code. So the path goes to the trace, and into the report of an unhandled rejection.

use std::cell::RefCell;
use std::io;
use std::path::Path;

use phaseloop_phases::EventLoop;

#[derive(Default)]
struct LastFailure(RefCell<Option<Failure>>);

struct Failure {
    call: String,
    error: String,
    iteration: u64,
}

pub(super) fn note(function: &str, path: &Path, error: &io::Error) {
    let (event_loop, path) = (EventLoop::current(), path.display());
    tracing::debug!(target: "phaseloop", function, %path, %error, "file error");
    event_loop.local(LastFailure::default).0.replace(Some(Failure {
        call: format!("{function} '{path}'"),
        error: error.to_string(),
        iteration: event_loop.iterations(),
    }));
}

/// The last call to fail, such as `fs::read '/tmp/a'`, if it did so in this iteration and with `error`.
pub(crate) fn last_with(error: &io::Error) -> Option<String> {
    let event_loop = EventLoop::try_current()?;
    let last = event_loop.local(LastFailure::default);
    let last = last.0.borrow();
    let is_it =
        |it: &&Failure| it.iteration == event_loop.iterations() && it.error == error.to_string();
    last.as_ref().filter(is_it).map(|it| it.call.clone())
}
