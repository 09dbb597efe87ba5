//! Tests for each recorded case. The cases are model-written; their outcomes come from real Node
//! and real Chromium.
//!
//! `simulate`, `explain` and `explore` use the virtual clock, so they are deterministic and never
//! retry. `run` uses the real clock. It may retry, and the output ends with a list of every retry.

mod case;
mod labels;

use std::sync::Mutex;

use case::{Case, Outcome};
use libtest_mimic::{Arguments, Failed, Trial};
use serde_json::Value;

/// A loaded machine can stall a run for longer than a case allows, just as it would stall Node.
const REAL_CLOCK_ATTEMPTS: usize = 4;

/// One entry for each real-clock run that went wrong and was tried again.
static RETRIES: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// Checks the loop's rules: one run with nothing delayed must print a recorded outcome.
fn matches_on_the_virtual_clock(case: &Case) -> Result<(), Failed> {
    let output = case.run(&["explore", "--json", "--timeout", "50", "--max-runs", "1"]);
    let report: Value =
        serde_json::from_slice(&output.stdout).map_err(|_| format!("no report: {output:?}"))?;
    assert_eq!(report["runs"], 1, "{report:#}");
    let listed = report["outcomes"].get(0).ok_or_else(|| format!("no outcome: {report:#}"))?;
    Ok(compare(case, &listed_outcome(listed))?)
}

/// Checks what a simulation leaves out: the OS driver, the real disk and worker threads.
fn matches_on_the_real_clock(case: &Case) -> Result<(), Failed> {
    let run_once = || {
        let output = case.run(&["run"]);
        let with_stderr = |mismatch| mismatch + &*String::from_utf8_lossy(&output.stderr);
        compare(case, &Outcome::from(&output)).map_err(with_stderr)
    };
    for attempt in 1..REAL_CLOCK_ATTEMPTS {
        let Err(mismatch) = run_once() else { return Ok(()) };
        let heading = format!("run::{}, attempt {attempt} of {REAL_CLOCK_ATTEMPTS}", case.name);
        RETRIES.lock().unwrap().push(format!("{heading}\n{mismatch}"));
    }
    Ok(run_once()?)
}

fn compare(case: &Case, got: &Outcome) -> Result<(), String> {
    if case.outcomes.contains(got) {
        return Ok(());
    }
    Err(format!("got      {got:?}\nrecorded {:?}\n", case.outcomes))
}

/// Converts an entry of `outcomes` in the report of `explore --json`.
fn listed_outcome(listed: &Value) -> Outcome {
    Outcome::new(listed["exit"].as_i64().unwrap() as i32, listed["stdout"].as_str().unwrap())
}

fn print_retries() {
    let mut retries = RETRIES.lock().unwrap();
    if retries.is_empty() {
        return;
    }
    retries.sort();
    for retry in retries.iter() {
        eprintln!("RETRIED {retry}");
    }
    eprintln!(
        "warning: retries on the real clock: {}. If a case needs one on an idle machine, \
         the case or the loop has a fault.\n",
        retries.len()
    );
}

/// Every recorded order is found, a fixed order is not called a race, and each token replays.
fn is_explored_correctly(case: &Case) -> Result<(), Failed> {
    let output = case.run(&["explore", "--json", "--timeout", "50"]);
    let report: Value =
        serde_json::from_slice(&output.stdout).map_err(|_| format!("no report: {output:?}"))?;
    assert_eq!(report["complete"], true, "{report:#}");
    let mut found = Vec::new();
    for listed in report["outcomes"].as_array().unwrap() {
        let outcome = listed_outcome(listed);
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

/// `explain` must not change what a script prints, or mislabel a step. If the case has too many steps, only the
/// recorded part is compared.
fn is_explained_correctly(case: &Case) -> Result<(), Failed> {
    #[derive(serde::Deserialize)]
    struct Recording {
        replay: String,
        stdout: String,
        exit: Option<i32>,
        cut: Option<String>,
    }

    let output = case.run(&["explain", "--json", "--timeout", "50"]);
    let whole: Value =
        serde_json::from_slice(&output.stdout).map_err(|_| format!("no recording: {output:?}"))?;
    labels::assert_agree_with_the_loop(case, &whole);
    let recording: Recording = serde_json::from_value(whole)?;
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
        let mut checks: Vec<(&str, Check)> = vec![("run", matches_on_the_real_clock)];
        if case.can_be_simulated() {
            checks.push(("simulate", matches_on_the_virtual_clock));
            checks.push(("explain", is_explained_correctly));
            checks.push(("explore", is_explored_correctly));
        }
        for (kind, check) in checks {
            let case = case.clone();
            trials.push(Trial::test(format!("{kind}::{}", case.name), move || check(&case)));
        }
    }
    let conclusion = libtest_mimic::run(&Arguments::from_args(), trials);
    print_retries();
    conclusion.exit();
}
