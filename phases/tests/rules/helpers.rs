//! Helpers for writing test scripts. Each test runs on its own thread, and so has its own log.

use std::cell::{Cell, OnceCell, RefCell};
use std::net::SocketAddr;
use std::rc::Rc;
use std::time::Duration;

pub use phaseloop_phases::{Error, EventLoop, RunMode};
use phaseloop_phases::{Immediate, ListenOptions, Stream, Timer};

/// Only a broken loop takes this long.
pub const HANG_TIMEOUT: Duration = Duration::from_secs(60);

thread_local! {
    static LOG: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
    static ITERATION: Cell<u32> = const { Cell::new(0) };
}

pub fn say(words: impl ToString) {
    LOG.with_borrow_mut(|log| log.push(words.to_string()));
}

pub fn says(words: &'static str) -> impl Fn() + Copy {
    move || say(words)
}

/// Takes everything that has been logged since the last call.
pub fn said() -> String {
    LOG.take().join(", ")
}

/// Adds the loop's time in milliseconds.
pub fn say_with_time(words: &str) {
    say(format!("{words} at {}", the_loop().now().as_millis()));
}

/// Adds the number of the iteration; see [`count_iterations`].
pub fn say_with_iteration(words: &str) {
    say(format!("{words} in {}", iteration()));
}

/// Runs `main` and its loop on the virtual clock, and tells what was said.
pub fn script(main: impl FnOnce()) -> String {
    EventLoop::simulated().run_main(main).unwrap();
    said()
}

/// Like [`script`], for a run that has to end with an error.
pub fn failing_script(main: impl FnOnce()) -> (String, Error) {
    let error = EventLoop::simulated().run_main(main).unwrap_err();
    (said(), error)
}

/// Like [`script`], on the operating system.
pub fn real_script(main: impl FnOnce()) -> String {
    let event_loop = EventLoop::new().unwrap();
    event_loop.set_timeout(HANG_TIMEOUT, || panic!("the loop hangs")).unref();
    event_loop.run_main(main).unwrap();
    said()
}

#[track_caller]
pub fn both_drivers_say(expected: &str, main: impl Fn()) {
    assert_eq!(script(&main), expected, "in the simulation");
    assert_eq!(real_script(&main), expected, "on the operating system");
}

pub fn the_loop() -> EventLoop {
    EventLoop::current()
}

pub fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

pub fn spin(millis: u64) {
    the_loop().busy_wait(ms(millis));
}

pub fn timeout(millis: u64, callback: impl FnOnce() + 'static) -> Timer {
    the_loop().set_timeout(ms(millis), callback)
}

pub fn immediate(callback: impl FnOnce() + 'static) -> Immediate {
    the_loop().set_immediate(callback)
}

pub fn tick(callback: impl FnOnce() + 'static) {
    the_loop().next_tick(callback);
}

pub fn microtask(callback: impl FnOnce() + 'static) {
    the_loop().queue_microtask(callback);
}

/// A microtask that says "promise", then a tick that says "tick".
pub fn queue_jobs() {
    microtask(says("promise"));
    tick(says("tick"));
}

pub fn in_the_next_poll(callback: impl FnOnce() + 'static) {
    let mut callback = Some(callback);
    let wakeup = the_loop().on_wakeup(move |wakeup| {
        wakeup.close(|| {});
        callback.take().unwrap()();
    });
    wakeup.sender().send();
}

pub fn in_the_close_phase(callback: impl FnOnce() + 'static) {
    the_loop().on_wakeup(|_| {}).close(callback);
}

/// A panic that prints nothing.
pub fn throw(message: &'static str) {
    std::panic::resume_unwind(Box::new(message));
}

pub fn catch_throws() {
    the_loop().on_uncaught(|uncaught| say(format!("caught {uncaught}")));
}

/// Makes [`iteration`] count up in each prepare phase, from 0 now.
pub fn count_iterations() {
    ITERATION.set(0);
    the_loop().on_prepare(|_| ITERATION.set(ITERATION.get() + 1)).set_ref(false);
}

pub fn iteration() -> u32 {
    ITERATION.get()
}

/// Returns a setter and a getter, for a handle that is created after the callback that uses it.
pub fn later<T: Copy + 'static>() -> (impl Fn(T), impl Fn() -> T + Clone) {
    let place = Rc::new(OnceCell::new());
    let filled = Rc::clone(&place);
    (move |value| assert!(place.set(value).is_ok()), move || *filled.get().unwrap())
}

/// Returns true on call number `last`.
pub fn countdown(mut last: u32) -> impl FnMut() -> bool {
    move || {
        last -= 1;
        last == 0
    }
}

pub struct OnDrop(Option<Box<dyn FnOnce()>>);

pub fn on_drop(action: impl FnOnce() + 'static) -> OnDrop {
    OnDrop(Some(Box::new(action)))
}

impl OnDrop {
    /// Makes the closure that calls this own the guard.
    pub fn hold(&self) {}
}

impl Drop for OnDrop {
    fn drop(&mut self) {
        self.0.take().unwrap()();
    }
}

pub fn any_loopback_port() -> SocketAddr {
    ([127, 0, 0, 1], 0).into()
}

/// Calls `then` from a poll with the two ends of a new connection.
pub fn with_connection(then: impl FnOnce(Stream, Stream) + 'static) {
    let waiting = RefCell::new((None, Some(then)));
    let arrive = Rc::new(move |end| {
        let other = waiting.borrow_mut().0.replace(end);
        if let Some(other) = other {
            let then = waiting.borrow_mut().1.take().unwrap();
            then(other, end);
        }
    });
    let accepted = Rc::clone(&arrive);
    let listener = the_loop().listen(any_loopback_port(), ListenOptions::new(), move |it, end| {
        it.close(|| {});
        accepted(end);
    });
    the_loop().connect(listener.unwrap().local_addr().unwrap(), move |end, connected| {
        connected.unwrap();
        arrive(end);
    });
}
