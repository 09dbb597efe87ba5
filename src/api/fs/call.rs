//! Carries out a plan on the pool.

use std::io;
use std::panic::Location;

use phaseloop_phases::{EventLoop, Source, describe_next};

use super::plan::Plan;
use crate::disk::{self, Disk};

/// One call by the user. Traces show its name and line for each of its pool jobs.
#[derive(Clone, Copy)]
pub(super) struct Call {
    name: &'static str,
    site: &'static Location<'static>,
}

impl Call {
    #[track_caller]
    pub fn new(name: &'static str) -> Self {
        // Outside a loop, this panics at the user's line.
        EventLoop::current();
        Self { name, site: Location::caller() }
    }

    pub fn run_job<T: Send + 'static>(
        self,
        work: impl FnOnce(&dyn Disk) -> io::Result<T> + Send + 'static,
        done: impl FnOnce(io::Result<T>) + 'static,
    ) {
        let disk = disk::current();
        describe_next(|| Source::from(self.site).label(self.name));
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
                describe_next(|| Source::from(self.site).label(format!("{}: {step}", self.name)));
                let next = move |rest| self.run_plan(rest, done);
                EventLoop::current().queue_work(move || work(&*disk), next);
            }
        }
    }
}
