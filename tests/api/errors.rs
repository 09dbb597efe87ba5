//! The forms that cannot lose an error.

use std::io;
use std::sync::mpsc;
use std::task::Poll;

use phaseloop::net::TcpListener;
use phaseloop::{
    Error, EventLoop, block_on, process, set_immediate, set_interval, sleep, spawn, try_spawn,
};

use crate::support::*;

#[test]
fn block_on_returns_an_error_while_other_things_keep_the_loop_alive() {
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap();
    let result = block_on(async move {
        process::on_exit(|| log("exit"));
        set_interval(MS, |_| {});
        sleep(MS).await;
        TcpListener::bind(address).await
    });
    assert_eq!(result.unwrap().unwrap_err().kind(), io::ErrorKind::AddrInUse);
    assert_eq!(logged(), "exit");
    assert_eq!(block_on(async { 42 }).unwrap(), 42);
}

#[test]
fn block_on_waits_for_another_thread() {
    let (sender, wakers) = mpsc::channel::<std::task::Waker>();
    let thread = std::thread::spawn(move || {
        let waker = wakers.recv().unwrap();
        std::thread::sleep(20 * MS);
        waker.wake();
    });
    let mut sender = Some(sender);
    let woken = std::future::poll_fn(move |context| match sender.take() {
        Some(sender) => {
            sender.send(context.waker().clone()).unwrap();
            Poll::Pending
        }
        None => Poll::Ready("woken"),
    });
    assert_eq!(block_on(woken).unwrap(), "woken");
    thread.join().unwrap();
}

#[test]
fn block_on_says_why_it_has_no_value() {
    let exited = block_on(async {
        set_immediate(process::exit);
        std::future::pending::<()>().await;
    });
    assert!(matches!(exited, Err(Error::Unfinished)));
    for waits_first in [false, true] {
        let panicked = block_on(async move {
            if waits_first {
                sleep(MS).await;
            }
            panic!("boom")
        });
        assert!(matches!(panicked, Err(Error::Uncaught(message)) if message == "boom"));
    }
    let survived = block_on(async {
        process::on_uncaught_exception(drop);
        set_interval(MS, |_| {});
        sleep(MS).await;
        panic!("boom")
    });
    assert!(matches!(survived, Err(Error::Unfinished)));
}

#[test]
fn an_error_that_nothing_awaits_is_an_unhandled_rejection() {
    let log = simulate(|| {
        process::on_unhandled_rejection(|rejected| {
            log(format!("{} {:?}", rejected.message(), rejected.reason::<i32>()))
        });
        try_spawn(async { Err::<(), _>(1) });
        let kept = try_spawn(async {
            sleep(MS).await;
            Err::<(), _>(2)
        });
        let awaited = try_spawn(async { Err::<(), _>(3) });
        spawn(async move {
            log(format!("{:?}", awaited.await));
            sleep(5 * MS).await;
            log(format!("{:?}", kept.await));
        });
    });
    assert_eq!(log, "Err(3), 1 Some(1), 2 None, Err(2)");

    let result =
        EventLoop::simulated().run_main(|| drop(try_spawn(async { Err::<(), _>("lost") })));
    assert!(matches!(result, Err(Error::UnhandledRejection(reason)) if reason == "lost"));
}

#[test]
fn awaiting_either_kind_of_task_takes_one_turn() {
    let log = simulate(|| {
        let (plain, checked) = (spawn(async { 1 }), try_spawn(async { Ok::<_, ()>(2) }));
        spawn(async { log(checked.await.unwrap()) });
        spawn(async { log(plain.await) });
        phaseloop::queue_microtask(|| log(3));
    });
    assert_eq!(log, "2, 1, 3");
}

#[test]
fn an_unhandled_file_error_names_its_call_its_path_and_its_line() {
    use phaseloop::fs::promises::{read, read_to_string};
    let reason = |main: fn()| match EventLoop::simulated().run_main(main) {
        Err(Error::UnhandledRejection(reason)) => reason,
        other => panic!("{other:?}"),
    };
    let line = line!();
    let direct = reason(|| drop(read("absent")));
    let passed_up = reason(|| drop(try_spawn(async { read_to_string("absent").await })));
    let unrelated = reason(|| {
        drop(try_spawn(async { read("absent").await.or(Err(io::Error::from_raw_os_error(1))) }))
    });
    let (error, file) = (io::Error::from_raw_os_error(2), file!());
    assert_eq!(
        direct,
        format!("{error}, after fs::promises::read 'absent' failed ({file}:{})", line + 1)
    );
    assert!(
        passed_up.ends_with(&format!("read_to_string 'absent' failed ({file}:{})", line + 2)),
        "{passed_up}"
    );
    assert!(unrelated.contains(&format!("(os error 1) ({file}:")), "{unrelated}");
}

#[test]
fn a_listener_is_told_where_the_promise_was_rejected() {
    let log = simulate(|| {
        process::on_unhandled_rejection(|rejected| log(rejected.rejected_at().line()));
        try_spawn(async { Err::<(), _>(1) });
    });
    assert_eq!(log, (line!() - 2).to_string());
}
