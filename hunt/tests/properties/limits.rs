//! How much is searched, in how many runs and in what time.

use std::time::Duration;

use phaseloop_hunt::report::{Status, Summary};
use phaseloop_hunt::run::{Executor, Shard};
use phaseloop_hunt::search::Options;
use proptest::prelude::*;

use crate::fake::FakeNode;
use crate::project::{
    Fault, Project, Runner, Step, places, projects, race, runners, sleeps, sound_steps, suites,
};
use crate::{cases, options, sorted, tests_with, usual_options};

fn shards(count: u64) -> impl Iterator<Item = Options> {
    (0..count).map(move |index| Options { shard: Shard { index, count }, ..options() })
}

proptest! {
    #![proptest_config(cases(2))]

    #[test]
    fn a_sound_suite_is_all_searched_and_more_tests_take_no_more_runs(
        runner in runners(), tests in prop::collection::vec(sound_steps(), 5),
    ) {
        let mut runs = Vec::new();
        for copies in [1, 10] {
            let file = Vec::from_iter(tests.iter().cycle().take(copies * tests.len()).cloned());
            let project = Project::new(runner, vec![file; 3]);
            let node = FakeNode::new(&project);
            let report = node.hunt(&usual_options());
            prop_assert_eq!(report.summary(), Summary::NothingFound);
            prop_assert_eq!(report.count(Status::is_searched), project.tests.len());
            runs.push(node.history.borrow().runs);
        }
        prop_assert!(runs[1] <= runs[0], "{runs:?}");
    }
}

proptest! {
    #![proptest_config(cases(16))]

    #[test]
    fn the_shards_of_a_suite_run_and_search_each_test_once(
        project in suites(), count in 2..5_u64,
    ) {
        let mut searched = Vec::new();
        for options in shards(count) {
            let node = FakeNode::new(&project);
            let report = node.hunt(&options);
            prop_assert_eq!(tests_with(Status::Searched, &report), node.started_tests());
            searched.extend(node.started_tests());
        }
        prop_assert_eq!(sorted(searched), sorted(project.tests.iter().map(|it| it.full_name())));
    }

    #[test]
    fn the_shards_of_a_script_make_each_point_late_once(reads in 1..12_usize, count in 2..5_u64) {
        let project = Project::new(Runner::None, vec![vec![vec![Step::Read; reads]]]);
        let (mut points, mut late) = (0, Vec::new());
        for options in shards(count) {
            // A second delay may go to any point, also one of another shard.
            let node = FakeNode::new(&project);
            points += node.hunt(&Options { max_delays: 1, max_runs: u64::MAX, ..options }).coverage.points;
            late.extend(node.history.take().late_jobs);
        }
        let mut distinct = sorted(late.clone());
        distinct.dedup();
        prop_assert_eq!([points, late.len(), distinct.len()], [reads; 3]);
    }

    #[test]
    fn nothing_tried_is_never_a_pass(mut project in projects(), place in places()) {
        project.plant(place, Step::Read);
        let slow = Project { work: Duration::from_secs(20), ..project.clone() };
        let hurried = Options { timeout: Some(Duration::from_secs(10)), ..options() };
        for (project, options) in [
            (&project, Options { max_runs: 1, ..options() }),
            (&project, Options { max_delays: 0, ..options() }),
            (&project, Options { jitter: 0, ..options() }),
            (&project, Options { timeout: Some(Duration::ZERO), ..options() }),
            (&project, Options { texts: vec!["no such test".into()], ..options() }),
            (&slow, hurried),
        ] {
            let summary = FakeNode::new(project).hunt(&options).summary();
            prop_assert_ne!(summary, Summary::NothingFound, "{:?}", options);
        }
    }

    #[test]
    fn a_timeout_holds_to_a_quarter_or_15_seconds(
        mut project in projects(), place in places(), sleep in sleeps(),
        seconds in 1..200_u64, work in 500..20_000_u64,
    ) {
        project.plant(place, race(sleep, Fault::Assertion));
        project.work = Duration::from_millis(work);
        let (node, timeout) = (FakeNode::new(&project), Duration::from_secs(seconds));
        node.hunt(&Options { timeout: Some(timeout), finds_all: true, ..usual_options() });

        prop_assert!(node.elapsed() <= timeout + Duration::from_secs(15).max(timeout / 4));
    }
}
