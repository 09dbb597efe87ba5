//! Why a run can fail.

use std::{fmt, io};

/// Why a loop did not run to its end.
///
/// ```
/// # use phaseloop_phases::{Error, EventLoop};
/// let result = EventLoop::simulated().run_main(|| panic!("boom"));
/// assert!(matches!(result, Err(Error::Uncaught(message)) if message == "boom"));
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// A callback panicked with this message, and no handler took it.
    Uncaught(String),
    /// A promise was rejected for this reason, and no handler took it.
    UnhandledRejection(String),
    /// A run was started from inside another on the same thread.
    AlreadyRunning,
    /// A simulated loop is alive, but nothing in the simulation can ever wake it.
    Stalled,
    /// The run ended before the future given to `phaseloop::block_on` had finished.
    Unfinished,
    /// The system refused to poll, or an I/O error was passed up with `?`.
    Io(io::Error),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Uncaught(message) => write!(f, "uncaught exception: {message}"),
            Self::UnhandledRejection(reason) => write!(f, "unhandled rejection: {reason}"),
            Self::AlreadyRunning => f.write_str("an event loop is already running on this thread"),
            Self::Stalled => f.write_str(
                "the simulated loop would wait for ever: a handle keeps it alive, but nothing can wake it",
            ),
            Self::Unfinished => f.write_str("the run ended before its main future had finished"),
            Self::Io(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Io(error) => error.source(),
            _ => None,
        }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}
