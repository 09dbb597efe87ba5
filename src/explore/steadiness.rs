//! Checks that each outcome comes from its delays, and not from something that the loop does not
//! control, such as the order of a `HashSet`.

use super::program::{Ending, Halt, Program, Run};
use super::report::{Limit, SearchResult};
use super::token;
use crate::phases::simulation::{Plan, Simulation};

/// Later outcomes are repeated once, which is enough where there are so many.
const OUTCOMES_REPEATED_IN_FULL: usize = 4;

/// Replays the outcomes for as long as there is time, and tells how the first unsteady one differs.
pub(super) fn check(program: &dyn Program, result: &SearchResult, halt: &Halt) -> Option<Limit> {
    let (compare, max_callbacks) = (result.bounds.compare, Some(result.bounds.max_callbacks));
    for (index, outcome) in result.outcomes.iter().enumerate() {
        let plan = token::decode(outcome.replay_token(), program.fingerprint()).ok()?;
        let most = if index < OUTCOMES_REPEATED_IN_FULL { usize::MAX } else { 1 };
        for _ in (0..program.repeats().min(most)).take_while(|_| !halt.is_due()) {
            let again = program.run(&Simulation::new(Plan { max_callbacks, ..plan.clone() }), halt);
            if compare.key(&again) != compare.key(&outcome.run)
                && !matches!(again.ending, Ending::Halted { .. })
            {
                return Some(Limit::Unsteady(difference(&outcome.run, &again)));
            }
        }
    }
    None
}

fn difference(one: &Run, other: &Run) -> String {
    let mut pairs = one.output.lines().zip(other.output.lines()).zip(1..);
    match pairs.find(|((one, other), _)| one != other) {
        Some(((one, other), number)) => format!("line {number} was {one:?} and then {other:?}"),
        None if one.output != other.output => "one run printed more than another".into(),
        None => "it ended in two ways".into(),
    }
}
