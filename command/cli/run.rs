//! `phaseloop run`.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::rc::Rc;

use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::prelude::*;

use super::arguments::{Run, TraceFormat};
use super::chrome_trace::ChromeTrace;
use super::json_trace::JsonLines;
use super::watchdog::Watchdog;
use super::{CommandResult, Failure, USAGE_ERROR, diagnose, inheritance, replay};
use crate::js::stdio::Inherited;
use crate::js::{self, Launch, SimulatedScript};
use phaseloop::phases::EventLoop;
use phaseloop::trace::{Diagnostics, PhaseLog};

/// Node's exit code when it cannot load the script.
const FAILED: u8 = 1;

pub(super) fn run(arguments: Run, watchdog: &Watchdog) -> CommandResult {
    // Not for a search, which should survive under `nohup`.
    inheritance::stop_ignoring_signals();
    let script = arguments.input.load().map_err(|message| Failure::new(FAILED, message))?;
    let heap_limit = arguments.input.heap_limit();
    watchdog.limit_memory(heap_limit, 1);
    let diagnostics = arguments.diagnose.map(diagnose::start).transpose();
    let (diagnostics, exit_report) =
        diagnostics.map_err(|error| Failure::new(FAILED, error))?.unzip();
    let _tracing = start_trace(&arguments, diagnostics)?;
    if let Some(token) = &arguments.replay {
        return replay::run(token, &SimulatedScript { script, heap_limit });
    }
    let event_loop = EventLoop::new().map_err(|error| Failure::new(FAILED, error))?;
    let mut launch = Launch {
        end_process: Some(Box::new(|code| std::process::exit(code))),
        heap_limit,
        ..Launch::new(script, Rc::new(Inherited))
    };
    if let Some(exit_report) = exit_report {
        diagnose::watch(&mut launch, exit_report);
    }
    let code = js::run(event_loop, launch).map_err(|error| Failure::new(FAILED, error))?;
    Ok(code as u8)
}

/// Traces are written as they happen, so that they are whole however the process ends.
fn start_trace(
    arguments: &Run,
    diagnostics: Option<Diagnostics>,
) -> Result<Option<tracing::subscriber::DefaultGuard>, Failure> {
    let file = arguments.trace_file.as_deref();
    let Some(format) = arguments.trace.or(file.map(|_| TraceFormat::Text)) else {
        return Ok(diagnostics.map(|layer| {
            tracing::subscriber::set_default(tracing_subscriber::registry().with(layer))
        }));
    };
    let layer = match (format, file) {
        (TraceFormat::Text, None) => PhaseLog::new().boxed(),
        (TraceFormat::Text, Some(file)) => PhaseLog::to_writer(create(file)?).boxed(),
        (TraceFormat::Json, None) => JsonLines::new(Box::new(io::stderr())).boxed(),
        (TraceFormat::Json, Some(file)) => JsonLines::new(Box::new(create(file)?)).boxed(),
        (TraceFormat::Chrome, Some(file)) => ChromeTrace::new(create(file)?).boxed(),
        (TraceFormat::Chrome, None) => {
            let trace = ChromeTrace::new(create(Path::new("trace.json"))?);
            let _ = writeln!(io::stderr(), "phaseloop: writing trace.json, for ui.perfetto.dev");
            trace.boxed()
        }
    };
    // Some of the crates that we use have events of their own.
    let ours = Targets::new().with_target("phaseloop", LevelFilter::TRACE);
    let subscriber = tracing_subscriber::registry().with(layer).with(diagnostics).with(ours);
    Ok(Some(tracing::subscriber::set_default(subscriber)))
}

fn create(path: &Path) -> Result<File, Failure> {
    let failed =
        |error| Failure::new(USAGE_ERROR, format!("cannot write {}: {error}", path.display()));
    File::create(path).map_err(failed)
}
