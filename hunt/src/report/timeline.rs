//! The report as the data of the `--html` page. `command/explain/page/timeline/data.js` has its types.

mod rows;
mod sides;
mod snippets;

use serde_json::{Value, json};

use self::rows::Rows;
use self::sides::Side;
use self::snippets::Snippets;
use super::causes::{Explanation, Race};
use super::operations::Operations;
use super::text::likelihood;
use super::{Finding, Report, Summary, TestName, Text, excerpt};
use crate::run::{Delay, Run};

/// It reads the lines of source that it shows, and makes no run.
pub fn to_timeline(report: &Report, text: &Text) -> Value {
    let mut snippets = Snippets::new(text.folder);
    let findings = report.findings.iter().map(|it| finding(it, text, &mut snippets));
    let findings = Vec::from_iter(findings);
    let in_words = match report.summary() {
        Summary::Unusable => {
            format!(
                "No test was searched.\n{}",
                String::from_iter(report.limit.iter().map(Text::limit))
            )
        }
        _ => excerpt::without_colours(&text.report(report, None)),
    };
    json!({ "command": text.command, "text": in_words, "findings": findings, "snippets": snippets.all })
}

fn finding(finding: &Finding, text: &Text, snippets: &mut Snippets) -> Value {
    let Explanation { because, races, .. } = Explanation::new(finding, text.folder);
    let delays = finding.failing.log.delays();
    let mut races = Vec::from_iter(delays.into_iter().zip(races).map(Some));
    if races.is_empty() {
        races.push(None);
    }
    let comparisons =
        races.into_iter().map(|race| comparison(finding, race, text.folder, snippets));
    let error = excerpt::of_finding(finding);
    json!({
        "test": format!("{}{}", finding.test, Text::mark(finding)),
        "kind": finding.kind().name(),
        "headline": Text::verdict(finding),
        "usually_passes": finding.usual.is_pass(),
        "because": because,
        "other_tests": Vec::from_iter(finding.other_tests.iter().map(TestName::to_string)),
        "likelihood": likelihood(finding),
        "error": Vec::from_iter(error.iter().map(|line| excerpt::shortened(line))),
        "replay": text.replay(&finding.token),
        "comparisons": Vec::from_iter(comparisons),
    })
}

/// The failing run beside the nearest one that passes, with the sides of `race` found in both.
fn comparison(
    finding: &Finding,
    race: Option<(Delay, Race)>,
    folder: &str,
    snippets: &mut Snippets,
) -> Value {
    let key = race.map(|(delay, _)| delay.key);
    let just_short = finding.passing.iter().find(|(own, _)| Some(*own) == key);
    let runs: [&Run; 2] = [just_short.map_or(&finding.control, |(_, run)| run), &finding.failing];
    let [passing, failing] = runs.map(|run| Operations::new(&run.log, folder, finding));
    let [counterparts, sides] =
        race.map(|(delay, race)| Side::all(&passing, &failing, delay, race)).unwrap_or_default();
    let mut view = |run: &Run, operations: &Operations, sides: &[Side]| {
        let delayed = key.and_then(|key| run.log.find(key.exact)).map(|(index, _)| index);
        Rows::new(run, operations, sides, delayed).to_json(&finding.test, snippets)
    };
    json!({
        "passing": view(runs[0], &passing, &counterparts),
        "failing": view(runs[1], &failing, &sides),
    })
}
