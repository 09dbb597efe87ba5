//! One script's engine, from its start to its exit code.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

use crate::shell::quoted;
use rquickjs::function::IntoArgs;
use rquickjs::{Context, Exception, FromJs, Runtime, qjs};

use super::heap::{Heap, WorkerLimits};
use super::stdio::Stdio;
use super::{
    Ctx, Function, Object, Result, Value, builtins, jobs, outline, shared_memory, stack, watch,
};
use phaseloop::phases::browser::{PageGroup, PendingWork};
use phaseloop::phases::{Error, EventLoop, Source, Uncaught, describe_next};

pub(crate) const DEFAULT_HEAP_LIMIT: usize = 1 << 30;
/// The heap size at the first garbage collection, which a short script never reaches. The engine
/// schedules the later ones.
const FIRST_COLLECTION: usize = 4 << 20;

thread_local! {
    static REALM: RefCell<Option<Rc<Realm>>> = const { RefCell::new(None) };
}

#[derive(Clone, Debug)]
pub(crate) struct Script {
    /// An absolute path, or `[eval]` or `[stdin]`.
    pub name: String,
    pub source: String,
    pub arguments: Vec<String>,
    pub host: Host,
}

impl Script {
    /// What to add to a message about something that the engine lacks. Empty for a page.
    pub(crate) fn advice_to_hunt(&self) -> String {
        let file = std::path::Path::new(&self.name);
        let file = file.strip_prefix(std::env::current_dir().unwrap_or_default()).unwrap_or(file);
        let script = match self.name.as_str() {
            _ if !self.host.is_node() => return String::new(),
            "[eval]" => format!("-e {}", quoted(&self.source)),
            "[stdin]" => "FILE".into(),
            _ => quoted(&file.to_string_lossy()),
        };
        let arguments =
            String::from_iter(self.arguments.iter().map(|word| format!(" {}", quoted(word))));
        format!(
            "\nhint: To look for races on your own Node, try\n  \
            phaseloop hunt --compare stdout -- node {script}{arguments}"
        )
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Host {
    Node,
    /// With the loop's rules of Node 10 and earlier.
    Node10,
    /// With the selectors of what the user will click, and what answers requests.
    Browser {
        clicks: Vec<String>,
        site: std::sync::Arc<super::site::Site>,
    },
}

impl Host {
    pub fn is_node(&self) -> bool {
        matches!(self, Self::Node | Self::Node10)
    }
}

pub(crate) struct Launch {
    /// The built-in module whose exports are the hooks: `main`, `uncaught` and so on.
    pub hooks: &'static str,
    pub script: Script,
    pub stdio: Rc<dyn Stdio>,
    pub heap_limit: usize,
    /// Without these, a full heap ends the process.
    pub worker_limits: Option<WorkerLimits>,
    /// Called from the engine's interrupt handler while the script computes. To stop the script, it
    /// exits the loop.
    pub on_interrupt: Option<Box<dyn FnMut()>>,
    /// Ends the whole process, if this script owns it. That is faster than unwinding the engine.
    pub end_process: Option<Box<dyn Fn(i32)>>,
    /// The process ends soon after the script, so the engine's memory need not be freed.
    pub leaks_engine: bool,
    /// What bindings should find in [`Realm::state`] from the start.
    pub state: Vec<Rc<dyn Any>>,
    /// For a Web Worker: the page's group, and what keeps that going while the worker starts.
    pub group: Option<(PageGroup, PendingWork)>,
}

impl Launch {
    pub fn new(script: Script, stdio: Rc<dyn Stdio>) -> Self {
        Self {
            hooks: if script.host.is_node() { "node/internal/host" } else { "browser/host" },
            script,
            stdio,
            heap_limit: DEFAULT_HEAP_LIMIT,
            worker_limits: None,
            on_interrupt: None,
            end_process: None,
            leaks_engine: false,
            state: Vec::new(),
            group: None,
        }
    }
}

pub(crate) struct Realm {
    pub(super) ctx: Ctx,
    pub(super) script: Script,
    pub(super) stdio: Rc<dyn Stdio>,
    pub(super) heap_limit: usize,
    pub(super) exit_code: Cell<i32>,
    hooks: &'static str,
    end_process: Option<Box<dyn Fn(i32)>>,
    state: RefCell<Vec<Rc<dyn Any>>>,
}

/// Runs a script to its end and gives its exit code. The thread must come from
/// [`spawn_engine_thread`](super::spawn_engine_thread), and no clone of the loop may outlive this.
pub(crate) fn run(event_loop: EventLoop, launch: Launch) -> std::result::Result<i32, Error> {
    let engine_failed =
        |error: rquickjs::Error| Error::Io(std::io::Error::other(error.to_string()));
    let heap = Heap::new(launch.heap_limit, launch.worker_limits);
    let runtime = Runtime::new_with_alloc(heap).map_err(engine_failed)?;
    let context = Context::full(&runtime).map_err(engine_failed)?;
    if launch.leaks_engine {
        std::mem::forget(context.clone());
    }
    let Launch {
        hooks,
        script,
        stdio,
        heap_limit,
        mut on_interrupt,
        end_process,
        state,
        group,
        leaks_engine,
        ..
    } = launch;
    runtime.set_gc_threshold(FIRST_COLLECTION);
    runtime.set_interrupt_handler(Some(Box::new(move || {
        on_interrupt.iter_mut().for_each(|on_interrupt| on_interrupt());
        EventLoop::try_current().is_none_or(|event_loop| event_loop.has_exited())
    })));

    // SAFETY: the context is used on this thread alone, and only until `installed` is dropped.
    // Values are kept in the loop and the realm, and both are gone before the runtime is.
    let ctx = unsafe { Ctx::from_raw(context.as_raw()) };
    stack::set_limit(&ctx);
    shared_memory::install(&ctx, !event_loop.is_simulated());
    let (exit_code, state) = (Cell::new(0), RefCell::new(state));
    let realm = Realm { ctx, script, stdio, heap_limit, exit_code, hooks, end_process, state };
    let installed = Installed::new(realm, event_loop);
    jobs::connect(&runtime, &installed.event_loop);
    outline::watch_end(&installed.event_loop);

    describe_next(|| Source::new(current().script.name.clone(), 1));
    let main = || {
        super::diagnose::connect(&runtime);
        throw_if_failed(watch::install().and_then(|()| current().call_hook("main", ())));
    };
    match current().script.host {
        Host::Node | Host::Node10 => installed.event_loop.run_main(main)?,
        Host::Browser { .. } => {
            let (group, starting) = group.unzip();
            installed.event_loop.browser().run(&group.unwrap_or_default(), starting, main)?
        }
    }
    let realm = current();
    realm.end_process();
    if leaks_engine {
        std::mem::forget(Rc::clone(&realm));
    }
    Ok(realm.exit_code.get())
}

/// Makes a realm current, and drops it and its loop however the run ends.
struct Installed {
    event_loop: EventLoop,
}

impl Installed {
    fn new(realm: Realm, event_loop: EventLoop) -> Self {
        REALM.set(Some(Rc::new(realm)));
        Self { event_loop }
    }
}

impl Drop for Installed {
    fn drop(&mut self) {
        REALM.take();
    }
}

pub(super) fn current() -> Rc<Realm> {
    REALM.with_borrow(Clone::clone).expect("JavaScript runs only inside `realm::run`")
}

/// `None` also while a realm is being dropped.
pub(super) fn try_current() -> Option<Rc<Realm>> {
    REALM.with_borrow(Clone::clone)
}

impl Realm {
    /// This realm's single `T`, created on first use. A binding must keep JavaScript values here or
    /// in a callback of the loop, never in a native function, where the collector cannot see them.
    pub(super) fn state<T: Default + 'static>(&self) -> Rc<T> {
        self.find_state().unwrap_or_else(|| {
            let made = Rc::new(T::default());
            self.state.borrow_mut().push(made.clone());
            made
        })
    }

    pub(super) fn find_state<T: 'static>(&self) -> Option<Rc<T>> {
        self.state.borrow().iter().find(|state| state.is::<T>())?.clone().downcast().ok()
    }

    /// Calls a function that a built-in module exports.
    pub(super) fn call_builtin<R: FromJs<'static>>(
        &self,
        module: &str,
        function: &str,
        arguments: impl IntoArgs<'static>,
    ) -> Result<R> {
        let exports: Object = builtins::require(self, module)?.get()?;
        exports.get::<_, Function>(function)?.call(arguments)
    }

    pub(super) fn call_hook(&self, name: &str, arguments: impl IntoArgs<'static>) -> Result {
        self.call_builtin(self.hooks, name, arguments)
    }

    /// Ends the script from the middle of a call: the error cannot be caught.
    pub(super) fn exit(&self, code: i32) -> rquickjs::Error {
        self.exit_code.set(code);
        outline::act(outline::Action::Exit);
        EventLoop::current().exit();
        self.end_process();
        let Ok(error) = Exception::from_message(self.ctx.clone(), "the script has exited") else {
            return rquickjs::Error::Exception;
        };
        self.make_uncatchable(&error);
        error.throw()
    }

    pub(super) fn make_uncatchable(&self, error: &Value) {
        // SAFETY: both the context and the error are alive, and belong together.
        unsafe { qjs::JS_SetUncatchableError(self.ctx.as_raw().as_ptr(), error.as_raw()) };
    }

    fn end_process(&self) {
        if let Some(end_process) = &self.end_process {
            end_process(self.exit_code.get());
        }
    }

    /// What a failed call threw.
    pub(super) fn caught(&self, error: rquickjs::Error) -> Value {
        if !error.is_exception() {
            let _ = Exception::throw_type(&self.ctx, &error.to_string());
        }
        self.ctx.catch()
    }
}

/// Calls `function` as a callback of the loop, so that what it throws is an uncaught exception.
pub(super) fn call(function: &Function, arguments: impl IntoArgs<'static>) {
    throw_if_failed(function.call(arguments));
}

pub(super) fn throw_if_failed(result: Result) {
    match result {
        Ok(()) => super::async_context::leave(),
        // The handler of the exception still runs in the callback's frame.
        Err(error) => EventLoop::current().throw(uncaught(current().caught(error), false)),
    }
}

pub(super) fn uncaught(thrown: Value, is_rejection: bool) -> Uncaught {
    // Asking an object for its message could run the script's code, which Node would not.
    let text = thrown.as_string().and_then(|text| text.to_string().ok());
    let message =
        text.unwrap_or_else(|| (if thrown.is_error() { "an Error" } else { "a value" }).into());
    if is_rejection {
        Uncaught::rejection(message, thrown)
    } else {
        Uncaught::exception(message, thrown)
    }
}

/// Makes traces show the next callback with the script's current line and the name of `subject`,
/// which is a string or the function that the script passed.
pub(super) fn describe(subject: impl rquickjs::IntoJs<'static>) {
    describe_next(|| stack::source_of(subject));
}
