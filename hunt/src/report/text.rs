//! The report as text, with terminal colours.

use std::fmt::Write;
use std::time::Duration;

use anstyle::Style;
use phaseloop_common::causes::in_milliseconds;
use phaseloop_common::printable;

use super::causes::Explanation;
use super::{Finding, Gap, Report, Status, Summary, TestReport, excerpt};
use crate::protocol::{COMMAND, MILLISECOND, Pace};
use crate::run::Ending;
use crate::search::{Coverage, Limit, Outcome, REPLAYS};
use crate::token::Token;

const BOLD: Style = Style::new().bold();
/// Of a command that is one test.
const MAX_OUTCOMES: usize = 11;
const MAX_LISTED_TESTS: usize = 20;
/// They say nothing about what a command is.
const SHELLS: [&str; 6] = ["", "sh", "bash", "dash", "phaseloop", "exe"];

pub struct Text<'a> {
    /// Where the command was started.
    pub folder: &'a str,
    /// What the user types to start `phaseloop`, and the command, as for a shell.
    pub program: &'a str,
    pub command: &'a str,
}

fn count(number: impl TryInto<u64>, thing: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    format!("{number} {thing}{}", if number == 1 { "" } else { "s" })
}

fn fault(outcome: &Outcome) -> &'static str {
    match outcome {
        Outcome::TimedOut => "times out",
        Outcome::Crashed => "ends its process",
        Outcome::NeverEnds => "never ends",
        _ if outcome.is_pass() => "passes",
        _ => "fails",
    }
}

impl Text<'_> {
    pub const UNSTEADY: &'static str =
        "the program does not do the same each time, even with nothing late";

    /// `table` shows the outputs side by side, if those are compared.
    pub fn report(&self, report: &Report, table: Option<String>) -> String {
        let mut parts = vec![self.headline(report)];
        let shown = if report.has_tests { usize::MAX } else { MAX_OUTCOMES };
        parts.extend(report.findings.iter().take(shown).map(|finding| self.finding(finding)));
        if let more @ 1.. = report.findings.len().saturating_sub(shown) {
            parts.push(format!("… and {}.\n", count(more, "more outcome")));
        }
        parts.extend(table);
        match report.has_tests {
            true => parts.extend(listed_tests(report)),
            false => {
                parts.extend(report.tests.iter().filter_map(|only| self.only_test(report, only)))
            }
        }
        parts.push(first_run_that_did_not_end(report).unwrap_or_else(|| coverage(report)));
        parts.retain(|part| !part.is_empty());
        parts.join("\n")
    }

    fn headline(&self, report: &Report) -> String {
        if report.gaps.contains(&Gap::FirstRunDidNotEnd) {
            return format!("{BOLD}No test was searched.{BOLD:#}\n");
        }
        let (searched, total) = (report.count(Status::is_searched), report.count(|_| true));
        let result = match (report.summary(), report.has_tests) {
            (Summary::Found, _) => count(report.findings.len(), "finding"),
            (Summary::Interrupted, _) => "interrupted".into(),
            (Summary::Inconclusive, _) => "inconclusive".into(),
            _ => "no finding".into(),
        };
        let shard = report.options.shard;
        let shard =
            (shard.count > 1).then(|| format!(" in shard {} of {}", shard.index + 1, shard.count));
        let (total, shard) = (count(total, "test"), shard.unwrap_or_default());
        let mut text = format!("{BOLD}Searched {searched} of {total}{shard}: {result}.{BOLD:#}");
        let _ = match &report.unsupported {
            _ if report.has_tests => Ok(()),
            Some(why) => write!(text, " The command counts as one test, as {}.", printable(why)),
            None if report.options.compares_stdout => {
                write!(text, " The command counts as one test.")
            }
            None => {
                write!(text, " The command counts as one test, as no known test runner ran a test.")
            }
        };
        text + "\n"
    }

    /// For the moment that it is confirmed.
    pub fn notice(&self, finding: &Finding) -> String {
        let subject = if finding.is_outside_test { "" } else { "it " };
        let (test, replay) = (printable(&finding.test.to_string()), self.replay(&finding.token));
        format!(
            "Found in {test}: {subject}{} if {}.\n  {replay}\n",
            what_changes(finding),
            condition(&finding.token)
        )
    }

    fn finding(&self, finding: &Finding) -> String {
        let mut text = String::new();
        if finding.test.file.is_some() {
            let _ = writeln!(text, "{BOLD}{}{BOLD:#}", printable(&finding.test.to_string()));
        }
        let usually = match &finding.usual {
            usual if usual.is_pass() => "Usually passes",
            Outcome::NeverEnds => "Never ends with nothing late",
            _ => "Fails with nothing late",
        };
        let (instead, condition) = (what_changes(finding), condition(&finding.token));
        let runs = count(finding.run_number, "run");
        let _ = writeln!(text, "{BOLD}{usually}, but {instead} if {condition}{BOLD:#} ({runs}):");
        for cause in Explanation::new(finding, self.folder).because {
            let lines = printable(&cause)
                .replace(" overtaken by ", " overtaken by\n  ")
                .replace(", so ", ",\n  so ");
            let _ = writeln!(text, "  {lines}");
        }
        for other in &finding.other_tests {
            let _ = writeln!(text, "  and only along with {}", printable(&other.to_string()));
        }
        let output = excerpt::indented(&excerpt::of_finding(finding));
        if !output.is_empty() {
            let _ = writeln!(text, "{output}");
        }
        text + &format!("\nReplayed {REPLAYS} of {REPLAYS}:  {}\n", self.replay(&finding.token))
    }

    fn replay(&self, token: &Token) -> String {
        format!("{} hunt --replay {} -- {}", self.program, token.encode(), printable(self.command))
    }

    /// What there is to say about a command that is one test, apart from its findings.
    fn only_test(&self, report: &Report, only: &TestReport) -> Option<String> {
        let (run, (_, token)) = (only.run.as_ref()?, report.usual.as_ref()?);
        match only.status {
            Status::Unsteady => Some(format!(
                "{BOLD}The command differs from run to run, for other reasons than the delays.{BOLD:#}\n\
                Its outcome changed between runs with the same timing, so nothing is reported as a race.\n\
                {}{}\n",
                advice_on_unsteady(report),
                Self::latest_failure(report)
            )),
            Status::Unconfirmed => Some(format!(
                "A run failed, but the hunt ended before that could be checked.{}\n",
                excerpt::indented(&excerpt::of_failure(run, None))
            )),
            Status::AlwaysFails | Status::FailsOnlyUnderHunt => {
                let how = if let Ending::Exit(code) = run.ending {
                    format!("exit {code}")
                } else {
                    "it never ends".into()
                };
                let (runs, output) =
                    (count(report.runs, "run"), excerpt::indented(&excerpt::of_failure(run, None)));
                let mut text = format!(
                    "{BOLD}The command fails in every run{BOLD:#}, also with nothing late ({how}; {runs}).\n{output}\n"
                );
                if only.status == Status::FailsOnlyUnderHunt {
                    text += "\nIt passed once on plain Node, so it may depend on what hunt changes: the clock, or the seed of Math.random.\n";
                }
                Some(text + &format!("\nTo see it:  {}\n", self.replay(token)))
            }
            _ => None,
        }
    }

    /// What a user can go on if the command differs from run to run. It starts with a line break.
    pub fn latest_failure(report: &Report) -> String {
        let usual = report.usual.as_ref().map(|(run, _)| &**run);
        let unsteady = report.tests.iter().filter(|test| test.status == Status::Unsteady);
        let mut runs = unsteady.filter_map(|test| test.run.as_deref()).chain(usual);
        let Some(failure) = runs.find(|run| run.ending != Ending::Exit(0)) else {
            return String::new();
        };
        let output = excerpt::of_failure(failure, usual.filter(|run| run.ending != failure.ending));
        match (failure.ending, excerpt::indented(&output)) {
            (Ending::Exit(code), output) => {
                format!("\nThe last run that failed exited with {code}.{output}")
            }
            (_, output) => format!("\nThe last run that failed never ended.{output}"),
        }
    }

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
                    static or musl build of Node, or a Node that starts in a container or with a cleared environment.";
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
                "a Node process that did not come under control, perhaps as its environment was cleared"
            }
        }
    }
}

fn what_changes(finding: &Finding) -> String {
    match (&finding.usual, &finding.outcome) {
        (Outcome::Exit { code: usual, .. }, Outcome::Exit { code, .. }) if code == usual => {
            "prints something else".into()
        }
        (Outcome::Exit { code: 1.., .. }, Outcome::Exit { code: code @ 1.., .. }) => {
            format!("exits with {code}")
        }
        (_, outcome) if finding.is_outside_test => {
            let whole =
                if finding.token.subject == COMMAND { "the test runner" } else { "its file" };
            format!("{whole} {} outside any test", fault(outcome))
        }
        (_, outcome) => fault(outcome).into(),
    }
}

fn condition(token: &Token) -> String {
    let amount = in_milliseconds(Duration::from_nanos(token.longest_delay()));
    match token.delays.len() {
        1 => format!("one thing is {amount} late"),
        several => format!("{several} things are late, the latest by {amount}"),
    }
}

fn advice_on_unsteady(report: &Report) -> String {
    let shares = report.options.jobs.is_some_and(|jobs| jobs > 1);
    let sharing = if shares { ", or runs that get in each other's way (--jobs)" } else { "" };
    format!(
        "Look for random numbers, the date, files left by an earlier run, or an outside service{sharing}."
    )
}

/// The tests that are neither flaky nor found sound, by what there is to say of them.
fn listed_tests(report: &Report) -> Vec<String> {
    let list = |title: &str, applies: &dyn Fn(Status) -> bool| {
        let tests = Vec::from_iter(report.tests.iter().filter(|test| applies(test.status)));
        let mut text = if tests.is_empty() { String::new() } else { format!("{title}\n") };
        for test in tests.iter().take(MAX_LISTED_TESTS) {
            let how = test
                .outcome
                .as_ref()
                .filter(|it| it.is_fatal())
                .map(|it| format!(" ({})", fault(it)));
            let mut lines = excerpt::of_test(test);
            lines.iter_mut().for_each(|line| line.insert_str(0, "  "));
            let name = printable(&test.name.to_string());
            let _ =
                writeln!(text, "  {name}{}{}", how.unwrap_or_default(), excerpt::indented(&lines));
        }
        if let more @ 1.. = tests.len().saturating_sub(MAX_LISTED_TESTS) {
            let _ = writeln!(text, "  … and {more} more");
        }
        text
    };
    let unsteady = format!(
        "{BOLD}Differs from run to run, for other reasons than the delays.{BOLD:#} {}",
        advice_on_unsteady(report)
    );
    let mut lists = vec![
        list(
            &format!("{BOLD}Fails in every run{BOLD:#}, also with nothing late:"),
            &Status::is_red,
        ),
        list(&unsteady, &|status| status == Status::Unsteady),
        list(
            &format!("{BOLD}Failed, but the hunt ended before that was checked:{BOLD:#}"),
            &|status| status == Status::Unconfirmed,
        ),
    ];
    if report.findings.is_empty() || report.options.finds_all {
        lists.push(list(&format!("{BOLD}Not searched:{BOLD:#}"), &|status| {
            status == Status::NotSearched
        }));
    }
    lists
}

fn first_run_that_did_not_end(report: &Report) -> Option<String> {
    let (run, _) =
        report.usual.as_ref().filter(|_| report.gaps.contains(&Gap::FirstRunDidNotEnd))?;
    let mut text = match &report.limit {
        Some(Limit::Time(time)) => format!(
            "{BOLD}The first run did not end{BOLD:#} within {time:?}, so nothing was tried. Raise --timeout, or hunt fewer tests.\n"
        ),
        _ => format!("{BOLD}Interrupted{BOLD:#} in the first run.\n"),
    };
    for id in run.results.unfinished_in(COMMAND) {
        let name = super::TestName::of(&run.results.tests[&id]);
        let _ = writeln!(text, "It was in {}.", printable(&name.to_string()));
    }
    let output = excerpt::indented(&excerpt::last_lines(run));
    Some(if output.is_empty() { text } else { format!("{text}Its last output:{output}\n") })
}

/// What was tried, and what was not.
fn coverage(report: &Report) -> String {
    let (options, summary) = (&report.options, report.summary());
    let mut text = String::new();
    for (pace, note) in [
        (
            Pace::CountsLongWork,
            "only if computing takes time, so long stretches of it took real time",
        ),
        (Pace::Real, "only on the real clock, so no wait was skipped"),
    ] {
        let _ = match report.tests.iter().filter(|test| test.pace == pace).count() {
            0 => Ok(()),
            _ if !report.has_tests => writeln!(text, "The command passes {note}."),
            tests => writeln!(text, "{} passed {note} there.", count(tests, "test")),
        };
    }
    if summary == Summary::Found && !options.finds_all {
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
        Summary::NothingFound => writeln!(text, "No second outcome found in {runs}."),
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
