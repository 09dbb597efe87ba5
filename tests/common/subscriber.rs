//! Subscribers that belong to one test, while other tests run on other threads.

use std::sync::LazyLock;

use tracing::subscriber::NoSubscriber;
use tracing::{Dispatch, Subscriber};

/// Prepares `subscriber` for `tracing::dispatcher::with_default`.
///
/// While a process has only one subscriber, tracing lets the first thread that reaches an event
/// decide for every thread whether it is enabled. A test with no subscriber could then turn the
/// event off for the others, so this keeps a second subscriber registered.
pub fn scoped_dispatch(subscriber: impl Subscriber + Send + Sync) -> Dispatch {
    static SECOND: LazyLock<Dispatch> = LazyLock::new(|| Dispatch::new(NoSubscriber::new()));
    LazyLock::force(&SECOND);
    Dispatch::new(subscriber)
}
