//! Reduces a run with a new outcome to the fewest and shortest delays, and the fewest tests, that
//! still have one.
//!
//! Runs of a real suite are slow, so each step starts from what the run's log suggests.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::check::{Check, Conclusion, Observation};
use super::experiment::Experiment;
use super::{amounts, suspects};
use crate::protocol::{ALMOST_A_TICK, Event, MICROSECOND, MILLISECOND, Nanos, Part, Scope};
use crate::run::{Delay, Run};

/// Each try of more suspects has this many times as many as the last.
const GROWTH: usize = 8;
const MANY_SUSPECTS: usize = GROWTH * GROWTH;
/// Shorter amounts are counted in iterations of the loop, and longer ones in milliseconds.
pub const A_FEW_ITERATIONS: Nanos = 100 * MICROSECOND;
/// A delay is shrunk to within this of the least that is enough.
pub const MARGIN: Nanos = 2 * MILLISECOND;
/// A test that needs more others than this is replayed with all that ran beside it.
const MAX_OTHER_TESTS: usize = 3;

pub struct Shrinker<'a> {
    pub check: &'a Check<'a>,
    pub experiment: Experiment,
    /// The latest run with a new outcome, and one with nothing late.
    pub best: Observation,
    pub control: Rc<Run>,
}

/// The fewest of `suspects` that are enough, given that all of them are. `None` if those are more
/// than `most`. It takes fewer tries, the nearer to the front the needed ones are.
async fn fewest<T: Clone, E>(
    mut suspects: Vec<T>,
    most: usize,
    mut is_enough: impl AsyncFnMut(&[T]) -> Result<bool, E>,
) -> Result<Option<Vec<T>>, E> {
    let mut needed = Vec::new();
    while !suspects.is_empty() && (needed.is_empty() || !is_enough(&needed).await?) {
        if needed.len() == most {
            return Ok(None);
        }
        // The last of the shortest list of suspects that is enough must be needed.
        let (mut too_few, mut enough) = (0, suspects.len());
        while enough - too_few > 1 {
            let count = (too_few * GROWTH).clamp(1, (too_few + enough) / 2);
            match is_enough(&[&needed, &suspects[..count]].concat()).await? {
                true => enough = count,
                false => too_few = count,
            }
        }
        suspects.truncate(enough);
        needed.extend(suspects.pop());
    }
    Ok(Some(needed))
}

impl Shrinker<'_> {
    fn has_time(&self) -> bool {
        self.check.scheduler.has_time_to_shrink()
    }

    pub async fn still_differs(&mut self, delays: &[Delay]) -> Result<bool, Conclusion> {
        let seen = self.check.observe(self.experiment.clone(), delays).await;
        if !self.check.has_new_outcome(&seen) {
            return Ok(false);
        } else if seen.delays.is_empty() {
            return Err(Conclusion::Unsteady);
        }
        self.best = seen;
        Ok(true)
    }

    /// `None` if neither the likeliest delays are enough nor half of all. Then they only add up, as
    /// when a whole file outlasts a cookie, and to find each that is needed would take many runs.
    async fn few_suspects(&mut self) -> Result<Option<Vec<Delay>>, Conclusion> {
        loop {
            let all = suspects::in_order(&self.best, self.check.subject);
            if all.len() <= MANY_SUSPECTS || !self.check.suite().has_tests {
                return Ok(Some(all));
            }
            let half = |start| Vec::from_iter(all.iter().copied().skip(start).step_by(2));
            if !(self.still_differs(&all[..MANY_SUSPECTS]).await?
                || self.still_differs(&half(0)).await?
                || self.still_differs(&half(1)).await?)
            {
                return Ok(None);
            }
        }
    }

    /// Stops early once more delays are known to be needed than a finding may have. Returns whether
    /// it finished.
    pub async fn remove_delays(&mut self) -> Result<bool, Conclusion> {
        let Some(suspects) = self.few_suspects().await? else { return Ok(false) };
        let most = self.check.options.max_delays;
        Ok(fewest(suspects, most, async |delays| self.still_differs(delays).await).await?.is_some())
    }

    /// Keeps the tests that have a delay, and then those nearest before the one that fails.
    pub async fn remove_tests(&mut self) {
        let (suite, subject) = (self.check.suite(), self.check.subject);
        let owners = self.best.delays.iter().map(|delay| delay.scope).chain([subject]);
        let kept = BTreeSet::from_iter(
            owners.filter(|&id| suite.subjects.contains_key(&id) && suite.is_test(id)),
        );
        if !suite.has_tests || kept == self.experiment.selected {
            return;
        }
        let mut others = suite.top_level_tests(&self.experiment.selected);
        others.retain(|id| !kept.contains(id));
        let position = suite.test(kept.first().copied().unwrap_or(subject)).position;
        others.sort_by_key(|&id| {
            let own = suite.test(id).position;
            (suite.file_of(id) != suite.file_of(subject), own > position, own.abs_diff(position))
        });
        let mut is_enough = async |others: &[Scope]| match self.has_time() {
            true => Ok(self.try_tests(kept.iter().chain(others).copied().collect()).await),
            false => Err(()),
        };
        if kept.is_empty() || is_enough(&[]).await == Ok(false) {
            // The last list that was enough stays selected, whatever comes of this.
            if let Ok(Some(needed @ [_, ..])) =
                fewest(others, MAX_OTHER_TESTS, &mut is_enough).await.as_ref().map(Option::as_deref)
            {
                let _ = is_enough(needed).await;
            }
        }
    }

    async fn try_tests(&mut self, selected: BTreeSet<Scope>) -> bool {
        if selected == self.experiment.selected {
            return true;
        }
        let experiment = Experiment { selected, ..self.experiment.clone() };
        let seen = self.check.observe(experiment.clone(), &self.best.delays).await;
        if seen.outcome != self.best.outcome {
            return false;
        }
        let control = self.check.observe(experiment.clone(), &[]).await;
        let is_enough = self.check.is_usual(&control);
        if is_enough {
            (self.experiment, self.best, self.control) = (experiment, seen, control.run);
        }
        is_enough
    }

    pub async fn shorten_delays(&mut self) -> Result<(), Conclusion> {
        for delay in self.best.delays.clone() {
            if delay.lateness.part != Part::Submitter && delay.lateness.amount != ALMOST_A_TICK {
                self.shorten(delay).await?;
            }
        }
        Ok(())
    }

    async fn shorten(&mut self, delay: Delay) -> Result<(), Conclusion> {
        let mut bounds = (0, delay.lateness.amount);
        // With several delays the length of each says little, and a suite's runs are slow.
        let is_exact = self.best.delays.len() == 1 || !self.check.suite().has_tests;
        for amounts in self.guesses(delay).into_iter().take(if is_exact { 2 } else { 1 }) {
            // Just under what is enough would be a tie with a timer, which explains less.
            let (too_short, enough) = bounds;
            let is_open = |&amount: &Nanos| {
                amount > too_short
                    && (amount + MARGIN <= enough || amount < enough.min(MILLISECOND))
            };
            let open = Vec::from_iter(amounts.into_iter().filter(is_open));
            self.bisect(delay, &mut bounds, open.len(), |index| open[index]).await?;
            let less = bounds
                .1
                .checked_sub(MARGIN)
                .filter(|&less| is_exact && less > bounds.0 && !open.is_empty());
            self.bisect(delay, &mut bounds, less.iter().len(), |_| less.unwrap_or_default())
                .await?;
        }
        // A script that reads the clock can have a threshold anywhere.
        let (first, last) =
            (bounds.0 / MILLISECOND + 1, bounds.1.saturating_sub(MARGIN) / MILLISECOND);
        let count = if is_exact { (last + 1).saturating_sub(first) as usize } else { 0 };
        self.bisect(delay, &mut bounds, count, |index| (first + index as u64) * MILLISECOND).await
    }

    /// Amounts at which the outcome may change, the likelier set first.
    fn guesses(&self, delay: Delay) -> [BTreeSet<Nanos>; 2] {
        let log = &self.best.run.log;
        if delay.kind.is_stall() {
            return [
                amounts::of_stall(&self.control.log, delay.key, delay.lateness.amount),
                BTreeSet::new(),
            ];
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
        [at_timers.collect(), amounts::shorter_than(log, delay).into_iter().map(rounded).collect()]
    }

    /// Narrows an amount that is too short and one that is enough, with `count` rising ones between.
    async fn bisect(
        &mut self,
        delay: Delay,
        (too_short, enough): &mut (Nanos, Nanos),
        count: usize,
        amount_at: impl Fn(usize) -> Nanos,
    ) -> Result<(), Conclusion> {
        let mut open = 0..count;
        while !open.is_empty() && self.has_time() {
            let middle = open.start + (open.len() - 1) / 2;
            let (mut delays, amount) = (self.best.delays.clone(), amount_at(middle));
            let same = delays.iter_mut().filter(|other| other.key == delay.key);
            same.for_each(|other| *other = delay.lasting(amount));
            match self.still_differs(&delays).await? {
                true => (*enough, open.end) = (amount, middle),
                false => (*too_short, open.start) = (amount, middle + 1),
            }
        }
        Ok(())
    }
}
