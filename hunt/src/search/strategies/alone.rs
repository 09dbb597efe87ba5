//! Makes one point late, in each way that it can be.

use super::{Bounds, COST_OF_A_DELAY, COST_OF_A_SHORTER_DELAY, MAX_AMOUNTS, Proposal};
use crate::protocol::{ALMOST_A_TICK, Kind, MICROSECOND, Part};
use crate::run::{Delay, RunLog};
use crate::search::amounts;
use crate::search::candidates::Candidate;
use crate::search::owners::Owner;

const COST_OF_A_STALL: u32 = 5;
const COST_OF_PART_OF_A_JOB: u32 = 10;
const COST_OF_AN_UNCLEAR_POINT: u32 = 20;
/// In a test with more points, an even spread of this many are late alone.
const MAX_POINTS: usize = 20_000;

pub fn each(candidates: &[Candidate], log: &RunLog, bounds: Bounds) -> Proposal {
    let step = candidates.len().div_ceil(MAX_POINTS).max(1);
    let mut proposal = Proposal { is_truncated: step > 1, ..Proposal::default() };
    for candidate in candidates.iter().step_by(step) {
        add(&mut proposal, (&[], 0), candidate, log, bounds);
    }
    proposal
}

/// Adds plans that have the `earlier` delays, which have that `rank`, and one at `candidate`.
pub fn add(
    proposal: &mut Proposal,
    (earlier, mut rank): (&[Delay], u32),
    candidate: &Candidate,
    log: &RunLog,
    bounds: Bounds,
) {
    let mut options = vec![(0, bounds.longest, Part::Whole)];
    rank += COST_OF_A_DELAY;
    if candidate.owner == Owner::Unclear {
        rank += COST_OF_AN_UNCLEAR_POINT;
    }
    if candidate.is_file_job {
        options.push((COST_OF_PART_OF_A_JOB, bounds.longest, Part::Callback));
        options.push((COST_OF_PART_OF_A_JOB, MICROSECOND, Part::Submitter));
    }
    if candidate.is_waking || candidate.kind == Kind::Reading {
        options.push((0, ALMOST_A_TICK, Part::Whole));
    }
    if candidate.kind.is_stall() {
        rank += COST_OF_A_STALL;
        let amounts = amounts::of_stall(log, candidate.key, bounds.longest);
        proposal.is_truncated |= amounts.len() > MAX_AMOUNTS;
        let costs = (COST_OF_A_SHORTER_DELAY..).take(MAX_AMOUNTS);
        options.extend(costs.zip(amounts).map(|(cost, amount)| (cost, amount, Part::Whole)));
    }
    for (cost, amount, part) in options {
        proposal.add_to(earlier, candidate.late_by(amount, part), rank + cost);
    }
}
