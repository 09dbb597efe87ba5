//! `run --replay`: repeats one of the orders that `explore` found.

use std::rc::Rc;
use std::time::Duration;

use super::{CommandResult, Failure, USAGE_ERROR};
use crate::js::SimulatedScript;
use crate::js::stdio::{Inherited, Stdio};
use phaseloop::explore::TokenError;
use phaseloop::internals::explore::decode_token;
use phaseloop::internals::explore::{Ending, Halt, Program};
use phaseloop::phases::simulation::{Journal, Plan, Simulation};

/// Node's exit code when it cannot load the script.
const NOT_LOADED: u8 = 1;

pub(super) fn plan(token: &str, script: &SimulatedScript) -> Result<Plan, Failure> {
    if token.starts_with('h') && token.contains('-') {
        let advice = "this token comes from `hunt`: give it to `phaseloop hunt --replay`";
        return Err(Failure::new(USAGE_ERROR, advice));
    }
    decode_token(token, script.fingerprint()).map_err(|error| Failure::new(USAGE_ERROR, error))
}

pub(super) fn run(token: &str, script: &SimulatedScript) -> CommandResult {
    let plan = plan(token, script)?;
    let planned = plan.delays.len();
    let simulation = Simulation::new(plan);
    let ending =
        script.run_with(&simulation, &Halt::after(Duration::MAX), Rc::new(Inherited), |_| {});
    let journal = simulation.journal();
    check(&journal, planned, script)?;
    warn_if_inexact(&journal);
    match ending {
        Ending::Exit(code) => Ok(code as u8),
        Ending::WaitsForever => {
            Inherited.print_error("the replay ends here, where the script would wait for ever");
            Ok(0)
        }
        _ => Ok(NOT_LOADED),
    }
}

pub(super) fn warn_if_inexact(journal: &Journal) {
    if journal.has_seen_real_file_time {
        Inherited.print_error(
            "this replay may differ from the listed order: the script read the time of a real file, \
             which is dated by its age and is older now",
        );
    }
}

/// A token's fingerprint covers only the entry script. If another file changed, the run may never
/// reach the token's delays, which this detects.
pub(super) fn check(
    journal: &Journal,
    planned: usize,
    script: &SimulatedScript,
) -> Result<(), Failure> {
    match &journal.refused {
        Some(what) => {
            let advice = script.script.advice_to_hunt();
            Err(Failure::new(USAGE_ERROR, format!("{what} cannot be simulated{advice}")))
        }
        None if journal.taken.len() < planned => {
            Err(Failure::new(USAGE_ERROR, TokenError::OtherProgram))
        }
        None => Ok(()),
    }
}
