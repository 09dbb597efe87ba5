//! Adds the running iteration and phase to the lines of `tracing_subscriber::fmt`.

use std::fmt;

use phaseloop_phases::EventLoop;
use tracing::{Event, Subscriber};
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields};
use tracing_subscriber::registry::LookupSpan;

/// Starts each line of a log with the iteration and the phase that its event comes from, as in
/// `[iteration 3, timers] INFO request{id=2}: done`. A line of JSON gets the fields `iteration` and
/// `phase` instead. It works at any level, so the loop's own spans and events can stay off.
///
/// ```
/// use phaseloop::trace::WithPhase;
///
/// tracing_subscriber::fmt().map_event_format(WithPhase::new).init();
/// phaseloop::run(|| {
///     let _request = tracing::info_span!("request", id = 2).entered();
///     phaseloop::set_immediate(|| tracing::info!("done"));
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct WithPhase<F>(F);

impl<F> WithPhase<F> {
    /// Wraps `format`, which writes the rest of each line.
    pub fn new(format: F) -> Self {
        Self(format)
    }
}

impl<S, N, F> FormatEvent<S, N> for WithPhase<F>
where
    S: Subscriber + for<'a> LookupSpan<'a>,
    N: for<'a> FormatFields<'a> + 'static,
    F: FormatEvent<S, N>,
{
    fn format_event(
        &self,
        context: &FmtContext<'_, S, N>,
        mut writer: Writer<'_>,
        event: &Event<'_>,
    ) -> fmt::Result {
        let Some((iteration, phase)) = EventLoop::try_current().and_then(|it| it.position()) else {
            return self.0.format_event(context, writer, event);
        };
        let prefix = fmt::from_fn(|f| match iteration {
            Some(number) => write!(f, "[iteration {number}, {phase}] "),
            None => write!(f, "[{phase}] "),
        });
        // Only the given writer knows about colours, and JSON has none.
        if writer.has_ansi_escapes() {
            write!(writer, "{prefix}")?;
            return self.0.format_event(context, writer, event);
        }
        let mut line = String::new();
        self.0.format_event(context, Writer::new(&mut line), event)?;
        match line.strip_prefix("{\"") {
            Some(rest) => {
                let iteration = iteration.map_or("null".into(), |number| number.to_string());
                write!(writer, r#"{{"iteration":{iteration},"phase":"{phase}","{rest}"#)
            }
            None => write!(writer, "{prefix}{line}"),
        }
    }
}
