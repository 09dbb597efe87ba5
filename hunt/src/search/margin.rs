//! Tries a finding on the real clock, to learn how long a delay it needs there.
//!
//! On the virtual clock work takes no time, so "under 1 ms late" may really be far more than that.

use std::rc::Rc;
use std::time::Duration;

use super::check::{Check, Conclusion, Observation};
use super::experiment::Experiment;
use super::outcome::Outcome;
use super::shrink::MARGIN;
use crate::protocol::{ALMOST_A_TICK, COMMAND, MILLISECOND, Nanos, Pace, Part, SECOND};
use crate::report::Margin;
use crate::run::Delay;
use crate::token::Token;

/// No wait is skipped, so a test that takes longer than this is not tried.
const LONGEST_TEST: Nanos = 12 * SECOND;
/// Once the failure is shown, a better figure may take this much waiting.
const WAITS_FOR_PRECISION: Nanos = 5 * SECOND;
/// The figure is given to within this part of itself.
const PRECISION: u64 = 8;
const GROWTH: u64 = 4;
/// For delays whose length says nothing, and that work only at some moments of a millisecond.
const TRIES: u32 = 6;

fn has_length(delay: &Delay) -> bool {
    delay.lateness.part != Part::Submitter && delay.lateness.amount != ALMOST_A_TICK
}

/// A finding that is to be tried: its shortest delays, and how they have made the test end.
pub struct Trial {
    pub experiment: Experiment,
    pub found: Observation,
    pub token: Token,
}

impl Check<'_> {
    pub async fn try_on_real_clock(self, trial: Box<Trial>) -> Conclusion {
        let margin = self.margin(&trial.experiment, &trial.found).await;
        Conclusion::Tried(trial.token.into(), margin)
    }

    async fn margin(&self, experiment: &Experiment, found: &Observation) -> Margin {
        let delays = &found.delays;
        let own = found.run.results.tests.get(&self.subject).filter(|_| self.subject != COMMAND);
        let duration = own.map_or(found.run.virtual_time, |test| test.duration);
        let has_time = || {
            self.scheduler.has_time_for(2)
                && self.scheduler.time_left() > Duration::from_nanos(2 * duration)
        };
        if duration > LONGEST_TEST || found.outcome == Some(Outcome::NeverEnds) || !has_time() {
            return Margin::NotTried;
        }
        let mut real = Experiment { work: Rc::default(), ..experiment.clone() };
        (real.conditions.pace, real.conditions.is_trial) = (Pace::Real, true);
        let longest = delays.iter().filter(|it| has_length(it)).map(|it| it.lateness.amount).max();
        // All delays grow and shrink along with the longest.
        let fails_with = async |amount: Nanos| {
            let scaled = |delay: &Delay| match longest.filter(|_| has_length(delay)) {
                Some(longest) => delay.lasting(
                    (u128::from(delay.lateness.amount) * u128::from(amount) / u128::from(longest))
                        as Nanos,
                ),
                None => *delay,
            };
            self.observe(real.clone(), &Vec::from_iter(delays.iter().map(scaled))).await.outcome
                == found.outcome
        };
        let Some(longest) = longest else {
            for _ in 0..TRIES {
                if fails_with(0).await {
                    return Margin::Needs(MILLISECOND);
                }
            }
            return Margin::NotShown(MILLISECOND);
        };

        let most = self.options.jitter.max(2 * longest);
        let (mut too_short, mut enough) = (0, longest.next_multiple_of(MILLISECOND));
        while !fails_with(enough).await {
            if enough >= most || !has_time() {
                return if enough >= most { Margin::NotShown(most) } else { Margin::NotTried };
            }
            let is_first = too_short == 0;
            too_short = enough;
            enough = most.min(if is_first {
                enough + MARGIN.max(enough / PRECISION)
            } else {
                enough * GROWTH
            });
        }
        let mut tries = WAITS_FOR_PRECISION / duration.max(1);
        while enough - too_short > MARGIN.max(enough / PRECISION) && tries > 0 && has_time() {
            // Most findings need about what they need on the virtual clock.
            let is_first = too_short == 0 && enough >= longest;
            let amount = if is_first {
                enough - MARGIN.max(enough / PRECISION)
            } else {
                too_short.midpoint(enough)
            };
            *(if fails_with(amount).await { &mut enough } else { &mut too_short }) = amount;
            tries -= 1;
        }
        Margin::Needs(enough.next_multiple_of(MILLISECOND))
    }
}
