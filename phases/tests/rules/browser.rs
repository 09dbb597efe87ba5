//! The timing rules of the HTML event loop.

use std::cell::RefCell;

use phaseloop_phases::browser::{Browser, PageGroup, Priority, TaskSource};

use crate::helpers::*;

fn browser() -> Browser {
    the_loop().browser()
}

/// Runs `main` as a page's script on the virtual clock, and tells what was said.
fn page(main: impl FnOnce()) -> String {
    EventLoop::simulated().browser().run(&PageGroup::default(), None, main).unwrap();
    said()
}

fn message(callback: impl FnOnce() + 'static) {
    browser().queue_task(TaskSource::WindowMessages, "message", callback);
}

/// Calls `then` in the last of a chain of 0 ms timers.
fn nest(depth: u32, then: impl FnOnce() + 'static) {
    match depth {
        0 => then(),
        _ => _ = browser().set_timeout(0, move || nest(depth - 1, then)),
    }
}

/// An interval that says when it runs, and then does `work` with the number of the run.
fn repeat(period: u32, runs: u32, work: impl Fn(u32) + 'static) {
    let ((set_id, id), count) = (later(), RefCell::new(0));
    set_id(browser().set_interval(period, move || {
        let run = count.replace_with(|count| *count + 1) + 1;
        say(the_loop().now().as_millis());
        work(run);
        if run == runs {
            browser().cancel(id());
        }
    }));
}

/// Blocking tasks of 10 ms each.
fn run_blocking_tasks(tasks: u32) {
    if tasks > 0 {
        browser().post_task(Priority::Blocking, 0, move || {
            spin(10);
            run_blocking_tasks(tasks - 1);
        });
    }
}

fn idle(name: &'static str, then: impl FnOnce() + 'static) {
    browser().request_idle(0, move |deadline| {
        say_with_time(&format!("{name} until {}", deadline.ends.as_millis()));
        then();
    });
}

#[test]
fn the_seventh_timer_of_a_chain_is_the_first_to_wait() {
    assert_eq!(page(|| nest(6, || say_with_time("sixth"))), "sixth at 0");
    assert_eq!(page(|| nest(7, || say_with_time("seventh"))), "seventh at 4");
}

#[test]
fn the_clamp_leaves_longer_delays_alone() {
    let set = || {
        browser().set_timeout(5, || say_with_time("5"));
        browser().set_timeout(3, || say_with_time("3"));
    };
    assert_eq!(page(|| nest(6, set)), "3 at 4, 5 at 5");
}

#[test]
fn microtasks_inherit_the_nesting_level_and_other_tasks_reset_it() {
    let timer = || nest(1, || say_with_time("timer"));
    assert_eq!(page(|| nest(6, move || microtask(timer))), "timer at 4");
    assert_eq!(page(|| nest(6, move || message(timer))), "timer at 0");
}

#[test]
fn the_seventh_run_of_an_interval_is_the_first_to_wait() {
    assert_eq!(page(|| repeat(0, 8, |_| {})), "0, 0, 0, 0, 0, 0, 4, 8");
}

#[test]
fn an_interval_keeps_to_its_grid_and_skips_missed_beats() {
    let overrun = |run| spin(if run == 2 { 25 } else { 0 });
    assert_eq!(page(|| repeat(10, 5, overrun)), "10, 20, 45, 50, 60");
}

#[test]
fn an_overdue_timer_lands_behind_what_the_task_queued() {
    let said = page(|| {
        browser().set_timeout(1, says("overdue"));
        spin(10);
        message(says("message"));
        browser().set_timeout(0, says("0 ms"));
    });
    assert_eq!(said, "message, 0 ms, overdue");
}

#[test]
fn frames_come_at_sixty_hertz() {
    let said = page(|| {
        browser().request_frame(|_| {
            say_with_time("first");
            browser().request_frame(|_| say_with_time("second"));
        });
    });
    assert_eq!(said, "first at 16, second at 33");
}

#[test]
fn the_frame_of_a_long_task_comes_first() {
    let after = |work| {
        page(|| {
            message(move || {
                message(says("message"));
                browser().request_frame(|_| say("frame"));
                spin(work);
            })
        })
    };
    assert_eq!(after(20), "message, frame");
    assert_eq!(after(30), "frame, message");
}

#[test]
fn blocking_tasks_starve_timers_but_let_a_frame_through() {
    let said = page(|| {
        browser().set_timeout(0, || say_with_time("timer"));
        browser().request_frame(|_| say_with_time("frame"));
        run_blocking_tasks(20);
    });
    assert_eq!(said, "frame at 120, timer at 200");
}

#[test]
fn an_idle_callback_requested_in_a_period_waits_for_the_next() {
    let said = page(|| {
        idle("a", || idle("c", || {}));
        idle("b", || {});
    });
    assert_eq!(said, "a until 50 at 0, b until 50 at 0, c until 100 at 50");
}

#[test]
fn an_idle_period_ends_at_the_next_timer() {
    let said = page(|| {
        browser().set_timeout(20, || {});
        idle("idle", || {});
    });
    assert_eq!(said, "idle until 20 at 0");
}

#[test]
fn an_idle_callback_whose_timeout_passes_runs_once_as_a_task() {
    let said = page(|| {
        browser().request_idle(15, |it| say_with_time(&format!("timed out: {}", it.did_timeout)));
        run_blocking_tasks(3);
    });
    assert_eq!(said, "timed out: true at 30");
}
