//! `phaseloop hunt`.

mod actions;
mod ignore_file;
mod progress;
mod report_file;

use std::io::{ErrorKind, Write};
use std::time::Duration;

use phaseloop::explore::Outcome;
use phaseloop::internals::explore::{self, render_table};
use phaseloop_hunt::control::{Command, calendar, git, random_number};
use phaseloop_hunt::report::{self, Disturbance, Report, Summary, Text};
use phaseloop_hunt::run::{Ending, Executor, Run, Shard};
use phaseloop_hunt::search::{Options, search};
use signal_hook::consts::{SIGINT, SIGTERM};

use self::ignore_file::read_ignore_file;
use self::progress::Progress;
use self::report_file::ReportFile;
use super::arguments::{Comparison, Hunt as Arguments};
use super::search::halt_on;
use super::{CommandResult, Failure, USAGE_ERROR, terminal};
use crate::explain::page;
use crate::js::stdio::{Inherited, Stdio};
use crate::shell::quoted;

/// As from `timeout`, and from a shell after Ctrl-C.
const NEVER_ENDED: u8 = 124;
const INTERRUPTED: u8 = 130;

fn usage_error(message: impl ToString) -> Failure {
    Failure::new(USAGE_ERROR, actions::for_the_log(&message.to_string()))
}

pub(super) fn hunt(arguments: Arguments) -> CommandResult {
    let command = Command::new(arguments.command.clone());
    let command = command.map_err(|error| usage_error(format!("cannot start: {error}")))?;
    halt_on(&[SIGINT, SIGTERM], &command.halt);
    if let Some(token) = &arguments.replay {
        let words = arguments.command.iter().cloned().chain(std::env::var_os("NODE_OPTIONS"));
        let has_debugger =
            words.into_iter().any(|word| word.to_string_lossy().contains("--inspect"));
        return replay(&command, token, arguments.timeout.unwrap_or(Duration::MAX), has_debugger);
    }
    let words =
        Vec::from_iter(arguments.command.iter().map(|word| quoted(&word.to_string_lossy())));
    let is_from_npm =
        std::env::current_exe().is_ok_and(|path| path.iter().any(|part| part == "node_modules"));
    let program = if is_from_npm { "npx phaseloop" } else { "phaseloop" };
    let text = Text { folder: &command.folder, program, command: &words.join(" ") };
    let ignore_file = read_ignore_file(arguments.ignore_file.as_deref())?;
    let check = |path| ReportFile::check(path, &arguments.command);
    let junit = arguments.junit.as_deref().map(check).transpose()?;
    let html = arguments.html.as_deref().map(check).transpose()?;
    let job_summary = actions::summary_file()?;
    if arguments.changed == Some(None) && has_word_after_changed() {
        return Err(usage_error(format!("the ref needs an equals sign: --changed={}", words[0])));
    }
    let changes = arguments.changed.as_ref().map(|it| git::changes(&command.folder, it.as_deref()));
    let changes = changes.transpose().map_err(usage_error)?.map(Into::into);
    let options = Options { ignore_file, changes, ..options(&arguments) };
    let report = Progress::show(&text, |tell| search(&command, &options, tell));

    let summary = report.summary();
    print(&match (arguments.json, summary) {
        // Written so, the start of a command for GitHub's runner is the same to a reader of JSON.
        (true, _) => {
            format!("{}\n", report::to_json(&report, &command.folder)).replace("##[", r"#\u0023[")
        }
        (false, Summary::Unusable) => String::new(),
        (false, _) => actions::for_the_log(&text.report(&report, table_of_outputs(&report))),
    })?;
    match actions::annotations(&report, &text) {
        annotations if arguments.json => _ = std::io::stderr().write_all(annotations.as_bytes()),
        annotations => print(&annotations)?,
    }
    junit.map(|file| file.write(&report, &report::to_junit(&report, &text))).transpose()?;
    job_summary.map(|file| file.append(&report::github::summary(&report, &text))).transpose()?;
    if let Some(file) = html {
        file.write(&report, &page::timeline::render(&report::to_timeline(&report, &text)))?;
    }
    match summary {
        Summary::NothingFound => Ok(0),
        Summary::Found => Ok(1),
        Summary::Unusable => {
            Err(usage_error(report.limit.as_ref().map(Text::limit).unwrap_or_default()))
        }
        Summary::Unsteady if arguments.json => {
            Err(usage_error(format!("{}{}", Text::UNSTEADY, Text::latest_failure(&report))))
        }
        Summary::Unsteady => Ok(USAGE_ERROR),
        Summary::AlwaysFails => Ok(3),
        Summary::Inconclusive => Ok(4),
        Summary::Interrupted => Ok(INTERRUPTED),
    }
}

/// In `--changed main -- npm test`, `main` would count as the command, and might never be run.
fn has_word_after_changed() -> bool {
    let mut rest = std::env::args_os().skip_while(|word| word != "--changed").skip(1);
    let is_word = rest.next().is_some_and(|word| !word.as_encoded_bytes().starts_with(b"-"));
    is_word && rest.any(|word| word == "--")
}

fn options(arguments: &Arguments) -> Options {
    let (number, count) = arguments.shard.unwrap_or((1, 1));
    Options {
        jitter: arguments.jitter.as_micros() as u64 * 1000,
        max_delays: arguments.delays,
        max_runs: arguments.max_runs,
        timeout: arguments.timeout,
        compares_stdout: matches!(arguments.compare, Comparison::Stdout),
        finds_all: arguments.all,
        texts: arguments.test.clone(),
        shard: Shard { index: number - 1, count },
        changes: None,
        jobs: arguments.jobs.map(|jobs| jobs as usize),
        cores: std::thread::available_parallelism().map_or(1, usize::from),
        seed: random_number() as u32,
        skipped: Vec::from_iter(
            Disturbance::ALL
                .into_iter()
                .filter(|kind| arguments.skip.iter().any(|name| name == kind.name())),
        ),
        slowdown: arguments.slowdown,
        date: calendar::date(),
        zone: calendar::zone(),
        ..Options::default()
    }
}

/// If the reader has closed the pipe, the exit code still applies.
fn print(report: &str) -> Result<(), Failure> {
    let mut stdout = anstream::stdout();
    match stdout.write_all(report.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(usage_error(format!("cannot write the report: {error}")))
        }
        _ => Ok(()),
    }
}

fn table_of_outputs(report: &Report) -> Option<String> {
    let (usual, _) = report
        .usual
        .as_ref()
        .filter(|_| report.options.compares_stdout && !report.findings.is_empty())?;
    let column = |run: &Run| {
        let ending = match run.ending {
            Ending::Exit(code) => explore::Ending::Exit(code),
            _ => explore::Ending::WaitsForever,
        };
        Outcome::new(
            explore::Run::new(run.output.clone(), String::new(), ending),
            String::new(),
            Vec::new(),
        )
    };
    let runs = [usual].into_iter().chain(report.findings.iter().map(|finding| &finding.failing));
    let table = render_table(&Vec::from_iter(runs.map(|run| column(run))), terminal::width());
    Some(table.trim_start_matches('\n').into())
}

fn replay(command: &Command, token: &str, timeout: Duration, has_debugger: bool) -> CommandResult {
    let replay = phaseloop_hunt::replay::replay(
        command,
        token,
        random_number() as u32,
        timeout,
        has_debugger,
    );
    let replay = replay.map_err(usage_error)?;
    replay.warning.inspect(|warning| Inherited.print_error(warning));
    match replay.ending {
        _ if command.is_interrupted() => Ok(INTERRUPTED),
        Ending::Exit(code) => Ok(code as u8),
        Ending::NeverEnds => {
            Err(Failure::new(NEVER_ENDED, "the command never ends, so it was stopped"))
        }
        Ending::Stopped => Err(Failure::new(
            NEVER_ENDED,
            format!("the command was stopped after {timeout:?} (--timeout)"),
        )),
    }
}
