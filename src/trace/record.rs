//! The loop's spans and events as typed records, which is how all of our subscribers read them.

use std::time::Duration;

use tracing::span::Attributes;
use tracing::{Event, Metadata};

use super::fields::Fields;
pub use crate::api::detail::TARGET as DETAIL_TARGET;

const TARGET: &str = "phaseloop";

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Callback {
    pub id: u64,
    pub kind: String,
    pub label: Option<String>,
    pub scheduled_by: u64,
    /// Empty for a callback of the loop's own.
    pub file: String,
    pub line: u64,
}

impl Callback {
    fn from_fields(fields: &mut Fields) -> Self {
        Self {
            id: fields.count("id"),
            kind: fields.take_string("kind"),
            label: fields.take_text("label"),
            scheduled_by: fields.count("scheduled_by"),
            file: fields.take_string("file"),
            line: fields.count("line"),
        }
    }

    /// Describes the callback in its language's terms, such as `setTimeout (line 3)`.
    pub fn in_words(&self) -> String {
        match self.file.is_empty() || self.kind == "main" {
            true => self.what().into(),
            false => format!("{} (line {})", self.what(), self.line),
        }
    }

    /// The same, without the line.
    pub fn what(&self) -> &str {
        let label = self.label.as_deref();
        let is_rust = self.file.ends_with(".rs");
        match (self.kind.as_str(), label) {
            ("main", _) => "the main script",
            ("timeout" | "interval" | "immediate", Some(label)) if is_rust => label,
            ("timeout", _) if is_rust => "set_timeout",
            ("interval", _) if is_rust => "set_interval",
            ("immediate", _) if is_rust => "set_immediate",
            ("tick", _) if is_rust => "next_tick",
            ("timeout", _) => "setTimeout",
            ("interval", _) => "setInterval",
            ("immediate", _) => "setImmediate",
            ("frame", _) => "requestAnimationFrame",
            ("idleCallback", _) => "requestIdleCallback",
            ("postTask", _) => "postTask",
            ("tick", _) => "nextTick",
            ("microtask", _) => "a promise job",
            ("pool", None) => "a pool job",
            (kind, _) => label.unwrap_or(kind),
        }
    }

    /// Such as `timeout #3 retry`.
    pub fn name(&self) -> String {
        let label = self.label.as_ref().filter(|label| **label != self.kind);
        let label = label.map_or(String::new(), |label| format!(" {label}"));
        format!("{} #{}{label}", self.kind, self.id)
    }

    /// Such as `main.rs:12`.
    pub fn place(&self) -> Option<String> {
        let name = self.file.rsplit(['/', '\\']).next().filter(|name| !name.is_empty())?;
        Some(format!("{name}:{}", self.line))
    }
}

#[derive(Debug)]
pub enum Record {
    Iteration {
        number: u64,
    },
    Phase {
        name: String,
        time: Duration,
    },
    /// A callback's span has opened. [`Record::Run`] follows with the time.
    Callback(Callback),
    Run {
        time: Duration,
    },
    Scheduled {
        callback: Callback,
        delay_ms: Option<u64>,
    },
    Cancelled {
        id: u64,
    },
    Restarted {
        id: u64,
    },
    Hold {
        id: u64,
        keeps_alive: bool,
    },
    Drained {
        queue: String,
        jobs: u64,
    },
    Polled {
        timeout_ms: Option<u64>,
        waited: Duration,
        events: u64,
    },
    /// A pool job's wait for a thread, and its run there.
    Worked {
        id: u64,
        waited: Duration,
        ran: Duration,
    },
    Uncaught {
        error: String,
    },
    Delayed {
        index: usize,
    },
    // Only a browser's loop reports the next four.
    Due {
        id: u64,
        time: Duration,
    },
    Queued {
        id: u64,
        /// As `scheduler.postTask` names it. User input has none.
        priority: Option<String>,
        band: u64,
        age: u64,
    },
    LongTask {
        took: Duration,
        frames_missed: u64,
    },
    Painted {
        change: String,
    },
    /// Any other event, the program's own included.
    Note(String),
    IterationEnd,
    PhaseEnd,
    CallbackEnd,
}

impl Record {
    pub fn from_span(span: &Attributes<'_>) -> Option<Self> {
        let name = ours(span.metadata())?;
        let mut fields = Fields::default();
        span.record(&mut fields);
        match name {
            "iteration" => Some(Self::Iteration { number: fields.count("number") }),
            "phase" => {
                let time = Duration::from_micros(fields.count("time_us"));
                Some(Self::Phase { name: fields.take_string("name"), time })
            }
            "callback" => Some(Self::Callback(Callback::from_fields(&mut fields))),
            _ => None,
        }
    }

    pub fn from_closed_span(span: &Metadata<'_>) -> Option<Self> {
        match ours(span)? {
            "iteration" => Some(Self::IterationEnd),
            "phase" => Some(Self::PhaseEnd),
            "callback" => Some(Self::CallbackEnd),
            _ => None,
        }
    }

    pub fn from_event(event: &Event<'_>) -> Self {
        let mut fields = Fields::default();
        event.record(&mut fields);
        let message = fields.take_string("message");
        match ours(event.metadata()).map(|_| message.as_str()) {
            Some("run") => Self::Run { time: Duration::from_micros(fields.count("time_us")) },
            Some("scheduled") => Self::Scheduled {
                callback: Callback::from_fields(&mut fields),
                delay_ms: fields.number("delay_ms"),
            },
            Some("cancelled") => Self::Cancelled { id: fields.count("id") },
            Some("restarted") => Self::Restarted { id: fields.count("id") },
            Some("hold") => {
                Self::Hold { id: fields.count("id"), keeps_alive: fields.flag("keeps_alive") }
            }
            Some("delayed") => Self::Delayed { index: fields.count("index") as usize },
            Some("due") => Self::Due {
                id: fields.count("id"),
                time: Duration::from_micros(fields.count("time_us")),
            },
            Some("queued") => Self::Queued {
                id: fields.count("id"),
                priority: fields.take_text("priority"),
                band: fields.count("band"),
                age: fields.count("age"),
            },
            Some("long task") => Self::LongTask {
                took: Duration::from_micros(fields.count("took_us")),
                frames_missed: fields.count("frames_missed"),
            },
            Some("painted") => Self::Painted { change: fields.take_string("change") },
            Some("drained") => {
                Self::Drained { queue: fields.take_string("queue"), jobs: fields.count("jobs") }
            }
            Some("poll") => Self::Polled {
                timeout_ms: fields.number("timeout_ms"),
                waited: Duration::from_micros(fields.count("waited_us")),
                events: fields.count("events"),
            },
            Some("worked") => Self::Worked {
                id: fields.count("id"),
                waited: Duration::from_micros(fields.count("waited_us")),
                ran: Duration::from_micros(fields.count("ran_us")),
            },
            Some("uncaught") => Self::Uncaught { error: fields.take_string("error") },
            _ => Self::Note(fields.after(message)),
        }
    }
}

/// When one of Node's timers will be due. This is a detail event, so it is not a [`Record`].
#[derive(Clone, Copy, Debug)]
pub struct Deadline {
    pub id: u64,
    pub time: Duration,
}

impl Deadline {
    pub fn from_event(event: &Event<'_>) -> Option<Self> {
        let fields = detail(event, "deadline")?;
        Some(Self { id: fields.count("id"), time: Duration::from_micros(fields.count("time_us")) })
    }
}

/// More about the callback that was just scheduled, or the delay that was just reached.
#[cfg(feature = "explore")]
#[derive(Clone, Debug, Default)]
pub(crate) struct Details {
    pub file: String,
    pub line: u64,
    /// Such as `open '/tmp/a'`.
    pub operation: String,
    pub api: String,
    pub user_file: String,
    pub user_line: u64,
}

#[cfg(feature = "explore")]
impl Details {
    pub fn from_event(event: &Event<'_>) -> Option<Self> {
        let mut fields = detail(event, "details")?;
        Some(Self {
            file: fields.take_string("file"),
            line: fields.count("line"),
            operation: fields.take_string("operation"),
            api: fields.take_string("api"),
            user_file: fields.take_string("user_file"),
            user_line: fields.count("user_line"),
        })
    }
}

/// The fields of a detail event with this message.
fn detail(event: &Event<'_>, message: &str) -> Option<Fields> {
    if event.metadata().target() != DETAIL_TARGET {
        return None;
    }
    let mut fields = Fields::default();
    event.record(&mut fields);
    (fields.take_string("message") == message).then_some(fields)
}

fn ours(metadata: &Metadata<'_>) -> Option<&'static str> {
    (metadata.target() == TARGET).then(|| metadata.name())
}

/// Implements `Layer` for a type that has a `fn observe(&self, Record)`.
#[doc(hidden)]
#[macro_export]
macro_rules! __impl_record_layer {
    ($observer:ty) => {
        impl<S> tracing_subscriber::Layer<S> for $observer
        where
            S: tracing::Subscriber + for<'a> tracing_subscriber::registry::LookupSpan<'a>,
        {
            fn on_new_span(
                &self,
                span: &tracing::span::Attributes<'_>,
                _: &tracing::Id,
                _: tracing_subscriber::layer::Context<'_, S>,
            ) {
                if let Some(record) = Record::from_span(span) {
                    self.observe(record);
                }
            }

            fn on_event(
                &self,
                event: &tracing::Event<'_>,
                _: tracing_subscriber::layer::Context<'_, S>,
            ) {
                if event.metadata().target() != $crate::internals::trace::DETAIL_TARGET {
                    self.observe(Record::from_event(event));
                }
            }

            fn on_exit(
                &self,
                id: &tracing::Id,
                context: tracing_subscriber::layer::Context<'_, S>,
            ) {
                if let Some(record) = context.metadata(id).and_then(Record::from_closed_span) {
                    self.observe(record);
                }
            }
        }
    };
}

pub use __impl_record_layer as impl_layer;
