//! Repeats a run and keeps its trace, from which the causes are worded.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tracing_subscriber::layer::Context;
use tracing_subscriber::prelude::*;

use super::program::{Halt, Program};
use crate::phases::simulation::{Plan, Simulation, Taken};
use crate::trace::record::{Callback, Details, Record, impl_layer};

/// A traced run is slow, so it stops after this many callbacks.
pub(super) const MAX_CALLBACKS: u64 = 50_000;

#[derive(Default)]
pub(super) struct RecordedRun {
    pub records: Vec<Record>,
    /// By the index of their record.
    pub details: HashMap<usize, Details>,
    pub taken: Vec<Taken>,
    /// From a callback's id to the index of the record that schedules it.
    origins: HashMap<u64, usize>,
}

#[derive(Clone, Default)]
struct Recorder(Arc<Mutex<RecordedRun>>);

impl Recorder {
    fn run(&self) -> MutexGuard<'_, RecordedRun> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn observe(&self, record: Record) {
        let run = &mut *self.run();
        if let Record::Scheduled { callback, .. } = &record {
            run.origins.insert(callback.id, run.records.len());
        }
        run.records.push(record);
    }
}

impl_layer!(Recorder);

struct DetailRecorder(Recorder);

impl<S: tracing::Subscriber> tracing_subscriber::Layer<S> for DetailRecorder {
    fn on_event(&self, event: &tracing::Event<'_>, _: Context<'_, S>) {
        if let Some(details) = Details::from_event(event) {
            let run = &mut *self.0.run();
            let is_owner = |record: &Record| {
                matches!(record, Record::Scheduled { .. } | Record::Delayed { .. })
            };
            run.details.extend(run.records.iter().rposition(is_owner).map(|at| (at, details)));
        }
    }
}

impl RecordedRun {
    /// The trace is empty if there is no time left.
    pub fn of(program: &dyn Program, plan: Plan, halt: &Halt) -> Self {
        if halt.is_due() {
            return Self::default();
        }
        let max_callbacks = plan.max_callbacks.or(Some(MAX_CALLBACKS));
        let simulation = Simulation::new(Plan { max_callbacks, ..plan });
        // While there is only one subscriber, tracing lets the first thread to reach an event
        // decide whether it is wanted, and a thread without the subscriber silences it for all.
        let _second = tracing::Dispatch::new(tracing::subscriber::NoSubscriber::new());
        let recorder = Recorder::default();
        let subscriber = tracing_subscriber::registry()
            .with(recorder.clone())
            .with(DetailRecorder(recorder.clone()));
        tracing::subscriber::with_default(subscriber, || program.run(&simulation, halt));
        let recorded = std::mem::take(&mut *recorder.run());
        Self { taken: simulation.journal().taken, ..recorded }
    }

    /// The index of the record that schedules a callback.
    pub fn origin(&self, id: u64) -> Option<usize> {
        self.origins.get(&id).copied()
    }

    pub fn scheduled(&self, id: u64) -> Option<&Callback> {
        scheduled(&self.records[self.origin(id)?..]).next()
    }

    /// The index of the record of the plan's delay with this index.
    pub fn delay(&self, index: usize) -> Option<usize> {
        let is_it =
            |record: &Record| matches!(record, Record::Delayed { index: it } if *it == index);
        self.records.iter().position(is_it)
    }
}

/// The callbacks that start among `records`.
pub(super) fn callbacks(records: &[Record]) -> impl DoubleEndedIterator<Item = &Callback> {
    records.iter().filter_map(|record| match record {
        Record::Callback(callback) => Some(callback),
        _ => None,
    })
}

/// The callbacks that are scheduled among `records`.
pub(super) fn scheduled(records: &[Record]) -> impl DoubleEndedIterator<Item = &Callback> {
    records.iter().filter_map(|record| match record {
        Record::Scheduled { callback, .. } => Some(callback),
        _ => None,
    })
}
