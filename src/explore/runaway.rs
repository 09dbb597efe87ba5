//! Explains a run that does not end: what keeps it going, and which callbacks never get to run.

use std::collections::BTreeMap;
use std::fmt;

use super::amounts::Candidate;
use super::program::{Halt, Program};
use super::recorded_run::{self, RecordedRun, callbacks};
use crate::phases::simulation::{Faults, Journal, Plan};
use crate::trace::record::{Callback, Record};

/// This many callbacks without a poll mean that ticks or promise jobs keep queueing each other.
const CHAIN_LENGTH: u64 = 2000;
const MAX_NAMED: usize = 4;

#[derive(Debug)]
pub struct Runaway {
    limit: String,
    /// Where the program itself says it was.
    place: Option<String>,
    candidate: Box<Candidate>,
    callbacks: u64,
    callbacks_before_last_poll: u64,
    diagnosis: Option<String>,
}

impl Runaway {
    pub(super) fn new(
        limit: String,
        place: Option<String>,
        candidate: &Candidate,
        journal: &Journal,
    ) -> Self {
        let Journal { callbacks, callbacks_before_last_poll, .. } = *journal;
        Self {
            limit,
            place,
            candidate: Box::new(candidate.clone()),
            callbacks,
            callbacks_before_last_poll,
            diagnosis: None,
        }
    }

    pub(super) fn diagnose(&mut self, program: &dyn Program, faults: Faults, halt: &Halt) {
        let trace = |length: u64| {
            let max_callbacks = Some(length.min(recorded_run::MAX_CALLBACKS));
            let Candidate { delays, varies_file_times, .. } = *self.candidate.clone();
            let plan = Plan { delays, max_callbacks, faults, varies_file_times, ..Plan::default() };
            RecordedRun::of(program, plan, halt)
        };
        let at = self.place.as_ref().map(|place| format!(" at {place}")).unwrap_or_default();
        self.diagnosis = Some(if self.callbacks - self.callbacks_before_last_poll > CHAIN_LENGTH {
            describe_chain(&trace(self.callbacks_before_last_poll + CHAIN_LENGTH), &at)
        } else if self.callbacks > CHAIN_LENGTH {
            match most_frequent(&trace(self.callbacks.min(5 * CHAIN_LENGTH)).records) {
                Some(callback) => format!("{} keeps the loop going", callback.in_words()),
                None => format!("something{at} keeps the loop going"),
            }
        } else {
            format!("the script is still computing{at}")
        });
    }
}

impl fmt::Display for Runaway {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a run had not ended after {}", self.limit)?;
        self.diagnosis.iter().try_for_each(|diagnosis| write!(f, ": {diagnosis}"))
    }
}

fn describe_chain(recorded: &RecordedRun, at: &str) -> String {
    let recent = &recorded.records[recorded.records.len().saturating_sub(CHAIN_LENGTH as usize)..];
    let is_chain = |callback: &&Callback| {
        callbacks(recent).filter(|other| other.kind == callback.kind).count() > 100
    };
    let chain = match most_frequent(recent).filter(is_chain) {
        Some(tick) if tick.kind == "tick" => {
            format!("{} keeps refilling the tick queue", tick.in_words())
        }
        Some(job) if !job.file.is_empty() => {
            format!("{} keeps refilling the promise queue", job.in_words())
        }
        _ => format!("a promise job{at} keeps refilling the promise queue"),
    };
    let mut starved = Vec::from_iter(waiting(recorded).map(Callback::in_words));
    if starved.len() > MAX_NAMED {
        let more = starved.drain(MAX_NAMED..).count();
        starved.push(format!("{more} more"));
    }
    match starved.is_empty() {
        true => format!("{chain}, which starves every phase of the loop"),
        false => format!("{chain}, which starves {}", starved.join(", ")),
    }
}

/// The callback that ran most often. A timer or I/O callback is preferred to the ticks it queues.
fn most_frequent(records: &[Record]) -> Option<&Callback> {
    let mut counts = BTreeMap::new();
    for callback in callbacks(&records[records.len() / 2..]) {
        counts.entry((&callback.file, callback.line, &callback.kind)).or_insert((0, callback)).0 +=
            1;
    }
    let rank = |&(count, callback): &(usize, &Callback)| {
        (
            count > 1,
            !callback.file.is_empty(),
            !matches!(callback.kind.as_str(), "tick" | "microtask"),
            count,
        )
    };
    counts.into_values().max_by_key(rank).map(|(_, callback)| callback)
}

/// What keeps the loop alive at the end, oldest first.
fn waiting(recorded: &RecordedRun) -> impl Iterator<Item = &Callback> {
    let mut holds = BTreeMap::new();
    for record in &recorded.records {
        match record {
            Record::Hold { id, keeps_alive } => _ = holds.insert(*id, *keeps_alive),
            Record::Cancelled { id } => _ = holds.remove(id),
            Record::Callback(callback)
                if matches!(callback.kind.as_str(), "timeout" | "immediate") =>
            {
                holds.remove(&callback.id);
            }
            _ => {}
        }
    }
    holds.into_iter().filter(|&(_, holds)| holds).filter_map(|(id, _)| recorded.scheduled(id))
}
