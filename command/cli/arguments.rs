//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum, ValueHint};
use clap_complete::Shell;

use crate::js::realm::DEFAULT_HEAP_LIMIT;
use crate::js::site::Given;
use phaseloop::internals::explore::{Bounds as SearchBounds, Compare};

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
  phaseloop explain app.js      Step through it, with the rule behind each step
  phaseloop explore app.js      List every order it can print in
  phaseloop hunt -- npm test    Find a flaky test, on your own Node
  phaseloop page.html           Run a page on the browser's loop
  phaseloop -e 'setImmediate(() => console.log(1))'

`phaseloop help COMMAND` lists a command's options.";

const RUN_EXIT_CODES: &str = "\
Exit codes:
  The script's own, which is 1 after an uncaught error; 2 for a usage error";

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  phaseloop completions bash > ~/.local/share/bash-completion/completions/phaseloop
  phaseloop completions fish > ~/.config/fish/completions/phaseloop.fish
  phaseloop completions zsh > ~/.zfunc/_phaseloop    (with ~/.zfunc in $fpath)";

const EXPLAIN_EXIT_CODES: &str = "\
Exit codes:
  0  The run was explained, whatever the script itself exits with
  2  A usage error, or a script that cannot be loaded or simulated
  3  A limit cut the recording";

const EXPLORE_EXIT_CODES: &str = "\
Exit codes:
  0  One order within the bounds
  1  Several orders
  2  A usage error, or a script that cannot be loaded or simulated
  3  No second order, but the search is not complete";

const HUNT_EXIT_CODES: &str = "\
Exit codes:
  0  Every test was searched, and nothing was found
  1  A finding
  2  A usage error, no Node came under control, or runs differ for other reasons than timing
  3  No finding, and the command fails in every run
  4  Inconclusive: a test was not searched, or a part of a run went unseen
With --replay, the command's own, 124 if it never ends, or 2 if the token cannot apply";

#[derive(Subcommand)]
pub(super) enum Command {
    /// Run a script as Node 24 would, or a page as a browser would
    ///
    /// Standard output and the exit code are the script's; all of phaseloop's own goes to standard
    /// error. This is not a sandbox: the script can reach your files and the network.
    #[command(after_help = RUN_EXIT_CODES)]
    Run(Run),

    /// Step through a run: the stack, the queues, and the rule that made each step next
    ///
    /// The script runs once in the same simulation as under `explore`, so timers take no time and
    /// the steps are the same every time.
    #[command(after_help = EXPLAIN_EXIT_CODES)]
    Explain(Explain),

    /// List every order in which a script can print, why, and how to replay each
    ///
    /// The script runs many times in a simulation, with a few things made late each time. Time is
    /// virtual, sockets are an in-memory loopback, and file writes go to an overlay.
    #[command(after_help = EXPLORE_EXIT_CODES)]
    Explore(Explore),

    /// Find, explain and replay a flaky test, on your own Node
    ///
    /// The command runs many times on a virtual clock, with a few things made late each time. Its
    /// runs have real effects on files and ports. It needs Linux with glibc, and Node 20 or later.
    #[command(after_help = HUNT_EXIT_CODES)]
    Hunt(Hunt),

    /// Print a script that makes a shell complete phaseloop's commands and options
    #[command(after_help = COMPLETIONS_EXAMPLES)]
    Completions {
        /// The shell to print it for
        shell: Shell,
    },
}

#[derive(Args)]
pub(super) struct Input {
    /// Whose event loop to run on [default: browser for an .html file, otherwise node]
    #[arg(long)]
    pub host: Option<HostName>,

    /// In a browser, click this element as a user would, once the page is quiet; repeatable
    #[arg(long, value_name = "SELECTOR")]
    pub click: Vec<String>,

    /// In a browser, answer requests for URL with FILE, since none reaches the network; repeatable
    #[arg(long, value_name = "URL=FILE")]
    pub respond: Vec<Given>,

    /// Run CODE in place of a file
    #[arg(short, long, value_name = "CODE", allow_hyphen_values = true)]
    pub eval: Option<String>,

    /// The most memory that the script may use
    #[arg(long, value_name = "MIB", value_parser = at_least(8))]
    #[arg(default_value_t = DEFAULT_HEAP_LIMIT as u64 >> 20)]
    pub max_heap: u64,

    /// The script, or - for standard input; then the script's own arguments
    #[arg(value_name = "FILE", required_unless_present = "eval", value_hint = ValueHint::FilePath)]
    pub words: Vec<OsString>,
}

// As with `node`, whatever follows the file is the script's. The other commands need a `--` for that.
#[derive(Args)]
#[command(mut_arg("words", |words| words.trailing_var_arg(true)))]
pub(super) struct Run {
    /// Report what the loop does, on standard error
    #[arg(long, value_name = "FORMAT", num_args = 0..=1, require_equals = true, default_missing_value = "text")]
    pub trace: Option<TraceFormat>,

    /// Write the trace to this file
    #[arg(long, value_name = "F")]
    pub trace_file: Option<PathBuf>,

    /// Report callbacks over MS (50 by default), a starved loop, and why it exits; send SIGUSR1 to
    /// ask why it is still running
    #[arg(long, value_name = "MS", num_args = 0..=1, require_equals = true, default_missing_value = "50", conflicts_with = "replay")]
    pub diagnose: Option<u64>,

    /// Run in the order that this token from `explore` stands for, in the same simulation
    #[arg(long, value_name = "TOKEN")]
    pub replay: Option<String>,

    #[command(flatten)]
    pub input: Input,
}

#[derive(Args)]
pub(super) struct Explain {
    /// Print the steps as JSON
    #[arg(long, conflicts_with = "html")]
    pub json: bool,

    /// Write a page to step through, with each order of a racy script
    #[arg(long, value_name = "OUT")]
    pub html: Option<PathBuf>,

    /// Explain the order that this token from `explore` stands for
    #[arg(long, value_name = "TOKEN")]
    pub replay: Option<String>,

    /// Cut the recording after this many steps
    #[arg(long, value_name = "N", value_parser = at_least(1), default_value_t = 50_000)]
    pub max_steps: u64,

    /// Cut the recording after this much real time
    #[arg(long, value_name = "SECONDS", value_parser = at_least(1), default_value_t = 10)]
    pub timeout: u64,

    #[command(flatten)]
    pub input: Input,
}

#[derive(Args)]
pub(super) struct Explore {
    /// Print the report as JSON
    #[arg(long)]
    pub json: bool,

    /// What makes two runs' outcomes differ
    #[arg(long, value_name = "WHAT", default_value = "stdout")]
    pub compare: Comparison,

    /// Make every run, even those that can show no new order; slower, and a check on the search
    #[arg(long)]
    pub every_run: bool,

    /// For tests: whether every run with a delay must start from a snapshot, or none may.
    #[arg(long, hide = true)]
    pub snapshots: Option<bool>,

    #[command(flatten)]
    pub bounds: Bounds,

    #[command(flatten)]
    pub input: Input,
}

#[derive(Args)]
pub(super) struct Bounds {
    /// How much delay one run may have in all
    #[arg(long, value_name = "MS", default_value_t = SearchBounds::ON_ONE_CORE.jitter.as_millis() as u32)]
    pub jitter: u32,

    /// In how many places one run may be delayed
    #[arg(long, value_name = "N", default_value_t = SearchBounds::ON_ONE_CORE.delays)]
    pub delays: usize,

    /// Give up after this many runs
    #[arg(long, value_name = "N", value_parser = at_least(1))]
    #[arg(default_value_t = SearchBounds::ON_ONE_CORE.max_runs)]
    pub max_runs: u64,

    /// Give up on a run with this many callbacks, ticks and promise jobs
    #[arg(long, value_name = "N", value_parser = at_least(1))]
    #[arg(default_value_t = SearchBounds::ON_ONE_CORE.max_callbacks)]
    pub max_callbacks: u64,

    /// Give up after this much real time
    #[arg(long, value_name = "SECONDS", value_parser = at_least(1))]
    #[arg(default_value_t = SearchBounds::ON_ONE_CORE.timeout.as_secs())]
    pub timeout: u64,
}

#[derive(Args)]
pub(super) struct Hunt {
    /// Print the report as JSON
    #[arg(long)]
    pub json: bool,

    /// Also write the report as a page, with a timeline of each finding
    #[arg(long, value_name = "FILE", conflicts_with = "replay")]
    pub html: Option<PathBuf>,

    /// What makes two runs' outcomes differ
    #[arg(long, value_name = "WHAT", default_value = "exit")]
    pub compare: Comparison,

    /// Also write the report as JUnit XML
    #[arg(long, value_name = "FILE", conflicts_with = "replay")]
    pub junit: Option<PathBuf>,

    /// Known flakes, which do not fail the hunt: one a line, as `FILE` or `FILE > FULL NAME`
    /// [default: .phaseloop-ignore]
    #[arg(long, value_name = "FILE", conflicts_with = "replay")]
    pub ignore_file: Option<PathBuf>,

    /// Go on after the first findings, and finish the suite
    #[arg(long)]
    pub all: bool,

    /// Search only the tests whose file or full name contains TEXT; repeatable
    #[arg(long, value_name = "TEXT")]
    pub test: Vec<String>,

    /// Search only the test files that differ from REF, or that load a file that does [default:
    /// the main branch]
    #[arg(long, value_name = "REF", require_equals = true, conflicts_with = "replay")]
    pub changed: Option<Option<String>>,

    /// The most that one thing is late, in milliseconds or with a unit
    #[arg(long, value_name = "MS", default_value = "250", value_parser = parse_jitter)]
    pub jitter: Duration,

    /// The most late things that a finding may have
    #[arg(long, value_name = "N", default_value_t = 4)]
    pub delays: usize,

    /// The slowest machine to try: N times as slow as this one
    #[arg(long, value_name = "N", default_value = "4", value_parser = parse_slowdown)]
    pub slowdown: f64,

    /// Leave a kind of disturbance out; repeatable
    #[arg(long, value_name = "KIND", value_delimiter = ',')]
    #[arg(value_parser = ["plain", "io", "stall", "slow-machine", "fast-machine", "random", "date", "network"])]
    pub skip: Vec<String>,

    /// Give up after this many runs
    #[arg(long, value_name = "N", value_parser = at_least(1))]
    #[arg(default_value_t = SearchBounds::ON_ONE_CORE.max_runs)]
    pub max_runs: u64,

    /// Search for this long, such as 90, 30s or 5m [default: up to 60 s, or what it takes to search
    /// each test once; none with --replay]
    #[arg(long, value_name = "TIME", value_parser = parse_timeout)]
    pub timeout: Option<Duration>,

    /// Make this many runs at once [default: one for each core if the test runner runs files side
    /// by side, or else 1]
    #[arg(long, value_name = "N", value_parser = at_least(1))]
    pub jobs: Option<u64>,

    /// Search part I of N of the test files, counting from 1
    #[arg(long, value_name = "I/N", value_parser = parse_shard)]
    pub shard: Option<(u64, u64)>,

    /// Run once, as the finding with this token did
    #[arg(long, value_name = "TOKEN", conflicts_with_all = ["json", "all", "shard", "test"])]
    pub replay: Option<String>,

    /// The command that runs the tests, such as `npm test`
    #[arg(value_name = "COMMAND", required = true, trailing_var_arg = true)]
    #[arg(value_hint = ValueHint::CommandWithArguments)]
    pub command: Vec<OsString>,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Comparison {
    /// The exit code, or never ending
    Exit,
    /// That, and standard output
    Stdout,
}

impl From<Comparison> for Compare {
    fn from(comparison: Comparison) -> Self {
        match comparison {
            Comparison::Exit => Self::Exit,
            Comparison::Stdout => Self::Stdout,
        }
    }
}

/// A bare number counts in `unit`.
fn parse_duration(text: &str, unit: &str) -> Result<Duration, String> {
    let with_unit = if text.parse::<f64>().is_ok() { format!("{text}{unit}") } else { text.into() };
    humantime::parse_duration(&with_unit)
        .map_err(|_| format!("expected a number of {unit}, or a time such as 500ms, 30s or 5m"))
}

fn parse_timeout(text: &str) -> Result<Duration, String> {
    Some(parse_duration(text, "seconds")?)
        .filter(|it| !it.is_zero())
        .ok_or("it must be more than 0".into())
}

fn parse_jitter(text: &str) -> Result<Duration, String> {
    let longest = Duration::from_millis(u32::MAX.into());
    Some(parse_duration(text, "millis")?)
        .filter(|it| *it <= longest)
        .ok_or("it must be under 50 days".into())
}

fn parse_slowdown(text: &str) -> Result<f64, &'static str> {
    let factor = text.parse().ok().filter(|factor| (1.0..=1000.0).contains(factor));
    factor.ok_or("expected a number from 1 to 1000, such as 2.5")
}

fn parse_shard(text: &str) -> Result<(u64, u64), &'static str> {
    let numbers = text.split_once('/').and_then(|(i, n)| Some((i.parse().ok()?, n.parse().ok()?)));
    let is_valid = |&(number, count): &(u64, u64)| (1..=count).contains(&number);
    numbers.filter(is_valid).ok_or("expected I/N with I from 1 to N, such as 2/4")
}

fn at_least(least: u64) -> clap::builder::RangedU64ValueParser {
    clap::value_parser!(u64).range(least..)
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum HostName {
    /// libuv's phases, with ticks and then promise jobs after each callback
    Node,
    /// Node before 11, where ticks and promise jobs wait for a whole list of timers or immediates
    /// (`await` still takes one turn, where Node 10 took three)
    Node10,
    /// The HTML event loop: tasks, microtasks and frames
    Browser,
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

pub(super) fn completions(shell: Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "phaseloop", &mut script);
    script
}

fn implies_run(first: &OsString) -> bool {
    let is_ours = ["help", "-h", "--help", "-V", "--version"].iter().any(|word| first == word);
    !is_ours && !first.to_str().is_some_and(Command::has_subcommand)
}
