//! Why a loop is still running, why it exited, and what blocks or starves it.

mod detail;
pub(crate) mod exit_report;
mod handles;
mod loop_state;
mod loops;
mod pending;
mod report;
mod running;
mod timings;

use std::fmt;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread;
use std::time::{Duration, Instant};

use signal_hook::SigId;
use tracing::span::Attributes;
use tracing::{Event, Id, Subscriber};
use tracing_subscriber::Layer;
use tracing_subscriber::layer::Context;
use tracing_subscriber::registry::LookupSpan;

use self::detail::Detail;
use self::loop_state::LoopState;
use self::loops::Loops;
use self::report::Report;
use super::record::Record;

const WATCHDOG_PERIOD: Duration = Duration::from_millis(50);

/// A layer that reports slow callbacks, loops that are stuck or starved, and how each run ended.
///
/// It must be installed before the loop schedules anything, and see the `TRACE` level.
/// `docs/diagnose.md` explains the reports.
///
/// ```
/// use phaseloop::trace::Diagnostics;
/// use tracing_subscriber::prelude::*;
///
/// let diagnostics = Diagnostics::builder().build()?;
/// let _guard = tracing::subscriber::set_default(tracing_subscriber::registry().with(diagnostics));
/// phaseloop::run(|| _ = phaseloop::spawn(std::future::pending::<()>()))?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Diagnostics {
    shared: Arc<Shared>,
    signal_action: Option<SigId>,
}

/// The options of [`Diagnostics`].
///
/// ```
/// # use std::time::Duration;
/// let builder = phaseloop::trace::Diagnostics::builder();
/// let diagnostics = builder.blocked_after(Duration::from_millis(10)).build()?;
/// # Ok::<(), std::io::Error>(())
/// ```
#[must_use]
pub struct DiagnosticsBuilder {
    blocked_after: Duration,
    stalled_after: Duration,
    answers_signal: bool,
    reports_exit: bool,
    output: Box<dyn Write + Send>,
}

/// Asks [`Diagnostics`] about its loops. It works from any thread, even while a loop is blocked.
/// The answers are for people to read, and their wording may change.
///
/// ```
/// let handle = phaseloop::trace::Diagnostics::builder().build()?.handle();
/// std::thread::spawn(move || eprint!("{}", handle.why_running())).join().unwrap();
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone)]
pub struct DiagnosticsHandle(Arc<Shared>);

struct Shared {
    blocked_after: Duration,
    stalled_after: Duration,
    reports_exit: bool,
    loops: Mutex<Loops>,
    output: Mutex<Box<dyn Write + Send>>,
}

impl Diagnostics {
    /// Starts from the defaults: standard error, 50 ms to block, 1 s to stall, and no signal.
    pub fn builder() -> DiagnosticsBuilder {
        DiagnosticsBuilder {
            blocked_after: Duration::from_millis(50),
            stalled_after: Duration::from_secs(1),
            answers_signal: false,
            reports_exit: true,
            output: Box::new(io::stderr()),
        }
    }

    /// A way to ask questions once the layer is installed.
    pub fn handle(&self) -> DiagnosticsHandle {
        DiagnosticsHandle(Arc::clone(&self.shared))
    }

    fn observe(&self, record: Record) {
        let (shared, now) = (&*self.shared, Instant::now());
        let may_begin_a_run = matches!(record, Record::Scheduled { .. } | Record::Phase { .. });
        let report = shared.with_current(may_begin_a_run, |state, report| {
            state.observe(record, now, report);
            if shared.reports_exit && state.has_left_exit_phase() {
                state.finish(now, report);
            }
        });
        shared.write(&report);
    }
}

impl DiagnosticsBuilder {
    /// Reports each callback that takes longer than this.
    pub fn blocked_after(self, blocked_after: Duration) -> Self {
        Self { blocked_after, ..self }
    }

    /// Reports a callback or a checkpoint that is still going after this long, and again each time
    /// it has lasted ten times as long.
    pub fn stalled_after(self, stalled_after: Duration) -> Self {
        Self { stalled_after, ..self }
    }

    /// Sets whether SIGUSR1 writes [`why_running`](DiagnosticsHandle::why_running) and the
    /// [`summary`](DiagnosticsHandle::summary), in place of ending the process.
    pub fn answer_sigusr1(self, answers_signal: bool) -> Self {
        Self { answers_signal, ..self }
    }

    /// Writes the reports here, and not to standard error.
    pub fn writer(self, writer: impl Write + Send + 'static) -> Self {
        Self { output: Box::new(writer), ..self }
    }

    /// Starts the watchdog thread, which ends once the layer and its handles are dropped.
    ///
    /// # Errors
    /// If the thread or the signal handler cannot be set up.
    pub fn build(self) -> io::Result<Diagnostics> {
        let Self { blocked_after, stalled_after, answers_signal, reports_exit, output } = self;
        let (loops, output) = (Mutex::default(), Mutex::new(output));
        let shared = Arc::new(Shared { blocked_after, stalled_after, reports_exit, loops, output });
        let was_asked = Arc::new(AtomicBool::new(false));
        let (state, flag) = (Arc::downgrade(&shared), Arc::clone(&was_asked));
        let watchdog = thread::Builder::new().name("phaseloop-watchdog".into());
        watchdog.spawn(move || run_watchdog(&state, &was_asked))?;
        let register = || signal_hook::flag::register(signal_hook::consts::SIGUSR1, flag);
        Ok(Diagnostics { shared, signal_action: answers_signal.then(register).transpose()? })
    }
}

fn run_watchdog(shared: &Weak<Shared>, was_asked: &AtomicBool) {
    loop {
        thread::sleep(WATCHDOG_PERIOD);
        let Some(shared) = shared.upgrade() else { return };
        let was_asked = was_asked.swap(false, Ordering::Relaxed);
        shared.write(&shared.with_each(|state, now, report| {
            state.report_stall(now, report);
            if was_asked {
                state.report_why_running(now, report);
                state.report_times(now, report);
            }
        }));
    }
}

impl DiagnosticsHandle {
    /// What each loop is doing, and the handles and requests that keep it alive, with their lines.
    pub fn why_running(&self) -> String {
        self.0.with_each(|state, now, report| state.report_why_running(now, report))
    }

    /// Each loop's utilization, delay percentiles and time per phase, so far.
    pub fn summary(&self) -> String {
        self.0.with_each(|state, now, report| state.report_times(now, report))
    }
}

impl Shared {
    fn with_current(
        &self,
        begin: bool,
        action: impl FnOnce(&mut LoopState, &mut Report),
    ) -> String {
        let mut loops = lock(&self.loops);
        if begin {
            loops.ensure_current(self.blocked_after, self.stalled_after);
        }
        loops.with_current(action)
    }

    fn with_each(&self, mut action: impl FnMut(&mut LoopState, Instant, &mut Report)) -> String {
        lock(&self.loops).with_each(|state, report| action(state, Instant::now(), report))
    }

    /// Never called with `loops` locked, so that a slow reader blocks only the writing thread.
    fn write(&self, report: &str) {
        if !report.is_empty() {
            let mut output = lock(&self.output);
            let _ = output.write_all(report.as_bytes()).and_then(|()| output.flush());
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<S: Subscriber + for<'a> LookupSpan<'a>> Layer<S> for Diagnostics {
    fn on_new_span(&self, span: &Attributes<'_>, _: &Id, _: Context<'_, S>) {
        if let Some(record) = Record::from_span(span) {
            self.observe(record);
        }
    }

    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        if let Some(detail) = Detail::from_event(event) {
            let note = |state: &mut LoopState, report: &mut Report| state.note(detail, report);
            self.shared.write(&self.shared.with_current(false, note));
        } else if event.metadata().target() == "phaseloop" {
            self.observe(Record::from_event(event));
        }
    }

    fn on_exit(&self, id: &Id, context: Context<'_, S>) {
        if let Some(record) = context.metadata(id).and_then(Record::from_closed_span) {
            self.observe(record);
        }
    }
}

impl Drop for Diagnostics {
    fn drop(&mut self) {
        self.signal_action.map(signal_hook::low_level::unregister);
    }
}

impl fmt::Debug for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Diagnostics").finish_non_exhaustive()
    }
}

impl fmt::Debug for DiagnosticsBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DiagnosticsBuilder").finish_non_exhaustive()
    }
}

impl fmt::Debug for DiagnosticsHandle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DiagnosticsHandle").finish_non_exhaustive()
    }
}
