//! What the report says of each finding.

use std::fmt::Write;
use std::time::Duration;

use phaseloop_common::causes::in_milliseconds;
use phaseloop_common::printable;

use super::{BOLD, Text, count, fault};
use crate::protocol::{ALMOST_A_TICK, COMMAND};
use crate::report::causes::Explanation;
use crate::report::{Cause, Disturbance, Finding, Margin, excerpt};
use crate::search::{Outcome, REPLAYS};

impl Text<'_> {
    /// Such as `Usually passes, but fails if one thing is 41 ms late`.
    pub fn verdict(finding: &Finding) -> String {
        let usually = match &finding.usual {
            usual if usual.is_pass() => "Usually passes",
            Outcome::NeverEnds => "Never ends with nothing late",
            _ => "Fails with nothing late",
        };
        format!("{usually}, but {} {}", what_changes(finding), condition(finding))
    }

    /// Follows the name of its test.
    pub fn mark(finding: &Finding) -> &'static str {
        if finding.is_ignored { " (ignored)" } else { "" }
    }

    /// For the moment that it is confirmed.
    pub fn notice(&self, finding: &Finding) -> String {
        let subject = if finding.is_outside_test { "" } else { "it " };
        let (test, replay) = (printable(&finding.test.to_string()), self.replay(&finding.token));
        format!(
            "Found in {test}{}: {subject}{} {}.\n  {replay}\n",
            Self::mark(finding),
            what_changes(finding),
            condition(finding)
        )
    }

    pub(in crate::report) fn finding(&self, finding: &Finding) -> String {
        let mut text = String::new();
        if finding.test.file.is_some() {
            let _ = writeln!(
                text,
                "{BOLD}{}{BOLD:#}{}",
                printable(&finding.test.to_string()),
                Self::mark(finding)
            );
        }
        let runs = count(finding.run_number, "run");
        let _ = writeln!(text, "{BOLD}{}{BOLD:#} ({runs}):", Self::verdict(finding));
        for cause in Explanation::new(finding, self.folder).because {
            let lines = printable(&cause)
                .replace(" overtaken by ", " overtaken by\n  ")
                .replace(", so ", ",\n  so ");
            let _ = writeln!(text, "  {lines}");
        }
        for other in &finding.other_tests {
            let _ = writeln!(text, "  and only along with {}", printable(&other.to_string()));
        }
        text.extend(likelihood(finding).map(|line| format!("{line}\n")));
        let output = excerpt::indented(&excerpt::of_finding(finding));
        if !output.is_empty() {
            let _ = writeln!(text, "{output}");
        }
        let replayed = match finding.cause {
            Cause::Plain { .. } => "To run it on plain Node again".into(),
            _ => format!("Replayed {REPLAYS} of {REPLAYS}"),
        };
        text + &format!("\n{replayed}:  {}\n", self.replay(&finding.token))
    }
}

pub fn likelihood(finding: &Finding) -> Option<String> {
    let length = |amount| in_milliseconds(Duration::from_nanos(amount));
    let real = match finding.margin {
        Margin::Needs(margin) => {
            format!("On the real clock it needs a delay of {}.", length(margin))
        }
        Margin::NotShown(_) if finding.token.longest_delay() == ALMOST_A_TICK => {
            "It could not be shown on the real clock, where it takes just the right moment of a millisecond.".into()
        }
        Margin::NotShown(most) => {
            format!(
                "It could not be shown on the real clock with up to {}, so it is unlikely.",
                length(most)
            )
        }
        Margin::NotTried if finding.cause == Cause::Delays => {
            "It was not tried on the real clock, where that would have taken too long.".into()
        }
        Margin::NotTried => return None,
    };
    let is_network = finding.kind() == Disturbance::Network;
    Some(real + if is_network { " It takes a network: on loopback it is unlikely." } else { "" })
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

fn condition(Finding { cause, token, .. }: &Finding) -> String {
    let amount = in_milliseconds(Duration::from_nanos(token.longest_delay()));
    cause.condition().unwrap_or_else(|| match token.delays.len() {
        1 => format!("if one thing is {amount} late"),
        several => format!("if {several} things are late, the latest by {amount}"),
    })
}
