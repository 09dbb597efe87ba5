//! Reduces the delays of a run with a new outcome to the fewest and the shortest that still have one.
//!
//! Runs of a real suite are slow, so both steps start from what the run's log suggests.

use std::collections::BTreeSet;

use phaseloop::internals::explore::Limit;

use super::causes::MARGIN;
use super::plans::{shorter_amounts, stall_amounts};
use super::protocol::{ALMOST_A_TICK, Event, MICROSECOND, MILLISECOND, Nanos, Part};
use super::run::Recording;
use super::run_log::{Delay, RunLog};
use super::suspects;

/// Each try of more suspects has this many times as many as the last.
const GROWTH: usize = 8;
/// Shorter amounts are counted in iterations of the loop, and longer ones in milliseconds.
pub const A_FEW_ITERATIONS: Nanos = 100 * MICROSECOND;

/// Makes a run with these delays, and returns it if its outcome is new.
pub type TryDelays<'a> = &'a dyn Fn(&[Delay]) -> Result<Option<Recording>, Limit>;

pub struct Shrinker<'a> {
    pub try_delays: TryDelays<'a>,
    /// The latest run with a new outcome.
    pub best: Recording,
}

impl Shrinker<'_> {
    fn still_differs(&mut self, delays: &[Delay]) -> Result<bool, Limit> {
        Ok((self.try_delays)(delays)?.map(|recording| self.best = recording).is_some())
    }

    /// Stops early once more than `max_delays` are known to be needed. Returns whether it finished.
    pub fn remove_delays(&mut self, max_delays: usize) -> Result<bool, Limit> {
        let (mut suspects, mut needed) = (suspects::in_order(&self.best), Vec::new());
        while !suspects.is_empty() {
            if !needed.is_empty() && self.still_differs(&needed)? {
                break;
            }
            if needed.len() == max_delays {
                return Ok(false);
            }
            // The last of the shortest list of suspects that is enough must be needed.
            let (mut too_few, mut enough) = (0, suspects.len());
            while enough - too_few > 1 {
                let count = (too_few * GROWTH).clamp(1, (too_few + enough) / 2);
                match self.still_differs(&[&needed, &suspects[..count]].concat())? {
                    true => enough = count,
                    false => too_few = count,
                }
            }
            suspects.truncate(enough);
            needed.extend(suspects.pop());
        }
        Ok(true)
    }

    /// `usual` is the log of the run with nothing late.
    pub fn shorten_delays(&mut self, usual: &RunLog) -> Result<(), Limit> {
        for delay in self.best.log.delays() {
            if delay.lateness.part != Part::Submitter && delay.lateness.amount != ALMOST_A_TICK {
                self.shorten(delay, usual)?;
            }
        }
        Ok(())
    }

    fn shorten(&mut self, delay: Delay, usual: &RunLog) -> Result<(), Limit> {
        let (mut too_short, mut enough) = (0, delay.lateness.amount);
        for amounts in self.guesses(delay, usual) {
            // Just under what is enough would be a tie with a timer, which explains less.
            let is_open = |&amount: &Nanos| {
                amount > too_short
                    && (amount + MARGIN <= enough || amount < enough.min(MILLISECOND))
            };
            let open = Vec::from_iter(amounts.into_iter().filter(is_open));
            (too_short, enough) = self.bisect(delay, &open, too_short, enough)?;
            if let Some(less) =
                enough.checked_sub(MARGIN).filter(|&less| less > too_short && !open.is_empty())
            {
                (too_short, enough) = self.bisect(delay, &[less], too_short, enough)?;
            }
        }
        Ok(())
    }

    /// Amounts at which the outcome may change, the likelier sets first.
    fn guesses(&self, delay: Delay, usual: &RunLog) -> [BTreeSet<Nanos>; 3] {
        let (log, longest) = (&self.best.log, delay.lateness.amount);
        // A script that reads the clock can have a threshold anywhere.
        let any = (1..=longest / MILLISECOND).map(|whole| whole * MILLISECOND).collect();
        if delay.kind.is_stall() {
            let at_timers = usual
                .find(delay.key.exact)
                .map(|(index, point)| stall_amounts(usual, index, point, longest));
            return [at_timers.unwrap_or_default(), BTreeSet::new(), any];
        }
        let rounded = |amount: Nanos| match amount {
            ..A_FEW_ITERATIONS => amount,
            // Just after something, and not in the same iteration as it.
            _ => (amount + A_FEW_ITERATIONS).next_multiple_of(MILLISECOND),
        };
        let own_thread = log.find(delay.key.exact).map(|(_, point)| point.thread);
        let at_timers = log.during(delay).filter_map(|(_, event, after)| match *event {
            Event::TimersFire { thread, .. } if Some(thread) == own_thread => Some(rounded(after)),
            _ => None,
        });
        [at_timers.collect(), shorter_amounts(log, delay).into_iter().map(rounded).collect(), any]
    }

    /// Narrows the two bounds with the sorted `amounts` between them.
    fn bisect(
        &mut self,
        delay: Delay,
        mut amounts: &[Nanos],
        mut too_short: Nanos,
        mut enough: Nanos,
    ) -> Result<(Nanos, Nanos), Limit> {
        while let Some((shorter, [amount, longer @ ..])) =
            amounts.split_at_checked(amounts.len().saturating_sub(1) / 2)
        {
            match self.is_enough(delay, *amount)? {
                true => (enough, amounts) = (*amount, shorter),
                false => (too_short, amounts) = (*amount, longer),
            }
        }
        Ok((too_short, enough))
    }

    fn is_enough(&mut self, delay: Delay, amount: Nanos) -> Result<bool, Limit> {
        let mut delays = self.best.log.delays();
        let same = delays.iter_mut().filter(|other| other.key == delay.key);
        same.for_each(|other| *other = delay.lasting(amount));
        self.still_differs(&delays)
    }
}
