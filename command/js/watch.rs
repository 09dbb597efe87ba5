//! Observes what the engine does between the loop's own events: calls, awaits and promise jobs.
//!
//! Watching queues no job and reads no clock, so the script runs as it would unwatched.

mod functions;
mod insertions;
mod instrument;
mod names;
mod throws;

use std::cell::{Cell, RefCell};
use std::collections::{HashMap, HashSet, VecDeque};
use std::path::PathBuf;
use std::rc::Rc;

use rquickjs::IntoJs;
use rquickjs::convert::List;
use rquickjs::function::Opt;

use self::insertions::ColumnShifts;
use self::instrument::Instrumented;
pub(crate) use self::throws::Thrown;
use super::mirrors::queued_jobs;
use super::modules::compile::page_named;
use super::{Function, Object, Result, Value, realm, stack};

/// The start of the name of code that is not the script's, such as the module made for a `node:` import.
const BUILTIN_PREFIX: &str = "phaseloop:";

/// Enough for the frames of a hook, its function and a direct caller. Each further one costs time.
const NEAR_FRAMES: u32 = 5;

/// A file, as in stack traces, and a line.
pub(crate) type Place = (String, u32);

/// A function or a file of the script, with the name that its author would know it by.
#[derive(Clone, Debug, Default)]
pub(crate) struct Site {
    pub label: String,
    /// As in stack traces. Empty for built-in code.
    pub file: String,
    pub line: u32,
    pub kind: SiteKind,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum SiteKind {
    #[default]
    Function,
    AsyncFunction,
    Script,
    Module,
}

impl SiteKind {
    pub fn is_file(self) -> bool {
        matches!(self, Self::Script | Self::Module)
    }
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
    /// The host has read this file, as code or as a response.
    Read(PathBuf),
    Enter {
        frame: FrameId,
        site: Site,
        /// Where the frame below it is.
        caller: Option<Place>,
    },
    Pause {
        frame: FrameId,
        pause: Pause,
        line: u32,
    },
    /// The frame is running. It may have been paused, or have caught what a frame above it threw.
    Running {
        frame: FrameId,
        caller: Option<Place>,
    },
    /// A `throw` statement.
    Throw {
        frame: FrameId,
        line: u32,
    },
    Leave {
        frame: FrameId,
        /// That of its `return` or its end. It says nothing of a throw.
        line: u32,
        thrown: Option<Thrown>,
        caller: Option<Place>,
    },
    /// The host reports an exception or a rejection that nothing caught.
    Uncaught {
        /// Such as `TypeError: no id`.
        heading: String,
        thrown: Thrown,
        is_stack_empty: bool,
    },
    /// With no script running, the browser may now call a listener for an event of this type. `None`
    /// ends the dispatch.
    Firing(Option<String>),
    JobQueued(Job),
    /// The oldest queued job starts.
    JobStart,
    JobEnd,
}

/// A realm that has this in its state is watched.
pub(crate) struct Watch {
    observer: Box<dyn Fn(Observation)>,
    /// Instrumented source refers to them by index.
    sites: RefCell<Vec<Site>>,
    /// These resume when they are called, and so have a caller to look for.
    yielded: RefCell<HashSet<FrameId>>,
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
            yielded: RefCell::default(),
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
    pub fn position(&self) -> Option<Place> {
        realm::try_current().and_then(|_| stack::position()).map(|at| (at.file, at.line))
    }

    /// Asks a function of the helper module for places, and keeps those in instrumented files.
    fn places(&self, function: &str, subject: impl IntoJs<'static>) -> Vec<Place> {
        let realm = realm::current();
        let ask = || realm.call_builtin(functions::HELPER, function, (subject,));
        let places: Vec<List<Place>> = stack::with_reserve(&realm.ctx, ask)
            .map_err(|error| realm.caught(error))
            .unwrap_or_default();
        let instrumented = self.shifts.borrow();
        let places = places.into_iter().map(|List(place)| place);
        places.filter(|(file, _)| instrumented.contains_key(file)).collect()
    }

    /// Innermost first.
    fn stack(&self) -> Vec<Place> {
        self.places("placesOnStack", ())
    }

    /// Where the caller of the function that has called a hook is.
    fn caller(&self) -> Option<Place> {
        let near = self.places("placesOnStack", NEAR_FRAMES).into_iter().nth(1);
        near.or_else(|| self.stack().into_iter().nth(1))
    }

    fn caller_if_yielded(&self, frame: FrameId) -> Option<Place> {
        let has_yielded = self.yielded.borrow_mut().remove(&frame);
        has_yielded.then(|| self.caller()).flatten()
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
        if file.starts_with(BUILTIN_PREFIX) {
            return None;
        }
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
        self.sites.borrow_mut().extend(sites);
        let mut known = self.shifts.borrow_mut();
        match known.get_mut(file) {
            Some(of_other_parts) if is_part => of_other_parts.merge(shifts),
            _ => drop(known.insert(file.to_owned(), shifts)),
        }
        Some(text)
    }

    fn enter(&self, index: usize) -> FrameId {
        let Some(site) = self.sites.borrow().get(index).cloned() else { return 0 };
        self.last_frame.update(|frame| frame + 1);
        let frame = match site.kind.is_file() {
            true => instrument::frame_of_file(index),
            false => self.last_frame.get(),
        };
        self.notify(Observation::Enter { frame, site, caller: self.caller() });
        frame
    }
}

pub(super) fn current() -> Option<Rc<Watch>> {
    realm::current().find_state()
}

/// Does nothing unless the realm is watched.
pub(super) fn note(observation: impl FnOnce(&Watch) -> Observation) {
    if let Some(watch) = realm::try_current().and_then(|_| current()) {
        watch.notify(observation(&watch));
    }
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
            this.yielded.borrow_mut().extend((pause == Pause::Yield).then_some(frame));
            this.notify(Observation::Pause { frame, pause, line });
            value.0
        };
        hooks.set(name, Function::new(ctx(), hook)?)?;
    }
    let this = Rc::clone(&watch);
    let running = move |frame, value: Opt<Value>| {
        this.notify(Observation::Running { frame, caller: this.caller_if_yielded(frame) });
        value.0
    };
    hooks.set("running", Function::new(ctx(), running)?)?;
    let this = Rc::clone(&watch);
    let leave = move |frame, line, threw: bool, value: Opt<Value>| {
        let thrown = value.0.filter(|_| threw).map(|value| this.follow_throw(value));
        let caller = this.caller_if_yielded(frame);
        this.notify(Observation::Leave { frame, line, thrown, caller });
    };
    hooks.set("leave", Function::new(ctx(), leave)?)?;
    let this = Rc::clone(&watch);
    let throw = move |frame, line, value: Value| {
        throws::remember(value.clone());
        this.notify(Observation::Throw { frame, line });
        value
    };
    hooks.set("throw", Function::new(ctx(), throw)?)?;
    hooks.set("mark", Function::new(ctx(), || ())?)?;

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
