//! Failures with nothing late: by the seed, the date, the machine's speed, or plain Node alone.

use phaseloop_hunt::protocol::{MILLISECOND, SECOND};
use phaseloop_hunt::report::{Cause, Disturbance, Summary};
use phaseloop_hunt::run::Ending;
use phaseloop_hunt::search::Options;
use proptest::prelude::*;
use proptest::sample::Index;

use crate::fake::FakeNode;
use crate::project::{Project, Step, places, projects, sleeps, suites};
use crate::{cases, found, usual_options};

fn options() -> Options {
    Options { max_runs: 250, ..usual_options() }
}

/// Checks that `step` is the one finding, of that kind, and that `--skip` leaves it out.
fn cause_of(mut project: Project, place: Index, step: Step, kind: Disturbance) -> Cause {
    let name = project.plant(place, step);
    // With the delays left out, it takes few runs to try everything.
    let skipped = vec![Disturbance::Io, Disturbance::Stall];
    let node = FakeNode::new(&project);
    let report = node.hunt(&Options { skipped: skipped.clone(), ..options() });
    assert_eq!(found(&report), [name]);
    let finding = &report.findings[0];
    assert_eq!(finding.kind(), kind);
    assert_eq!(node.replay(&finding.token.encode()), Ending::Exit(1));

    let skipped = [skipped, vec![kind, Disturbance::Plain]].concat();
    assert_eq!(found(&node.hunt(&Options { skipped, ..options() })), [""; 0]);
    finding.cause.clone()
}

proptest! {
    #![proptest_config(cases(16))]

    #[test]
    fn a_flake_by_random_numbers_is_found(project in projects(), place in places(), one_in in 4..=20_u64) {
        cause_of(project, place, Step::Draw { one_in }, Disturbance::Random);
    }

    #[test]
    fn a_run_across_midnight_is_found(project in projects(), place in places(), sleep in sleeps()) {
        let cause = cause_of(project, place, Step::CompareDays(sleep), Disturbance::Date);
        prop_assert_eq!(cause.condition().unwrap(), "if it runs across midnight");
    }

    #[test]
    fn a_failure_on_plain_node_alone_is_found(project in projects(), place in places()) {
        let cause = cause_of(project, place, Step::FailOnPlainNode, Disturbance::Plain);
        prop_assert_eq!(cause, Cause::Plain { failures: 3, runs: 3 });
    }

    #[test]
    fn the_least_slowdown_that_reaches_the_timeout_is_found(
        project in suites(), place in places(), work in 1300..4000_u64,
    ) {
        let step = Step::Compute(work * MILLISECOND);
        let cause = cause_of(project, place, step, Disturbance::SlowMachine);
        let Cause::SlowMachine { factor, waits, .. } = cause else { unreachable!() };
        let takes = |factor: f64| waits + (factor * (work * MILLISECOND) as f64) as u64;
        prop_assert!(takes(factor) > 5 * SECOND && takes(factor - 0.5) <= 5 * SECOND, "{cause:?}");
    }

    #[test]
    fn timestamps_tie_only_if_a_faster_machine_could_bring_that_about(
        mut project in projects(), place in places(), short in 1..7_u64, long in 9..900_u64,
    ) {
        let step = Step::ExpectTick(short * MILLISECOND);
        cause_of(project.clone(), place, step, Disturbance::FastMachine);

        project.plant(place, Step::ExpectTick(long * MILLISECOND));
        let report = FakeNode::new(&project).hunt(&Options { max_runs: 12, ..options() });
        prop_assert_eq!(report.summary(), Summary::NothingFound);
    }
}
