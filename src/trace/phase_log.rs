//! The phase log: a line for each thing that the loop does.

use std::collections::HashMap;
use std::fmt;
use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, ThreadId};
use std::time::Duration;

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};

use phaseloop_common::printable;

use super::record::{Callback, Record, impl_layer};

const PHASE_WIDTH: usize = "beforeExit".len();
const WHAT_WIDTH: usize = 40;
const DIM: Style = Style::new().dimmed();
const WARNING: Style = AnsiColor::Red.on_default().bold();

/// A compact log of the loop for people to read: time, phase, callback and the line that scheduled
/// it. Ticks and microtasks are shown under the callback that they follow.
///
/// ```
/// use tracing::level_filters::LevelFilter;
/// use tracing_subscriber::prelude::*;
///
/// let log = phaseloop::trace::PhaseLog::new().with_filter(LevelFilter::DEBUG);
/// tracing_subscriber::registry().with(log).init();
/// phaseloop::run(|| {
///     phaseloop::set_immediate(|| phaseloop::next_tick(|| {}));
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
pub struct PhaseLog {
    coloured: bool,
    output: Mutex<Output>,
}

struct Output {
    writer: Box<dyn Write + Send>,
    /// One for each loop that is in a phase now.
    positions: HashMap<ThreadId, LoopPosition>,
}

#[derive(Default)]
struct LoopPosition {
    phase: String,
    time: Duration,
    /// An iteration's heading is printed with its first line, so an empty iteration has none.
    pending_heading: Option<u64>,
    starting: Option<Callback>,
}

struct Line {
    what: String,
    style: Style,
    place: Option<String>,
}

impl PhaseLog {
    /// Writes to standard error, in colour if that is a terminal and `NO_COLOR` is not set.
    pub fn new() -> Self {
        let coloured = AutoStream::choice(&io::stderr()) != ColorChoice::Never;
        Self { coloured, ..Self::to_writer(io::stderr()) }
    }

    /// Like [`new`](Self::new), for standard output.
    pub fn to_stdout() -> Self {
        let coloured = AutoStream::choice(&io::stdout()) != ColorChoice::Never;
        Self { coloured, ..Self::to_writer(io::stdout()) }
    }

    /// Writes plain text to `writer`.
    pub fn to_writer(writer: impl Write + Send + 'static) -> Self {
        let output = Output { writer: Box::new(writer), positions: HashMap::new() };
        Self { coloured: false, output: Mutex::new(output) }
    }

    fn observe(&self, record: Record) {
        let output = &mut *self.output.lock().unwrap_or_else(PoisonError::into_inner);
        let position = output.positions.entry(thread::current().id()).or_default();
        let is_last = matches!(record, Record::PhaseEnd) && position.phase == "exit";
        if let Some(line) = position.advance(record) {
            let text = self.format(position, &line);
            // A log that cannot be written is no reason to disturb the program.
            let _ = output.writer.write_all(text.as_bytes());
        } else if is_last {
            output.positions.remove(&thread::current().id());
        }
    }

    fn format(&self, position: &mut LoopPosition, line: &Line) -> String {
        let paint = |style: Style, text: String| {
            if self.coloured { format!("{style}{text}{style:#}") } else { text }
        };
        let mut text = String::new();
        if let Some(number) = position.pending_heading.take() {
            let title = format!("── iteration {number} ");
            text += &paint(DIM, format!("{title:─<width$}\n", width = 26 + WHAT_WIDTH));
        }
        text += &paint(DIM, format!("{:>9.3} ms  ", position.time.as_secs_f64() * 1e3));
        text += &paint(phase_style(&position.phase), format!("{:<PHASE_WIDTH$}  ", position.phase));
        let what = printable(&line.what);
        match &line.place {
            Some(place) => {
                text += &paint(line.style, format!("{what:<WHAT_WIDTH$}  "));
                text += &paint(DIM, printable(place));
            }
            None => text += &paint(line.style, what),
        }
        text + "\n"
    }
}

impl LoopPosition {
    fn advance(&mut self, record: Record) -> Option<Line> {
        let dim_line = |what| Some(Line { what, style: DIM, place: None });
        match record {
            Record::Iteration { number } => self.pending_heading = Some(number),
            Record::IterationEnd => self.pending_heading = None,
            Record::Phase { name, time } => (self.phase, self.time) = (name, time),
            Record::PhaseEnd => self.phase.clear(),
            Record::Callback(callback) => self.starting = Some(callback),
            Record::Run { time } => {
                self.time = time;
                return self.starting.take().map(|callback| callback_line(&callback));
            }
            Record::Scheduled { callback, delay_ms } => {
                let delay = delay_ms.map_or(String::new(), |ms| format!(" in {ms} ms"));
                let what = format!("    + {}{delay}", callback.name());
                return Some(Line { what, style: DIM, place: callback.place() });
            }
            Record::Cancelled { id } => return dim_line(format!("    - #{id} cancelled")),
            Record::Restarted { id } => return dim_line(format!("    + #{id} again")),
            Record::Delayed { .. } => {
                return dim_line("    a delay of the replay falls here".into());
            }
            Record::Queued { id, .. } => return dim_line(format!("    #{id} is a task now")),
            Record::LongTask { took, frames_missed } => {
                let what =
                    format!("long task: {} ms, {frames_missed} frames missed", took.as_millis());
                return Some(Line { what, style: WARNING, place: None });
            }
            Record::Painted { change } => {
                return Some(Line {
                    what: format!("painted {change}"),
                    style: Style::new().bold(),
                    place: None,
                });
            }
            Record::Drained { queue, jobs } => {
                return dim_line(format!("    {queue} drained: {jobs}"));
            }
            Record::Polled { timeout_ms, waited, events } => {
                self.time += waited;
                return dim_line(describe_poll(timeout_ms, waited, events));
            }
            Record::Worked { waited, ran, .. } => {
                let [waited, ran] = [waited, ran].map(|time| time.as_secs_f64() * 1e3);
                return dim_line(format!(
                    "    waited {waited:.1} ms for a thread, ran {ran:.1} ms"
                ));
            }
            Record::Uncaught { error } => {
                let what = format!("uncaught: {error}");
                return Some(Line { what, style: WARNING, place: None });
            }
            Record::Note(text) => {
                return Some(Line {
                    what: format!("    {text}"),
                    style: Style::new(),
                    place: None,
                });
            }
            Record::Hold { .. } | Record::Due { .. } | Record::CallbackEnd => {}
        }
        None
    }
}

fn callback_line(callback: &Callback) -> Line {
    let (branch, style) = match callback.kind.as_str() {
        "tick" => ("└ ", AnsiColor::BrightMagenta.on_default()),
        "microtask" => ("└ ", AnsiColor::BrightCyan.on_default()),
        "unhandledRejection" | "rejectionHandled" => ("└ ", WARNING),
        _ => ("", Style::new().bold()),
    };
    Line { what: format!("{branch}{}", callback.name()), style, place: callback.place() }
}

fn describe_poll(timeout_ms: Option<u64>, waited: Duration, events: u64) -> String {
    let waited = waited.as_secs_f64() * 1e3;
    let wait = match timeout_ms {
        Some(0) => "no wait".to_owned(),
        Some(limit) => format!("waited {waited:.1} ms of {limit}"),
        None => format!("waited {waited:.1} ms, no limit"),
    };
    format!("{wait}; {events} ready")
}

/// The colour in which a phase is shown.
pub fn phase_style(phase: &str) -> Style {
    match phase {
        "timers" | "task" => AnsiColor::Yellow.on_default(),
        "pending" | "paint" => AnsiColor::Magenta.on_default(),
        "idle" | "prepare" => AnsiColor::Cyan.on_default(),
        "poll" => AnsiColor::Blue.on_default(),
        "check" | "frame" => AnsiColor::Green.on_default(),
        "close" => AnsiColor::Red.on_default(),
        _ => Style::new().bold(),
    }
}

impl_layer!(PhaseLog);

impl Default for PhaseLog {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for PhaseLog {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PhaseLog").field("coloured", &self.coloured).finish_non_exhaustive()
    }
}
