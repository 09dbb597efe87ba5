//! The phases of an iteration, watchers, run modes, and how long a poll waits.

use phaseloop_phases::Watcher;

use crate::helpers::*;

fn says_once(words: &'static str) -> impl FnMut(Watcher) {
    move |watcher| {
        say(words);
        watcher.stop();
    }
}

#[test]
fn phases_run_in_libuvs_order() {
    let said = script(|| {
        with_connection(|near, _| {
            timeout(1, move || {
                timeout(1, says("timers"));
                in_the_close_phase(says("close"));
                immediate(says("immediate"));
                the_loop().on_check(says_once("check"));
                in_the_next_poll(move || {
                    say("poll");
                    near.write(vec![1], |_| say("pending again")).unwrap();
                });
                the_loop().on_prepare(says_once("prepare"));
                the_loop().on_idle(says_once("idle"));
                near.write(vec![1], |_| say("pending")).unwrap();
                spin(1);
            });
        });
    });
    assert_eq!(
        said,
        "pending, idle, prepare, poll, pending again, check, immediate, close, timers"
    );
}

#[test]
fn the_start_up_race_is_decided_by_the_millisecond_boundary() {
    let race = |work_micros| {
        script(|| {
            timeout(0, says("timeout"));
            immediate(says("immediate"));
            the_loop().busy_wait(std::time::Duration::from_micros(work_micros));
        })
    };
    assert_eq!(race(999), "immediate, timeout");
    assert_eq!(race(1000), "timeout, immediate");
}

#[test]
fn in_a_poll_callback_an_immediate_beats_even_overdue_timers() {
    both_drivers_say("immediate, timeout", || {
        in_the_next_poll(|| {
            timeout(0, says("timeout"));
            immediate(says("immediate"));
            spin(3);
        });
    });
}

#[test]
fn the_first_timer_pass_is_followed_by_a_whole_iteration() {
    let said = script(|| {
        timeout(1, || {
            say("timer");
            immediate(|| {
                say("unreferenced");
                immediate(says("never")).unref();
            })
            .unref();
        });
        spin(5);
    });
    assert_eq!(said, "timer, unreferenced");
}

#[test]
fn nothing_runs_in_a_loop_that_is_not_alive() {
    let said = script(|| {
        timeout(1, says("timer")).unref();
        immediate(says("immediate")).unref();
        the_loop().on_idle(says_once("idle")).set_ref(false);
        spin(5);
    });
    assert_eq!(said, "");
}

#[test]
fn the_last_iteration_still_runs_due_timers() {
    let said = script(|| {
        immediate(|| {
            timeout(1, says("due")).unref();
            timeout(800, says("far off")).unref();
            spin(5);
        });
    });
    assert_eq!(said, "due");
}

#[test]
fn watchers_run_newest_first_in_every_iteration() {
    for watch in [EventLoop::on_idle, EventLoop::on_prepare, EventLoop::on_check] {
        let said = script(|| {
            // Prepare and check watchers alone would let the poll sleep for ever.
            the_loop().on_idle(|_| {}).set_ref(false);
            for name in ["old", "new"] {
                let mut is_last = countdown(2);
                let callback: Box<dyn FnMut(Watcher)> = Box::new(move |watcher| {
                    say(name);
                    if is_last() {
                        watcher.stop();
                    }
                });
                watch(&the_loop(), callback);
            }
        });
        assert_eq!(said, "new, old, new, old");
    }
}

#[test]
fn a_watcher_started_in_its_own_phase_waits_an_iteration() {
    let said = script(|| {
        the_loop().on_idle(|watcher| {
            watcher.stop();
            the_loop().on_idle(says_once("started"));
        });
        immediate(says("immediate"));
    });
    assert_eq!(said, "immediate, started");
}

#[test]
fn a_watcher_stopped_before_its_turn_is_skipped() {
    let said = script(|| {
        the_loop().on_check(says_once("oldest"));
        let skipped = the_loop().on_check(says_once("never"));
        the_loop().on_check(move |watcher| {
            watcher.stop();
            skipped.stop();
        });
        immediate(|| {});
    });
    assert_eq!(said, "oldest");
}

#[test]
fn handles_close_last_closed_first_and_one_closed_meanwhile_waits() {
    let said = script(|| {
        count_iterations();
        in_the_close_phase(|| say_with_iteration("first"));
        in_the_close_phase(|| {
            say_with_iteration("second");
            in_the_close_phase(|| say_with_iteration("nested"));
        });
    });
    assert_eq!(said, "second in 1, first in 1, nested in 2");
}

#[test]
fn the_poll_sleeps_until_the_nearest_timer_referenced_or_not() {
    let said = script(|| {
        count_iterations();
        timeout(5000, || {
            say_with_time("referenced");
            say_with_iteration("ended");
        });
        timeout(30, || say_with_time("unreferenced")).unref();
    });
    assert_eq!(said, "unreferenced at 30, referenced at 5000, ended in 2");
}

#[test]
fn the_poll_does_not_sleep_while_there_is_other_work() {
    let reasons: [fn(); 4] = [
        || _ = immediate(|| {}),
        || in_the_close_phase(|| {}),
        || the_loop().on_idle(|_| {}).set_ref(false),
        || _ = the_loop().on_prepare(|_| the_loop().stop()),
    ];
    for reason in reasons {
        let said = script(|| {
            timeout(100, || {});
            the_loop().on_check(|_| {
                say_with_time("check");
                the_loop().exit();
            });
            reason();
        });
        assert_eq!(said, "check at 0");
    }
}

#[test]
fn the_poll_does_not_sleep_for_unreferenced_timers_alone() {
    let said = script(|| {
        timeout(100, says("never")).unref();
        the_loop().on_prepare(Watcher::stop);
        the_loop().on_exit(|| say_with_time("exit"));
    });
    assert_eq!(said, "exit at 0");
}

#[test]
fn a_timer_set_just_before_the_poll_shortens_it() {
    let said = script(|| {
        timeout(100, || {});
        the_loop().on_prepare(|watcher| {
            watcher.stop();
            timeout(5, || say_with_time("near"));
        });
    });
    assert_eq!(said, "near at 5");
}

#[test]
fn time_spent_in_callbacks_comes_off_the_sleep() {
    let said = script(|| {
        timeout(300, || say_with_time("due"));
        timeout(20, || spin(200));
    });
    assert_eq!(said, "due at 300");
}

#[test]
fn a_simulated_poll_that_nothing_can_end_is_an_error() {
    let (_, error) = failing_script(|| _ = the_loop().on_wakeup(|_| {}));
    assert!(matches!(error, Error::Stalled));
}

#[test]
fn an_idle_loop_sleeps_and_no_timer_is_early() {
    let said = real_script(|| {
        with_connection(|near, far| {
            near.read(|_| panic!("nothing was sent"));
            far.read(|_| panic!("nothing was sent"));
            count_iterations();
            let start = the_loop().now();
            timeout(50, move || {
                assert!(the_loop().now() - start > ms(49));
                assert!(iteration() <= 2, "{} iterations", iteration());
                near.close(says("slept"));
                far.close(|| {});
            });
        });
    });
    assert_eq!(said, "slept");
}

#[test]
fn once_runs_one_iteration_and_waits_in_it() {
    let event_loop = EventLoop::simulated();
    event_loop.set_timeout(ms(10), || say_with_time("first"));
    event_loop.set_timeout(ms(20), || say_with_time("second"));
    event_loop.run(RunMode::Once).unwrap();
    assert_eq!(said(), "first at 10");
    assert!(event_loop.is_alive());
}

#[test]
fn once_does_not_wait_if_there_was_idle_work_at_the_top() {
    let event_loop = EventLoop::simulated();
    event_loop.set_timeout(ms(10), says("timer"));
    event_loop.on_idle(says_once("idle"));
    event_loop.run(RunMode::Once).unwrap();
    assert_eq!(said(), "idle");
}

#[test]
fn no_wait_never_waits() {
    let event_loop = EventLoop::simulated();
    event_loop.set_timeout(ms(10), says("timer"));
    event_loop.on_check(|_| say_with_time("check"));
    event_loop.run(RunMode::NoWait).unwrap();
    assert_eq!(said(), "check at 0");
}

#[test]
fn only_the_default_mode_has_a_timer_pass_before_the_loop() {
    for (mode, expected) in [
        (RunMode::Default, "timer, immediate"),
        (RunMode::Once, "immediate, timer"),
        (RunMode::NoWait, "immediate, timer"),
    ] {
        let event_loop = EventLoop::simulated();
        event_loop.set_timeout(ms(1), says("timer"));
        event_loop.set_immediate(says("immediate"));
        event_loop.busy_wait(ms(5));
        event_loop.run(mode).unwrap();
        assert_eq!(said(), expected, "{mode:?}");
    }
}

#[test]
fn stop_lets_the_iteration_finish_and_is_then_forgotten() {
    let event_loop = EventLoop::simulated();
    event_loop.set_immediate(|| {
        the_loop().stop();
        immediate(says("next run"));
        in_the_close_phase(says("close"));
        timeout(1, says("timer"));
        spin(1);
    });
    event_loop.run(RunMode::Default).unwrap();
    assert_eq!(said(), "close, timer");
    event_loop.run(RunMode::Default).unwrap();
    assert_eq!(said(), "next run");
}

#[test]
fn a_stop_before_the_run_skips_that_run_only() {
    let event_loop = EventLoop::simulated();
    event_loop.set_immediate(says("immediate"));
    event_loop.stop();
    event_loop.run(RunMode::Default).unwrap();
    assert_eq!(said(), "");
    event_loop.run(RunMode::Default).unwrap();
    assert_eq!(said(), "immediate");
}

#[test]
fn a_run_inside_a_run_is_refused_and_harms_nothing() {
    let said = script(|| {
        immediate(|| {
            assert!(matches!(the_loop().run(RunMode::Once), Err(Error::AlreadyRunning)));
            let other = EventLoop::simulated().run_main(says("never"));
            assert!(matches!(other, Err(Error::AlreadyRunning)));
            immediate(says("carried on"));
        });
    });
    assert_eq!(said, "carried on");
}
