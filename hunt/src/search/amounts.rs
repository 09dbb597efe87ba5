//! The lengths of a delay at which the order can change, as the timers and events of a run show them.

use std::collections::BTreeSet;

use crate::protocol::{Key, Kind, MICROSECOND, MILLISECOND, Nanos};
use crate::run::{Delay, RunLog};

/// The lengths, below `limit`, at which a stall at the point `key` of `log` passes another timer.
pub fn of_stall(log: &RunLog, key: Key, limit: Nanos) -> BTreeSet<Nanos> {
    const TIMERS_TO_PASS: usize = 6;
    let Some((index, point)) = log.find(key.exact) else { return BTreeSet::new() };
    let times = log.timer_times(index, point.thread).take(TIMERS_TO_PASS);
    let due = Vec::from_iter(times.map(|time| time / MILLISECOND));
    let mut amounts =
        Vec::from_iter(due.iter().map(|due| due.saturating_sub(point.time / MILLISECOND)));
    if point.kind != Kind::Message {
        // The timers that are set after the stall move back past those that were set before it.
        let gaps =
            due.iter().flat_map(|later| due.iter().filter_map(|due| later.checked_sub(*due)));
        amounts.extend(gaps.flat_map(|gap| [gap, gap + 1]));
    }
    let amounts = amounts.into_iter().chain([1]).map(|amount| amount * MILLISECOND);
    amounts.filter(|amount| (1..limit).contains(amount)).collect()
}

/// The amounts with which `delay` would have ended at, or just after, each event that it let pass.
pub fn shorter_than(log: &RunLog, delay: Delay) -> BTreeSet<Nanos> {
    let times = log.during(delay).map(|(_, _, after)| after / MICROSECOND * MICROSECOND);
    let amounts = times.flat_map(|after| [after, after + MICROSECOND]).chain([MICROSECOND]);
    amounts.filter(|amount| (1..delay.lateness.amount).contains(amount)).collect()
}

/// The amount with which the point `key` ends just after the next sleep or deadline.
pub fn past_next_timer(log: &RunLog, key: Key) -> Option<Nanos> {
    let (index, point) = log.find(key.exact)?;
    let due = log.timer_times(index, point.thread).next()?;
    Some((due / MILLISECOND + 1 - point.time / MILLISECOND) * MILLISECOND)
}
