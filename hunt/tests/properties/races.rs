//! What is found, and what a finding says.

use phaseloop_hunt::protocol::{Kind, MILLISECOND};
use phaseloop_hunt::report::{Status, Summary};
use phaseloop_hunt::run::Ending;
use phaseloop_hunt::search::{MARGIN, Options, Outcome};
use proptest::prelude::*;
use proptest::sample::select;

use crate::fake::FakeNode;
use crate::project::{Fault, Project, Step, When, places, projects, race, runners, sleeps, suites};
use crate::{cases, find_all, found, options, sorted, tests_with, usual_options};

proptest! {
    #![proptest_config(cases(16))]

    #[test]
    fn a_race_is_found_and_shrunk_to_its_least_form(
        mut project in projects(), place in places(), sleep in sleeps(), writes in 1..=2_usize,
    ) {
        let flaky = project.plant(place, Step::Race { writes, sleep, fault: Fault::Assertion });
        let report = FakeNode::new(&project).hunt(&usual_options());

        prop_assert_eq!(found(&report), [flaky]);
        let finding = &report.findings[0];
        prop_assert_eq!(&finding.other_tests, &[]);
        prop_assert_eq!(finding.token.delays.len(), writes);
        for delay in &finding.token.delays {
            prop_assert_eq!(delay.kind, Kind::Job);
            prop_assert!(delay.lateness.amount.abs_diff(sleep) <= MARGIN, "{delay:?}");
        }
    }

    #[test]
    fn a_token_runs_its_test_alone_and_fails_even_after_an_edit(
        mut project in suites(), place in places(), sleep in sleeps(),
    ) {
        let flaky = project.plant(place, race(sleep, Fault::Assertion));
        let token = FakeNode::new(&project).hunt(&options()).findings[0].token.encode();

        // A new first line changes every exact key.
        project.tests.iter_mut().for_each(|test| test.steps.insert(0, Step::Read));
        let node = FakeNode::new(&project);
        prop_assert_eq!(node.replay(&token), Ending::Exit(1));
        prop_assert_eq!(node.started_tests(), [flaky]);
    }

    #[test]
    fn every_flaky_test_is_found_when_all_are_asked_for(
        mut project in suites(), races in prop::collection::vec((places(), sleeps()), 2..5),
    ) {
        let plant = |(place, sleep)| project.plant(place, race(sleep, Fault::Assertion));
        let flaky = sorted(races.into_iter().map(plant));
        let report = FakeNode::new(&project).hunt(&find_all());

        // Two races in one test fail in two places, so each is a finding.
        prop_assert_eq!(found(&report), flaky);
        prop_assert_eq!(report.count(Status::is_searched), project.tests.len());
    }

    #[test]
    fn a_test_that_always_fails_is_listed_and_the_others_are_hunted(
        mut project in suites(), places in [places(), places()], sleep in sleeps(),
        fault in select(&[Fault::Assertion, Fault::Crash, Fault::Hang][..]),
    ) {
        let steps = [Step::GoWrong(When::Always, fault), race(sleep, Fault::Assertion)];
        let [red, flaky] = project.plant_in_order(places, steps);
        let report = FakeNode::new(&project).hunt(&find_all());

        prop_assert_eq!(tests_with(Status::AlwaysFails, &report), [red]);
        prop_assert_eq!(found(&report), [flaky]);
        prop_assert_eq!(report.count(Status::is_searched), project.tests.len() - 1);
    }

    #[test]
    fn a_test_that_fails_only_after_an_earlier_one_keeps_and_names_it(
        mut project in suites(), places in [places(), places()], sleep in sleeps(),
    ) {
        let then = race(sleep, Fault::Assertion).into();
        let steps = [Step::SetGlobal, Step::IfGlobal { is_set: true, then }];
        let [earlier, flaky] = project.plant_in_order(places, steps);
        let report = FakeNode::new(&project).hunt(&options());

        prop_assert_eq!(found(&report), [flaky.as_str()]);
        let finding = &report.findings[0];
        prop_assert_eq!(sorted(finding.other_tests.iter().map(|it| it.to_string())), [&*earlier]);
        let node = FakeNode::new(&project);
        prop_assert_eq!(node.replay(&finding.token.encode()), Ending::Exit(1));
        prop_assert_eq!(node.started_tests(), [earlier, flaky]);
    }

    #[test]
    fn aiming_at_a_test_finds_a_race_that_it_has_only_after_an_earlier_one(
        runner in runners(), sleep in sleeps(),
    ) {
        let later = Step::IfGlobal { is_set: true, then: race(sleep, Fault::Assertion).into() };
        let project = Project::new(runner, vec![vec![vec![Step::SetGlobal], vec![later]]]);
        let texts = vec![project.tests[1].full_name()];
        let report = FakeNode::new(&project).hunt(&Options { texts: texts.clone(), ..options() });

        prop_assert_eq!(found(&report), texts);
    }

    #[test]
    fn a_test_that_passes_only_after_an_earlier_one_is_still_searched(
        mut project in suites(), places in [places(), places()], sleep in sleeps(), is_flaky: bool,
    ) {
        let then = Step::GoWrong(When::Always, Fault::Assertion).into();
        let steps = [Step::SetGlobal, Step::IfGlobal { is_set: false, then }];
        let [_, later] = project.plant_in_order(places, steps);
        let test = project.tests.iter_mut().find(|test| test.full_name() == later).unwrap();
        test.steps.extend(is_flaky.then_some(race(sleep, Fault::Assertion)));
        let report = FakeNode::new(&project).hunt(&find_all());

        prop_assert_eq!(found(&report), Vec::from_iter(is_flaky.then_some(later)));
        prop_assert_eq!(report.count(Status::is_searched), project.tests.len());
    }

    #[test]
    fn reaching_a_timeout_only_through_our_delays_is_no_finding(
        mut project in suites(), slack in 1..300_u64,
    ) {
        for test in &mut project.tests {
            let length = |step: &Step| if let Step::Sleep(length) = step { *length } else { 0 };
            test.timeout = test.steps.iter().map(length).sum::<u64>() + slack * MILLISECOND;
        }
        let report = FakeNode::new(&project).hunt(&options());

        prop_assert_eq!(report.summary(), Summary::NothingFound);
    }

    #[test]
    fn a_crash_or_hang_goes_to_its_test_and_does_not_starve_the_others(
        mut project in suites(), places in [places(), places()], sleep in sleeps(),
        fault in select(&[Fault::Crash, Fault::Hang][..]),
    ) {
        let steps = [race(sleep, fault), race(sleep, Fault::Assertion)];
        let flaky = project.plant_in_order(places, steps);
        let report = FakeNode::new(&project).hunt(&find_all());

        prop_assert_eq!(found(&report), flaky.clone());
        let fatal = report.findings.iter().find(|it| it.test.to_string() == flaky[0]).unwrap();
        let outcome = if fault == Fault::Crash { Outcome::Crashed } else { Outcome::NeverEnds };
        prop_assert_eq!(&fatal.outcome, &outcome);
        prop_assert_eq!(report.count(Status::is_searched), project.tests.len());
    }

    #[test]
    fn an_error_after_a_test_goes_to_its_file_and_names_the_test(
        mut project in suites(), place in places(), sleep in sleeps(),
    ) {
        let starter = project.plant(place, race(sleep, Fault::ErrorAfterTest));
        let report = FakeNode::new(&project).hunt(&find_all());

        prop_assert_eq!(found(&report), [starter]);
        prop_assert!(report.findings[0].is_outside_test);
        prop_assert_eq!(&report.findings[0].other_tests, &[]);
        prop_assert_eq!(report.count(Status::is_searched), project.tests.len());
    }
}
