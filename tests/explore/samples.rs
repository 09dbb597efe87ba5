//! Seeded samples of a search that is too large to finish.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use phaseloop::explore::{Explorer, Log, Report, replay};
use phaseloop::fs;

fn eight_jobs(log: Log) {
    for name in 0..8 {
        let log = log.clone();
        fs::metadata(".", move |_| log.line(name));
    }
}

fn sample(seed: u64, runs: u64, main: fn(Log)) -> Report {
    Explorer::new().delays(4).sample(seed, runs).explore(main)
}

fn passes(assertion: impl FnOnce()) -> bool {
    catch_unwind(AssertUnwindSafe(assertion)).is_ok()
}

#[test]
fn a_seed_gives_the_same_runs_each_time_and_another_seed_others() {
    let tokens = |seed| {
        let report = sample(seed, 150, eight_jobs);
        assert_eq!(report.runs(), 150);
        Vec::from_iter(report.outcomes().iter().map(|it| it.replay_token().to_owned()))
    };
    assert_eq!(tokens(1), tokens(1));
    assert_ne!(tokens(1), tokens(2));
}

#[test]
fn a_sample_reaches_the_most_delays_and_its_tokens_replay() {
    let report = sample(1, 300, eight_jobs);
    let deepest = report.outcomes().last().unwrap();
    assert_eq!(deepest.because().len(), 4);
    assert_eq!(replay(deepest.replay_token(), eight_jobs).unwrap().output(), deepest.output());
    assert!(!passes(|| _ = report.assert_sample_success()));
}

#[test]
fn a_sample_is_never_complete_and_only_its_own_assertion_accepts_it() {
    let report = sample(7, 1000, |log| log.line("done"));
    let text = report.to_string();
    assert!(
        !report.is_complete() && !text.contains("complete") && text.contains("seed 7"),
        "{text}"
    );
    assert_eq!(report.assert_sample_success().output(), "done\n");
    assert!(!passes(|| _ = report.assert_success()));
}

#[test]
fn a_sample_that_fails_or_is_cut_short_is_not_accepted() {
    let out_of_time = Explorer::new().sample(1, 10).timeout(Duration::ZERO).explore(|_| {});
    let with_stray_task = sample(1, 10, |_| _ = phaseloop::spawn(std::future::pending::<()>()));
    for report in [out_of_time, with_stray_task, sample(1, 10, |_| panic!("wrong"))] {
        assert!(!passes(|| _ = report.assert_sample_success()), "{report}");
    }
}
