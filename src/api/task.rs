//! `async` and `await`: futures that resume from the promise queue.

mod main_task;
pub(crate) mod oneshot;
mod scheduler;
mod unseen;
mod wait;

use std::fmt::{self, Debug};
use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll};

use phaseloop_phases::EventLoop;

pub use main_task::block_on;
use oneshot::{Receiver, Sender};
use scheduler::{Scheduler, TaskRef};
pub(crate) use scheduler::{Wait, track_wait};
use unseen::Watch;
#[cfg(feature = "explore")]
pub(crate) use unseen::{TaskEnd, stray_tasks};
pub(crate) use wait::MAX_DELAY;
pub use wait::{Sleep, YieldNow, sleep, timeout, yield_now};

use super::net::label_next;
use super::{Promise, Resolver};

/// Starts `future` like a call of an async function: it runs now, up to its first wait, and each
/// time it is woken, from any thread, it resumes from the promise queue.
///
/// As in JavaScript, a waiting task does not keep the loop alive; the timer or socket that it
/// waits for does. If only another thread will wake it, use [`JoinHandle::set_ref`]. A task that
/// never finishes is dropped with its loop.
///
/// A panic in the task ends it and is an uncaught exception. It never unwinds into the caller. An
/// `Err` is lost unless the handle is awaited, so start a task that can fail with [`try_spawn`].
///
/// Awaiting promises starves the loop just as it does in JavaScript. But a task that other crates'
/// futures wake 1,000 times in one iteration, as their `yield_now` does, resumes in the check phase.
///
/// ```
/// # use std::time::Duration;
/// use phaseloop::{sleep, spawn};
///
/// phaseloop::run(|| {
///     spawn(async {
///         println!("first");
///         sleep(Duration::from_millis(5)).await;
///         println!("third");
///     });
///     println!("second");
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn spawn<F: IntoFuture + 'static>(future: F) -> JoinHandle<F::Output> {
    let ((sender, output), event_loop) = (oneshot::channel(), EventLoop::current());
    let watch = Watch::start::<F::Output>(&event_loop);
    let sender = OutputSender(sender, watch.clone());
    let task = Box::pin(async move { sender.send(future.await) });
    let task = Scheduler::of(&event_loop).start(task, Location::caller());
    JoinHandle { task: Some(task), output: Output::Sent(output), watch }
}

/// Like [`spawn`], for a task whose error must not be lost. As with an async function in JavaScript,
/// an `Err` that nothing is awaiting by the end of the checkpoint is an unhandled rejection: it goes
/// to [`on_unhandled_rejection`](crate::process::on_unhandled_rejection), or else ends the run.
///
/// ```
/// let result = phaseloop::run(|| {
///     phaseloop::try_spawn(async { phaseloop::fs::promises::read("no-such-file").await });
/// });
/// assert!(matches!(result, Err(phaseloop::Error::UnhandledRejection(_))));
/// ```
#[track_caller]
pub fn try_spawn<T: 'static, E: Debug + 'static>(
    future: impl IntoFuture<Output = Result<T, E>> + 'static,
) -> JoinHandle<Result<T, E>> {
    let ((promise, resolver), site) = (Promise::pending(None), Location::caller());
    let resolver = OutputResolver(resolver);
    let task = Box::pin(async move { resolver.0.settle_at(future.await.map(Some).into(), site) });
    let task = Scheduler::of(&EventLoop::current()).start(task, site);
    let output = Output::Promised(Box::pin(async { promise.await.transpose() }));
    JoinHandle { task: Some(task), output, watch: None }
}

/// Runs `work` on the thread pool, and keeps the loop alive until it is done. A task that awaits
/// the result resumes in the poll phase. A panic in `work` is an uncaught exception there.
///
/// ```
/// use phaseloop::{spawn, spawn_blocking};
///
/// phaseloop::run(|| {
///     spawn(async { assert_eq!(spawn_blocking(|| (1..=5).product::<u32>()).await, 120) });
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn spawn_blocking<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> JoinHandle<T> {
    let ((sender, output), event_loop) = (oneshot::channel(), EventLoop::current());
    let watch = Watch::start::<T>(&event_loop);
    let sender = OutputSender(sender, watch.clone());
    label_next(Location::caller(), "spawn_blocking");
    event_loop.queue_work(work, move |value| sender.send(value));
    JoinHandle { task: None, output: Output::Sent(output), watch }
}

/// Sends `None` if it is dropped unused, so that nothing waits for a task that has died.
struct OutputSender<T>(Sender<Option<T>>, Option<Watch>);

impl<T: 'static> OutputSender<T> {
    fn send(self, output: T) {
        self.1.iter().for_each(|watch| watch.note_output(&output));
        self.0.send(Some(output));
    }
}

impl<T> Drop for OutputSender<T> {
    fn drop(&mut self) {
        self.0.send(None);
    }
}

/// Does for [`try_spawn`] what [`OutputSender`] does for the others.
struct OutputResolver<T: 'static, E: Debug + 'static>(Resolver<Option<T>, E>);

impl<T, E: Debug> Drop for OutputResolver<T, E> {
    fn drop(&mut self) {
        self.0.resolve(None);
    }
}

enum Output<T> {
    Sent(Receiver<Option<T>>),
    /// The promise inside gets its handler at the first poll.
    Promised(Pin<Box<dyn Future<Output = Option<T>>>>),
}

/// The output of a task, to be awaited. Dropping the handle does not stop the task, but
/// [`abort`](Self::abort) does.
///
/// If the task panicked, or was dropped with its loop, awaiting the handle panics too.
///
/// ```
/// use phaseloop::spawn;
///
/// phaseloop::run(|| {
///     let answer = spawn(async { 42 });
///     spawn(async { assert_eq!(answer.await, 42) });
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
pub struct JoinHandle<T> {
    /// `None` for a pool job.
    task: Option<TaskRef>,
    output: Output<T>,
    watch: Option<Watch>,
}

impl<T> JoinHandle<T> {
    /// Sets whether the task keeps the loop alive until it finishes. By default it does not, so the
    /// loop would not stay for a future that another thread completes. Work from
    /// [`spawn_blocking`] always does.
    ///
    /// ```
    /// # use std::future::ready as message_from_a_thread;
    /// phaseloop::run(|| {
    ///     phaseloop::spawn(async { message_from_a_thread("hello").await }).set_ref(true);
    /// })?;
    /// # Ok::<(), phaseloop::Error>(())
    /// ```
    pub fn set_ref(&self, referenced: bool) {
        if let Some(task) = &self.task {
            task.set_ref(referenced);
        }
    }

    /// Drops the task's future now, which cancels whatever it waits for. A task that aborts itself
    /// goes on until its next wait. Work from [`spawn_blocking`] cannot be stopped, and only its
    /// result is dropped.
    ///
    /// ```
    /// # use std::time::Duration;
    /// phaseloop::run(|| phaseloop::spawn(phaseloop::sleep(Duration::MAX)).abort())?;
    /// # Ok::<(), phaseloop::Error>(())
    /// ```
    pub fn abort(self) {
        self.watch.iter().for_each(Watch::note_taken);
        self.task.iter().for_each(TaskRef::abort);
    }
}

impl<T> Future for JoinHandle<T> {
    type Output = T;

    #[track_caller]
    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<T> {
        let output = std::task::ready!(match &mut self.output {
            Output::Sent(receiver) => receiver.poll(context),
            Output::Promised(future) => future.as_mut().poll(context),
        });
        self.watch.iter().for_each(Watch::note_taken);
        Poll::Ready(output.expect("the awaited task panicked, or was dropped with its loop"))
    }
}

impl<T> fmt::Debug for JoinHandle<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("JoinHandle").finish_non_exhaustive()
    }
}
