//! `--trace=json`: one object a line, as `docs/formats.md` describes.

use std::io::Write;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use serde_json::{Value, json};

use phaseloop::internals::trace::{Callback, Record, impl_layer};

const VERSION: u32 = 1;

pub(crate) struct JsonLines(Mutex<State>);

struct State {
    writer: Box<dyn Write + Send>,
    iteration: Option<u64>,
    phase: Option<String>,
    time: Duration,
    running: Vec<Callback>,
}

impl JsonLines {
    pub fn new(writer: Box<dyn Write + Send>) -> Self {
        let time = Duration::ZERO;
        Self(Mutex::new(State { writer, iteration: None, phase: None, time, running: Vec::new() }))
    }

    fn observe(&self, record: Record) {
        let state = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let Some((event, mut line)) = state.advance(record) else { return };
        line["version"] = VERSION.into();
        line["event"] = event.into();
        line["iteration"] = state.iteration.into();
        line["phase"] = state.phase.clone().into();
        line["time_us"] = micros(state.time).into();
        // A trace that cannot be written is no reason to disturb the script.
        let _ = state.writer.write_all(format!("{line}\n").as_bytes());
    }
}

impl State {
    fn advance(&mut self, record: Record) -> Option<(&'static str, Value)> {
        Some(match record {
            Record::Iteration { number } => {
                self.iteration = Some(number);
                return None;
            }
            Record::IterationEnd => {
                self.iteration = None;
                return None;
            }
            Record::Phase { name, time } => {
                (self.phase, self.time) = (Some(name), time);
                ("phase", json!({}))
            }
            Record::PhaseEnd => {
                self.phase = None;
                return None;
            }
            Record::Callback(callback) => {
                self.running.push(callback);
                return None;
            }
            Record::Run { time } => {
                self.time = time;
                ("run", describe(self.running.last()?))
            }
            Record::CallbackEnd => ("end", json!({ "id": self.running.pop()?.id })),
            Record::Scheduled { callback, delay_ms } => {
                let mut fields = describe(&callback);
                fields["delay_ms"] = delay_ms.into();
                ("scheduled", fields)
            }
            Record::Cancelled { id } => ("cancelled", json!({ "id": id })),
            Record::Restarted { id } => ("restarted", json!({ "id": id })),
            Record::Hold { id, keeps_alive } => {
                ("hold", json!({ "id": id, "keeps_alive": keeps_alive }))
            }
            Record::Delayed { index } => ("delayed", json!({ "index": index })),
            Record::Due { id, time } => ("due", json!({ "id": id, "due_us": micros(time) })),
            Record::Queued { id, .. } => ("queued", json!({ "id": id })),
            Record::LongTask { took, frames_missed } => {
                ("long task", json!({ "took_us": micros(took), "frames_missed": frames_missed }))
            }
            Record::Painted { change } => ("painted", json!({ "change": change })),
            Record::Drained { queue, jobs } => ("drained", json!({ "queue": queue, "jobs": jobs })),
            Record::Polled { timeout_ms, waited, events } => {
                self.time += waited;
                (
                    "poll",
                    json!({ "timeout_ms": timeout_ms, "waited_us": micros(waited), "events": events }),
                )
            }
            Record::Worked { id, waited, ran } => {
                ("worked", json!({ "id": id, "waited_us": micros(waited), "ran_us": micros(ran) }))
            }
            Record::Uncaught { error } => ("uncaught", json!({ "error": error })),
            Record::Note(text) => ("note", json!({ "text": text })),
        })
    }
}

pub(super) fn describe(callback: &Callback) -> Value {
    let has_place = !callback.file.is_empty();
    json!({
        "id": callback.id,
        "kind": callback.kind,
        "label": callback.label,
        "scheduled_by": (callback.scheduled_by != 0).then_some(callback.scheduled_by),
        "file": has_place.then_some(&callback.file),
        "line": has_place.then_some(callback.line),
    })
}

pub(super) fn micros(duration: Duration) -> u64 {
    duration.as_micros() as u64
}

impl_layer!(JsonLines);
