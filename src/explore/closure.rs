//! A Rust closure as a program to explore.

use std::cell::RefCell;
use std::fmt::{Display, Write};
use std::rc::Rc;

use super::program::{Ending, Halt, MAX_OUTPUT, Program, Run};
use super::report::Outcome;
use super::stray_task::StrayTask;
use super::token::{self, TokenError};
use crate::api::task;
use crate::phases::simulation::Simulation;
use crate::{Error, EventLoop};

/// A closure has no source text to take a fingerprint of, so all closures share this one.
pub(super) const FINGERPRINT: u32 = 0;
/// Two orders of a set are then taken for one about once in a million searches.
pub(super) const REPEATS: usize = 20;
/// The exit code of a Rust process that panics.
const PANICKED: i32 = 101;

/// Stands in for standard output while a closure is explored. Clones write to the same log.
///
/// ```
/// let report = phaseloop::explore::Explorer::new().explore(|log| {
///     phaseloop::next_tick(log.later("second"));
///     log.line("first");
/// });
/// assert_eq!(report.assert_success().output(), "first\nsecond\n");
/// ```
#[derive(Clone, Debug)]
pub struct Log(Rc<RefCell<String>>);

impl Log {
    /// Adds a line.
    pub fn line(&self, text: impl Display) {
        let text = text.to_string();
        let mut output = self.0.borrow_mut();
        if output.len() <= MAX_OUTPUT {
            let _ = writeln!(output, "{text}");
        } else if let Some(event_loop) = EventLoop::try_current() {
            event_loop.exit();
        }
    }

    /// A callback that adds a line.
    pub fn later<T: Display>(&self, text: T) -> impl FnOnce() + use<T> {
        let log = self.clone();
        move || log.line(text)
    }
}

pub(super) struct Closure<F>(pub F);

impl<F: Fn(Log) + Sync> Program for Closure<F> {
    fn run(&self, simulation: &Simulation, _: &Halt) -> Run {
        run_once(simulation, &self.0)
    }

    fn fingerprint(&self) -> u32 {
        FINGERPRINT
    }

    fn repeats(&self) -> usize {
        REPEATS
    }
}

pub(super) fn run_once(simulation: &Simulation, main: impl FnOnce(Log)) -> Run {
    let log = Log(Rc::default());
    let event_loop = simulation.event_loop();
    let result = event_loop.run_main(|| main(log.clone()));
    // A panic has cut every task short, and is the thing to report.
    let has_panicked = result.as_ref().is_err_and(|error| !matches!(error, Error::Stalled));
    let stray_tasks = if has_panicked { Vec::new() } else { task::stray_tasks(&event_loop) };
    drop(event_loop);
    let output = log.0.take();
    let (ending, errors) = match result {
        _ if output.len() > MAX_OUTPUT => (Ending::TooMuchOutput, String::new()),
        Ok(()) => (Ending::Exit(0), String::new()),
        Err(Error::Stalled) => (Ending::WaitsForever, String::new()),
        Err(error) => (Ending::Exit(PANICKED), format!("{error}\n")),
    };
    Run { stray_tasks, ..Run::new(output, errors, ending) }
}

pub(super) fn replay(
    token: &str,
    run: impl FnOnce(&Simulation) -> Run,
) -> Result<Outcome, TokenError> {
    let plan = token::decode(token, FINGERPRINT)?;
    let planned = plan.delays.len();
    let simulation = Simulation::new(plan);
    let run = run(&simulation);
    if simulation.journal().taken.len() < planned {
        return Err(TokenError::OtherProgram);
    }
    let tasks = run.stray_tasks.iter().map(|end| StrayTask::new(end.clone(), token.to_owned()));
    Ok(Outcome { stray_tasks: tasks.collect(), ..Outcome::new(run, token.to_owned(), Vec::new()) })
}
