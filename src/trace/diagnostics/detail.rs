//! The events about promise jobs, tasks and promises, which only diagnostics read.

use tracing::Event;

use super::report::Place;
use crate::trace::fields::Fields;
use crate::trace::record::DETAIL_TARGET;

pub(super) enum Detail {
    /// A job of the engine starts. It lasts until the loop does anything else.
    Job,
    /// The script was seen running here.
    Sample(Place),
    /// The script creates or fulfils a promise that was created at this line.
    Touch(Place),
    Await(Place),
    Suspended {
        task: u64,
        spawned: Place,
    },
    Finished {
        task: u64,
    },
    Promise {
        id: u64,
        made: Place,
    },
    Resolved {
        id: u64,
    },
    /// What an engine found unsettled at the end.
    Unsettled {
        what: String,
        place: Place,
        on: Option<Place>,
    },
    Untracked {
        count: u64,
    },
}

impl Detail {
    pub fn from_event(event: &Event<'_>) -> Option<Self> {
        if event.metadata().target() != DETAIL_TARGET {
            return None;
        }
        let mut fields = Fields::default();
        event.record(&mut fields);
        let id = fields.count("id");
        let place = Place { file: fields.take_string("file"), line: fields.count("line") };
        Some(match fields.take_string("message").as_str() {
            "job" => Self::Job,
            "sample" => Self::Sample(place),
            "touch" => Self::Touch(place),
            "await" => Self::Await(place),
            "suspended" => Self::Suspended { task: id, spawned: place },
            "finished" => Self::Finished { task: id },
            "promise" => Self::Promise { id, made: place },
            "resolved" => Self::Resolved { id },
            "unsettled" => {
                let line = fields.count("on_line");
                let on = fields.take_text("on_file").map(|file| Place { file, line });
                Self::Unsettled { what: fields.take_string("what"), place, on }
            }
            "untracked" => Self::Untracked { count: fields.count("count") },
            _ => return None,
        })
    }
}
