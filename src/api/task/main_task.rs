//! A future as the main script.

use std::cell::Cell;
use std::rc::Rc;
use std::time::Duration;

use phaseloop_phases::{Error, EventLoop, WeakEventLoop};

use super::scheduler::Scheduler;
use crate::net::hand_over_buffered_writes;

/// A peer that does not read must not keep the program from ending.
const TIME_FOR_LAST_WRITES: Duration = Duration::from_secs(1);

/// Runs `main` as the main script of a new loop, and returns its output. An `async` block that
/// returns a `Result` can therefore use `?`, and a daemon's `main` can return the error.
///
/// The loop stays alive until `main` has finished, even if only another thread can wake it. Then the
/// loop finishes its iteration and runs the `exit` listeners. Other tasks and handles are dropped, so
/// await and flush what must complete. To let the loop run on as Node's would, use
/// [`try_spawn`](crate::try_spawn) inside [`run`](crate::run).
///
/// Bytes that a stream has accepted get one more second to be sent. If any are left after that, there
/// is a warning, and a TCP peer sees a reset and not an orderly end.
///
/// ```
/// fn main() -> Result<(), phaseloop::Error> {
///     phaseloop::block_on(async {
///         let listener = phaseloop::net::TcpListener::bind("127.0.0.1:0").await?;
///         println!("listening on {}", listener.local_addr()?);
///         Ok(())
///     })?
/// }
/// ```
///
/// # Errors
///
/// Those of [`run`](crate::run), and [`Error::Unfinished`] if the run was ended before `main` was done.
#[track_caller]
pub fn block_on<F: IntoFuture + 'static>(main: F) -> Result<F::Output, Error> {
    let output = Rc::new(Cell::new(None));
    let site = std::panic::Location::caller();
    let event_loop = EventLoop::new()?;
    let ended = event_loop.run_main(|| {
        let finish = Finish(Rc::clone(&output), EventLoop::current().downgrade());
        let task = Box::pin(async move { finish.with(main.await) });
        Scheduler::of(&EventLoop::current()).start(task, site).set_ref(true);
    });
    finish_writes(&event_loop);
    drop(event_loop);
    ended.and_then(|()| output.take().ok_or(Error::Unfinished))
}

fn finish_writes(event_loop: &EventLoop) {
    let lost =
        hand_over_buffered_writes(event_loop) + event_loop.finish_writes(TIME_FOR_LAST_WRITES);
    if lost > 0 {
        event_loop.warn(format_args!(
            "block_on has ended, and {lost} bytes that streams had accepted could not be sent"
        ));
    }
}

/// Stops the loop when it is dropped, which also happens if the main future panics.
struct Finish<T>(Rc<Cell<Option<T>>>, WeakEventLoop);

impl<T> Finish<T> {
    fn with(self, output: T) {
        self.0.set(Some(output));
    }
}

impl<T> Drop for Finish<T> {
    fn drop(&mut self) {
        self.1.upgrade().inspect(EventLoop::stop);
    }
}
