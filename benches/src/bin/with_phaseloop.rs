//! Each workload on phaseloop. `TRACE=records` or `TRACE=log` adds a subscriber.

use std::cell::Cell;
use std::time::Duration;

use benches::{delay, work_and_count};
use phaseloop::trace::PhaseLog;
use phaseloop::{Promise, net, next_tick, queue_microtask, set_immediate, set_timeout, spawn};
use tracing_subscriber::prelude::*;

thread_local! {
    static LEFT: Cell<u64> = const { Cell::new(0) };
}

/// Counts one callback, and tells whether more are to come.
fn count_one() -> bool {
    LEFT.set(LEFT.get() - 1);
    LEFT.get() > 0
}

fn immediates() {
    set_immediate(|| _ = count_one().then(immediates));
}

fn ticks() {
    next_tick(|| _ = count_one().then(ticks));
}

fn microtasks() {
    queue_microtask(|| _ = count_one().then(microtasks));
}

fn promise_jobs() {
    Promise::<_>::resolve(()).then(|()| _ = count_one().then(promise_jobs));
}

fn set_and_clear(count: u64, delay: fn(u64) -> Duration) {
    let timers =
        Vec::from_iter((0..count).map(|index| set_timeout(delay(index), || unreachable!())));
    timers.into_iter().for_each(|timer| timer.clear());
    LEFT.set(0);
}

/// The writes are made before the socket has connected, so every one of them is queued.
fn queued_writes(count: u64) {
    let drain = |socket: net::Socket| {
        socket.server().expect("it was accepted").close();
        socket.resume();
    };
    net::create_server(drain).listen("127.0.0.1:0").on_listening(move |server| {
        let client = net::connect(server.local_addr().expect("it is listening"));
        (0..count).for_each(|_| _ = client.write_then([0; 64], |_| _ = count_one()));
        client.end();
        client.resume();
    });
}

fn main() -> Result<(), phaseloop::Error> {
    let (work, count) = work_and_count();
    match std::env::var("TRACE").as_deref() {
        Ok("records") => tracing_subscriber::registry().init(),
        Ok("log") => {
            tracing_subscriber::registry().with(PhaseLog::to_writer(std::io::sink())).init()
        }
        _ => {}
    }
    LEFT.set(count);
    phaseloop::run(|| match work.as_str() {
        "timers" => (0..count).for_each(|index| _ = set_timeout(delay(index), || _ = count_one())),
        "clear" => set_and_clear(count, delay),
        "durations" => set_and_clear(count, |index| Duration::from_millis(1 + index)),
        "iterations" => immediates(),
        "listener" => {
            net::create_server(|_| {}).listen("127.0.0.1:0").unref();
            immediates();
        }
        "ticks" => ticks(),
        "microtasks" => microtasks(),
        "promises" => promise_jobs(),
        "awaits" => {
            spawn(async {
                while count_one() {
                    let Ok(()) = Promise::<_>::resolve(()).await;
                }
            });
        }
        "writes" => queued_writes(count),
        _ => panic!("no such work: {work}"),
    })?;
    assert_eq!(LEFT.get(), 0, "every callback has run");
    Ok(())
}
