//! Timeouts, aborts and dropped futures, and tasks that never let go.

use std::cell::Cell;
use std::future::{pending, poll_fn};
use std::rc::Rc;
use std::task::Poll;
use std::time::Duration;

use futures_util::AsyncReadExt;
use futures_util::AsyncWriteExt;
use futures_util::future::join_all;
use phaseloop::dgram::UdpSocket;
use phaseloop::net::{TcpListener, TcpStream};
use phaseloop::{
    Error, EventLoop, JoinHandle, Promise, next_tick, set_immediate, set_timeout, sleep, spawn,
    timeout, try_spawn,
};

use crate::support::*;

const DAY: Duration = Duration::from_secs(86_400);

#[test]
fn a_long_sleep_is_neither_early_nor_much_late() {
    for length in [24 * DAY, 25 * DAY, 30 * DAY, 3650 * DAY + 7 * MS] {
        let event_loop = EventLoop::simulated();
        event_loop.run_main(|| drop(spawn(sleep(length)))).unwrap();
        let slept = event_loop.now();
        assert!(length - MS <= slept && slept < length + 200 * MS, "{slept:?} for {length:?}");
    }
}

#[test]
fn the_longest_sleep_never_ends_and_can_be_given_up() {
    let result = EventLoop::simulated().run_main(|| drop(spawn(sleep(Duration::MAX))));
    assert!(matches!(result, Err(Error::Stalled)));
    let log = simulate(|| {
        spawn(async { log(timeout(DAY, sleep(Duration::MAX)).await.is_err()) });
        spawn(async { log(timeout(Duration::MAX, sleep(2 * DAY)).await.is_err()) });
    });
    assert_eq!(log, "true, false");
}

#[test]
fn a_timeout_drops_its_future_or_its_timer() {
    let event_loop = EventLoop::simulated();
    let main = || {
        spawn(async {
            let slow = async {
                let _guard = LogOnDrop("dropped");
                sleep(DAY).await;
            };
            log(timeout(5 * MS, slow).await.unwrap_err());
            log(timeout(DAY, Promise::<_>::resolve("quick")).await.unwrap().unwrap());
        });
    };
    event_loop.run_main(main).unwrap();
    assert_eq!(logged(), "dropped, timed out after 5ms, quick");
    assert!(event_loop.now() < 10 * MS);
}

async fn wait_for_ever(name: &'static str) -> Result<(), ()> {
    let _guard = LogOnDrop(name);
    sleep(Duration::MAX).await;
    Err(())
}

#[test]
fn an_aborted_task_is_dropped_at_once_and_lets_the_loop_end() {
    let log = simulate(|| {
        let plain = spawn(wait_for_ever("plain"));
        plain.set_ref(true);
        plain.abort();
        try_spawn(wait_for_ever("checked")).abort();
        let woken = spawn(async {
            let _guard = LogOnDrop("woken");
            let Ok(()) = Promise::<_>::resolve(()).await;
            log("never");
        });
        woken.abort();
        spawn(async {
            sleep(MS).await;
            log("another task in the same slot");
        });
        spawn(async {}).abort();
    });
    assert_eq!(log, "plain, checked, woken, another task in the same slot");
}

#[test]
fn a_task_that_aborts_itself_goes_on_until_its_next_wait() {
    let log = simulate(|| {
        let own_handle = Rc::new(Cell::new(None::<JoinHandle<_>>));
        let handle = Rc::clone(&own_handle);
        own_handle.set(Some(spawn(async move {
            sleep(MS).await;
            handle.take().unwrap().abort();
            log("going on");
            wait_for_ever("dropped").await
        })));
    });
    assert_eq!(log, "going on, dropped");
}

async fn connected_pair() -> (TcpListener, TcpStream, TcpStream) {
    let mut listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let client = TcpStream::connect(listener.local_addr().unwrap()).await.unwrap();
    let server = listener.accept().await;
    (listener, client, server)
}

/// A simulated loop that stayed alive would end with `Error::Stalled`.
#[test]
fn waits_that_are_given_up_let_the_loop_end() {
    for task_ends in [true, false] {
        let kept = Rc::new(Cell::new(None));
        let keep = Rc::clone(&kept);
        let log = simulate(|| {
            spawn(async move {
                let (mut listener, mut client, server) = connected_pair().await;
                let udp = UdpSocket::bind("127.0.0.1:0").await.unwrap();
                log(timeout(MS, listener.accept()).await.is_err());
                log(timeout(MS, udp.receive(&mut [0])).await.is_err());
                log(timeout(MS, client.read(&mut [0])).await.is_err());
                keep.set(Some((listener, client, server, udp)));
                if !task_ends {
                    pending::<()>().await;
                }
            });
        });
        assert_eq!(log, "true, true, true");
    }
}

#[test]
fn a_read_that_is_given_up_loses_nothing_and_can_move_to_another_task() {
    let log = simulate(|| {
        spawn(async {
            let (_listener, mut client, mut server) = connected_pair().await;
            timeout(MS, client.read(&mut [0])).await.unwrap_err();
            spawn(async move {
                let mut text = String::new();
                client.read_to_string(&mut text).await.unwrap();
                log(text);
            });
            sleep(MS).await;
            server.write_all(b"all of it").await.unwrap();
        });
    });
    assert_eq!(log, "all of it");
}

/// Yields as other crates do.
async fn wake_self() {
    let mut has_yielded = false;
    poll_fn(|context| {
        if std::mem::replace(&mut has_yielded, true) {
            return Poll::Ready(());
        }
        context.waker().wake_by_ref();
        Poll::Pending
    })
    .await;
}

#[test]
fn a_task_that_wakes_itself_starves_nothing() {
    for also_awaits_promises in [false, true] {
        let has_fired = Rc::new(Cell::new(false));
        let fire = Rc::clone(&has_fired);
        let main = || {
            set_timeout(2 * MS, move || fire.set(true));
            spawn(async move {
                for _ in 0..100_000_000 {
                    if has_fired.get() {
                        return log("the timer fired");
                    }
                    wake_self().await;
                    if also_awaits_promises {
                        let Ok(()) = Promise::<_>::resolve(()).await;
                    }
                }
            });
        };
        phaseloop::run(main).unwrap();
        assert_eq!(logged(), "the timer fired");
    }
}

#[test]
fn awaits_and_combinators_keep_their_place_among_promise_jobs() {
    let log = simulate(|| {
        set_immediate(|| log("immediate"));
        spawn(async {
            wake_self().await;
            next_tick(|| log("tick"));
            let chain = || async {
                for _ in 0..5000 {
                    let Ok(()) = Promise::<_>::resolve(()).await;
                }
            };
            chain().await;
            join_all(std::iter::repeat_with(chain).take(40)).await;
            log("done");
        });
    });
    assert_eq!(log, "done, tick, immediate");
}
