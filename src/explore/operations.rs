//! Names the callbacks and delays of a recorded run as the user knows them.

use percent_encoding::percent_decode_str;

use super::recorded_run::{RecordedRun, callbacks};
use crate::trace::record::{Callback, Record};
use phaseloop_common::causes::{Operation, Place};

/// An ES module is named by its URL.
fn place(file: &str, line: u64) -> Place {
    let path =
        file.strip_prefix("file://").map(|path| percent_decode_str(path).decode_utf8_lossy());
    Place::new(
        path.as_deref().unwrap_or(file),
        line as u32,
        &std::env::current_dir().unwrap_or_default(),
    )
}

fn name_of(callback: &Callback, delay_ms: Option<u64>) -> String {
    match (callback.kind.as_str(), delay_ms) {
        ("timeout" | "interval", Some(delay)) => format!("{} {delay} ms", callback.what()),
        ("response", _) => format!("the response to {}", callback.what()),
        ("body", _) => format!("the body of {}", callback.what()),
        ("read", _) => "input on a socket".into(),
        ("datagram", _) => "a datagram".into(),
        ("connection", _) => "a connection".into(),
        ("write" | "shutdown" | "close", _) => format!("the callback of a {}", callback.kind),
        _ => callback.what().into(),
    }
}

impl RecordedRun {
    pub fn describe_callback(&self, callback: &Callback) -> Operation {
        self.origin(callback.id).map(|index| self.describe(index)).unwrap_or_default()
    }

    /// `index` is that of a delay's record, or of one that schedules a callback.
    pub fn describe(&self, index: usize) -> Operation {
        let details = self.details.get(&index).cloned().unwrap_or_default();
        let name = match &self.records[index] {
            Record::Scheduled { callback, .. } if callback.kind == "main" => {
                return Operation { name: callback.what().into(), ..Operation::default() };
            }
            Record::Scheduled { callback, delay_ms } if details.operation.is_empty() => {
                name_of(callback, *delay_ms)
            }
            _ => details.operation,
        };
        // Code that runs in a callback has no frames of the code that scheduled it.
        let lineage = std::iter::successors(Some(index), |&index| {
            let running = callbacks(&self.records[..index]).next_back()?;
            self.origin(running.id).filter(|_| running.kind != "main")
        });
        let mut places = lineage.flat_map(|index| self.places(index)).peekable();
        let own = places.peek().map(|&(file, line)| place(file, line));
        let user = places.find(|(file, _)| !file.contains("/node_modules/"));
        Operation {
            name,
            api: Some(details.api).filter(|api| !api.is_empty()),
            place: own,
            user_place: user.map(|(file, line)| place(file, line)),
            test_place: None,
        }
    }

    /// The innermost first.
    fn places(&self, index: usize) -> impl Iterator<Item = (&str, u64)> {
        let details = self.details.get(&index);
        let own = match &self.records[index] {
            Record::Scheduled { callback, .. } => Some((&*callback.file, callback.line)),
            _ => details.map(|details| (&*details.file, details.line)),
        };
        let user = details.map(|details| (&*details.user_file, details.user_line));
        own.into_iter().chain(user).filter(|(file, _)| !file.is_empty())
    }
}
