//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};

/// Runs JavaScript on Node's event loop, rebuilt in Rust, and shows why it runs in the order it does.
#[derive(Parser)]
#[command(name = "phaseloop", version, arg_required_else_help = true, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  phaseloop app.js              Short for `phaseloop run app.js`
  phaseloop run --trace app.js  Show the loop's phases beside the output
  phaseloop -e 'setImmediate(() => console.log(1))'";

#[derive(Subcommand)]
pub(super) enum Command {
    /// Run a script as Node 24 would
    ///
    /// Standard output and the exit code are the script's; all of phaseloop's own goes to standard
    /// error. This is not a sandbox: the script can reach your files and the network.
    Run(Run),
}

#[derive(Args)]
pub(super) struct Input {
    /// Run CODE in place of a file
    #[arg(short, long, value_name = "CODE", allow_hyphen_values = true)]
    pub eval: Option<String>,

    /// The script, or - for standard input; then the script's own arguments
    #[arg(value_name = "FILE", required_unless_present = "eval", trailing_var_arg = true)]
    pub words: Vec<OsString>,
}

#[derive(Args)]
pub(super) struct Run {
    /// Report what the loop does, on standard error
    #[arg(long, value_name = "FORMAT", num_args = 0..=1, require_equals = true, default_missing_value = "text")]
    pub trace: Option<TraceFormat>,

    /// Write the trace to this file
    #[arg(long, value_name = "F")]
    pub trace_file: Option<PathBuf>,

    #[command(flatten)]
    pub input: Input,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum TraceFormat {
    /// The phase log, for people
    Text,
    /// One JSON object a line
    Json,
    /// For ui.perfetto.dev; goes to trace.json unless --trace-file is given
    Chrome,
}

pub(super) fn parse() -> Command {
    let mut words = Vec::from_iter(std::env::args_os());
    if words.get(1).is_some_and(implies_run) {
        words.insert(1, "run".into());
    }
    Cli::parse_from(words).command
}

fn implies_run(first: &OsString) -> bool {
    let is_ours = ["help", "-h", "--help", "-V", "--version"].iter().any(|word| first == word);
    !is_ours && first != "run" && Cli::command().find_subcommand(first).is_none()
}
