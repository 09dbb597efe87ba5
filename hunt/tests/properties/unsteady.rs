//! Failures that do not come from a delay.

use phaseloop_hunt::protocol::MILLISECOND;
use phaseloop_hunt::report::{Disturbance, Summary};
use proptest::prelude::*;

use crate::fake::FakeNode;
use crate::project::{Fault, Runner, Step, When, places, projects, race};
use crate::{cases, found, options};

fn by_chance() -> impl Strategy<Value = When> {
    (2..80_u64, any::<u64>()).prop_map(|(percent, seed)| When::ByChance { percent, seed })
}

fn by_turns() -> impl Strategy<Value = When> {
    (2..8_u64, 0..8_u64).prop_map(|(period, offset)| When::ByTurns { period, offset })
}

proptest! {
    #![proptest_config(cases(48))]

    #[test]
    fn a_failure_by_chance_or_by_turns_is_no_pass_and_is_blamed_on_nothing(
        mut project in projects(), place in places(), when in prop_oneof![by_chance(), by_turns()],
    ) {
        project.plant(place, Step::GoWrong(when, Fault::Assertion));
        let node = FakeNode::new(&project);
        let report = node.hunt(&options());

        prop_assert!(report.findings.iter().all(|it| it.kind() == Disturbance::Plain));
        if node.history.borrow().faults > 0 {
            prop_assert_ne!(report.summary(), Summary::NothingFound);
        }
    }

    #[test]
    fn a_failure_under_load_is_no_pass_and_its_race_is_found_without_more_long_runs(
        mut project in projects(), place in places(), has_race: bool,
    ) {
        prop_assume!(project.runner != Runner::None);
        let name = project.plant(place, Step::FailUnderLoad);
        if has_race {
            project.plant(place, race(20 * MILLISECOND, Fault::Assertion));
        }
        let node = FakeNode::new(&project);
        let report = node.hunt(&options());

        prop_assert_eq!(node.history.borrow().loaded_runs, 1);
        prop_assert_eq!(found(&report), Vec::from_iter(has_race.then_some(name)));
        prop_assert_eq!(report.summary(), if has_race { Summary::Found } else { Summary::Unsteady });
    }

    #[test]
    fn a_failure_that_came_only_once_is_not_a_pass(
        mut project in projects(), place in places(), turn in 0..4_u64,
    ) {
        let when = When::ByTurns { period: 1_000_000, offset: 1_000_000 - turn };
        project.plant(place, Step::GoWrong(when, Fault::Assertion));
        let node = FakeNode::new(&project);
        let report = node.hunt(&options());

        if node.history.borrow().faults > 0 {
            let is_plain = report.findings.iter().map(|it| it.kind()).eq([Disturbance::Plain]);
            prop_assert!(report.summary() == Summary::Unsteady || is_plain);
        }
    }
}
