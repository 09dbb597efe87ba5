//! Tries a plan's newest delay at each shorter length at which the order changes. The run in which
//! an event was latest shows everything that can overtake it.

use super::{Bounds, COST_OF_A_SHORTER_DELAY, MAX_AMOUNTS, Plan, Proposal};
use crate::run::RunLog;
use crate::search::amounts;

pub fn after(plan: &Plan, log: &RunLog, bounds: Bounds) -> Proposal {
    let mut proposal = Proposal::default();
    let Some((&newest, earlier)) = plan.delays.split_last() else { return proposal };
    if newest.kind.is_stall() || newest.lateness.amount != bounds.longest {
        return proposal;
    }
    let amounts = amounts::shorter_than(log, newest);
    proposal.is_truncated = amounts.len() > 2 * MAX_AMOUNTS;
    // The first few, and an even spread over the rest.
    let step = amounts.len().div_ceil(MAX_AMOUNTS).max(1);
    let spread =
        amounts.iter().take(MAX_AMOUNTS).chain(amounts.iter().skip(MAX_AMOUNTS).step_by(step));
    for (cost, &amount) in (COST_OF_A_SHORTER_DELAY..).zip(spread) {
        proposal.add_to(earlier, newest.lasting(amount), plan.rank + cost);
    }
    proposal
}
