//! What follows a throw, by where it came from.

use phaseloop_phases::Uncaught;

use crate::helpers::*;

fn queue_jobs_and_throw() {
    queue_jobs();
    throw("it");
}

fn queue_a_throwing_tick() {
    tick(|| throw("it"));
    queue_jobs();
}

#[test]
fn with_no_handler_the_queues_are_lost_and_exit_is_emitted() {
    let (said, error) = failing_script(|| {
        the_loop().on_before_exit(says("never"));
        the_loop().on_exit(|| {
            say("exit");
            queue_jobs();
        });
        immediate(queue_jobs_and_throw);
        immediate(says("never"));
    });
    assert_eq!(said, "exit");
    assert!(matches!(error, Error::Uncaught(message) if message == "it"));
}

#[test]
fn after_a_timer_or_its_tick_the_next_timer_comes_before_any_checkpoint() {
    for thrower in [queue_jobs_and_throw, queue_a_throwing_tick] {
        let said = script(|| {
            catch_throws();
            timeout(1, thrower);
            timeout(1, says("second"));
            timeout(1, says("third"));
        });
        assert_eq!(said, "caught it, second, tick, promise, third");
    }
}

#[test]
fn a_restarted_pass_keeps_its_clock_reading() {
    let said = script(|| {
        catch_throws();
        timeout(1, || {
            immediate(says("immediate"));
            spin(10);
            throw("it");
        });
        timeout(5, says("due meanwhile"));
    });
    assert_eq!(said, "caught it, immediate, due meanwhile");
}

#[test]
fn an_interval_that_throws_keeps_running() {
    let said = script(|| {
        catch_throws();
        let mut is_last = countdown(2);
        the_loop().set_interval(ms(1), move |timer| {
            if is_last() {
                timer.clear();
            }
            throw("it");
        });
    });
    assert_eq!(said, "caught it, caught it");
}

#[test]
fn after_an_immediate_or_its_tick_the_batch_resumes_before_any_checkpoint() {
    for thrower in [queue_jobs_and_throw, queue_a_throwing_tick] {
        let said = script(|| {
            catch_throws();
            immediate(thrower);
            immediate(says("second"));
            immediate(says("third"));
        });
        assert_eq!(said, "caught it, second, tick, promise, third");
    }
}

#[test]
fn after_the_last_immediate_new_ones_run_in_the_same_phase() {
    let said = script(|| {
        catch_throws();
        count_iterations();
        immediate(|| {
            immediate(|| say_with_iteration("nested"));
            queue_jobs_and_throw();
        });
    });
    assert_eq!(said, "caught it, nested in 1, tick, promise");
}

#[test]
fn after_the_tick_of_the_last_immediate_new_ones_wait() {
    let said = script(|| {
        catch_throws();
        count_iterations();
        immediate(|| {
            immediate(|| say_with_iteration("nested"));
            queue_a_throwing_tick();
        });
    });
    assert_eq!(said, "caught it, tick, promise, nested in 2");
}

#[test]
fn after_an_io_callback_jobs_wait_for_the_next_checkpoint() {
    let said = script(|| {
        catch_throws();
        in_the_next_poll(queue_jobs_and_throw);
        in_the_next_poll(says("next callback"));
    });
    assert_eq!(said, "caught it, next callback, tick, promise");
}

#[test]
fn skipped_jobs_run_at_the_start_of_the_check_phase_at_the_latest() {
    let said = script(|| {
        catch_throws();
        immediate(says("immediate"));
        in_the_next_poll(queue_jobs_and_throw);
    });
    assert_eq!(said, "caught it, tick, promise, immediate");
}

#[test]
fn after_a_tick_of_the_main_script_a_due_timer_overtakes_the_rest() {
    let said = script(|| {
        catch_throws();
        timeout(1, says("timer"));
        queue_a_throwing_tick();
        spin(1);
    });
    assert_eq!(said, "caught it, timer, tick, promise");
}

#[test]
fn after_a_microtask_the_queue_carries_on() {
    let said = script(|| {
        catch_throws();
        microtask(queue_jobs_and_throw);
        microtask(says("second"));
    });
    assert_eq!(said, "caught it, second, promise, tick");
}

#[test]
fn after_the_main_script_the_usual_checkpoint_runs() {
    let said = script(|| {
        catch_throws();
        timeout(1, says("timer"));
        spin(1);
        queue_jobs_and_throw();
    });
    assert_eq!(said, "caught it, tick, promise, timer");
}

#[test]
fn a_handled_throw_keeps_the_loop_for_one_iteration() {
    let said = script(|| {
        catch_throws();
        immediate(says("unreferenced")).unref();
        throw("it");
    });
    assert_eq!(said, "caught it, unreferenced");
}

#[test]
fn a_throw_from_the_handler_ends_the_run_with_no_exit_event() {
    let ways: [fn(); 2] =
        [|| throw("again"), || the_loop().throw(Uncaught::exception("again", ()))];
    for throw_again in ways {
        let (said, error) = failing_script(|| {
            the_loop().on_uncaught(move |_| throw_again());
            the_loop().on_exit(says("never"));
            queue_jobs_and_throw();
        });
        assert_eq!(said, "");
        assert!(matches!(error, Error::Uncaught(message) if message == "again"));
    }
}

#[test]
fn the_handler_gets_the_thrown_value_once_the_callback_has_returned() {
    let said = script(|| {
        the_loop().on_uncaught(|uncaught| say(uncaught.value().downcast_ref::<i32>().unwrap()));
        the_loop().throw(Uncaught::exception("seven", 7));
        say("returned");
    });
    assert_eq!(said, "returned, 7");
}

#[test]
fn the_handler_can_replace_itself() {
    let said = script(|| {
        the_loop().on_uncaught(|_| {
            say("first handler");
            catch_throws();
        });
        immediate(|| throw("again"));
        throw("it");
    });
    assert_eq!(said, "first handler, caught again");
}
