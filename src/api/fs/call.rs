//! Carries out a plan on the pool.

use std::io;
use std::panic::Location;
use std::path::Path;
use std::rc::Rc;

use phaseloop_phases::{EventLoop, Source, describe_next};

use super::plan::Plan;
use crate::disk::{self, Disk};

/// One call by the user. Traces show its name and line for each of its pool jobs.
pub(super) struct Call {
    name: &'static str,
    site: &'static Location<'static>,
    /// Kept only on a simulated loop, for the cause of a race.
    path: Option<Rc<Path>>,
}

impl Call {
    #[track_caller]
    pub fn new(name: &'static str, path: &Path) -> Self {
        // Outside a loop, this panics at the user's line.
        let path = EventLoop::current().is_simulated().then(|| path.into());
        Self { name, site: Location::caller(), path }
    }

    fn source(&self, step: &str) -> Source {
        let source = Source::from(self.site);
        match &self.path {
            Some(path) => source.operation(format!("{step} '{}'", path.display()), ""),
            None => source,
        }
    }

    pub fn run_job<T: Send + 'static>(
        self,
        work: impl FnOnce(&dyn Disk) -> io::Result<T> + Send + 'static,
        done: impl FnOnce(io::Result<T>) + 'static,
    ) {
        let disk = disk::current();
        describe_next(|| self.source(self.name).label(self.name));
        EventLoop::current().queue_work(move || work(&*disk), done);
    }

    pub fn run_plan<T: Send + 'static>(
        self,
        plan: Plan<T>,
        done: impl FnOnce(io::Result<T>) + 'static,
    ) {
        match plan {
            Plan::Done(result) => done(result),
            Plan::PoolJob(step, work) => {
                let disk = disk::current();
                describe_next(|| self.source(step).label(format!("{}: {step}", self.name)));
                let next = move |rest| self.run_plan(rest, done);
                EventLoop::current().queue_work(move || work(&*disk), next);
            }
        }
    }
}
