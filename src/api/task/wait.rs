//! A timer and an immediate, as futures.

use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use phaseloop_phases::{EventLoop, Immediate, Timer};

use super::oneshot::{self, Receiver};

/// Waits for a timer, which starts at this call and not at the first poll.
///
/// ```
/// # use std::time::Duration;
/// phaseloop::run(|| {
///     phaseloop::spawn(async {
///         phaseloop::sleep(Duration::from_millis(10)).await;
///         println!("in the timers phase");
///     });
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn sleep(duration: Duration) -> Sleep {
    let (sender, fired) = oneshot::channel();
    Sleep { timer: EventLoop::current().set_timeout(duration, move || sender.send(())), fired }
}

/// Waits for an immediate, which is set at this call. Unlike awaiting a promise, this lets I/O
/// callbacks run.
///
/// ```
/// phaseloop::run(|| {
///     phaseloop::spawn(async {
///         phaseloop::yield_now().await;
///         println!("in the check phase");
///     });
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn yield_now() -> YieldNow {
    let (sender, fired) = oneshot::channel();
    YieldNow { immediate: EventLoop::current().set_immediate(move || sender.send(())), fired }
}

/// The future of [`sleep`]. Dropping it clears the timer.
///
/// ```
/// # use std::time::Duration;
/// phaseloop::run(|| drop(phaseloop::sleep(Duration::from_secs(3600))))?; // returns at once
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[must_use = "dropping it clears the timer; await it"]
pub struct Sleep {
    timer: Timer,
    fired: Receiver<()>,
}

/// The future of [`yield_now`]. Dropping it clears the immediate.
///
/// ```
/// phaseloop::run(|| {
///     let check_phase: phaseloop::YieldNow = phaseloop::yield_now();
///     phaseloop::spawn(check_phase);
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[must_use = "dropping it clears the immediate; await it"]
pub struct YieldNow {
    immediate: Immediate,
    fired: Receiver<()>,
}

impl Sleep {
    /// Sets whether the timer keeps the loop alive. By default it does.
    pub fn set_ref(&self, referenced: bool) {
        self.timer.set_ref(referenced);
    }
}

impl Future for Sleep {
    type Output = ();

    #[track_caller]
    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<()> {
        self.fired.poll(context)
    }
}

impl Future for YieldNow {
    type Output = ();

    #[track_caller]
    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<()> {
        self.fired.poll(context)
    }
}

impl Drop for Sleep {
    fn drop(&mut self) {
        self.timer.clear();
    }
}

impl Drop for YieldNow {
    fn drop(&mut self) {
        self.immediate.clear();
    }
}

impl fmt::Debug for Sleep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Sleep").field(&self.timer).finish()
    }
}

impl fmt::Debug for YieldNow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("YieldNow").field(&self.immediate).finish()
    }
}
