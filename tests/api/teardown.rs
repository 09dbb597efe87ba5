//! Scheduling from a `Drop` while the loop goes down.

use std::cell::OnceCell;
use std::future::pending;

use phaseloop::*;

use crate::support::*;

struct Guard(fn());

impl Drop for Guard {
    fn drop(&mut self) {
        self.0();
    }
}

fn hold_for_ever(guard: Guard) {
    spawn(async move {
        let _guard = guard;
        pending::<()>().await;
    });
}

fn schedule_one_of_each() {
    let never = || {
        let dropped = LogOnDrop("dropped");
        move || log(format!("{} too late", { dropped }.0))
    };
    set_timeout(MS, never());
    set_immediate(never());
    next_tick(never());
    let [after_sleep, after_promise, after_read] = [(); 3].map(|()| never());
    spawn(async { (sleep(MS).await, after_sleep()) });
    Promise::<_>::resolve(()).then(|()| after_promise());
    fs::read("Cargo.toml", |_| after_read());
    spawn_blocking(|| log("worked too late"));
    try_spawn(async { Err::<(), _>("unseen") });
}

#[test]
fn what_is_scheduled_is_dropped_and_never_runs() {
    let result = block_on(async {
        hold_for_ever(Guard(schedule_one_of_each));
        let guard = Guard(schedule_one_of_each);
        set_timeout(60_000 * MS, || drop(guard));
        let guard = Guard(|| _ = net::connect("127.0.0.1:9").write("never sent"));
        process::on_before_exit(move || _ = &guard);
    });
    assert!(result.is_ok());
    assert_eq!(logged(), ["dropped"; 12].join(", "));
    assert!(std::panic::catch_unwind(|| next_tick(|| {})).is_err(), "no loop is left behind");
}

#[test]
fn a_guard_that_restarts_its_task_comes_to_an_end() {
    fn restart() {
        log("start");
        hold_for_ever(Guard(restart));
    }
    assert!(simulate(restart).starts_with("start, start"));
}

#[test]
fn the_loop_may_go_down_with_its_thread() {
    thread_local!(static LOOP: OnceCell<EventLoop> = const { OnceCell::new() });
    fn schedule() {
        spawn(sleep(MS));
        net::connect("127.0.0.1:9");
    }
    let guards = || {
        net::create_server(|_| {}).listen("127.0.0.1:9").unref();
        net::connect("127.0.0.1:9").destroy();
        (0..2).for_each(|_| hold_for_ever(Guard(schedule)));
    };
    let run = move || LOOP.with(|it| it.get_or_init(EventLoop::simulated).run_main(guards).is_ok());
    assert!(std::thread::spawn(run).join().unwrap());
}
