//! Carries the user's span from where a callback is scheduled to where it runs.
//!
//! A new span is a child of the current one, and keeps it open. So an iteration, a phase or a
//! callback is never the current span while the user's code runs: the user's own span covers it,
//! or else one named `loop`, which belongs to no iteration.

use std::cell::Cell;
use std::sync::Arc;

use tracing::span::EnteredSpan;
use tracing::{Metadata, Span, debug_span, dispatcher};

use super::{Source, TARGET, describe_next, has_subscriber, is_on};

const COVER: &str = "loop";

thread_local! {
    static NEXT_SPAN: Cell<Option<CarriedSpan>> = const { Cell::new(None) };
}

/// The span that was current at some point, if any. For `phaseloop`'s own use, and not a stable API.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct CarriedSpan(Option<Arc<Span>>);

pub(super) struct Entered {
    _cover: Option<EnteredSpan>,
    _span: Option<EnteredSpan>,
}

fn is_cover(span: &Metadata<'_>) -> bool {
    span.target() == TARGET && span.name() == COVER
}

fn is_part_of_iteration(span: &Metadata<'_>) -> bool {
    span.target() == TARGET && span.name() != COVER
}

impl CarriedSpan {
    #[inline]
    pub fn current() -> Self {
        if has_subscriber() { Self::capture() } else { Self(None) }
    }

    #[cold]
    fn capture() -> Self {
        let span = Span::current();
        Self(span.metadata().is_some_and(|it| !is_part_of_iteration(it)).then(|| Arc::new(span)))
    }

    /// The span for the callback that is being scheduled.
    pub(super) fn of_next() -> Self {
        take_next().unwrap_or_else(Self::capture)
    }

    /// Like [`describe_next`], and has that callback run in this span instead of the current one.
    #[inline]
    pub fn describe_next(&self, source: impl FnOnce() -> Source) {
        if has_subscriber() {
            describe_next(source);
            self.pass_to_next();
        }
    }

    #[cold]
    fn pass_to_next(&self) {
        let _ = NEXT_SPAN.try_with(|next| next.set(Some(self.clone())));
    }

    #[inline]
    pub fn is_none(&self) -> bool {
        self.0.is_none()
    }

    #[inline]
    pub fn run<R>(&self, callback: impl FnOnce() -> R) -> R {
        let _entered = has_subscriber().then(|| self.enter());
        callback()
    }

    /// Boxes `callback` so that it runs in this span.
    #[inline]
    pub fn once_with<A>(self, callback: impl FnOnce(A) + 'static) -> Box<dyn FnOnce(A)> {
        if self.is_none() {
            return Box::new(callback);
        }
        Box::new(move |argument| self.run(|| callback(argument)))
    }

    #[cold]
    pub(super) fn enter(&self) -> Entered {
        let span = self.0.as_deref();
        let entered = span.cloned().map(Span::entered);
        // A span that is entered already, such as one around the whole run, does not become current.
        let is_exposed = is_on()
            && dispatcher::get_default(|it| {
                it.current_span().metadata().is_some_and(is_part_of_iteration)
            });
        let cover = is_exposed.then(|| {
            // Covers must not form a chain that grows with each callback.
            let parent = span.filter(|it| !it.metadata().is_some_and(is_cover)).and_then(Span::id);
            debug_span!(target: TARGET, parent: parent, COVER).entered()
        });
        Entered { _cover: cover, _span: entered }
    }
}

pub(super) fn take_next() -> Option<CarriedSpan> {
    NEXT_SPAN.try_with(Cell::take).ok().flatten()
}
