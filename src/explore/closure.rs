//! A Rust closure as a program to explore.

use std::cell::{Cell, RefCell};
use std::fmt::{Display, Write};
use std::rc::Rc;

use super::program::{Ending, Halt, MAX_OUTPUT, Program, Run};
use super::quiet_panics;
use super::report::Outcome;
use super::stray_task::StrayTask;
use super::token::{self, TokenError};
use crate::api::promise::unhandled::Listeners;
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
    fn run(&self, simulation: &Simulation, halt: &Halt) -> Run {
        run_once(simulation, &self.0, Some(halt))
    }

    fn fingerprint(&self) -> u32 {
        FINGERPRINT
    }

    fn repeats(&self) -> usize {
        REPEATS
    }
}

/// A replay has no `halt`, and shows its panic as any program does.
pub(super) fn run_once(
    simulation: &Simulation,
    main: impl FnOnce(Log),
    halt: Option<&Halt>,
) -> Run {
    let (log, event_loop) = (Log(Rc::default()), simulation.event_loop());
    let was_halted = halt.map(|halt| exit_when_due(&event_loop, halt.clone()));
    let run = || event_loop.run_main(|| main(log.clone()));
    let (result, panicked_at) =
        if halt.is_some() { quiet_panics::during(run) } else { (run(), None) };
    let failed_at = match result {
        Err(Error::Uncaught(_)) => panicked_at,
        _ => rejected_at(&event_loop),
    };
    if matches!(result, Err(Error::Stalled)) && event_loop.waits_for_a_thread() {
        simulation.refuse("waiting for another thread (`set_ref(true)` on a task, or a `Wakeup`)");
    }
    // A panic has cut every task short, and is the thing to report.
    let has_panicked = result.as_ref().is_err_and(|error| !matches!(error, Error::Stalled));
    let stray_tasks = if has_panicked { Vec::new() } else { task::stray_tasks(&event_loop) };
    drop(event_loop);
    let output = log.0.take();
    let (ending, errors) = match result {
        _ if output.len() > MAX_OUTPUT => (Ending::TooMuchOutput, String::new()),
        _ if was_halted.is_some_and(|it| it.get()) => {
            (Ending::Halted { place: None }, String::new())
        }
        Ok(()) => (Ending::Exit(0), String::new()),
        Err(Error::Stalled) => (Ending::WaitsForever, String::new()),
        Err(error) => (Ending::Exit(PANICKED), format!("{error}\n")),
    };
    Run { stray_tasks, failed_at, ..Run::new(output, errors, ending) }
}

/// The result tells whether it has come to that.
fn exit_when_due(event_loop: &EventLoop, halt: Halt) -> Rc<Cell<bool>> {
    let was_due = Rc::new(Cell::new(false));
    let noted = Rc::clone(&was_due);
    event_loop.exit_when(move || {
        noted.set(halt.is_due());
        noted.get()
    });
    was_due
}

fn rejected_at(event_loop: &EventLoop) -> Option<String> {
    let site = event_loop.local(Listeners::default).fatal_site.get()?;
    Some(format!("{}:{}", site.file(), site.line()))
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
