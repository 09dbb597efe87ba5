//! Reduces the delays of a run with a new outcome to the fewest and the shortest that still have one.
//!
//! Runs of a real suite are slow, so both steps start from what the run's log suggests.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};

use phaseloop::internals::explore::Limit;

use super::owners::is_runners;
use super::plans::{shorter_amounts, stall_amounts};
use super::protocol::{ALMOST_A_TICK, Event, MICROSECOND, MILLISECOND, Nanos, Part, mix};
use super::run::Recording;
use super::run_log::{Delay, RunLog};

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

/// Likelier causes first: delays during which something else of the user's happened, and among
/// those the ones that are least like the others.
fn by_suspicion(log: &RunLog) -> Vec<Delay> {
    let pattern = |delay: Delay| {
        let own = log
            .find(delay.key.exact)
            .map_or(0, |(_, point)| mix(point.sites.caller, point.sites.user));
        let overtakers = log.during(delay).filter_map(|(_, event, _)| match event {
            Event::Arrival { key, .. } => log.find(*key).map(|(_, point)| point.sites.caller),
            Event::TimersFire { .. } => Some(0),
            _ => None,
        });
        let overtakers =
            BTreeSet::from_iter(overtakers.filter(|&site| !log.site(site).is_some_and(is_runners)));
        (!overtakers.is_empty(), overtakers.into_iter().fold(own, mix))
    };
    let mut delays = Vec::from_iter(log.delays().into_iter().map(|delay| (pattern(delay), delay)));
    let mut counts = HashMap::<_, usize>::new();
    delays.iter().for_each(|(pattern, _)| *counts.entry(*pattern).or_default() += 1);
    delays.sort_by_key(|(pattern, _)| (Reverse(pattern.0), counts[pattern]));
    delays.into_iter().map(|(_, delay)| delay).collect()
}

impl Shrinker<'_> {
    fn still_differs(&mut self, delays: &[Delay]) -> Result<bool, Limit> {
        Ok((self.try_delays)(delays)?.map(|recording| self.best = recording).is_some())
    }

    /// Stops early once more than `max_delays` are known to be needed. Returns whether it finished.
    pub fn remove_delays(&mut self, max_delays: usize) -> Result<bool, Limit> {
        let (mut suspects, mut needed) = (by_suspicion(&self.best.log), Vec::new());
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
        let longest = delay.lateness.amount;
        let likely = match usual.find(delay.key.exact) {
            Some((index, point)) if delay.kind.is_stall() => {
                stall_amounts(usual, index, point, longest)
            }
            _ if delay.kind.is_stall() => BTreeSet::new(),
            _ => shorter_amounts(&self.best.log, delay),
        };
        let rounded = |amount: Nanos| match amount {
            ..A_FEW_ITERATIONS => amount,
            // Just after something, and not in the same iteration as it.
            _ => (amount + MICROSECOND).next_multiple_of(MILLISECOND),
        };
        let likely = likely
            .into_iter()
            .map(|amount| if delay.kind.is_stall() { amount } else { rounded(amount) });
        let likely = Vec::from_iter(BTreeSet::from_iter(likely.filter(|&amount| amount < longest)));
        let (too_short, enough) = self.bisect(delay, &likely, 0, longest)?;
        // A script that reads the clock can have a threshold between the likely amounts. One
        // millisecond less is not tried first: that is a tie with a timer, which explains less.
        let between = (too_short / MILLISECOND + 1..enough.div_ceil(MILLISECOND))
            .map(|whole| whole * MILLISECOND);
        match &Vec::from_iter(between)[..] {
            [rest @ .., next, _] if self.is_enough(delay, *next)? => {
                self.bisect(delay, rest, too_short, *next).map(drop)
            }
            _ => Ok(()),
        }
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
            amounts.split_at_checked(amounts.len() / 2)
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
