//! The `phaseloop` command.

fn main() -> std::process::ExitCode {
    phaseloop::cli::main()
}
