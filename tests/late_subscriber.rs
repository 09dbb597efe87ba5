//! A subscriber that is installed from inside a callback.
//!
//! This is a program of its own, because the loop has to begin with no subscriber in the process.

use std::sync::Mutex;

use phaseloop::{EventLoop, next_tick, set_immediate};
use tracing::Subscriber;
use tracing::span::Id;
use tracing_subscriber::layer::{Context, Layer};
use tracing_subscriber::prelude::*;
use tracing_subscriber::registry::LookupSpan;

/// For each callback that had a span, the spans that it ran in.
static SCOPES: Mutex<Vec<String>> = Mutex::new(Vec::new());

struct Scopes;

impl<S: Subscriber + for<'a> LookupSpan<'a>> Layer<S> for Scopes {
    fn on_enter(&self, id: &Id, context: Context<'_, S>) {
        let span = context.span(id).unwrap();
        if span.name() == "callback" {
            let names = Vec::from_iter(span.scope().from_root().map(|span| span.name()));
            SCOPES.lock().unwrap().push(names.join(" > "));
        }
    }
}

#[test]
fn it_sees_later_callbacks_at_once_and_phases_from_the_next_iteration() {
    let main = || {
        set_immediate(|| {
            tracing::subscriber::set_global_default(tracing_subscriber::registry().with(Scopes))
                .unwrap();
            next_tick(|| {});
            set_immediate(|| {});
        });
        set_immediate(|| {});
    };
    EventLoop::simulated().run_main(main).unwrap();
    assert_eq!(*SCOPES.lock().unwrap(), ["callback", "iteration > phase > callback"]);
}
