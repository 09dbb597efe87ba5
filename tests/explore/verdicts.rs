use std::collections::HashSet;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use phaseloop::explore::{Explorer, Log, Report, replay};
use phaseloop::{Promise, fs, set_immediate, set_timeout, spawn, spawn_blocking};

fn fails_assertion(report: &Report) -> bool {
    catch_unwind(AssertUnwindSafe(|| _ = report.assert_success())).is_err()
}

#[test]
fn a_task_that_never_finishes_fails_only_the_stricter_assertion() {
    let report = Explorer::new().explore(|_| _ = spawn(std::future::pending::<()>()));
    let [task] = report.assert_one_outcome().stray_tasks() else { panic!("{report}") };
    assert_eq!((task.spawned_at().line(), task.error()), (line!() - 2, None));
    assert!(fails_assertion(&report) && report.to_string().contains("never finished"));
}

#[test]
fn a_deadlock_in_one_order_is_found_though_the_output_is_the_same() {
    fn main(_: Log) {
        let (ready, resolver) = Promise::<()>::with_resolvers();
        spawn(async { _ = ready.await });
        let release = set_immediate(move || resolver.resolve(()));
        set_timeout(Duration::ZERO, move || release.clear());
    }
    let report = Explorer::new().explore(main);
    let outcome = report.assert_one_outcome();
    let strays = |token| replay(token, main).unwrap().stray_tasks().len();
    assert_eq!(strays(outcome.replay_token()), 0);
    assert_eq!(strays(outcome.stray_tasks()[0].replay_token()), 1);
}

#[test]
fn an_error_that_nothing_awaits_is_reported_whatever_its_type() {
    struct Custom;
    let report = Explorer::new().explore(|_| {
        spawn(async { fs::promises::read("absent").await.map(drop) });
        spawn_blocking(|| Err::<u8, _>(Custom));
    });
    let errors = report.outcomes()[0].stray_tasks().iter().map(|task| task.error().unwrap());
    let [file, custom] = errors.collect::<Vec<_>>()[..] else { panic!("{report}") };
    assert!(file.contains("No such file") && custom.contains("Custom"), "{report}");
    assert!(fails_assertion(&report));
}

#[test]
fn successes_and_awaited_errors_are_not_stray() {
    let report = Explorer::new().explore(|_| {
        spawn(async { io::Result::Ok(5) });
        spawn(async { Some(5) });
        let failing = spawn(async { Err::<(), _>("seen") });
        spawn(async { assert!(failing.await.is_err()) });
    });
    report.assert_success();
}

#[test]
fn a_closure_that_differs_by_itself_is_not_called_a_race_or_fine() {
    let with_timers = |log: Log| {
        for name in HashSet::from(["a", "b", "c", "d", "e"]) {
            set_timeout(Duration::ZERO, log.later(name));
        }
    };
    let at_once = |log: Log| HashSet::from(["a", "b", "c"]).iter().for_each(|name| log.line(name));
    for report in [Explorer::new().explore(with_timers), Explorer::new().explore(at_once)] {
        assert!(!report.is_complete() && report.outcomes().is_empty(), "{report}");
        assert!(report.to_string().contains("does not do the same each time"), "{report}");
    }
}

#[test]
fn a_written_file_has_the_real_date() {
    let report = Explorer::new().explore(|log| {
        spawn(async move {
            fs::promises::write("new", "").await?;
            let age = fs::promises::metadata("new")
                .await?
                .modified()
                .unwrap()
                .elapsed()
                .unwrap_or_default();
            log.line(age < Duration::from_secs(3600));
            io::Result::Ok(())
        });
    });
    assert_eq!(report.assert_success().output(), "true\n");
}
