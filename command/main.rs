//! The `phaseloop` command. It uses the library from outside, as any embedder would.

#![deny(unsafe_code)]

mod cli;
mod explain;
#[allow(unsafe_code, reason = "the engine is a C library")]
mod js;
mod shell;

fn main() -> std::process::ExitCode {
    cli::main()
}
