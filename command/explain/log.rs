//! Runs a script and logs everything that the loop and the engine report, and all that the script
//! prints.

use std::cell::{Cell, RefCell};
use std::io;
use std::rc::Rc;
use std::time::Duration;

use tracing_subscriber::layer::{Context, Layer};
use tracing_subscriber::prelude::*;

use crate::js::SimulatedScript;
use crate::js::stdio::{Stdio, Stream};
use crate::js::watch::{Observation, Place, Watch};
use phaseloop::internals::explore::{Ending, Halt, MAX_OUTPUT};
use phaseloop::internals::trace::{Deadline, Record, impl_layer};
use phaseloop::phases::EventLoop;
use phaseloop::phases::simulation::Simulation;

pub(super) enum Event {
    Loop(Record),
    Deadline(Deadline),
    Engine(Observation),
    Print { stream: Stream, bytes: Vec<u8>, position: Option<Place> },
}

pub(super) struct Logged {
    pub event: Event,
    pub time: Duration,
    pub has_exited: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Limit {
    Steps,
    Output,
    Time,
}

pub(super) struct Log {
    pub events: Vec<Logged>,
    pub ending: Ending,
    pub limit: Option<Limit>,
}

struct Logger {
    simulation: Simulation,
    halt: Halt,
    watch: Rc<Watch>,
    events: RefCell<Vec<Logged>>,
    /// Only events that are certain to become steps count against this, so the log never ends too
    /// early.
    steps_left: Cell<usize>,
    bytes_left: Cell<usize>,
    limit: Cell<Option<Limit>>,
}

thread_local! {
    // A subscriber has to be `Send`, but the logger is not, so the subscriber finds it here.
    static LOGGER: RefCell<Option<Rc<Logger>>> = const { RefCell::new(None) };
}

fn with_logger(action: impl FnOnce(&Logger)) {
    if let Some(logger) = LOGGER.with_borrow(Clone::clone) {
        action(&logger);
    }
}

/// Runs the script until it ends or has given more than `max_steps` steps.
pub(super) fn watch(
    script: &SimulatedScript,
    simulation: &Simulation,
    halt: &Halt,
    max_steps: usize,
) -> Log {
    let logger = Rc::new(Logger {
        simulation: simulation.clone(),
        halt: halt.clone(),
        watch: Watch::new(|observation| {
            with_logger(|logger| logger.add(Event::Engine(observation)))
        }),
        events: RefCell::default(),
        steps_left: Cell::new(max_steps),
        bytes_left: Cell::new(MAX_OUTPUT),
        limit: Cell::new(None),
    });
    LOGGER.set(Some(Rc::clone(&logger)));
    let subscriber = tracing_subscriber::registry().with(RecordLayer).with(DeadlineLayer);
    let ending = tracing::subscriber::with_default(subscriber, || {
        script.run_with(simulation, halt, logger.clone(), |launch| {
            launch.state.push(logger.watch.clone());
        })
    });
    LOGGER.take();
    let was_halted = matches!(ending, Ending::Halted { .. });
    let limit = logger.limit.get().or(was_halted.then_some(Limit::Time));
    Log { events: logger.events.take(), ending, limit }
}

struct RecordLayer;

impl RecordLayer {
    fn observe(&self, record: Record) {
        with_logger(|logger| {
            logger.watch.catch_up();
            logger.add(Event::Loop(record));
        });
    }
}

impl_layer!(RecordLayer);

struct DeadlineLayer;

impl<S: tracing::Subscriber> Layer<S> for DeadlineLayer {
    fn on_event(&self, event: &tracing::Event<'_>, _: Context<'_, S>) {
        if let Some(deadline) = Deadline::from_event(event) {
            with_logger(|logger| logger.add(Event::Deadline(deadline)));
        }
    }
}

impl Stdio for Logger {
    fn write(&self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        self.watch.catch_up();
        let kept = &bytes[..bytes.len().min(self.bytes_left.get())];
        self.bytes_left.update(|left| left - kept.len());
        self.add(Event::Print { stream, bytes: kept.to_vec(), position: self.watch.position() });
        if kept.len() < bytes.len() {
            self.stop(Limit::Output);
        }
        Ok(())
    }
}

impl Logger {
    fn add(&self, event: Event) {
        if let Some(limit) = self.limit.get() {
            // The loop resumes after an exit to run its exit listeners, so it has to be stopped
            // again.
            return self.stop(limit);
        }
        let is_step = matches!(
            event,
            Event::Print { .. }
                | Event::Engine(
                    Observation::Leave { .. }
                        | Observation::Pause { .. }
                        | Observation::JobQueued(_)
                )
                | Event::Loop(Record::Phase { .. } | Record::Restarted { .. })
        ) || matches!(&event, Event::Loop(Record::Scheduled { callback, .. })
            if !matches!(callback.kind.as_str(), "main" | "beforeExit" | "exit"));
        let has_exited = EventLoop::try_current().is_some_and(|running| running.has_exited());
        self.events.borrow_mut().push(Logged { event, time: self.simulation.time(), has_exited });
        match self.steps_left.get().checked_sub(is_step.into()) {
            None => self.stop(Limit::Steps),
            Some(_) if self.halt.is_due() => self.stop(Limit::Time),
            Some(left) => self.steps_left.set(left),
        }
    }

    fn stop(&self, limit: Limit) {
        self.limit.update(|first| first.or(Some(limit)));
        if let Some(running) = EventLoop::try_current() {
            running.exit();
        }
    }
}
