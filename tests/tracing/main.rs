//! What subscribers see, and the examples that show the order of things.

mod examples;
mod subscribers;
