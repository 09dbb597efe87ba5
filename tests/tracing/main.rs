//! What subscribers see, and the examples that show the order of things.

mod diagnostics;
mod examples;
mod own_spans;
#[path = "../common/subscriber.rs"]
mod subscriber;
mod subscribers;
mod warnings;
