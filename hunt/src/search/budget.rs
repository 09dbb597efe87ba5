//! How long each part of a hunt may take.

use std::time::Duration;

const USUAL_TIME: Duration = Duration::from_secs(60);
/// With no `--timeout`, searching every test once may take this many times the first run.
const FIRST_RUNS_TO_SEARCH_ALL: u32 = 20;
const LONGEST_FIRST_RUN: Duration = Duration::from_secs(600);
/// A hunt ends at most a quarter, or this long, after its `--timeout`.
const LEAST_OVERTIME: Duration = Duration::from_secs(15);
const TIME_TO_REPORT: Duration = Duration::from_secs(2);

/// With no `--timeout`, a suite whose tests are all searched gets this many first runs in all. But
/// a small one gets this many experiments, however long they take within the usual time.
const FIRST_RUNS_IN_ALL: u32 = 5;
const FEWEST_EXPERIMENTS: u64 = 1000;

/// The tests of a change get about as many runs as they would in the whole suite.
const FEWEST_RUNS_FOR_A_CHANGE: u64 = 4;
const FIRST_RUNS_FOR_A_CHANGE: u32 = 2;

const FIRST_RUNS_FOR_A_VARIATION: u32 = 3;
const LEAST_FOR_A_VARIATION: Duration = Duration::from_secs(15);

#[derive(Clone, Copy)]
pub struct Budget {
    pub timeout: Option<Duration>,
    /// How long that took, once it has ended.
    pub first_run: Option<Duration>,
}

impl Budget {
    /// After this no new experiment is begun. `is_basic` for one that searches a test once, or
    /// is a variation.
    pub fn end_of_search(self, is_basic: bool) -> Duration {
        let needed =
            self.first_run.filter(|_| is_basic).unwrap_or_default() * FIRST_RUNS_TO_SEARCH_ALL;
        self.timeout.unwrap_or(USUAL_TIME.max(needed))
    }

    /// The same for searching each test once. With no `--timeout`, most of the time that has gone
    /// into `checks` is made up for, so that a few findings do not keep other tests from their turn.
    pub fn end_of_basic_search(self, checks: Duration) -> Duration {
        let end = self.end_of_search(true);
        self.timeout.unwrap_or(end + checks.min(end * 3 / 4))
    }

    /// Until this, runs may end and failures may be confirmed.
    pub fn end_of_hunt(self) -> Duration {
        match (self.timeout, self.first_run) {
            (Some(timeout), _) => {
                timeout.saturating_add(LEAST_OVERTIME.max(timeout / 4) - TIME_TO_REPORT)
            }
            (None, None) => LONGEST_FIRST_RUN,
            (None, Some(_)) => 2 * self.end_of_search(true),
        }
    }

    /// Without `--all`, until when the checks that are under way go on after the first finding.
    pub fn end_of_checks(self, found_at: Duration) -> Duration {
        let usual = found_at + LEAST_OVERTIME.max(self.first_run.unwrap_or_default());
        self.timeout.map_or(usual, |_| self.end_of_hunt())
    }

    /// How long the files of the failures that are checked together may take to load.
    pub fn for_a_run_of_checks(finds_all: bool) -> Duration {
        Duration::from_secs(if finds_all { 5 } else { 1 })
    }

    /// How long a large suite may spend on other dates, and again on other seeds.
    pub fn share_of_a_variation(self, finds_all: bool) -> Option<Duration> {
        let share = LEAST_FOR_A_VARIATION.max(self.first_run? * FIRST_RUNS_FOR_A_VARIATION);
        self.timeout.is_none().then_some(if finds_all { 2 * share } else { share })
    }

    /// Whether a suite has had its share, after runs that have taken `spent` together.
    pub fn has_searched_enough(self, spent: Duration, experiments: u64) -> bool {
        experiments >= FEWEST_EXPERIMENTS && self.has_spent(spent, FIRST_RUNS_IN_ALL)
    }

    /// The same for the few tests of a change, after so many `runs` with delays.
    pub fn has_searched_change(self, spent: Duration, runs: u64) -> bool {
        runs >= FEWEST_RUNS_FOR_A_CHANGE && self.has_spent(spent, FIRST_RUNS_FOR_A_CHANGE)
    }

    fn has_spent(self, spent: Duration, first_runs: u32) -> bool {
        self.timeout.is_none() && spent >= self.first_run.unwrap_or_default() * first_runs
    }
}
