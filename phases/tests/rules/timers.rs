//! Node's timer lists.

use std::time::Duration;

use crate::helpers::*;

#[test]
fn odd_delays_become_one_millisecond_and_fractions_are_dropped() {
    let said = script(|| {
        timeout(i32::MAX as u64, || say_with_time("longest"));
        timeout(0, || say_with_time("zero"));
        timeout(1 << 31, || say_with_time("huge"));
        the_loop().set_timeout(Duration::from_micros(1900), || say_with_time("1.9"));
        timeout(1, || say_with_time("one"));
    });
    assert_eq!(said, "zero at 1, huge at 1, 1.9 at 1, one at 1, longest at 2147483647");
}

#[test]
fn a_delay_counts_from_the_call() {
    let said = script(|| {
        timeout(60, || say_with_time("early"));
        spin(50);
        timeout(20, || say_with_time("late"));
    });
    assert_eq!(said, "early at 60, late at 70");
}

#[test]
fn a_tie_goes_to_the_older_list() {
    let said = script(|| {
        timeout(11, says("11 ms"));
        spin(1);
        timeout(10, says("10 ms"));
    });
    assert_eq!(said, "11 ms, 10 ms");
}

#[test]
fn an_overdue_list_runs_whole_before_the_next() {
    let said = script(|| {
        timeout(10, says("due at 10"));
        timeout(15, says("due at 15"));
        spin(20);
        timeout(10, says("due at 30"));
        spin(20);
    });
    assert_eq!(said, "due at 10, due at 30, due at 15");
}

#[test]
fn a_list_that_is_ranked_anew_loses_ties() {
    let said = script(|| {
        timeout(10, says("10 ms"));
        timeout(15, says("15 ms"));
        spin(5);
        timeout(10, says("10 ms again"));
    });
    assert_eq!(said, "10 ms, 15 ms, 10 ms again");
}

#[test]
fn a_timer_that_falls_due_during_a_pass_waits_for_the_next() {
    let said = script(|| {
        timeout(1, || {
            timeout(3, says("inner"));
            spin(10);
            immediate(says("immediate"));
        });
        timeout(2, says("older"));
    });
    assert_eq!(said, "immediate, older, inner");
}

#[test]
fn the_next_pass_is_at_least_a_millisecond_after_the_last_reading() {
    let said = script(|| {
        timeout(1, || {
            spin(10);
            timeout(50, || {});
        });
        timeout(2, || say_with_time("overdue"));
    });
    assert_eq!(said, "overdue at 12");
}

#[test]
fn a_checkpoint_runs_between_timers_and_between_lists() {
    let said = script(|| {
        for (delay, name) in [(1, "a"), (1, "b"), (2, "c")] {
            timeout(delay, move || {
                say(name);
                queue_jobs();
            });
        }
        spin(5);
    });
    assert_eq!(said, "a, tick, promise, b, tick, promise, c, tick, promise");
}

#[test]
fn a_tick_can_clear_the_next_due_timer() {
    let said = script(|| {
        let (keep, second) = later::<phaseloop_phases::Timer>();
        timeout(1, || tick(move || second().clear()));
        keep(timeout(1, says("second")));
        timeout(1, says("third"));
    });
    assert_eq!(said, "third");
}

#[test]
fn a_refresh_from_a_tick_is_too_late_for_the_next_timer() {
    let said = script(|| {
        let (keep, timers) = later::<[phaseloop_phases::Timer; 2]>();
        timeout(30, || tick(move || timers().iter().for_each(|timer| timer.refresh())));
        keep(
            ["second", "third"]
                .map(|name| the_loop().set_reusable_timeout(ms(30), move || say_with_time(name))),
        );
    });
    assert_eq!(said, "second at 30, third at 60");
}

#[test]
fn a_cleared_head_leaves_the_expiry_of_its_list() {
    let said = script(|| {
        let head = timeout(60, says("never"));
        spin(60);
        timeout(60, says("due at 120"));
        timeout(30, says("due at 90"));
        head.clear();
        spin(70);
    });
    assert_eq!(said, "due at 120, due at 90");
}

#[test]
fn clearing_the_only_timer_drops_its_list_if_it_was_referenced() {
    let order = |referenced| {
        script(|| {
            let only = timeout(60, says("never"));
            only.set_ref(referenced);
            spin(60);
            only.clear();
            timeout(30, says("due at 90"));
            timeout(60, says("due at 120"));
            spin(70);
        })
    };
    assert_eq!(order(true), "due at 90, due at 120");
    assert_eq!(order(false), "due at 120, due at 90");
}

#[test]
fn an_interval_counts_from_the_start_of_its_callback() {
    let said = script(|| {
        let mut is_last = countdown(3);
        the_loop().set_interval(ms(10), move |timer| {
            say_with_time("run");
            spin(6);
            if is_last() {
                timer.clear();
            }
        });
    });
    assert_eq!(said, "run at 10, run at 20, run at 30");
}

#[test]
fn a_late_interval_does_not_catch_up() {
    let said = script(|| {
        let mut is_last = countdown(2);
        the_loop().set_interval(ms(10), move |timer| {
            say_with_time("run");
            if is_last() {
                timer.clear();
            }
        });
        spin(55);
    });
    assert_eq!(said, "run at 55, run at 65");
}

#[test]
fn an_interval_rejoins_its_list_after_its_callback_and_before_its_ticks() {
    let said = script(|| {
        let mut is_last = countdown(2);
        the_loop().set_interval(ms(10), move |timer| {
            if is_last() {
                say("interval");
                return timer.clear();
            }
            tick(|| _ = timeout(10, says("from a tick")));
            timeout(10, says("from the callback"));
        });
    });
    assert_eq!(said, "from the callback, interval, from a tick");
}

#[test]
fn refresh_moves_a_timer_to_the_back() {
    let said = script(|| {
        let first = timeout(10, says("first"));
        timeout(10, says("second"));
        first.refresh();
    });
    assert_eq!(said, "second, first");
}

#[test]
fn refresh_keeps_the_ref_flag() {
    let said = script(|| {
        let timer = timeout(10, says("never")).unref();
        timer.refresh();
        assert!(!timer.has_ref());
    });
    assert_eq!(said, "");
}

#[test]
fn refresh_revives_a_fired_timer_but_not_a_cleared_one() {
    let said = script(|| {
        let fired = the_loop().set_reusable_timeout(ms(5), || say_with_time("fired"));
        let cleared = the_loop().set_reusable_timeout(ms(5), says("never"));
        cleared.clear();
        timeout(20, move || {
            fired.refresh();
            cleared.refresh();
        });
    });
    assert_eq!(said, "fired at 5, fired at 25");
}

#[test]
fn a_timer_can_refresh_itself() {
    let said = script(|| {
        let (keep, itself) = later::<phaseloop_phases::Timer>();
        let mut is_last = countdown(2);
        keep(the_loop().set_reusable_timeout(ms(5), move || {
            say_with_time("run");
            if !is_last() {
                itself().refresh();
            }
        }));
    });
    assert_eq!(said, "run at 5, run at 10");
}
