//! The batch of a check phase.

use phaseloop_phases::Immediate;

use crate::helpers::*;

#[test]
fn a_checkpoint_runs_between_immediates() {
    let said = script(|| {
        for name in ["a", "b"] {
            immediate(move || {
                say(name);
                queue_jobs();
            });
        }
    });
    assert_eq!(said, "a, tick, promise, b, tick, promise");
}

#[test]
fn immediates_set_during_the_phase_wait_an_iteration() {
    let said = script(|| {
        count_iterations();
        immediate(|| {
            tick(|| _ = immediate(|| say_with_iteration("from a tick")));
            immediate(|| say_with_iteration("nested"));
        });
        immediate(|| say_with_iteration("second"));
    });
    assert_eq!(said, "second in 1, nested in 2, from a tick in 2");
}

#[test]
fn an_immediate_from_a_timer_joins_the_waiting_batch() {
    let said = script(|| {
        count_iterations();
        immediate(|| say_with_iteration("waiting"));
        timeout(1, || _ = immediate(|| say_with_iteration("joined")));
        spin(1);
    });
    assert_eq!(said, "waiting in 1, joined in 1");
}

#[test]
fn clear_reaches_into_the_running_batch() {
    let said = script(|| {
        let (keep, doomed) = later::<[Immediate; 2]>();
        immediate(move || {
            let [next, other] = doomed();
            other.clear();
            tick(move || next.clear());
        });
        keep([immediate(says("never")), immediate(says("never"))]);
        immediate(says("last"));
    });
    assert_eq!(said, "last");
}

#[test]
fn has_ref_is_false_once_started_or_cleared() {
    let said = script(|| {
        let (keep, itself) = later::<Immediate>();
        let waiting = immediate(move || say(itself().has_ref()));
        keep(waiting);
        say(waiting.has_ref());
        let cleared = immediate(says("never"));
        cleared.clear();
        say(cleared.has_ref());
    });
    assert_eq!(said, "true, false, false");
}

#[test]
fn an_unreferenced_immediate_keeps_its_place_but_causes_no_iteration() {
    let said = script(|| {
        immediate(says("unreferenced")).unref();
        immediate(|| {
            say("referenced");
            immediate(says("never")).unref();
        });
    });
    assert_eq!(said, "unreferenced, referenced");
}

#[test]
fn an_unreferenced_immediate_does_not_shorten_the_poll() {
    let said = script(|| {
        timeout(100, says("timer"));
        immediate(|| say_with_time("immediate")).unref();
    });
    assert_eq!(said, "immediate at 100, timer");
}

#[test]
fn an_unreferenced_immediate_runs_if_before_exit_revives_the_loop() {
    let said = script(|| {
        immediate(says("unreferenced")).unref();
        let mut is_last = countdown(2);
        the_loop().on_before_exit(move || {
            say("beforeExit");
            if !is_last() {
                timeout(1, || {});
            }
        });
    });
    assert_eq!(said, "beforeExit, unreferenced, beforeExit");
}
