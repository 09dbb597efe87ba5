//! The command line: one file for each command, and what they share.

mod arguments;
mod chrome_trace;
mod diagnose;
mod explain;
mod explore;
#[cfg(can_hunt)]
mod hunt;
mod inheritance;
mod input;
mod json_trace;
mod replay;
mod report_file;
mod run;
mod search;
mod snapshots;
mod terminal;
mod watchdog;

use std::io::ErrorKind;
use std::process::ExitCode;

use self::arguments::Command;
use self::watchdog::Watchdog;
use crate::js::stdio::{Inherited, Stdio, Stream};

/// The same as clap's exit code for a usage error.
const USAGE_ERROR: u8 = 2;

/// Why a command could not do its work.
struct Failure {
    message: String,
    exit_code: u8,
}

impl Failure {
    fn new(exit_code: u8, message: impl ToString) -> Self {
        Self { message: message.to_string(), exit_code }
    }
}

type CommandResult = Result<u8, Failure>;

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    #[cfg(can_hunt)]
    phaseloop_hunt::control::reaper::serve_if_asked();
    let command = arguments::parse();
    if !matches!(command, Command::Hunt(_)) {
        inheritance::lift_restrictions();
    }
    grow_heaps_in_large_steps();
    let (watchdog, watch) = Watchdog::new();
    let thread = crate::js::spawn_engine_thread(move || match command {
        Command::Run(arguments) => run::run(arguments, &watchdog),
        Command::Explain(arguments) => explain::explain(arguments, &watchdog),
        Command::Explore(arguments) => explore::explore(arguments, &watchdog),
        #[cfg(can_hunt)]
        Command::Hunt(arguments) => hunt::hunt(arguments),
        #[cfg(not(can_hunt))]
        Command::Hunt(_) => {
            Err(Failure::new(USAGE_ERROR, "hunt needs Linux on x86-64, with glibc"))
        }
        Command::Completions { shell } => print(&arguments::completions(shell)),
    });
    watch();
    let outcome = match thread {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(error) => Err(Failure::new(1, format!("cannot start a thread: {error}"))),
    };
    ExitCode::from(outcome.unwrap_or_else(|failure| {
        Inherited.print_error(&failure.message);
        failure.exit_code
    }))
}

fn print(text: &[u8]) -> CommandResult {
    match Inherited.write(Stream::Out, text) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::new(1, format!("cannot write to standard output: {error}")))
        }
        _ => Ok(0),
    }
}

/// glibc grows a thread's heap by a page and a system call at a time, which is a tenth of a short run.
#[allow(unsafe_code, reason = "one call into the C library")]
fn grow_heaps_in_large_steps() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it only sets a number, and no other thread has been started yet.
    unsafe {
        libc::mallopt(libc::M_TOP_PAD, 4 << 20);
    }
}
