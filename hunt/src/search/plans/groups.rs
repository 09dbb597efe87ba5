//! Plans that make many things late in one run, such as every third pool job.
//!
//! Delays that are close together can cancel each other out, or add up to a test's timeout. So a
//! group leaves gaps, and has no more delays in one test than a finding may have.

use super::Candidate;
use crate::hunt::owners::Owner;
use crate::hunt::protocol::{ALMOST_A_TICK, Kind, MICROSECOND, MILLISECOND, Nanos, Part};
use crate::hunt::run_log::Delay;

/// The run that finds the readings of the clock comes after this many groups.
pub const GROUPS_BEFORE_READINGS: u64 = 6;
const FIRST_STRIDE: usize = 3;
/// With fewer points, trying each alone is as quick as more rounds of groups.
const MANY_POINTS: usize = 24;

/// Which points a series of groups covers, and how they are late.
#[derive(Clone, Copy, PartialEq)]
enum Series {
    Jobs,
    Events,
    Stalls,
    EarlyTimers,
    Callbacks,
    EarlyEffects,
}

impl Series {
    fn delay(self, candidate: &Candidate, amount: Nanos) -> Option<Delay> {
        let kind = candidate.point.kind;
        let (applies, amount, part) = match self {
            Self::Jobs => (kind == Kind::Job, amount, Part::Whole),
            Self::Events => (kind != Kind::Job && !kind.is_stall(), amount, Part::Whole),
            Self::Stalls => (kind.is_stall(), amount, Part::Whole),
            Self::EarlyTimers => (candidate.can_make_timer_early(), ALMOST_A_TICK, Part::Whole),
            Self::Callbacks => (candidate.is_file_job(), amount, Part::Callback),
            Self::EarlyEffects => (candidate.is_file_job(), MICROSECOND, Part::Submitter),
        };
        applies.then(|| candidate.late_by(amount, part))
    }
}

struct Round {
    rank: u32,
    owner: Owner,
    series: &'static [Series],
    stride: usize,
    amount: Nanos,
    fewest_points: usize,
}

/// Each group with its rank, in the order in which to try them.
pub fn all(
    candidates: &[Candidate],
    jitter: Nanos,
    per_test: usize,
) -> impl Iterator<Item = (u32, Vec<Delay>)> {
    use Series::{Callbacks, EarlyEffects, EarlyTimers, Events, Jobs, Stalls};
    let first = |rank, owner, series| Round {
        rank,
        owner,
        series,
        stride: FIRST_STRIDE,
        amount: jitter,
        fewest_points: 1,
    };
    let later = |rank, stride, share: u64| Round {
        stride,
        amount: (jitter / share).next_multiple_of(MILLISECOND),
        fewest_points: MANY_POINTS.max(2 * stride),
        ..first(rank, Owner::User, &[Jobs, Events, Stalls])
    };
    let rounds = [
        first(0, Owner::User, &[Jobs, Events, Stalls, EarlyTimers]),
        first(1, Owner::User, &[Callbacks, EarlyEffects]),
        first(2, Owner::Unclear, &[Jobs, Events]),
        later(3, 7, 1),
        later(4, FIRST_STRIDE, 8),
        later(4, FIRST_STRIDE, 128),
        Round { fewest_points: MANY_POINTS, ..first(5, Owner::Unclear, &[Stalls]) },
        later(6, 17, 1),
        later(7, 41, 1),
    ];
    rounds.into_iter().flat_map(move |round| {
        let of_series =
            |&series: &Series| round.groups(series, candidates, per_test).into_iter().enumerate();
        // The series take turns, so that each kind of fault has an early chance.
        let mut groups = Vec::from_iter(round.series.iter().flat_map(of_series));
        groups.sort_by_key(|&(number, _)| number);
        groups.into_iter().map(move |(_, group)| (round.rank, group))
    })
}

impl Round {
    fn groups(&self, series: Series, candidates: &[Candidate], per_test: usize) -> Vec<Vec<Delay>> {
        let own = candidates.iter().filter(|candidate| candidate.owner == self.owner);
        let delays = own
            .filter_map(|candidate| Some((candidate.test, series.delay(candidate, self.amount)?)));
        let delays = Vec::from_iter(delays);
        let mut groups = Vec::<Vec<Delay>>::new();
        if delays.len() < self.fewest_points {
            return groups;
        }
        for in_test in delays.chunk_by(|one, other| one.0 == other.0) {
            let has_timeout = in_test[0].0 > 0;
            let stride =
                self.stride.max(if has_timeout { in_test.len().div_ceil(per_test) } else { 0 });
            groups.resize_with(groups.len().max(stride.min(in_test.len())), Vec::new);
            in_test
                .iter()
                .enumerate()
                .for_each(|(at, &(_, delay))| groups[at % stride].push(delay));
        }
        groups
    }
}
