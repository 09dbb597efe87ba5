//! Which amounts of a delay of the clock are tried.
//!
//! A program that does not read the clock sees only the order of its callbacks, and each run tells
//! the next amount at which that order changes. A program that reads it may act on any amount. So
//! there all small amounts are tried, and then the far end of each range in which the order stays
//! the same. If the run differs at that end, halving the range finds where it begins to.

use std::hash::{Hash, Hasher};
use std::time::Duration;

use crate::phases::simulation::{Delay, Journal, Margin};

/// Up to this much delay in all, a program that reads the clock is run with every amount.
const EVERY_AMOUNT_UP_TO: u64 = 5;

/// A run to try.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Candidate {
    pub(super) delays: Vec<Delay>,
    pub(super) varies_file_times: bool,
    bisection: Option<Bisection>,
}

/// A sample is drawn by this hash, and a seed keeps its runs if the flag is left out.
impl Hash for Candidate {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (&self.delays, self.bisection).hash(hasher);
    }
}

/// A search for the least amount of one delay at which the run differs from that with `low`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Bisection {
    index: usize,
    low: u64,
    signature_at_low: u64,
    /// The least amount that is known to differ.
    high: Option<u64>,
}

impl Candidate {
    /// The run with nothing late, from which all those with a late file time follow.
    pub(super) fn first_with_file_times() -> Self {
        Self { varies_file_times: true, ..Self::default() }
    }

    pub(super) fn with_delays(&self, delays: Vec<Delay>) -> Self {
        Self { delays, varies_file_times: self.varies_file_times, bisection: None }
    }

    pub(super) fn replacing(&self, index: usize, delay: Delay) -> Self {
        let mut delays = self.delays.clone();
        delays[index] = delay;
        self.with_delays(delays)
    }

    fn with_amount(&self, index: usize, amount: u64, bisection: Option<Bisection>) -> Self {
        Self { bisection, ..self.replacing(index, Delay { amount, ..self.delays[index] }) }
    }

    pub(super) fn is_bisecting(&self) -> bool {
        self.bisection.is_some()
    }

    /// The next step after a run with this `signature`, which stands for all that it did.
    pub(super) fn bisect(&self, signature: u64) -> Option<Self> {
        let mut range = self.bisection?;
        let amount = self.delays[range.index].amount;
        match signature == range.signature_at_low {
            true => range.low = amount,
            false => range.high = Some(amount),
        }
        let high = range.high?;
        Some(match high - range.low {
            1 => self.with_amount(range.index, high, None),
            _ => self.with_amount(range.index, range.low.midpoint(high), Some(range)),
        })
    }

    /// The runs in which the delay of `margin` is longer.
    pub(super) fn lengthen(
        &self,
        margin: Margin,
        journal: &Journal,
        signature: u64,
        max_delays: usize,
    ) -> Vec<Self> {
        let Margin { index, room, is_seen, .. } = margin;
        let (amount, is_last) = (self.delays[index].amount, index + 1 == self.delays.len());
        let others = journal.cost() - journal.taken[index].cost();
        let is_small =
            others + Duration::from_millis(amount) < Duration::from_millis(EVERY_AMOUNT_UP_TO);
        if is_seen && is_last && is_small && room > 0 {
            return vec![self.with_amount(index, amount + 1, None)];
        }
        let (mut longer, step) = (Vec::new(), margin.to_next_change.filter(|&step| step <= room));
        let far_end = amount + step.map_or(room, |step| step - 1);
        // If the change comes before a later delay, the run without that one has tried it.
        if step.is_some() && !margin.changes_points {
            longer.push(self.with_amount(index, far_end + 1, None));
            // Two delays may add up to a change that neither makes alone.
            if far_end > amount && index + 1 < max_delays {
                longer.push(self.with_amount(index, far_end, None));
            }
        }
        if is_seen && far_end > amount && (is_last || amount >= EVERY_AMOUNT_UP_TO) {
            let range = Bisection { index, low: amount, signature_at_low: signature, high: None };
            longer.push(self.with_amount(index, far_end, Some(range)));
        }
        longer
    }
}
