//! A Rust closure as a program to explore.

use std::cell::RefCell;
use std::fmt::{Display, Write};
use std::rc::Rc;

use super::program::{Ending, Halt, MAX_OUTPUT, Program, Run};
use super::report::Outcome;
use super::token::{self, TokenError};
use crate::phases::simulation::{Plan, Simulation};
use crate::{Error, EventLoop};

/// A closure has no source text to take a fingerprint of, so all closures share this one.
const FINGERPRINT: u32 = 0;
/// The exit code of a Rust process that panics.
const PANICKED: i32 = 101;

/// Stands in for standard output while a closure is explored. Clones write to the same log.
///
/// ```
/// let report = phaseloop::explore::Explorer::new().explore(|log| {
///     phaseloop::next_tick(log.later("second"));
///     log.line("first");
/// });
/// assert_eq!(report.assert_one_outcome().output(), "first\nsecond\n");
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
}

fn run_once(simulation: &Simulation, main: impl FnOnce(Log)) -> Run {
    let log = Log(Rc::default());
    let result = simulation.event_loop().run_main(|| main(log.clone()));
    let output = log.0.take();
    let (ending, errors) = match result {
        _ if output.len() > MAX_OUTPUT => (Ending::TooMuchOutput, String::new()),
        Ok(()) => (Ending::Exit(0), String::new()),
        Err(Error::Stalled) => (Ending::WaitsForever, String::new()),
        Err(error) => (Ending::Exit(PANICKED), format!("{error}\n")),
    };
    Run { output, errors, ending }
}

pub(super) fn replay(token: &str, main: impl FnOnce(Log)) -> Result<Outcome, TokenError> {
    let delays = token::decode(token, FINGERPRINT)?;
    let planned = delays.len();
    let simulation = Simulation::new(Plan { delays, ..Plan::default() });
    let run = run_once(&simulation, main);
    if simulation.journal().taken.len() < planned {
        return Err(TokenError::OtherProgram);
    }
    Ok(Outcome::new(run, token.to_owned(), Vec::new()))
}
