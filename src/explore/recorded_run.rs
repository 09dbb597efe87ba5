//! Repeats a run and keeps its trace, from which the causes are worded.

use std::sync::{Arc, Mutex, PoisonError};

use tracing_subscriber::prelude::*;

use super::program::{Halt, Program};
use crate::phases::simulation::{Delay, Plan, Simulation, Taken};
use crate::trace::record::{Callback, Record, impl_layer};

/// A traced run is slow, so it stops after this many callbacks.
pub(super) const MAX_CALLBACKS: u64 = 50_000;

#[derive(Default)]
pub(super) struct RecordedRun {
    pub records: Vec<Record>,
    pub taken: Vec<Taken>,
}

struct Recorder(Arc<Mutex<Vec<Record>>>);

impl Recorder {
    fn observe(&self, record: Record) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(record);
    }
}

impl_layer!(Recorder);

impl RecordedRun {
    /// Runs `program` with these delays. The trace is empty if there is no time left.
    pub fn of(
        program: &dyn Program,
        delays: &[Delay],
        callbacks: Option<u64>,
        halt: &Halt,
    ) -> Self {
        if halt.is_due() {
            return Self::default();
        }
        let max_callbacks = callbacks.or(Some(MAX_CALLBACKS));
        let simulation =
            Simulation::new(Plan { delays: delays.to_vec(), max_callbacks, ..Plan::default() });
        // While there is only one subscriber, tracing lets the first thread to reach an event
        // decide whether it is wanted, and a thread without the subscriber silences it for all.
        let _second = tracing::Dispatch::new(tracing::subscriber::NoSubscriber::new());
        let records = Arc::default();
        let subscriber = tracing_subscriber::registry().with(Recorder(Arc::clone(&records)));
        tracing::subscriber::with_default(subscriber, || program.run(&simulation, halt));
        let records = std::mem::take(&mut *records.lock().unwrap_or_else(PoisonError::into_inner));
        Self { records, taken: simulation.journal().taken }
    }

    pub fn scheduled(&self, id: u64) -> Option<&Callback> {
        scheduled(&self.records).find(|callback| callback.id == id)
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
