//! What `hunt` has found, as text.

use std::fmt::Write;
use std::sync::atomic::Ordering::Relaxed;

use anstyle::Style;
use phaseloop::explore::Outcome;
use phaseloop::internals::explore::{Compare, Halt, Limit, SearchResult, in_milliseconds};
use phaseloop::internals::trace::printable;

use super::Verdict;
use crate::cli::terminal;
use crate::hunt::{Coverage, Finding, Hunt, excerpt};

const BOLD: Style = Style::new().bold();
const MAX_FINDINGS: usize = 11;

pub(super) struct Report<'a> {
    pub result: &'a SearchResult,
    pub hunt: &'a Hunt<'a>,
    pub verdict: Verdict,
    /// As the user would type it.
    pub command: String,
    pub shard: Option<(u64, u64)>,
}

fn count(number: impl TryInto<u64>, thing: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    format!("{number} {thing}{}", if number == 1 { "" } else { "s" })
}

impl Report<'_> {
    pub fn render(&self, halt: &Halt) -> String {
        let runs = count(self.result.runs, "run");
        let mut text = match (self.verdict, self.result.outcomes.first()) {
            (Verdict::Found, Some(usual)) => self.findings(usual),
            (Verdict::Unsteady, _) => self.unsteady(),
            (Verdict::Interrupted, None) => {
                format!("{BOLD}Interrupted{BOLD:#} in the first run.\n")
            }
            (_, None) => format!(
                "{BOLD}The first run did not end{BOLD:#} within {:?}, so nothing was tried. \
                Raise --timeout, or hunt fewer tests.\n",
                self.result.bounds.timeout
            ),
            (Verdict::AlwaysFails, Some(only)) => self.always_fails(only, halt),
            _ => format!("{BOLD}No second outcome found{BOLD:#} in {runs}.\n{}", self.coverage()),
        };
        if let Some(note) = self.hunt.note_on_pace().filter(|_| self.verdict != Verdict::Unsteady) {
            let _ = writeln!(text, "{note}");
        }
        text
    }

    fn findings(&self, usual: &Outcome) -> String {
        let found = Vec::from_iter(self.result.outcomes.iter().zip(self.hunt.findings()).skip(1));
        let shown = found.iter().take(MAX_FINDINGS);
        let mut parts =
            Vec::from_iter(shown.map(|(outcome, finding)| self.finding(usual, outcome, finding)));
        if let more @ 1.. = found.len() - parts.len() {
            parts.push(format!("… and {}.\n", count(more, "more outcome")));
        }
        if self.result.bounds.compare == Compare::Stdout {
            parts.push(self.result.render_table(terminal::width()).trim_start_matches('\n').into());
        }
        if !self.result.bounds.stops_at_second_outcome {
            let (outcomes, runs) =
                (count(found.len() + 1, "outcome"), count(self.result.runs, "run"));
            parts.push(format!("{BOLD}{outcomes}{BOLD:#} in {runs}.\n{}", self.coverage()));
        }
        parts.join("\n")
    }

    fn finding(&self, usual: &Outcome, outcome: &Outcome, finding: &Finding) -> String {
        let usually = match usual.exit_code() {
            Some(0) => "Usually passes",
            Some(_) => "Fails with nothing late",
            None => "Never ends with nothing late",
        };
        let instead = match (usual.exit_code(), outcome.exit_code()) {
            (before, now) if before == now => "prints something else".into(),
            (_, None) => "never ends".into(),
            (_, Some(0)) => "passes".into(),
            (Some(0) | None, _) => "fails".into(),
            (_, Some(code)) => format!("exits with {code}"),
        };
        let amount = in_milliseconds(finding.longest_delay);
        let condition = match finding.late_things {
            1 => format!("one thing is {amount} late"),
            several => format!("{several} things are late, the latest by {amount}"),
        };
        let runs = count(finding.run_number, "run");
        let mut text = format!("{BOLD}{usually}, but {instead} if {condition}{BOLD:#} ({runs}):\n");
        for cause in outcome.because() {
            let lines = printable(cause)
                .replace(" overtaken by ", " overtaken by\n  ")
                .replace(", so ", ",\n  so ");
            let _ = writeln!(text, "  {lines}");
        }
        let (failing, other) =
            if outcome.exit_code() == Some(0) { (usual, outcome) } else { (outcome, usual) };
        let output = excerpt::of_failure(failing.as_run(), Some(other.as_run()));
        if usual.exit_code() != outcome.exit_code() && !output.is_empty() {
            let _ = writeln!(text, "{output}");
        }
        let replays = finding.replays;
        text + &format!("\nReplayed {replays} of {replays}:  {}\n", self.replay_command(outcome))
    }

    fn replay_command(&self, outcome: &Outcome) -> String {
        let is_from_npm = std::env::current_exe()
            .is_ok_and(|path| path.iter().any(|part| part == "node_modules"));
        let (npx, token) = (if is_from_npm { "npx " } else { "" }, outcome.replay_token());
        format!("{npx}phaseloop hunt --replay {token} -- {}", printable(&self.command))
    }

    fn unsteady(&self) -> String {
        let sharing = if self.result.bounds.jobs > 1 {
            ", or runs that get in each other's way (--jobs)"
        } else {
            ""
        };
        let failure = self.hunt.describe_latest_failure();
        format!(
            "{BOLD}The command differs from run to run, for other reasons than the delays.{BOLD:#}\n\
            Its outcome changed between runs with the same timing, so nothing is reported as a race.\n\
            Look for random numbers, the date, files left by an earlier run, or an outside service{sharing}.{failure}\n"
        )
    }

    fn always_fails(&self, only: &Outcome, halt: &Halt) -> String {
        let how = only.exit_code().map_or("it never ends".into(), |code| format!("exit {code}"));
        let runs = count(self.result.runs, "run");
        let mut text = format!(
            "{BOLD}The command fails in every run{BOLD:#}, also with nothing late ({how}; {runs}).\n"
        );
        let output = excerpt::of_failure(only.as_run(), None);
        if !output.is_empty() {
            let _ = writeln!(text, "{output}");
        }
        if only.exit_code().is_some() && self.hunt.passes_on_plain_node(halt) == Some(true) {
            text += "\nIt passed once on plain Node, so it may depend on what hunt changes: the clock, or the seed of Math.random.\n";
        }
        text + &format!("\nTo see it:  {}\n", self.replay_command(only))
    }

    fn coverage(&self) -> String {
        let (bounds, Coverage { points, delayed, delayed_alone, skipped }) =
            (&self.result.bounds, self.hunt.coverage());
        let shard = self
            .shard
            .map(|(number, count)| format!(" in shard {number} of {count}"))
            .unwrap_or_default();
        let mut text = format!(
            "Tried{shard}: of {} at which something can be late, {delayed} in some run and {delayed_alone} alone, by up to {} ms.\n",
            count(points, "point"),
            bounds.jitter.as_millis(),
        );
        let mut not_tried = Vec::new();
        if points > delayed {
            not_tried.push(count(points - delayed, "point"));
        }
        let combinations =
            format!("amounts and combinations of up to {}", count(bounds.delays, "delay"));
        not_tried.extend(self.result.limit.as_ref().map(|limit| match limit {
            Limit::Time(_) => format!("further {combinations}, as {limit} (--timeout)"),
            _ => format!("further {combinations}, as {limit}"),
        }));
        if bounds.jitter.is_zero() || bounds.delays == 0 {
            not_tried.push("any delay, as --jitter or --delays is 0".into());
        } else if self.result.limit.is_none() {
            not_tried.push(format!("longer delays, and more than {} at once", bounds.delays));
        }
        if skipped > 0 {
            not_tried
                .push(format!("{} of start-up and of the test runner", count(skipped, "point")));
        }
        if self.hunt.has_missed_a_node() {
            not_tried.push("a Node process that did not come under control, perhaps as its environment was cleared".into());
        }
        let _ = writeln!(text, "Not tried: {}.", not_tried.join("; "));
        if let beyond @ 1.. = self.hunt.beyond_bounds.load(Relaxed) {
            let (runs, delays) = (count(beyond, "run"), count(bounds.delays, "late thing"));
            let _ = writeln!(
                text,
                "{runs} had another outcome, but only with more than {delays} (--delays)."
            );
        }
        text
    }
}
