//! Lists every order in which a program can run, within bounds, and why each comes about.
//!
//! The program runs again and again on the real loop and a simulated driver, with a few things
//! made late each time: the clock, a pool job, a packet. Time is virtual, sockets are an in-memory
//! loopback, and [`fs`](crate::fs) writes to an overlay. `docs/explore.md` states the model.
//!
//! ```
//! use std::time::Duration;
//! use phaseloop::explore::{Explorer, Log};
//! use phaseloop::{set_immediate, set_timeout};
//!
//! fn contest(log: Log) {
//!     set_timeout(Duration::ZERO, log.later("timeout"));
//!     set_immediate(log.later("immediate"));
//! }
//!
//! assert_eq!(Explorer::new().explore(contest).outcomes().len(), 2);
//!
//! let from_the_poll = |log| phaseloop::fs::metadata(".", |_| contest(log));
//! Explorer::new().explore(from_the_poll).assert_success();
//! ```

#[doc(hidden)]
pub(crate) mod amounts;
pub(crate) mod causes;
mod closure;
#[doc(hidden)]
pub(crate) mod margin;
mod operations;
#[doc(hidden)]
#[doc(hidden)]
pub(crate) mod program;
mod quiet_panics;
mod recorded_run;
mod recovery;
pub(crate) mod report;
mod runaway;
mod sample;
#[doc(hidden)]
pub(crate) mod search;
pub(crate) mod side_by_side;
#[doc(hidden)]
pub(crate) mod simulated;
mod steadiness;
mod stray_task;
pub(crate) mod token;

use std::time::Duration;

pub use closure::Log;
pub use phaseloop_phases::simulation::Fault;
pub use report::{Outcome, Report};
pub use stray_task::StrayTask;
pub use token::TokenError;

use self::closure::Closure;
use self::program::Program;
use self::quiet_panics::QuietPanics;
use self::recovery::WithRecovery;
use self::search::{Bounds, Search};
use self::simulated::Simulated;
use crate::phases::simulation::Faults;

/// The bounds of a search.
///
/// ```
/// # use std::time::Duration;
/// # use phaseloop::explore::Explorer;
/// let explorer = Explorer::new().jitter(Duration::from_millis(20)).delays(3);
/// let report = explorer.explore(|log| phaseloop::next_tick(log.later("tick")));
/// assert_eq!(report.assert_success().output(), "tick\n");
/// ```
#[derive(Clone, Debug, Default)]
pub struct Explorer(Bounds);

impl Explorer {
    /// Up to 5 ms of delay in all, in at most 2 places.
    pub fn new() -> Self {
        Self::default()
    }

    /// How much delay one run may have in all.
    #[must_use]
    pub fn jitter(self, jitter: Duration) -> Self {
        Self(Bounds { jitter, ..self.0 })
    }

    /// In how many places one run may be delayed, or have a [fault](Self::faults).
    #[must_use]
    pub fn delays(self, delays: usize) -> Self {
        Self(Bounds { delays, ..self.0 })
    }

    /// Gives up after so many runs, 100,000 at first.
    #[must_use]
    pub fn max_runs(self, max_runs: u64) -> Self {
        Self(Bounds { max_runs, ..self.0 })
    }

    /// Gives up on a run with so many callbacks, ticks and promise jobs, 2,000,000 at first.
    #[must_use]
    pub fn max_callbacks(self, max_callbacks: u64) -> Self {
        Self(Bounds { max_callbacks, ..self.0 })
    }

    /// Gives up after so much real time, 15 s at first. A callback that never returns cannot be stopped.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Self {
        Self(Bounds { timeout, ..self.0 })
    }

    /// Lets these go wrong too, none at first. Each fault takes one of a run's [places](Self::delays).
    #[must_use]
    pub fn faults(self, faults: &[Fault]) -> Self {
        Self(Bounds { faults: Faults::of(faults), ..self.0 })
    }

    /// Makes at most so many `runs`, chosen at random within the bounds, for a program that has too
    /// many. The same seed gives the same runs. Check the report with [`Report::assert_sample_success`].
    ///
    /// ```
    /// let explorer = phaseloop::explore::Explorer::new().delays(4).sample(7, 500);
    /// let report = explorer.explore(|log| phaseloop::fs::metadata(".", move |_| log.line("done")));
    /// report.assert_sample_success();
    /// assert!(!report.is_complete());
    /// ```
    #[must_use]
    pub fn sample(self, seed: u64, runs: u64) -> Self {
        Self(Bounds { sample_seed: Some(seed), max_runs: runs, ..self.0 })
    }

    /// Runs `main` as [`run`](crate::run) would, many times and on all cores. An outcome is what it
    /// logs and whether it panics. It must be deterministic apart from what the loop gives it. Each
    /// outcome is replayed to check that, and if one differs, the report says so and has no outcomes.
    ///
    /// # Panics
    ///
    /// If [`Fault::Crash`] is on, which needs [`explore_with_recovery`](Self::explore_with_recovery).
    #[track_caller]
    pub fn explore(&self, main: impl Fn(Log) + Sync) -> Report {
        assert!(
            !self.0.faults.contains(Fault::Crash),
            "`Fault::Crash` needs `explore_with_recovery`"
        );
        self.search(&Closure(main))
    }

    /// Like [`explore`](Self::explore), but when the loop has ended or [crashed](Fault::Crash),
    /// `recover` runs on a new loop with what is left on the disk. Nothing is late or fails there.
    ///
    /// It gets what `main` returned. That is for what the outside knows, such as which writes were
    /// acknowledged. `docs/explore.md` has an example.
    pub fn explore_with_recovery<S>(
        &self,
        main: impl Fn(Log) -> S + Sync,
        recover: impl Fn(Log, S) + Sync,
    ) -> Report {
        self.search(&WithRecovery(main, recover))
    }

    fn search(&self, program: &dyn Program) -> Report {
        let _quiet = QuietPanics::install();
        let subject = Simulated::new(&self.0, program);
        Report(Search::new(&self.0, &subject).run(&|_| {}))
    }
}

/// Runs `main` once, on this thread, in the order that an [`Outcome::replay_token`] stands for.
/// That is the run to trace, or to step through in a debugger.
///
/// ```
/// # use phaseloop::explore::{Explorer, Log, replay};
/// fn main_script(log: Log) {
///     phaseloop::set_timeout(std::time::Duration::ZERO, log.later("timeout"));
///     phaseloop::set_immediate(log.later("immediate"));
/// }
/// let report = Explorer::new().explore(main_script);
/// let rare = &report.outcomes()[1];
/// assert_eq!(replay(rare.replay_token(), main_script)?.output(), "timeout\nimmediate\n");
/// # Ok::<(), phaseloop::explore::TokenError>(())
/// ```
///
/// # Errors
///
/// The token is damaged, is a script's or needs a recovery, or the program ends before the token's delays are used up.
pub fn replay(token: &str, main: impl FnOnce(Log)) -> Result<Outcome, TokenError> {
    if token::decode(token, closure::FINGERPRINT)?.faults.contains(Fault::Crash) {
        return Err(TokenError::OtherProgram);
    }
    closure::replay(token, |simulation| closure::run_once(simulation, main, None))
}

/// Like [`replay`], for a token from [`Explorer::explore_with_recovery`].
///
/// # Errors
///
/// As for [`replay`].
pub fn replay_with_recovery<S>(
    token: &str,
    main: impl FnOnce(Log) -> S,
    recover: impl FnOnce(Log, S),
) -> Result<Outcome, TokenError> {
    let tracer = tracing::dispatcher::get_default(Clone::clone);
    closure::replay(token, |simulation| {
        recovery::run_and_recover(simulation, main, recover, &tracer, None)
    })
}
