//! A test for each recorded case. The cases are model-written; their outcomes come from real Node
//! and real Chromium.

mod case;

use case::{Case, Outcome};
use libtest_mimic::{Arguments, Failed, Trial};
use serde_json::Value;

/// A loaded machine can stall a run for longer than a case allows for, as it would stall Node's.
/// A wrong rule fails every attempt.
const ATTEMPTS: usize = 4;

fn prints_a_recorded_outcome(case: &Case) -> Result<(), Failed> {
    let mut complaint = String::new();
    for _ in 0..ATTEMPTS {
        let output = case.run(&["run"]);
        let got = Outcome::from(&output);
        if case.outcomes.contains(&got) {
            return Ok(());
        }
        let stderr = String::from_utf8_lossy(&output.stderr);
        complaint = format!("got      {got:?}\nrecorded {:?}\n{stderr}", case.outcomes);
    }
    Err(complaint.into())
}

/// Every recorded order is found, a fixed order is not called a race, and each token replays.
fn is_explored_rightly(case: &Case) -> Result<(), Failed> {
    let output = case.run(&["explore", "--json", "--timeout", "50"]);
    let report: Value =
        serde_json::from_slice(&output.stdout).map_err(|_| format!("no report: {output:?}"))?;
    assert_eq!(report["complete"], true, "{report:#}");
    let mut found = Vec::new();
    for listed in report["outcomes"].as_array().unwrap() {
        let outcome = Outcome::new(
            listed["exit"].as_i64().unwrap() as i32,
            listed["stdout"].as_str().unwrap(),
        );
        let replayed = case.run(&["run", "--replay", listed["replay"].as_str().unwrap()]);
        assert_eq!(Outcome::from(&replayed), outcome);
        found.push(outcome);
    }
    assert!(
        case.outcomes.iter().all(|recorded| found.contains(recorded)),
        "an order is missing: {report:#}"
    );
    if case.is_habit() {
        assert_eq!(found[..1], case.outcomes, "the habit is not listed first: {report:#}");
    } else {
        assert_eq!(found.len() > 1, case.outcomes.len() > 1, "{report:#}");
    }
    assert_eq!(output.status.code(), Some((found.len() > 1).into()));
    Ok(())
}

/// Watching changes nothing. Of a case with too many steps, the part that was recorded is compared.
fn is_unchanged_by_explaining(case: &Case) -> Result<(), Failed> {
    #[derive(serde::Deserialize)]
    struct Recording {
        replay: String,
        stdout: String,
        exit: Option<i32>,
        cut: Option<String>,
    }

    let output = case.run(&["explain", "--json", "--timeout", "50"]);
    let recording: Recording =
        serde_json::from_slice(&output.stdout).map_err(|_| format!("no recording: {output:?}"))?;
    let unwatched = case.run(&["run", "--replay", &recording.replay]);
    if let Some(cut) = recording.cut {
        assert!(cut.contains("--max-steps"), "{cut}");
        assert!(unwatched.stdout.starts_with(recording.stdout.as_bytes()), "{}", recording.stdout);
        return Ok(());
    }
    let explained = Outcome::new(recording.exit.unwrap(), &recording.stdout);
    assert_eq!(explained, Outcome::from(&unwatched));
    assert!(case.outcomes.contains(&explained), "{explained:?} was not recorded");
    Ok(())
}

type Check = fn(&Case) -> Result<(), Failed>;

fn main() {
    let mut trials = Vec::new();
    for case in Case::all() {
        let mut checks: Vec<(&str, Check)> = vec![("run", prints_a_recorded_outcome)];
        if case.can_be_simulated() {
            checks.push(("explain", is_unchanged_by_explaining));
            checks.push(("explore", is_explored_rightly));
        }
        for (command, check) in checks {
            let case = case.clone();
            trials.push(Trial::test(format!("{command}::{}", case.name), move || check(&case)));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}
