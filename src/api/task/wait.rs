//! A timer and an immediate, as futures.

use std::future::poll_fn;
use std::panic::Location;
use std::pin::{Pin, pin};
use std::task::{Context, Poll};
use std::time::Duration;
use std::{fmt, io};

use phaseloop_phases::{EventLoop, Immediate, Timer, Wakeup};

use super::oneshot::{self, Receiver};
use crate::net::label_next;

/// The longest delay that a timer takes at face value.
pub(crate) const MAX_DELAY: Duration = Duration::from_millis(i32::MAX as u64);
/// A longer sleep never ends, so that a virtual clock does not try to reach its end.
const FOR_EVER: Duration = Duration::from_secs(100 * 365 * 86_400);

/// To whole milliseconds.
fn rounded_up(duration: Duration) -> Duration {
    let millis = duration.subsec_nanos().div_ceil(1_000_000);
    Duration::from_secs(duration.as_secs()).saturating_add(Duration::from_millis(millis.into()))
}

/// Waits for a timer, which starts at this call and not at the first poll. Unlike with
/// [`set_timeout`](crate::set_timeout), the duration may be of any length: `Duration::MAX` is for ever.
///
/// A fraction of a millisecond is rounded up. As in Node, the timer counts from the start of the
/// current millisecond, so by a finer clock such as `Instant` it can end up to 1 ms early.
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
    start_timer(duration, "sleep")
}

/// Traces show the timer under the name of the function that the user called.
#[track_caller]
fn start_timer(duration: Duration, name: &'static str) -> Sleep {
    let duration = rounded_up(duration);
    let ((sender, fired), event_loop) = (oneshot::channel(), EventLoop::current());
    label_next(Location::caller(), name);
    let timer = if duration <= MAX_DELAY {
        SleepTimer::Set(event_loop.set_timeout(duration, move || sender.send(())))
    } else if duration <= FOR_EVER {
        // It is split into equal periods that a timer can manage.
        let mut periods_left = duration.as_millis().div_ceil(MAX_DELAY.as_millis());
        let period = Duration::from_millis(duration.as_millis().div_ceil(periods_left) as u64);
        SleepTimer::Set(event_loop.set_interval(period, move |timer| {
            periods_left -= 1;
            if periods_left == 0 {
                timer.clear();
                sender.send(());
            }
        }))
    } else {
        label_next(Location::caller(), "sleep for ever");
        SleepTimer::Never(event_loop.on_wakeup(|_| {}))
    };
    Sleep { timer, fired }
}

/// Gives the output of `future`, or drops it once `limit` has passed. The time counts from this call.
///
/// As with [`sleep`], a fraction of a millisecond is rounded up, and it can end up to 1 ms early.
///
/// ```
/// # use std::time::Duration;
/// use phaseloop::{block_on, sleep, timeout};
///
/// let result = block_on(async { timeout(Duration::from_millis(5), sleep(Duration::MAX)).await })?;
/// assert_eq!(result.unwrap_err().kind(), std::io::ErrorKind::TimedOut);
/// # Ok::<(), phaseloop::Error>(())
/// ```
///
/// # Errors
///
/// `TimedOut`, if the time is up first.
#[track_caller]
pub fn timeout<F: IntoFuture>(
    limit: Duration,
    future: F,
) -> impl Future<Output = io::Result<F::Output>> {
    let (timer, future) = (start_timer(limit, "timeout"), future.into_future());
    async move {
        let (mut timer, mut future) = (timer, pin!(future));
        let timed_out =
            || io::Error::new(io::ErrorKind::TimedOut, format!("timed out after {limit:?}"));
        poll_fn(|context| match future.as_mut().poll(context) {
            Poll::Ready(output) => Poll::Ready(Ok(output)),
            Poll::Pending => Pin::new(&mut timer).poll(context).map(|()| Err(timed_out())),
        })
        .await
    }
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
    let event_loop = EventLoop::current();
    label_next(Location::caller(), "yield_now");
    YieldNow { immediate: event_loop.set_immediate(move || sender.send(())), fired }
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
    timer: SleepTimer,
    fired: Receiver<()>,
}

#[derive(Debug)]
enum SleepTimer {
    Set(Timer),
    /// Nothing wakes this. It only keeps the loop alive.
    Never(Wakeup),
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
        match self.timer {
            SleepTimer::Set(timer) => timer.set_ref(referenced),
            SleepTimer::Never(wakeup) => wakeup.set_ref(referenced),
        }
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
        match self.timer {
            SleepTimer::Set(timer) => timer.clear(),
            SleepTimer::Never(wakeup) => wakeup.close(|| {}),
        }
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
