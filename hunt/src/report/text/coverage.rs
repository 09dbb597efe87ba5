//! What the report says was tried, and what kept the search from trying more.

use std::fmt::Write;
use std::time::Duration;

use phaseloop_common::printable;

use super::{BOLD, Text, count};
use crate::protocol::{COMMAND, MILLISECOND, Pace};
use crate::report::{Disturbance, Gap, Report, Status, Summary, TestName, TestReport, excerpt};
use crate::run::Ending;
use crate::search::{Coverage, Limit};

/// They say nothing about what a command is.
const SHELLS: [&str; 6] = ["", "sh", "bash", "dash", "phaseloop", "exe"];

impl Text<'_> {
    /// A clause, or for a search that could not be made a whole message.
    pub fn limit(limit: &Limit) -> String {
        match limit {
            Limit::Runs(runs) => {
                format!("there is more to try than the limit of {} allows", count(*runs, "run"))
            }
            Limit::Time(time) => format!(
                "the search reached its time limit of {:?}",
                Duration::from_millis(time.as_millis() as u64)
            ),
            Limit::SearchedEnough => {
                "every test is searched, and a longer search takes a --timeout".into()
            }
            Limit::FirstFinding => "the search stopped at the second outcome".into(),
            Limit::Interrupted => "the search was interrupted".into(),
            Limit::Unusable(why) => why.clone(),
            Limit::NoSuchTest => {
                "no test has the text of --test in its file or full name. That needs a known \
                test runner, and a test that is not skipped"
                    .into()
            }
            Limit::NoNode { has_run_launcher, program, run } => {
                let mut message = match has_run_launcher {
                    false => format!("no Node process came under control while `{program}` ran"),
                    true => {
                        "only the package manager ran on Node, and nothing that it started".into()
                    }
                };
                let others = run
                    .other_programs
                    .iter()
                    .map(String::as_str)
                    .filter(|name| !SHELLS.contains(name));
                if let others @ [_, ..] = &Vec::from_iter(others)[..] {
                    message += &format!(" (it ran {})", others.join(", "));
                }
                message += ".\nhunt needs Node 20 or later, linked to glibc. It cannot control Bun, Deno, a \
                    static or musl build of Node, or a Node that starts in a container or as another user.";
                if let Ending::Exit(code @ 1..) = run.ending {
                    let last_words = excerpt::indented(&excerpt::last_lines(run));
                    message += &format!("\nThe command exited with {code}.{last_words}");
                }
                message
            }
        }
    }

    pub fn gap(gap: Gap) -> &'static str {
        match gap {
            Gap::FirstRunDidNotEnd => {
                "the rest of the first run, which did not end. Raise --timeout, or hunt fewer tests"
            }
            Gap::HiddenTests => {
                "any tests after those that crash or hang. Mend or skip those first"
            }
            Gap::FullLog => {
                "the rest of a run whose log or table was full. Hunt fewer tests at once, as with --shard"
            }
            Gap::EscapedNode => {
                "a Node process that did not come under control. It may run as another user, be too old, \
                or be started by a static program that clears the environment"
            }
        }
    }
}

pub(super) fn first_run_that_did_not_end(report: &Report) -> Option<String> {
    let (run, _) =
        report.usual.as_ref().filter(|_| report.gaps.contains(&Gap::FirstRunDidNotEnd))?;
    let mut text = match &report.limit {
        Some(Limit::Time(time)) => format!(
            "{BOLD}The first run did not end{BOLD:#} within {time:?}, so nothing was tried. Raise --timeout, or hunt fewer tests.\n"
        ),
        _ => format!("{BOLD}Interrupted{BOLD:#} in the first run.\n"),
    };
    for id in run.results.unfinished_in(COMMAND) {
        let name = TestName::of(&run.results.tests[&id]);
        let _ = writeln!(text, "It was in {}.", printable(&name.to_string()));
    }
    let output = excerpt::indented(&excerpt::last_lines(run));
    Some(if output.is_empty() { text } else { format!("{text}Its last output:{output}\n") })
}

/// What was tried, and what was not.
pub(super) fn coverage(report: &Report) -> String {
    let (options, summary) = (&report.options, report.summary());
    let mut text = String::new();
    let mut note = |applies: &dyn Fn(&TestReport) -> bool, what: &str| {
        let _ = match report.tests.iter().filter(|test| applies(test)).count() {
            0 => Ok(()),
            _ if !report.has_tests => writeln!(text, "The command {what}."),
            tests => writeln!(text, "{} {what}.", count(tests, "test")),
        };
    };
    note(&|test| test.pace == Pace::Real, "passed only on the real clock, so no wait was skipped");
    note(
        &|test| test.fails_on_other_days,
        "failed on ordinary days in another month or time zone, as with a certificate that expires. That is no flake",
    );
    let has_stopped = !report.has_tests || matches!(report.limit, Some(Limit::FirstFinding));
    if summary == Summary::Found && !options.finds_all && has_stopped {
        return text
            + if report.has_tests {
                "The search stopped at the first findings. --all finishes the suite.\n"
            } else {
                ""
            };
    } else if !report.has_tests && matches!(summary, Summary::Unsteady | Summary::AlwaysFails) {
        return text;
    }
    let Coverage { points, delayed, delayed_alone, skipped } = report.coverage;
    let runs = count(report.runs, "run");
    let _ = match summary {
        Summary::NothingFound if report.findings.is_empty() => {
            writeln!(text, "No second outcome found in {runs}.")
        }
        _ => writeln!(text, "The search made {runs}."),
    };
    let _ = writeln!(
        text,
        "Tried: of {} at which something can be late, {delayed} in some run and {delayed_alone} alone, by up to {} ms.",
        count(points, "point"),
        options.jitter / MILLISECOND,
    );
    let mut not_tried =
        Vec::from_iter((points > delayed).then(|| count(points - delayed, "point")));
    let combinations =
        format!("further amounts and combinations of up to {}", count(options.max_delays, "delay"));
    not_tried.push(match &report.limit {
        _ if options.jitter == 0 || options.max_delays == 0 => {
            "any delay, as --jitter or --delays is 0".into()
        }
        Some(limit @ Limit::Time(_)) => {
            format!("{combinations}, as {} (--timeout)", Text::limit(limit))
        }
        Some(limit) => format!("{combinations}, as {}", Text::limit(limit)),
        None => format!("longer delays, and more than {} at once", options.max_delays),
    });
    not_tried.extend(
        (skipped > 0)
            .then(|| format!("{} of start-up and of the test runner", count(skipped, "point"))),
    );
    let kinds =
        |kinds: Vec<&Disturbance>| Vec::from_iter(kinds.iter().map(|it| it.name())).join(", ");
    if !report.unfinished.is_empty() {
        not_tried
            .push(format!("some runs of the kinds {}", kinds(report.unfinished.iter().collect())));
    }
    if !options.skipped.is_empty() {
        not_tried.push(format!("{} (--skip)", kinds(options.skipped.iter().collect())));
    }
    let _ = writeln!(text, "Not tried: {}.", not_tried.join("; "));
    report.gaps.iter().for_each(|&gap| _ = writeln!(text, "Not seen: {}.", Text::gap(gap)));
    if let beyond @ 1.. = report.beyond_bounds {
        let (runs, delays) = (count(beyond, "run"), count(options.max_delays, "late thing"));
        let _ = writeln!(
            text,
            "{runs} had another outcome, but only with more than {delays} (--delays)."
        );
    }
    let is_short_of_tests =
        report.count(Status::is_searched) + report.count(Status::is_red) < report.count(|_| true);
    text + match (&report.limit, is_short_of_tests) {
        (Some(Limit::Time(_)), true) => {
            "To search every test, raise --timeout, or narrow the hunt with --test or --shard.\n"
        }
        (Some(Limit::Runs(_)), true) => "To search every test, raise --max-runs.\n",
        _ => "",
    }
}
