//! A handler's job: it waits in its promise, and then in the promise queue, in the same box.

use std::any::Any;
use std::cell::Cell;

use phaseloop_phases::{CarriedSpan, Microtask, Source, WeakEventLoop};

use super::state::Site;

thread_local! {
    /// The empty box of the last job to run. It spares the next job of its type an allocation.
    static SPARE: Cell<Option<Box<dyn Any>>> = const { Cell::new(None) };
}

pub(super) trait Job<A> {
    /// Does nothing if the loop is gone.
    fn queue(self: Box<Self>, on: &WeakEventLoop, argument: A);
}

struct Handler<A, F> {
    label: &'static str,
    site: Site,
    /// That of the `then`, not of the code that settles the promise.
    span: CarriedSpan,
    run: Option<F>,
    /// Present while the job is queued.
    argument: Option<A>,
}

/// A job that calls `run`. Traces show it with `label` and `site`.
#[inline(always)]
pub(super) fn new<A: 'static, F: FnOnce(A) + 'static>(
    label: &'static str,
    site: Site,
    run: F,
) -> Box<impl Job<A> + use<A, F>> {
    let span = CarriedSpan::current();
    let handler = Handler { label, site, span, run: Some(run), argument: None };
    let spare = SPARE.try_with(Cell::take).ok().flatten();
    match spare.and_then(|any| any.downcast().ok()) {
        Some(mut spare) => {
            // An empty box owns nothing, and finding that out would take time.
            std::mem::forget(std::mem::replace(&mut *spare, handler));
            spare
        }
        None => Box::new(handler),
    }
}

impl<A: 'static, F: FnOnce(A) + 'static> Job<A> for Handler<A, F> {
    #[inline(always)]
    fn queue(mut self: Box<Self>, on: &WeakEventLoop, argument: A) {
        let Some(event_loop) = on.upgrade() else { return };
        self.argument = Some(argument);
        std::mem::take(&mut self.span).describe_next(|| Source::from(self.site).label(self.label));
        event_loop.queue_boxed_microtask(self);
    }
}

impl<A: 'static, F: FnOnce(A) + 'static> Microtask for Handler<A, F> {
    fn run(mut self: Box<Self>) {
        let (Some(run), Some(argument)) = (self.run.take(), self.argument.take()) else {
            unreachable!("a job is queued with its argument, and runs once");
        };
        let _ = SPARE.try_with(|spare| spare.set(Some(self)));
        run(argument);
    }
}
