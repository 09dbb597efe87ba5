//! Exploring Rust closures.

mod limits;
mod orders;
mod random_programs;
mod verdicts;
