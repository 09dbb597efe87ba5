//! A test for each recorded case. The cases are model-written; their outcomes come from real Node.

mod case;

use case::{Case, Outcome};
use libtest_mimic::{Arguments, Failed, Trial};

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

fn main() {
    let trial = |case: Case| {
        Trial::test(format!("run::{}", case.name), move || prints_a_recorded_outcome(&case))
    };
    libtest_mimic::run(&Arguments::from_args(), Case::all().into_iter().map(trial).collect())
        .exit();
}
