//! Idle and active time.

use std::time::Duration;

use phaseloop_phases::{EventLoop, RunMode};

#[test]
fn only_a_waiting_poll_is_idle_and_time_before_the_first_run_is_neither() {
    let event_loop = EventLoop::simulated();
    let ms = Duration::from_millis;
    event_loop.busy_wait(ms(100));
    event_loop.set_timeout(ms(30), move || EventLoop::current().busy_wait(ms(7)));
    event_loop.set_immediate(move || EventLoop::current().busy_wait(ms(10)));
    assert_eq!((event_loop.idle_time(), event_loop.active_time()), (ms(0), ms(0)));

    event_loop.run(RunMode::Default).unwrap();
    assert_eq!((event_loop.idle_time(), event_loop.active_time()), (ms(20), ms(17)));
}
