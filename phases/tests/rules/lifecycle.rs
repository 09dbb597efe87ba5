//! `beforeExit` and `exit`.

use crate::helpers::*;

fn on_first_before_exit(listener: impl FnOnce() + 'static) {
    let mut listener = Some(listener);
    the_loop().on_before_exit(move || listener.take().map_or((), |listener| listener()));
}

fn announce_the_end() {
    the_loop().on_before_exit(says("beforeExit"));
    the_loop().on_exit(says("exit"));
}

#[test]
fn before_exit_repeats_while_it_revives_the_loop() {
    let said = script(|| {
        announce_the_end();
        on_first_before_exit(|| tick(|| _ = timeout(5, says("timer"))));
    });
    assert_eq!(said, "beforeExit, timer, beforeExit, exit");
}

#[test]
fn jobs_follow_the_last_listener_and_do_not_revive_the_loop() {
    let said = script(|| {
        the_loop().on_before_exit(queue_jobs);
        announce_the_end();
    });
    assert_eq!(said, "beforeExit, tick, promise, exit");
}

#[test]
fn a_revived_loop_starts_with_timers() {
    let said = script(|| {
        on_first_before_exit(|| {
            immediate(says("immediate"));
            timeout(1, says("timer")).unref();
            spin(5);
        });
    });
    assert_eq!(said, "timer, immediate");
}

#[test]
fn a_handled_throw_from_before_exit_skips_its_checkpoint_and_revives_the_loop() {
    let said = script(|| {
        catch_throws();
        on_first_before_exit(|| {
            queue_jobs();
            timeout(1, says("timer"));
            spin(5);
            throw("it");
        });
        announce_the_end();
    });
    assert_eq!(said, "caught it, timer, tick, promise, beforeExit, exit");
}

#[test]
fn after_a_natural_end_exit_listeners_get_microtasks_but_nothing_else() {
    let said = script(|| {
        the_loop().on_exit(|| {
            queue_jobs();
            immediate(says("never"));
        });
        the_loop().on_exit(says("second listener"));
    });
    assert_eq!(said, "second listener, promise");
}

#[test]
fn exit_abandons_every_queue() {
    let said = script(|| {
        announce_the_end();
        the_loop().on_exit(queue_jobs);
        timeout(1, || {
            queue_jobs();
            immediate(says("never"));
            in_the_close_phase(says("never"));
            the_loop().exit();
        });
        timeout(1, says("never"));
    });
    assert_eq!(said, "exit");
}

#[test]
fn exit_inside_an_exit_listener_skips_the_rest() {
    let said = script(|| {
        the_loop().on_exit(|| {
            queue_jobs();
            the_loop().exit();
        });
        the_loop().on_exit(says("never"));
    });
    assert_eq!(said, "");
}

#[test]
fn a_throw_from_an_exit_listener_skips_the_rest() {
    let said = script(|| {
        catch_throws();
        the_loop().on_exit(|| {
            queue_jobs();
            throw("it");
        });
        the_loop().on_exit(says("never"));
    });
    assert_eq!(said, "caught it");
}

#[test]
fn stop_goes_straight_to_exit() {
    let said = script(|| {
        announce_the_end();
        timeout(10, says("never"));
        immediate(|| the_loop().stop());
    });
    assert_eq!(said, "exit");
}

#[test]
fn a_loop_that_has_exited_runs_nothing_more() {
    let event_loop = EventLoop::simulated();
    event_loop.run_main(|| {}).unwrap();
    event_loop.set_immediate(says("never"));
    event_loop.run(RunMode::Default).unwrap();
    assert!(event_loop.has_exited() && !event_loop.is_alive());
    assert_eq!(said(), "");
}
