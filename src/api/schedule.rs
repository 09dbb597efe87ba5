//! Running a main script, and Node's ways to run something later.

use std::time::Duration;

use phaseloop_phases::{Error, EventLoop, Immediate, Timer};

/// Runs `main` as Node runs a script, then the loop until nothing keeps it alive.
///
/// ```
/// phaseloop::run(|| {
///     phaseloop::set_immediate(|| println!("second"));
///     println!("first");
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
///
/// # Errors
///
/// A panic or a rejection that no handler took, a failed poll, or a call from inside another `run`.
#[track_caller]
pub fn run(main: impl FnOnce()) -> Result<(), Error> {
    EventLoop::new()?.run_main(main)
}

/// Calls `callback` from the timers phase once `delay` has passed. [`Timer`] has the details.
///
/// As in Node, a delay of more than 24.8 days gives a warning and becomes 1 ms. [`sleep`](crate::sleep)
/// takes any length.
///
/// ```
/// # use std::time::Duration;
/// phaseloop::run(|| {
///     phaseloop::set_timeout(Duration::from_millis(10), || println!("10 ms later"));
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn set_timeout(delay: Duration, callback: impl FnOnce() + 'static) -> Timer {
    EventLoop::current().set_timeout(delay, callback)
}

/// Calls `callback` every `period` until the timer, which it is given, is cleared.
///
/// ```
/// # use std::time::Duration;
/// phaseloop::run(|| {
///     let mut runs = 0;
///     phaseloop::set_interval(Duration::from_millis(5), move |timer| {
///         runs += 1;
///         if runs == 3 {
///             timer.clear();
///         }
///     });
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn set_interval(period: Duration, callback: impl FnMut(Timer) + 'static) -> Timer {
    EventLoop::current().set_interval(period, callback)
}

/// Calls `callback` in the next check phase to begin, which follows the poll for I/O.
///
/// ```
/// phaseloop::run(|| {
///     phaseloop::set_immediate(|| println!("after the first poll"));
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn set_immediate(callback: impl FnOnce() + 'static) -> Immediate {
    EventLoop::current().set_immediate(callback)
}

/// Calls `callback` as soon as the running callback has returned, ahead of the promise queue.
/// From inside a promise job, it waits until that queue is empty.
///
/// ```
/// phaseloop::run(|| {
///     phaseloop::queue_microtask(|| println!("second"));
///     phaseloop::next_tick(|| println!("first"));
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn next_tick(callback: impl FnOnce() + 'static) {
    EventLoop::current().next_tick(callback);
}

/// Adds `callback` to the promise queue, which is drained after the ticks and before the loop
/// moves on.
///
/// ```
/// phaseloop::run(|| {
///     phaseloop::set_immediate(|| println!("second"));
///     phaseloop::queue_microtask(|| println!("first"));
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn queue_microtask(callback: impl FnOnce() + 'static) {
    EventLoop::current().queue_microtask(callback);
}
