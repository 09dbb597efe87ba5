//! Blocking work: done on the driver's pool, and called back from the poll phase.

use std::any::Any;
use std::io;
use std::net::IpAddr;
use std::panic::{self, AssertUnwindSafe};

use rustc_hash::FxHashMap;

use crate::callback::LoopResult;
use crate::driver::{Job, JobResult};
use crate::event_loop::EventLoop;
use crate::handle::Hold;
use crate::trace::{CarriedSpan, JobTimer, Origin};

/// The callbacks of the jobs in flight, by id.
pub(crate) type Jobs = FxHashMap<u64, (Box<dyn FnOnce(JobResult)>, Hold)>;

impl EventLoop {
    /// Runs `work` on one of four pool threads, which start when first needed, and passes its
    /// result to `on_done` in the poll phase. If `work` panics, that is an uncaught exception there.
    ///
    /// ```
    /// # use phaseloop_phases::{EventLoop, RunMode};
    /// let event_loop = EventLoop::new()?;
    /// event_loop.queue_work(|| (1..=20).product::<u64>(), |product| println!("{product}"));
    /// event_loop.run(RunMode::Default)?;
    /// # Ok::<(), phaseloop_phases::Error>(())
    /// ```
    #[track_caller]
    pub fn queue_work<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
        on_done: impl FnOnce(T) + 'static,
    ) {
        self.start_job(self.origin("pool"), work, on_done);
    }

    /// Finds the addresses of `host` with the system's resolver, on the pool. A simulated loop
    /// knows `localhost` and numeric addresses only.
    ///
    /// ```
    /// # use phaseloop_phases::{EventLoop, RunMode};
    /// let event_loop = EventLoop::simulated();
    /// event_loop.lookup("localhost", |found| assert!(found.unwrap()[0].is_loopback()));
    /// event_loop.run(RunMode::Default)?;
    /// # Ok::<(), phaseloop_phases::Error>(())
    /// ```
    #[track_caller]
    pub fn lookup(&self, host: &str, on_found: impl FnOnce(io::Result<Vec<IpAddr>>) + 'static) {
        self.start_job(self.origin("lookup"), self.0.driver.lookup(host), on_found);
    }

    fn start_job<T: Send + 'static>(
        &self,
        origin: Origin,
        work: impl FnOnce() -> T + Send + 'static,
        on_done: impl FnOnce(T) + 'static,
    ) {
        let (id, span, timer) =
            (origin.id, CarriedSpan::current(), JobTimer::start(&*self.0.driver));
        let measured = timer.clone();
        let callback = origin.once_with(move |result: JobResult| {
            measured.report(id);
            match result {
                Ok(value) => on_done(*value.downcast().expect("a job returns its own type")),
                Err(payload) => panic::resume_unwind(payload),
            }
        });
        let waiting = (callback, self.0.holds.active(id));
        self.0.io.jobs.borrow_mut().insert(id, waiting);
        let work = move || Box::new(span.run(work)) as Box<dyn Any + Send>;
        let work = move || timer.measure(|| panic::catch_unwind(AssertUnwindSafe(work)));
        self.0.driver.submit(Job { id, work: Box::new(work) });
    }

    /// Calls back only the jobs that have finished by now. A job that one of these callbacks starts
    /// has to wait for another poll.
    pub(super) fn serve_finished_jobs(&self) -> LoopResult {
        for (id, result) in self.0.driver.take_finished_jobs() {
            let waiting = self.0.io.jobs.borrow_mut().remove(&id);
            if let Some((callback, hold)) = waiting {
                drop(hold);
                self.call_and_checkpoint(|| callback(result))?;
            }
        }
        Ok(())
    }
}
