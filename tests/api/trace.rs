use std::fmt::Debug;

use phaseloop::*;
use tracing::field::Field;
use tracing::span::{Attributes, Id};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use crate::subscriber::scoped_dispatch;
use crate::support::*;

/// Logs the source of each labelled callback as it runs.
struct SourceLogger;

impl<S: tracing::Subscriber> Layer<S> for SourceLogger {
    fn on_new_span(&self, span: &Attributes<'_>, _: &Id, _: Context<'_, S>) {
        let mut parts = Vec::new();
        span.record(&mut |field: &Field, value: &dyn Debug| {
            if ["label", "file", "line"].contains(&field.name()) {
                parts.push(format!("{value:?}").replace('"', ""));
            }
        });
        if let [label, file, line] = &parts[..] {
            log(format!(
                "{label} {} {line}",
                file.ends_with("trace.rs") && file.starts_with("tests")
            ));
        }
    }
}

#[test]
fn traces_show_the_users_line() {
    let dispatch = scoped_dispatch(tracing_subscriber::registry().with(SourceLogger));
    let _guard = tracing::dispatcher::set_default(&dispatch);
    let line = line!();
    let sources = simulate(|| {
        let read = fs::promises::read("Cargo.toml");
        let length = read.then(|bytes| bytes.len());
        spawn(async {
            length.await.unwrap();
        });
    });
    let pool_jobs =
        ["open", "fstat", "read", "close"].map(|it| format!("readFile: {it} true {}", line + 2));
    let expected =
        format!("{}, then true {}, await true {}", pool_jobs.join(", "), line + 3, line + 5);
    assert_eq!(sources, expected);
}
