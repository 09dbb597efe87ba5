//! The search of a program on the simulated driver: all runs with one delay, then all with two,
//! and so on.

use std::time::Duration;

use super::program::{Ending, Halt, MAX_OUTPUT, Program, Run};
use super::recorded_run::RecordedRun;
use super::report::{Limit, Outcome};
use super::runaway::Runaway;
use super::search::{Bounds, Subject, Trial};
use super::{causes, token};
use crate::phases::simulation::{Cause, Delay, Journal, Plan, Simulation, Taken};

/// The rank of a plan that repeats an earlier one with one of its delays made longer.
const LONGER: u32 = 0;
/// The rank of a plan that adds one more delay to an earlier one.
const DEEPER: u32 = 1;

#[expect(missing_debug_implementations, reason = "a program cannot be printed")]
pub struct Simulated<'a> {
    pub bounds: &'a Bounds,
    pub program: &'a dyn Program,
}

/// The ordering does not depend on which thread found a run first.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Witness {
    count: usize,
    causes: Vec<Cause>,
    cost: Duration,
    delays: Vec<Delay>,
    /// Kept from the search, because a traced run counts more work and would give other amounts.
    taken: Vec<Taken>,
}

impl Subject for Simulated<'_> {
    type Plan = Vec<Delay>;
    type Witness = Witness;

    fn try_plan(&self, delays: &Vec<Delay>, halt: &Halt) -> Result<Trial<Self>, Limit> {
        let simulation = Simulation::new(Plan {
            delays: delays.clone(),
            jitter: self.bounds.jitter,
            wants_offers: delays.len() < self.bounds.delays,
            max_callbacks: Some(self.bounds.max_callbacks),
        });
        let run = self.program.run(&simulation, halt);
        let journal = simulation.journal();
        // What a late job costs is known only afterwards.
        if journal.cost() > self.bounds.jitter {
            return Ok(Trial { outcome: None, next: Vec::new(), is_truncated: false });
        }
        if let Some(limit) = self.limit_hit(delays, &run, &journal, halt) {
            return Err(limit);
        }
        let longer = journal.can_be_longer.iter().map(|&index| {
            let mut longer = delays.clone();
            longer[index].amount += 1;
            (LONGER, longer)
        });
        let deeper =
            journal.offers.iter().map(|(offer, _)| (DEEPER, [delays, &[*offer][..]].concat()));
        let (next, is_truncated) = (longer.chain(deeper).collect(), journal.offers_overflowed);
        let witness = Witness {
            count: delays.len(),
            causes: journal.taken.iter().map(|taken| taken.cause).collect(),
            cost: journal.cost(),
            delays: delays.clone(),
            taken: journal.taken,
        };
        Ok(Trial { outcome: Some((run, witness)), next, is_truncated })
    }

    fn describe(&self, run: Run, witness: Witness, halt: &Halt) -> Outcome {
        let because = match witness.delays.as_slice() {
            [] => vec![causes::NOTHING_LATE.to_owned()],
            delays => {
                causes::explain(&RecordedRun::of(self.program, delays, None, halt), &witness.taken)
            }
        };
        Outcome::new(run, token::encode(&witness.delays, self.program.fingerprint()), because)
    }

    fn diagnose(&self, limit: &mut Limit, halt: &Halt) {
        if let Limit::Runaway(runaway) = limit {
            runaway.diagnose(self.program, halt);
        }
    }

    fn stack_size(&self) -> usize {
        self.program.stack_size()
    }
}

impl Simulated<'_> {
    fn limit_hit(
        &self,
        delays: &[Delay],
        run: &Run,
        journal: &Journal,
        halt: &Halt,
    ) -> Option<Limit> {
        let runaway =
            |limit: String, place| Limit::Runaway(Runaway::new(limit, place, delays, journal));
        let too_many = journal.callbacks >= self.bounds.max_callbacks;
        let place = if let Ending::Halted { place } = &run.ending { place.clone() } else { None };
        Some(match (&journal.refused, &run.ending) {
            (Some(what), _) => Limit::Unusable(format!("{what} cannot be simulated")),
            (_, Ending::Unusable(why)) => Limit::Unusable(why.clone()),
            _ if too_many => runaway(format!("{} callbacks", self.bounds.max_callbacks), place),
            (_, Ending::TooMuchOutput) => {
                runaway(format!("{} MiB of output", MAX_OUTPUT >> 20), place)
            }
            // If time runs out in the first run, that run is endless. A later run was merely the last.
            (_, Ending::Halted { .. }) if delays.is_empty() && !halt.is_interrupted() => {
                runaway(format!("{:?}", self.bounds.timeout), place)
            }
            (_, Ending::Halted { .. }) => halt.limit(),
            _ if journal.taken.len() < delays.len() => Limit::Nondeterministic,
            _ => return None,
        })
    }
}
