use std::future::{pending, poll_fn};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::task::{Poll, Waker};
use std::thread;

use phaseloop::*;

use crate::support::*;

/// A task that logs every poll and never finishes, and its waker.
fn spawn_probe(name: &'static str) -> Waker {
    let (sender, receiver) = mpsc::channel();
    spawn(poll_fn(move |context| {
        log(name);
        sender.send(context.waker().clone()).ok();
        Poll::<()>::Pending
    }));
    receiver.try_recv().unwrap()
}

#[test]
fn a_task_starts_at_once_and_wakes_coalesce_into_one_microtask() {
    let order = simulate(|| {
        let waker = spawn_probe("poll");
        queue_microtask(|| log("before"));
        waker.wake_by_ref();
        queue_microtask(|| log("after"));
        waker.wake();
        next_tick(|| log("tick"));
    });
    assert_eq!(order, "poll, tick, before, poll, after");
}

#[test]
fn a_wake_from_another_thread_resumes_a_referenced_task() {
    run(|| {
        let (done, mut is_started) = (Arc::new(AtomicBool::new(false)), false);
        let other_thread = poll_fn(move |context| {
            if !std::mem::replace(&mut is_started, true) {
                let (done, waker) = (done.clone(), context.waker().clone());
                thread::spawn(move || {
                    thread::sleep(10 * MS);
                    done.store(true, Ordering::SeqCst);
                    waker.wake();
                });
                return Poll::Pending;
            }
            Poll::Ready(done.load(Ordering::SeqCst))
        });
        let task = spawn(async {
            log(other_thread.await);
            next_tick(|| log("tick"));
            queue_microtask(|| log("microtask"));
        });
        task.set_ref(true);
    })
    .unwrap();
    // The microtask beats the tick only because the task itself ran as one.
    assert_eq!(logged(), "true, microtask, tick");
}

#[test]
fn a_waiting_task_does_not_keep_the_loop_alive_and_is_dropped_with_it() {
    let order = simulate(|| {
        let task = spawn(async {
            let _guard = LogOnDrop("dropped");
            pending::<()>().await;
        });
        task.set_ref(true);
        task.set_ref(false);
        process::on_exit(|| log("exit"));
    });
    assert_eq!(order, "exit, dropped");
}

#[test]
fn a_wake_goes_to_the_tasks_own_loop_and_is_harmless_once_that_is_gone() {
    let (first, (sender, receiver)) = (EventLoop::simulated(), mpsc::channel());
    first.next_tick(move || sender.send(spawn_probe("first")).unwrap());
    first.run(RunMode::Default).unwrap();
    let waker = receiver.recv().unwrap();
    let wake_in_another_loop = || {
        simulate(|| {
            spawn_probe("other");
            waker.wake_by_ref();
        })
    };
    assert_eq!(wake_in_another_loop(), "first, other");
    first.run(RunMode::Default).unwrap();
    assert_eq!(logged(), "first");
    drop(first);
    assert_eq!(wake_in_another_loop(), "other");
    thread::spawn(|| waker.wake()).join().unwrap();
}

#[test]
fn a_finished_tasks_waker_does_not_wake_its_successor() {
    let order = simulate(|| {
        let (sender, receiver) = mpsc::channel();
        spawn(poll_fn(move |context| Poll::Ready(sender.send(context.waker().clone()))));
        spawn_probe("successor");
        receiver.recv().unwrap().wake();
    });
    assert_eq!(order, "successor");
}

#[test]
fn a_panic_in_a_task_is_uncaught_and_spares_the_caller_and_other_tasks() {
    let order = simulate(|| {
        process::on_uncaught_exception(log);
        spawn(async { panic!("at once") });
        log("caller");
        let panicking = spawn(async {
            sleep(MS).await;
            panic!("later");
        });
        panicking.set_ref(true);
        spawn(panicking);
        spawn(async {
            sleep(9 * MS).await;
            log("survivor");
        });
    });
    let awaiter = "the awaited task panicked, or was dropped with its loop";
    assert_eq!(order, format!("caller, at once, later, {awaiter}, survivor"));
}

#[test]
fn a_sleep_starts_at_the_call_and_is_cleared_when_dropped() {
    let event_loop = EventLoop::simulated();
    let main = || {
        drop(sleep(1000 * MS));
        set_timeout(25 * MS, || log("25 ms"));
        spawn(async {
            let started_early = sleep(20 * MS);
            sleep(10 * MS).await;
            started_early.await;
            log(EventLoop::current().now() >= 19 * MS);
        });
    };
    event_loop.run_main(main).unwrap();
    assert_eq!(logged(), "true, 25 ms");
    assert!(event_loop.now() < 100 * MS);
}

#[test]
fn yield_now_resumes_between_immediates() {
    let order = simulate(|| {
        set_immediate(|| log("before"));
        spawn(async {
            yield_now().await;
            log("task");
        });
        set_immediate(|| log("after"));
    });
    assert_eq!(order, "before, task, after");
}

#[test]
fn blocking_work_runs_on_another_thread() {
    let main =
        async { log(spawn_blocking(|| thread::current().id()).await != thread::current().id()) };
    run(|| drop(spawn(main))).unwrap();
    assert_eq!(logged(), "true");
}

#[test]
fn a_fraction_of_a_millisecond_is_rounded_up() {
    let log = simulate(|| {
        spawn(async {
            let elapsed = || log(phaseloop::EventLoop::current().now().as_millis());
            phaseloop::sleep(MS * 19 / 10).await;
            elapsed();
            let limit = 3 * MS + std::time::Duration::from_nanos(1);
            phaseloop::timeout(limit, std::future::pending::<()>()).await.unwrap_err();
            elapsed();
        });
    });
    assert_eq!(log, "2, 6");
}
