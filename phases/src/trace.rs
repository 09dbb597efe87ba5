//! Everything that the loop reports, as `tracing` spans and events. `docs/tracing.md` lists them.

mod carried_span;
mod job_timer;

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::fmt::Display;
use std::io::{self, Write};
use std::panic::Location;
use std::sync::Once;
use std::time::Duration;

use tracing::level_filters::{LevelFilter, STATIC_MAX_LEVEL};
use tracing::span::EnteredSpan;
use tracing::{Level, debug, debug_span, trace, warn};

pub use self::carried_span::CarriedSpan;
pub(crate) use self::job_timer::JobTimer;
use crate::checkpoint::Microtask;
use crate::event_loop::EventLoop;
use crate::teardown;

const TARGET: &str = "phaseloop";
const DETAIL_TARGET: &str = "phaseloop::detail";

thread_local! {
    static RUNNING_CALLBACK: RefCell<Option<(u64, Source)>> = const { RefCell::new(None) };
    static NEXT_SOURCE: Cell<Option<Source>> = const { Cell::new(None) };
}

pub(crate) type Callback = Box<dyn FnOnce()>;

/// Whether there may be a subscriber, at any level. If there is none, one such test is all that
/// tracing costs.
#[inline]
fn has_subscriber() -> bool {
    is_enabled(Level::ERROR)
}

/// Whether a subscriber may be listening to the loop's own spans and events.
#[inline]
pub(crate) fn is_on() -> bool {
    is_enabled(Level::DEBUG)
}

#[inline(always)]
fn is_enabled(level: Level) -> bool {
    let is_enabled = level <= STATIC_MAX_LEVEL && level <= LevelFilter::current();
    if is_enabled {
        std::hint::cold_path();
    }
    is_enabled
}

/// Like `trace!`, for the events that every callback has. With no subscriber they cost one test, even
/// if another crate has `tracing` forward its events to `log`.
macro_rules! frequent_trace {
    ($($event:tt)*) => {
        if is_on() {
            trace!($($event)*);
        }
    };
}

/// Where a callback came from, as traces show it. See [`describe_next`].
///
/// ```
/// # use phaseloop_phases::Source;
/// let in_a_script = Source::new("app.js", 12).label("onReady");
/// let in_rust = Source::from(std::panic::Location::caller());
/// ```
#[derive(Clone, Debug)]
pub struct Source {
    file: Cow<'static, str>,
    line: u32,
    label: Option<Cow<'static, str>>,
    details: Option<Box<Details>>,
}

/// What only the cause of a race needs to know of a callback.
#[derive(Clone, Debug, Default)]
struct Details {
    operation: String,
    api: String,
    user_file: String,
    user_line: u32,
    is_hidden: bool,
}

impl Source {
    /// A line, counted from 1, in a file of any language. An empty `file` stands for the place of
    /// the running callback, which suits the later steps of something that a script began.
    pub fn new(file: impl Into<Cow<'static, str>>, line: u32) -> Self {
        Self { file: file.into(), line, label: None, details: None }
    }

    /// Adds a name that a person would recognise, such as that of a function or an event.
    #[must_use]
    pub fn label(mut self, label: impl Into<Cow<'static, str>>) -> Self {
        self.label = Some(label.into());
        self
    }

    /// For a host's own callback, which traces leave out.
    #[doc(hidden)]
    pub fn hidden() -> Self {
        let details = Details { is_hidden: true, ..Details::default() };
        Self { details: Some(Box::new(details)), ..Self::new("", 0) }
    }

    /// Adds what is done, with its path or address, and the function that the program called.
    #[doc(hidden)]
    #[must_use]
    pub fn operation(mut self, operation: String, api: &str) -> Self {
        let details = self.details.get_or_insert_default();
        (details.operation, details.api) = (operation, api.to_owned());
        self
    }

    /// Adds the nearest line of the user's own code, for a source in a package.
    #[doc(hidden)]
    #[must_use]
    pub fn called_from(mut self, file: String, line: u32) -> Self {
        let details = self.details.get_or_insert_default();
        (details.user_file, details.user_line) = (file, line);
        self
    }

    /// Belongs to the `scheduled` or `delayed` event just before it.
    fn report_details(&self) {
        let (Self { file, line, .. }, Some(details)) = (self, &self.details) else { return };
        let (file, Details { operation, api, user_file, user_line, .. }) = (&**file, &**details);
        trace!(target: DETAIL_TARGET, file, line, operation, api, user_file, user_line, "details");
    }
}

impl From<&'static Location<'static>> for Source {
    fn from(location: &'static Location<'static>) -> Self {
        Self::new(location.file(), location.line())
    }
}

/// Makes traces show `source` as the origin of the next callback scheduled on this thread, in place
/// of the Rust line that schedules it. `source` is called only while a subscriber listens.
///
/// ```
/// # use phaseloop_phases::{EventLoop, Source, describe_next};
/// # let event_loop = EventLoop::simulated();
/// describe_next(|| Source::new("app.js", 12).label("onReady"));
/// event_loop.set_immediate(|| { /* call into the engine */ });
/// ```
#[inline]
pub fn describe_next(source: impl FnOnce() -> Source) {
    if is_on() {
        let _ = NEXT_SOURCE.try_with(|next| next.set(Some(source())));
    }
}

/// For a call that schedules nothing after all. Its description must not go to the next callback.
#[cold]
pub(crate) fn drop_description() {
    let _ = NEXT_SOURCE.try_with(|source| source.take());
    carried_span::take_next();
}

/// A callback's id, and its spans if a subscriber was listening when it was scheduled.
pub(crate) struct Origin {
    pub id: u64,
    spans: Option<Box<Spans>>,
}

struct Spans {
    own: Option<SpanFields>,
    carried: CarriedSpan,
}

impl Spans {
    /// The first of the two is left first.
    #[cold]
    fn enter(&self, id: u64) -> (carried_span::Entered, Option<EnteredCallback>) {
        let own = self.own.as_ref().map(|fields| fields.enter(id));
        (self.carried.enter(), own)
    }
}

struct SpanFields {
    kind: &'static str,
    scheduled_by: u64,
    source: Source,
}

impl Origin {
    /// Only a traced callback is wrapped in code that enters its span, so an untraced one costs
    /// nothing extra.
    #[inline]
    pub fn once(self, callback: impl FnOnce() + 'static) -> Callback {
        if self.spans.is_none() {
            return Box::new(callback);
        }
        Box::new(move || self.run(callback))
    }

    #[inline]
    pub fn once_with<A>(self, callback: impl FnOnce(A) + 'static) -> Box<dyn FnOnce(A)> {
        if self.spans.is_none() {
            return Box::new(callback);
        }
        Box::new(move |argument| self.run(|| callback(argument)))
    }

    #[inline]
    pub fn microtask(self, microtask: Box<dyn Microtask>) -> Box<dyn Microtask> {
        if self.spans.is_none() {
            return microtask;
        }
        Box::new(move || self.run(|| microtask.run()))
    }

    pub fn repeating(self, mut callback: impl FnMut() + 'static) -> Box<dyn FnMut()> {
        if self.spans.is_none() {
            return Box::new(callback);
        }
        Box::new(move || self.run(&mut callback))
    }

    #[inline]
    pub fn is_traced(&self) -> bool {
        self.spans.is_some()
    }

    #[inline]
    pub fn run<R>(&self, callback: impl FnOnce() -> R) -> R {
        let _entered = self.spans.as_ref().map(|spans| spans.enter(self.id));
        callback()
    }
}

struct EnteredCallback {
    outer: Option<(u64, Source)>,
    _span: EnteredSpan,
}

impl Drop for EnteredCallback {
    fn drop(&mut self) {
        RUNNING_CALLBACK.set(self.outer.take());
    }
}

impl SpanFields {
    fn enter(&self, id: u64) -> EnteredCallback {
        let Self { kind, scheduled_by, source } = self;
        let (file, line, label) = (&*source.file, source.line, source.label.as_deref());
        let span =
            debug_span!(target: TARGET, "callback", id, kind, label, scheduled_by, file, line);
        let _span = span.entered();
        let time_us = EventLoop::try_current().map(|running| micros(running.observed_time()));
        debug!(target: TARGET, time_us, "run");
        EnteredCallback { outer: RUNNING_CALLBACK.replace(Some((id, source.clone()))), _span }
    }
}

fn micros(duration: Duration) -> u64 {
    u64::try_from(duration.as_micros()).unwrap_or(u64::MAX)
}

impl EventLoop {
    /// Numbers a new callback and reports that it was scheduled.
    #[inline]
    #[track_caller]
    pub(crate) fn origin(&self, kind: &'static str) -> Origin {
        self.delayed_origin(kind, None)
    }

    #[inline]
    #[track_caller]
    pub(crate) fn delayed_origin(&self, kind: &'static str, delay_ms: Option<u32>) -> Origin {
        let (id, caller) = (self.next_id(), Location::caller());
        let spans = if has_subscriber() { spans_of(id, kind, delay_ms, caller) } else { None };
        Origin { id, spans }
    }

    #[inline]
    pub(crate) fn next_id(&self) -> u64 {
        self.0.last_callback_id.update(|id| id + 1);
        self.0.last_callback_id.get()
    }

    /// Counts an iteration, and runs it in its span.
    pub(crate) fn in_iteration<R>(&self, iterate: impl FnOnce() -> R) -> R {
        let number = self.count_iteration();
        let enter = || debug_span!(target: TARGET, "iteration", number).entered();
        let span = is_on().then(enter);
        self.0.iteration.set(if span.is_some() { Iteration::Traced } else { Iteration::Untraced });
        let result = iterate();
        self.0.iteration.set(Iteration::Outside);
        result
    }

    #[inline(always)]
    pub(crate) fn in_phase<R>(&self, name: &'static str, phase: impl FnOnce() -> R) -> R {
        let _entered = has_subscriber().then(|| self.enter_phase(name));
        phase()
    }

    #[cold]
    fn enter_phase(&self, name: &'static str) -> Box<EnteredPhase<'_>> {
        let time_us = || micros(self.observed_time());
        let enter = || debug_span!(target: TARGET, "phase", name, time_us = time_us()).entered();
        let (phase, _span) = (&self.0.phase, self.reports_phases().then(enter));
        Box::new(EnteredPhase { phase, outer: phase.replace(Some(name)), _span })
    }

    /// The running iteration, unless the loop is outside one, and the running phase. It is known at
    /// any level of tracing, if there was a subscriber when the phase began.
    /// For `phaseloop`'s own use, and not a stable API.
    #[doc(hidden)]
    pub fn position(&self) -> Option<(Option<u64>, &'static str)> {
        let is_iterating = self.0.iteration.get() != Iteration::Outside;
        Some((is_iterating.then(|| self.iterations()), self.0.phase.get()?))
    }

    /// Tells the user of something that must not go unseen: as a `WARN` event if a subscriber wants
    /// it, and otherwise on standard error. For `phaseloop`'s own use, and not a stable API.
    #[doc(hidden)]
    #[cold]
    pub fn warn(&self, message: impl Display) {
        static SIMULATED: Once = Once::new();
        let print = || _ = writeln!(io::stderr(), "phaseloop: {message}");
        if tracing::event_enabled!(target: TARGET, Level::WARN) {
            warn!(target: TARGET, "{message}");
        } else if self.is_simulated() {
            // A search would repeat it in each of its runs.
            SIMULATED.call_once(print);
        } else {
            print();
        }
    }

    /// A subscriber that arrives during an iteration hears of phases from the next one, so that it
    /// never sees half an iteration.
    #[inline]
    pub(crate) fn reports_phases(&self) -> bool {
        self.0.iteration.get() != Iteration::Untraced && is_on()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Iteration {
    Outside,
    Traced,
    Untraced,
}

struct EnteredPhase<'a> {
    phase: &'a Cell<Option<&'static str>>,
    outer: Option<&'static str>,
    _span: Option<EnteredSpan>,
}

impl Drop for EnteredPhase<'_> {
    #[cold]
    fn drop(&mut self) {
        self.phase.set(self.outer);
    }
}

#[cold]
fn spans_of(
    id: u64,
    kind: &'static str,
    delay_ms: Option<u32>,
    caller: &'static Location<'static>,
) -> Option<Box<Spans>> {
    if teardown::is_under_way() {
        drop_description();
        return None;
    }
    let own = is_on().then(|| scheduled(id, kind, delay_ms, caller)).flatten();
    let carried = CarriedSpan::of_next();
    (own.is_some() || !carried.is_none()).then(|| Box::new(Spans { own, carried }))
}

fn scheduled(
    id: u64,
    kind: &'static str,
    delay_ms: Option<u32>,
    caller: &'static Location<'static>,
) -> Option<SpanFields> {
    let mut source = NEXT_SOURCE.take().unwrap_or_else(|| caller.into());
    if source.details.as_ref().is_some_and(|details| details.is_hidden) {
        return None;
    }
    let scheduled_by = RUNNING_CALLBACK.with_borrow(|running| {
        let Some((id, its_source)) = running else { return 0 };
        if source.file.is_empty() {
            (source.file, source.line) = (its_source.file.clone(), its_source.line);
        }
        *id
    });
    let (file, line, label) = (&*source.file, source.line, source.label.as_deref());
    trace!(target: TARGET, id, kind, label, delay_ms, scheduled_by, file, line, "scheduled");
    source.report_details();
    Some(SpanFields { kind, scheduled_by, source })
}

/// The callback will not run, or not again.
#[inline]
pub(crate) fn cancelled(id: u64) {
    frequent_trace!(target: TARGET, id, "cancelled");
}

/// A timer went to the back of its list.
#[inline]
pub(crate) fn restarted(id: u64) {
    frequent_trace!(target: TARGET, id, "restarted");
}

/// A timer that was just set or restarted will be due at `time`.
pub(crate) fn deadline(id: u64, time: Duration) {
    trace!(target: DETAIL_TARGET, id, time_us = micros(time), "deadline");
}

/// A handle or request began or ceased to keep the loop alive.
#[inline]
pub(crate) fn hold(id: u64, keeps_alive: bool) {
    frequent_trace!(target: TARGET, id, keeps_alive, "hold");
}

/// Runs a job of the engine. It has no span of its own, as the loop knows nothing about it.
#[inline]
pub(crate) fn engine_job<R>(run: impl FnOnce() -> R) -> R {
    frequent_trace!(target: DETAIL_TARGET, "job");
    CarriedSpan::default().run(run)
}

#[inline]
pub(crate) fn drained(queue: &'static str, jobs: usize) {
    if jobs > 0 {
        frequent_trace!(target: TARGET, queue, jobs, "drained");
    }
}

/// No `timeout_ms` means that the poll could wait for ever.
pub(crate) fn polled(timeout_ms: Option<u64>, waited: Duration, events: usize) {
    debug!(target: TARGET, timeout_ms, waited_us = micros(waited), events, "poll");
}

/// A simulation has come to the delay with this index in its plan.
pub(crate) fn delayed(index: usize, source: impl FnOnce() -> Source) {
    trace!(target: TARGET, index, "delayed");
    if is_on() {
        source().report_details();
    }
}

/// A browser's task is ready to run. Chromium takes the lowest band, and in it the lowest age.
#[inline]
pub(crate) fn queued(id: u64, priority: Option<&'static str>, band: u8, age: u64) {
    trace!(target: TARGET, id, priority, band, age, "queued");
}

/// A browser's timer or delayed task will be queued at `time`.
#[inline]
pub(crate) fn due(id: u64, time: Duration) {
    trace!(target: TARGET, id, time_us = micros(time), "due");
}

pub(crate) fn long_task(id: u64, took: Duration, frames_missed: u64) {
    debug!(target: TARGET, id, took_us = micros(took), frames_missed, "long task");
}

pub(crate) fn painted(change: &str) {
    debug!(target: TARGET, change, "painted");
}

pub(crate) fn uncaught(error: &str, handled: bool) {
    debug!(target: TARGET, error, handled, "uncaught");
}

pub(crate) fn accept_failed(id: u64, error: &io::Error) {
    warn!(target: TARGET, id, %error, "accept failed");
}
