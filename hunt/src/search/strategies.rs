//! Ways to choose what is late in a test's next run. Each gives plans with a rank, and the planner
//! tries the lowest rank first.
//!
//! | Strategy | A plan makes late | Ranks |
//! |---|---|---|
//! | `call_sites` | Many call sites, one after another, until each has been | 0 |
//! | `sweeps` | Many points in one other way | 1 to 9 |
//! | `alone` | One point | From 10 |
//! | `shorter` | The same point by less, to end between two other events | From 20 |
//! | `further` | One more point, on top of an earlier plan | From 20 |

pub mod alone;
pub mod call_sites;
pub mod further;
pub mod shorter;
pub mod sweeps;

use crate::protocol::Nanos;
use crate::run::{Delay, RunLog};

/// The plans up to this rank are made even if that takes longer than the usual time.
pub const LAST_BASIC_RANK: u32 = 1;
/// From here on, a plan's rank is a sum of costs, of which this is the cost of each delay.
pub const COST_OF_A_DELAY: u32 = 10;
const COST_OF_A_SHORTER_DELAY: u32 = 10;
/// How many lengths of one delay are tried.
const MAX_AMOUNTS: usize = 16;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Plan {
    pub rank: u32,
    /// In the order in which they occur.
    pub delays: Vec<Delay>,
    pub style: Style,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Style {
    /// A delay is left out while an earlier one lasts, so that they cannot cancel each other out.
    OneAtATime,
    #[default]
    Together,
    /// Together, and shorter and further delays are to follow from the run.
    Growing,
}

/// What bounds the plans of one test.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    /// The most that one thing is late.
    pub longest: Nanos,
    /// The most that all delays of a plan add up to.
    pub total: Nanos,
    /// The most delays in a finding.
    pub max_delays: usize,
}

/// Plans, and whether others within the bounds were left out.
#[derive(Default)]
pub struct Proposal {
    pub plans: Vec<Plan>,
    pub is_truncated: bool,
}

impl Plan {
    pub fn total(&self) -> Nanos {
        self.delays.iter().map(|delay| delay.lateness.amount).sum()
    }

    /// Whether it is to show what concurrent tests do to each other. See `serial.rs`.
    pub fn needs_overlap(&self) -> bool {
        !(1..COST_OF_A_DELAY).contains(&self.rank)
            && self.delays.iter().all(|delay| !delay.kind.is_stall())
    }

    pub fn has_point_in(&self, log: &RunLog) -> bool {
        self.delays.iter().any(|delay| log.find(delay.key.exact).is_some())
    }
}

impl Proposal {
    fn add_to(&mut self, earlier: &[Delay], delay: Delay, rank: u32) {
        self.plans.push(Plan { rank, delays: [earlier, &[delay]].concat(), style: Style::Growing });
    }
}
