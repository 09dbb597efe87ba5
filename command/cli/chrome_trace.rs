//! `--trace=chrome`: the Trace Event format, which Perfetto and `chrome://tracing` open.
//!
//! tracing-chrome would close the file on drop, which a signal or `process.exit` never allows.
//! Here each write replaces the closing bracket, so the file is valid JSON at every moment.

use std::fs::File;
use std::io::{Seek, Write};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use serde_json::{Value, json};

use super::json_trace::{describe, micros};
use phaseloop::internals::trace::{Record, impl_layer};

const CLOSING: &str = "\n]\n";

pub(crate) struct ChromeTrace {
    file: Mutex<File>,
    /// Empty for a pipe, which cannot be rewound. The format allows the bracket to be missing.
    closing: &'static str,
    began: Instant,
}

impl ChromeTrace {
    pub fn new(mut file: File) -> Self {
        let closing = if file.stream_position().is_ok() { CLOSING } else { "" };
        let trace = Self { file: Mutex::new(file), closing, began: Instant::now() };
        trace.append(
            "[",
            json!({ "ph": "M", "name": "thread_name", "args": { "name": "event loop" } }),
        );
        trace
    }

    fn observe(&self, record: Record) {
        let begin = |category, name: String, args| json!({ "ph": "B", "cat": category, "name": name, "args": args });
        let instant =
            |name: String, args| json!({ "ph": "i", "s": "t", "name": name, "args": args });
        let event = match record {
            Record::Iteration { number } => {
                begin("iteration", format!("iteration {number}"), json!({}))
            }
            Record::Phase { name, .. } => begin("phase", name, json!({})),
            Record::Callback(callback) => begin("callback", callback.name(), describe(&callback)),
            Record::IterationEnd | Record::PhaseEnd | Record::CallbackEnd => json!({ "ph": "E" }),
            Record::Scheduled { callback, .. } => {
                instant(format!("scheduled {}", callback.name()), describe(&callback))
            }
            Record::Cancelled { id } => instant(format!("cancelled #{id}"), json!({})),
            Record::Worked { id, waited, ran } => instant(
                format!("worked #{id}"),
                json!({ "waited_us": micros(waited), "ran_us": micros(ran) }),
            ),
            Record::Uncaught { error } => instant("uncaught".into(), json!({ "error": error })),
            Record::Painted { change } => instant(format!("painted {change}"), json!({})),
            _ => return,
        };
        self.append(",", event);
    }

    fn append(&self, separator: &str, mut event: Value) {
        event["ts"] = (self.began.elapsed().as_secs_f64() * 1e6).into();
        (event["pid"], event["tid"]) = (1.into(), 1.into());
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        // A trace that cannot be written is no reason to disturb the script.
        let _ = file.write_all(format!("{separator}\n{event}{}", self.closing).as_bytes());
        let _ = file.seek_relative(-(self.closing.len() as i64));
    }
}

impl_layer!(ChromeTrace);
