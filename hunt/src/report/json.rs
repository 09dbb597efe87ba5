//! The report as JSON. `docs/formats.md` lists the fields, which users rely on.

use serde_json::{Value, json};

use super::causes::Explanation;
use super::{Finding, Margin, Report, Status, Summary, Text, excerpt};
use crate::protocol::{MICROSECOND, MILLISECOND, Nanos};
use crate::run::{Ending, Run};
use crate::token::Token;

const VERSION: u32 = 1;

/// `folder` is where the command was started.
pub fn to_json(report: &Report, folder: &str) -> Value {
    let explained =
        Vec::from_iter(report.findings.iter().map(|it| (it, Explanation::new(it, folder))));
    let usual = report.usual.iter().filter(|(run, _)| run.ending != Ending::Stopped);
    let usual = usual.map(|(run, token)| outcome(run, token, &["nothing was late".into()], 1));
    let found = explained
        .iter()
        .map(|(it, why)| outcome(&it.failing, &it.token, &why.because, it.run_number));
    let limit = match report.summary() {
        Summary::Unsteady => Some(Text::UNSTEADY.into()),
        _ => report.limit.as_ref().map(Text::limit),
    };
    let others = report.tests.iter().filter(|test| !test.status.is_searched()).map(|test| {
        let error = test.error.as_ref().map(|error| excerpt::without_colours(&error.message));
        let (status, replay) = (name_of(test.status), test.token.as_ref().map(Token::encode));
        json!({ "file": test.name.file, "test": test.name.name, "status": status, "error": error, "replay": replay, "ignored": test.is_ignored })
    });
    json!({
        "version": VERSION,
        "complete": limit.is_none() && report.gaps.is_empty(),
        "limit": limit,
        "runs": report.runs,
        "bounds": { "jitter_ms": report.options.jitter / MILLISECOND, "delays": report.options.max_delays },
        "outcomes": Vec::from_iter(usual.chain(found)),
        "margin": null,
        "extra_runs": report.extra_runs,
        "points": {
            "total": report.coverage.points,
            "delayed": report.coverage.delayed,
            "delayed_alone": report.coverage.delayed_alone,
            "skipped": report.coverage.skipped,
        },
        "tests": {
            "total": report.count(|_| true),
            "searched": report.count(Status::is_searched),
            "always_failing": report.count(Status::is_red),
        },
        "changed": super::changes::json(report),
        "findings": Vec::from_iter(explained.iter().map(|(it, why)| finding(it, why))),
        "not_searched": Vec::from_iter(others),
        "unmatched_ignore_entries": report.unmatched_entries,
        "unseen": Vec::from_iter(report.gaps.iter().map(|&gap| Text::gap(gap))),
    })
}

pub(super) fn name_of(status: Status) -> &'static str {
    match status {
        Status::AlwaysFails => "always-failing",
        Status::FailsOnlyUnderHunt => "fails-only-under-hunt",
        Status::Unsteady => "unsteady",
        Status::Unconfirmed => "unconfirmed",
        _ => "unfinished",
    }
}

fn in_milliseconds(amount: Nanos) -> f64 {
    (amount / MICROSECOND) as f64 / 1000.0
}

fn outcome(run: &Run, token: &Token, because: &[String], first_run: u64) -> Value {
    json!({
        "stdout": run.output,
        "stderr": run.errors,
        "exit": if let Ending::Exit(code) = run.ending { Some(code) } else { None },
        "replay": token.encode(),
        "because": because,
        "first_run": first_run,
        "late_things": token.delays.len(),
        "longest_delay_ms": in_milliseconds(token.longest_delay()),
    })
}

fn finding(finding: &Finding, explanation: &Explanation) -> Value {
    let others =
        finding.other_tests.iter().map(|test| json!({ "file": test.file, "test": test.name }));
    let places =
        explanation.places.iter().map(|place| json!({ "file": place.file, "line": place.line }));
    json!({
        "file": finding.test.file,
        "test": finding.test.name,
        "kind": finding.kind().name(),
        "error": Vec::from_iter(excerpt::of_finding(finding).iter().map(|it| excerpt::shortened(it))).join("\n"),
        "because": explanation.because,
        "places": Vec::from_iter(places),
        "margin_ms": if let Margin::Needs(margin) = finding.margin { Some(margin / MILLISECOND) } else { None },
        "replay": finding.token.pace.map(|_| finding.token.encode()),
        "ignored": finding.is_ignored,
        "other_tests": Vec::from_iter(others),
    })
}
