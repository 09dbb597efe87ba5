//! How far a program with one order is from having another.

use std::time::Duration;

use super::program::{Halt, Program};
use super::report::{Limit, Outcome, SearchResult};
use super::search::{Bounds, Progress, Search};
use super::simulated::Simulated;

/// As long as `hunt` makes one thing late.
const LONGEST_DELAY: Duration = Duration::from_millis(250);

/// What came of trying single delays beyond the jitter.
#[derive(Debug)]
pub struct Margin {
    pub up_to: Duration,
    pub runs: u64,
    pub limit: Option<Limit>,
    /// The other outcome that takes the least delay.
    pub change: Option<Outcome>,
}

impl Margin {
    /// `None` unless `result` is complete, has one outcome, and leaves longer delays to try.
    pub fn after(
        result: &SearchResult,
        program: &dyn Program,
        halt: &Halt,
        on_progress: &(dyn Fn(Progress) + Sync),
    ) -> Option<Self> {
        let ([_], None) = (&result.outcomes[..], &result.limit) else { return None };
        if result.bounds.jitter >= LONGEST_DELAY || result.bounds.delays == 0 {
            return None;
        }
        let bounds = Bounds { jitter: LONGEST_DELAY, delays: 1, ..result.bounds.clone() };
        let mut subject = Simulated::new(&bounds, program);
        subject.prefers_least_delay = true;
        let mut search = Search::new(&bounds, &subject);
        (search.halt, search.max_described) = (halt.clone(), 2);
        let SearchResult { outcomes, runs, limit, .. } = search.run(on_progress);
        Some(Self { up_to: LONGEST_DELAY, runs, limit, change: outcomes.into_iter().nth(1) })
    }

    /// The least `--jitter` that shows the change.
    pub fn delay_ms(&self) -> Option<u64> {
        self.change.as_ref().map(|outcome| outcome.delay.as_micros().div_ceil(1000) as u64)
    }
}
