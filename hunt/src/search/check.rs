//! Makes sure that a new outcome comes from its delays, before it is reported.
//!
//! It has to come back each time the token is replayed, and never in a run with nothing late.

use std::collections::HashSet;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use phaseloop::internals::explore::{Bounds, Ending, Halt, Limit, OutcomeKey, Run};

use super::baseline::{Baseline, FIRST_PATIENCE, by_exact_keys, by_portable_keys};
use super::causes;
use super::run::{Detail, Recording, Setup};
use super::run_log::Delay;
use super::shrink::{A_FEW_ITERATIONS, Shrinker};
use super::token::Token;

pub const REPLAYS: usize = 3;
/// Further runs with nothing late make it very unlikely that chance has passed every check. A quick
/// command gets the most, and any other gets the least while the search has time to spare.
const MOST_CONTROLS: usize = 12;
const LEAST_CONTROLS: usize = 5;
const TIME_FOR_CONTROLS: Duration = Duration::from_millis(700);

pub struct Check<'a> {
    pub baseline: &'a Baseline<'a>,
    pub bounds: &'a Bounds,
    pub known: &'a HashSet<OutcomeKey>,
    pub halt: &'a Halt,
    pub spare_time_ends: Instant,
}

pub enum Verdict {
    Confirmed {
        run: Box<Run>,
        token: Token,
        because: Vec<String>,
    },
    NeedsTooManyDelays,
    DidNotRepeat,
    WasOnlySlow,
    /// It came from the files of an earlier run that had the same random numbers.
    CameFromSeed,
}

impl Check<'_> {
    fn run(&self, setup: &Setup) -> Result<Recording, Limit> {
        self.baseline.run_extra(setup, self.halt)
    }

    fn key(&self, recording: &Recording) -> OutcomeKey {
        self.bounds.compare.key(&recording.run)
    }

    fn is_usual_with_nothing_late(&self) -> Result<bool, Limit> {
        let control = self.run(&self.baseline.setup(Vec::new(), Detail::Points))?;
        Ok(self.key(&control) == self.key(&self.baseline.recording))
    }

    fn require_usual_with_nothing_late(&self) -> Result<(), Limit> {
        if self.is_usual_with_nothing_late()? { Ok(()) } else { Err(Limit::Nondeterministic) }
    }

    /// Whether the command differs with the seed that it has had before, and only then.
    fn needs_new_seeds(&self) -> Result<bool, Limit> {
        let flag = &self.baseline.needs_new_seeds;
        if flag.load(Relaxed) {
            return Ok(false);
        }
        for is_new in [true, true, false, false, true, false, true] {
            flag.store(is_new, Relaxed);
            if self.is_usual_with_nothing_late()? != is_new {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A run that seems never to end may only be taking a long way round, so it gets more patience.
    fn wait_longer(&self, found: &Recording) -> Result<Recording, Limit> {
        let mut setup = self.baseline.setup(by_exact_keys(&found.log.delays()), Detail::Points);
        setup.patience.horizon += FIRST_PATIENCE.horizon;
        setup.patience.grace_period = FIRST_PATIENCE.grace_period;
        let again = self.run(&setup)?;
        if again.run.ending != Ending::WaitsForever {
            self.baseline.longest_run.fetch_max(again.virtual_time, Relaxed);
        }
        Ok(again)
    }

    pub fn judge(&self, mut found: Recording) -> Result<Verdict, Limit> {
        if found.run.ending == Ending::WaitsForever {
            found = self.wait_longer(&found)?;
            if self.known.contains(&self.key(&found)) {
                return Ok(Verdict::WasOnlySlow);
            }
        }
        if !self.is_usual_with_nothing_late()? {
            return self
                .needs_new_seeds()?
                .then_some(Verdict::CameFromSeed)
                .ok_or(Limit::Nondeterministic);
        }
        if found.log.delays().is_empty() {
            return Err(Limit::Nondeterministic);
        }
        let try_delays = |delays: &[Delay]| {
            let recording =
                self.run(&self.baseline.setup(by_exact_keys(delays), Detail::Points))?;
            let is_new = !self.known.contains(&self.key(&recording));
            match is_new && recording.log.delays().is_empty() {
                true => Err(Limit::Nondeterministic),
                false => Ok(is_new.then_some(recording)),
            }
        };
        let mut shrinker = Shrinker { try_delays: &try_delays, best: found };
        let has_finished = shrinker.remove_delays(self.bounds.delays)?;
        let fewest = shrinker.best.log.delays();
        if !has_finished || fewest.len() > self.bounds.delays {
            let repeats = try_delays(&fewest)?.is_some();
            return Ok(if repeats { Verdict::NeedsTooManyDelays } else { Verdict::DidNotRepeat });
        }
        shrinker.shorten_delays(&self.baseline.recording.log)?;
        let (shortest, outcome) = (shrinker.best.log.delays(), self.key(&shrinker.best));
        // A delay of a few iterations exactly would not outlast the smallest edit.
        let lengthen = |delay: &Delay| delay.lasting(delay.lateness.amount.max(A_FEW_ITERATIONS));
        let mut versions = vec![shortest.iter().map(lengthen).collect(), shortest, fewest];
        versions.dedup();
        for (failures, delays) in versions.into_iter().enumerate() {
            let Some(token) = self.replay(delays, &outcome)? else { continue };
            let described = self.run_described(&shrinker.best.log.delays()).filter(|described| {
                self.key(described) == outcome
                    && described.log.delays() == shrinker.best.log.delays()
            });
            self.rule_out_chance(&outcome, failures > 0 || described.is_none())?;
            // The script that reports timers can change a run or make it too slow. Then the plain log has to do.
            let because =
                self.explain(described.as_ref().unwrap_or(&shrinker.best), described.is_some());
            return Ok(Verdict::Confirmed {
                run: Box::new(described.unwrap_or(shrinker.best).run),
                token,
                because,
            });
        }
        Ok(Verdict::DidNotRepeat)
    }

    fn replay(&self, delays: Vec<Delay>, outcome: &OutcomeKey) -> Result<Option<Token>, Limit> {
        let setup = || self.baseline.setup(by_portable_keys(&delays), Detail::Points);
        for number in 1..=REPLAYS {
            if number == REPLAYS {
                // Two replays, a control and a replay: a failure that comes by turns cannot fit that.
                self.require_usual_with_nothing_late()?;
            }
            if self.key(&self.run(&setup())?) != *outcome {
                return Ok(None);
            }
        }
        let horizon = (outcome.1 == Ending::WaitsForever).then(|| setup().patience.horizon);
        Ok(Some(Token { horizon, ..self.baseline.token(delays) }))
    }

    /// `is_in_doubt` if the outcome has failed to come back at some point.
    fn rule_out_chance(&self, outcome: &OutcomeKey, is_in_doubt: bool) -> Result<(), Limit> {
        let (start, is_first_finding) = (Instant::now(), self.known.len() == 1);
        let is_wanted = |&count: &usize| {
            let end = Instant::now() + self.baseline.recording.real_time;
            let is_affordable = end < start + TIME_FOR_CONTROLS
                || (count < LEAST_CONTROLS && end < self.spare_time_ends);
            (is_in_doubt && count < LEAST_CONTROLS) || (is_first_finding && is_affordable)
        };
        (0..MOST_CONTROLS).take_while(is_wanted).try_for_each(|_| {
            // A delay may do no more than move the sequence of random numbers on, or the date.
            let control = self.baseline.run_with_other_seed(self.halt)?;
            let is_usual = control.run.ending == self.baseline.recording.run.ending
                && self.key(&control) != *outcome;
            if is_usual { Ok(()) } else { Err(Limit::Nondeterministic) }
        })
    }

    fn run_described(&self, delays: &[Delay]) -> Option<Recording> {
        self.run(&self.baseline.setup(by_exact_keys(delays), Detail::Everything)).ok()
    }

    fn explain(&self, found: &Recording, is_described: bool) -> Vec<String> {
        let run_with_shorter = |delay: Delay| {
            let others = found.log.delays().into_iter().filter(|other| *other != delay);
            let amount = delay.lateness.amount.saturating_sub(causes::MARGIN);
            let shorter = (amount > 0).then(|| delay.lasting(amount));
            Some(
                is_described
                    .then(|| self.run_described(&Vec::from_iter(others.chain(shorter))))??
                    .log,
            )
        };
        causes::explain(&found.log, &run_with_shorter, self.baseline.folder())
    }
}
