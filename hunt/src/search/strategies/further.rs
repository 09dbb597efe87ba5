//! Adds one more delay to a plan, first where its run has shown a new order.

use std::collections::HashSet;

use super::{Bounds, Plan, Proposal, alone};
use crate::protocol::{ALMOST_A_TICK, Event, Kind, Lateness, MILLISECOND, Part, Point, Scope, mix};
use crate::run::RunLog;
use crate::search::candidates::Candidate;

const COST_OF_ADDING_TO_A_NEW_ORDER: u32 = 10;
const COST_OF_ADDING_TO_A_KNOWN_ORDER: u32 = 50;
/// A further delay goes only to this many points after the one before.
pub const MAX_POINTS: usize = 200;

/// Hashes of what each run of a test did, with and without the times.
#[derive(Default)]
pub struct Further {
    schedules: HashSet<u64>,
    orders: HashSet<u64>,
}

impl Further {
    /// `seen` are the test's points in the run of `plan`.
    pub fn after(
        &mut self,
        plan: &Plan,
        (log, seen): (&RunLog, &[Candidate]),
        has_new_outcome: bool,
        bounds: Bounds,
    ) -> Proposal {
        let mut proposal = Proposal::default();
        let newest = plan.delays.last().and_then(|delay| log.find(delay.key.exact));
        let Some((newest, point)) = newest.filter(|_| plan.delays.len() < bounds.max_delays) else {
            return proposal;
        };
        let cost = match (has_new_outcome, self.note_schedule(log, point.scope)) {
            (true, _) => 0,
            (_, (_, true)) => COST_OF_ADDING_TO_A_NEW_ORDER,
            (_, (true, false)) => COST_OF_ADDING_TO_A_KNOWN_ORDER,
            (_, (false, false)) => return proposal,
        };
        proposal.is_truncated = seen.len() > MAX_POINTS;
        for candidate in seen.iter().filter(|it| it.index > newest).take(MAX_POINTS) {
            alone::add(&mut proposal, (&plan.delays, plan.rank + cost), candidate, log, bounds);
        }
        proposal
    }

    /// Returns whether the schedule of `scope` is new, and whether even its order is. Two runs with
    /// the same schedule did the same things in the same iterations and the same milliseconds.
    pub fn note_schedule(&mut self, log: &RunLog, scope: Scope) -> (bool, bool) {
        let (mut schedule, mut order, mut start) = (0, 0, None);
        for event in log.span_of(scope) {
            let mut since_start =
                |time| time / MILLISECOND - *start.get_or_insert(time / MILLISECOND);
            let (name, time) = match *event {
                Event::Point(Point { kind: Kind::Reading, lateness: None, .. }) => continue,
                Event::Point(Point { key, time, lateness, scope: own, .. }) if own == scope => {
                    // These two change what the script sees, and leave no other trace in the log.
                    let is_unseen =
                        |late: &Lateness| late.part != Part::Whole || late.amount == ALMOST_A_TICK;
                    let unseen = lateness.filter(is_unseen).map_or(0, |late| late.part as u64 + 1);
                    schedule = mix(mix(mix(schedule, key.exact), unseen), since_start(time));
                    continue;
                }
                Event::Arrival { key, time, .. }
                    if log.find(key).is_some_and(|(_, it)| it.scope == scope) =>
                {
                    (key, time)
                }
                Event::TimersFire { time, .. } => (0, time),
                _ => continue,
            };
            (schedule, order) = (mix(mix(schedule, name), since_start(time)), mix(order, name));
        }
        (self.schedules.insert(schedule), self.orders.insert(order))
    }
}
