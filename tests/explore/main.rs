//! Exploring Rust closures.

mod faults;
mod limits;
mod orders;
mod planted_bugs;
mod random_programs;
mod samples;
mod verdicts;
