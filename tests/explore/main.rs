//! Exploring Rust closures.

mod orders;
mod random_programs;
mod verdicts;
