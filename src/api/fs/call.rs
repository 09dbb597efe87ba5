//! Carries out a plan on the pool.

use std::cell::Cell;
use std::io;
use std::panic::Location;
use std::path::Path;

use phaseloop_phases::{EventLoop, Source, describe_next};

use super::failure;
use super::plan::Plan;
use crate::disk::{self, Disk};

thread_local! {
    /// A function of `promises` sets this, and then calls its namesake that takes a callback.
    pub(super) static NEXT_IS_PROMISE: Cell<bool> = const { Cell::new(false) };
}

/// One call by the user. Traces show its name and line for each of its pool jobs.
pub(super) struct Call {
    name: &'static str,
    site: &'static Location<'static>,
    is_promise: bool,
    path: Box<Path>,
}

impl Call {
    #[track_caller]
    pub fn new(name: &'static str, path: &Path) -> Self {
        let is_promise = NEXT_IS_PROMISE.take();
        // Outside a loop, this panics at the user's line.
        EventLoop::current();
        Self { name, site: Location::caller(), is_promise, path: path.into() }
    }

    /// The function that the user called. Traces keep Node's name, where Node has the call.
    fn function(&self) -> String {
        let (owner, function) = match self.name {
            "readFile" => ("", "read"),
            "writeFile" => ("", "write"),
            "appendFile" => ("", "append"),
            "stat" => ("", "metadata"),
            "readdir" => ("", "read_dir"),
            "mkdir" => ("", "create_dir_all"),
            "unlink" => ("", "remove_file"),
            same @ ("open" | "read_to_string" | "rename") => ("", same),
            method => ("File::", method),
        };
        format!("fs::{}{owner}{function}", if self.is_promise { "promises::" } else { "" })
    }

    fn source(&self, step: &str) -> Source {
        let operation = format!("{step} '{}'", self.path.display());
        Source::from(self.site).operation(operation, &self.function())
    }

    fn finish<T>(self, result: io::Result<T>, done: impl FnOnce(io::Result<T>)) {
        done(result.inspect_err(|error| failure::note(&self.function(), &self.path, error)));
    }

    pub fn run_job<T: Send + 'static>(
        self,
        work: impl FnOnce(&dyn Disk) -> io::Result<T> + Send + 'static,
        done: impl FnOnce(io::Result<T>) + 'static,
    ) {
        let disk = disk::current();
        describe_next(|| self.source(self.name).label(self.name));
        EventLoop::current().queue_work(move || work(&*disk), |result| self.finish(result, done));
    }

    pub fn run_plan<T: Send + 'static>(
        self,
        plan: Plan<T>,
        done: impl FnOnce(io::Result<T>) + 'static,
    ) {
        match plan {
            Plan::Done(result) => self.finish(result, done),
            Plan::PoolJob(step, work) => {
                let disk = disk::current();
                let name = if self.name == "read_to_string" { "readFile" } else { self.name };
                describe_next(|| self.source(step).label(format!("{name}: {step}")));
                let next = move |rest| self.run_plan(rest, done);
                EventLoop::current().queue_work(move || work(&*disk), next);
            }
        }
    }
}
