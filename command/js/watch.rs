//! Observes what the engine does between the loop's own events: calls, awaits and promise jobs.
//!
//! Watching queues no job and reads no clock, so the script runs as it would unwatched.

mod functions;
mod insertions;
mod instrument;
mod names;

use std::cell::{Cell, RefCell};
use std::collections::{HashMap, VecDeque};
use std::rc::Rc;

use rquickjs::function::Opt;

use self::insertions::ColumnShifts;
use self::instrument::Instrumented;
use super::mirrors::queued_jobs;
use super::modules::compile::page_named;
use super::{Function, Object, Result, Value, realm, stack};

/// A function or a file of the script, with the name that its author would know it by.
#[derive(Clone, Debug, Default)]
pub(crate) struct Site {
    pub label: String,
    /// As in stack traces. Empty for built-in code.
    pub file: String,
    pub line: u32,
}

/// One call of a function, across all of its awaits and yields.
pub(crate) type FrameId = i64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Pause {
    Await,
    Yield,
}

#[derive(Debug)]
pub(crate) enum Job {
    /// What `then` or `catch` was given.
    Reaction {
        handler: Site,
        is_rejection: bool,
    },
    /// A reaction with no handler for this outcome.
    PassThrough {
        is_rejection: bool,
    },
    /// The rest of an async function.
    Continuation,
    /// Calls the `then` of what a promise was resolved with.
    Adoption,
    /// Settles a promise with the outcome of the promise that it adopted.
    Settlement,
    /// What `queueMicrotask` was given.
    Callback(Site),
    BuiltIn,
}

impl Job {
    /// One of lib/browser/task-context.js, which no browser would queue.
    fn is_bookkeeping(&self) -> bool {
        matches!(self, Self::Reaction { handler: site, .. } | Self::Callback(site)
            if site.file.is_empty() && site.label == "restoreSchedulerContext")
    }
}

#[derive(Debug)]
pub(crate) enum Observation {
    Loaded {
        file: String,
        source: String,
    },
    Enter {
        frame: FrameId,
        site: Site,
        is_file: bool,
    },
    Pause {
        frame: FrameId,
        pause: Pause,
        line: u32,
    },
    /// The frame is running. It may have been paused, or have caught what a frame above it threw.
    Running {
        frame: FrameId,
    },
    Leave {
        frame: FrameId,
        line: u32,
        threw: bool,
    },
    JobQueued(Job),
    /// The oldest queued job starts.
    JobStart,
    JobEnd,
}

/// A realm that has this in its state is watched.
pub(crate) struct Watch {
    observer: Box<dyn Fn(Observation)>,
    /// Each site, and whether it is a whole file. Instrumented source refers to them by index.
    sites: RefCell<Vec<(Site, bool)>>,
    shifts: RefCell<HashMap<String, ColumnShifts>>,
    last_frame: Cell<FrameId>,
    jobs: queued_jobs::Reader,
    /// For each queued job, whether it was reported to the observer.
    are_shown: RefCell<VecDeque<bool>>,
}

impl Watch {
    pub fn new(observer: impl Fn(Observation) + 'static) -> Rc<Self> {
        Rc::new(Self {
            observer: Box::new(observer),
            sites: RefCell::default(),
            shifts: RefCell::default(),
            last_frame: Cell::new(0),
            jobs: queued_jobs::Reader::default(),
            are_shown: RefCell::default(),
        })
    }

    /// Reports the jobs queued since the last call. The engine has no hook for that, so call this
    /// just before recording anything else.
    pub fn catch_up(&self) {
        if realm::try_current().is_some() {
            while let Some(arguments) = self.jobs.next_unseen() {
                let job = functions::job(self, &arguments);
                self.are_shown.borrow_mut().push_back(!job.is_bookkeeping());
                if !job.is_bookkeeping() {
                    (self.observer)(Observation::JobQueued(job));
                }
            }
        }
    }

    /// The file and line that the script is at.
    pub fn position(&self) -> Option<(String, u32)> {
        realm::try_current().and_then(|_| stack::position()).map(|at| (at.file, at.line))
    }

    fn notify(&self, observation: Observation) {
        self.catch_up();
        (self.observer)(observation);
    }

    pub(super) fn run_job(&self, run: impl FnOnce()) {
        self.catch_up();
        if self.are_shown.borrow_mut().pop_front() == Some(false) {
            self.jobs.forget_oldest();
            return run();
        }
        self.notify(Observation::JobStart);
        self.jobs.forget_oldest();
        run();
        self.notify(Observation::JobEnd);
    }

    pub(super) fn label_of(&self, function: &Value) -> String {
        functions::identify(self, function).label
    }

    /// Returns the source with calls to the hooks added. Returns `None` for a dependency, or if the
    /// source does not compile both with and without them.
    pub(super) fn instrument(
        &self,
        file: &str,
        source: &str,
        is_module: bool,
        compiles: impl Fn(&str) -> bool,
    ) -> Option<String> {
        let page = page_named(file);
        let is_part = page.is_some() && !realm::current().script.host.is_node();
        let whole = page.unwrap_or_else(|| source.to_owned());
        self.notify(Observation::Loaded { file: file.to_owned(), source: whole });
        let is_entry = file.ends_with(&realm::current().script.name);
        if file.contains("/node_modules/") && !is_entry || !compiles(source) {
            return None;
        }
        let first_site = self.sites.borrow().len();
        let Instrumented { text, shifts, sites } =
            instrument::instrument(file, source, is_module, first_site)
                .filter(|instrumented| compiles(&instrumented.text))?;
        let is_file = (0..).map(|index| index == 0);
        self.sites.borrow_mut().extend(sites.into_iter().zip(is_file));
        let mut known = self.shifts.borrow_mut();
        match known.get_mut(file) {
            Some(of_other_parts) if is_part => of_other_parts.merge(shifts),
            _ => drop(known.insert(file.to_owned(), shifts)),
        }
        Some(text)
    }

    fn enter(&self, index: usize) -> FrameId {
        let Some((site, is_file)) = self.sites.borrow().get(index).cloned() else { return 0 };
        self.last_frame.update(|frame| frame + 1);
        let frame = if is_file { instrument::frame_of_file(index) } else { self.last_frame.get() };
        self.notify(Observation::Enter { frame, site, is_file });
        frame
    }
}

pub(super) fn current() -> Option<Rc<Watch>> {
    realm::current().find_state()
}

/// Gives a watched realm the hooks that instrumented source calls.
pub(super) fn install() -> Result {
    let Some(watch) = current() else { return Ok(()) };
    let realm = realm::current();
    let ctx = || realm.ctx.clone();
    watch.jobs.start()?;

    let hooks = Object::new(ctx())?;
    let this = Rc::clone(&watch);
    hooks.set("enter", Function::new(ctx(), move |site| this.enter(site) as f64)?)?;
    for (name, pause) in [("await", Pause::Await), ("yield", Pause::Yield)] {
        let this = Rc::clone(&watch);
        let hook = move |frame, line, value: Opt<Value>| {
            this.notify(Observation::Pause { frame, pause, line });
            value.0
        };
        hooks.set(name, Function::new(ctx(), hook)?)?;
    }
    let this = Rc::clone(&watch);
    let running = move |frame, value: Opt<Value>| {
        this.notify(Observation::Running { frame });
        value.0
    };
    hooks.set("running", Function::new(ctx(), running)?)?;
    let this = Rc::clone(&watch);
    let leave = move |frame, line, threw| this.notify(Observation::Leave { frame, line, threw });
    hooks.set("leave", Function::new(ctx(), leave)?)?;

    // A global `let` is in scope in every file, and is no property of `globalThis`.
    let declaration = format!("let {0}; (hooks) => {{ {0} = hooks; }}", instrument::HOOKS);
    realm.ctx.eval::<Function, _>(declaration)?.call::<_, ()>((hooks,))?;

    let strip = Function::new(ctx(), |text: String| insertions::strip(&text))?;
    let column = Function::new(ctx(), move |file: String, line: i32, column: i32| {
        let shifts = watch.shifts.borrow();
        shifts.get(&file).map_or(column, |shifts| shifts.original_column(line, column))
    })?;
    realm.call_builtin(functions::HELPER, "hideInsertions", (strip, column))
}
