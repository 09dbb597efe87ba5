//! The engine's side of the checkpoint: its job queue, its rejections and its uncaught exceptions.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::ptr::NonNull;
use std::rc::Rc;

use rquickjs::{Runtime, qjs};

use super::mirrors::queued_jobs;
use super::realm::{self, throw_if_failed};
use super::watch::{self, Watch};
use super::{Function, Host, Result, Value, async_context};
use phaseloop::phases::{Engine, EventLoop, Rejection, Uncaught};

pub(super) fn connect(runtime: &Runtime, event_loop: &EventLoop) {
    queued_jobs::locate(&realm::current().ctx);
    if realm::current().script.host == Host::Node10 {
        event_loop.follow_node10();
        // An outline is followed by today's rules.
        super::outline::give_up();
    }
    // SAFETY: the context is alive.
    let raw_runtime = unsafe { qjs::JS_GetRuntime(realm::current().ctx.as_raw().as_ptr()) };
    let jobs = JobQueue(NonNull::new(raw_runtime).expect("a context has a runtime"));
    event_loop.set_engine(match watch::current() {
        Some(watch) => Rc::new(WatchedJobQueue(jobs, watch)),
        None => Rc::new(jobs),
    });
    event_loop.on_uncaught(report_uncaught);
    runtime.set_host_promise_rejection_tracker(Some(Box::new(|_, promise, reason, is_handled| {
        let promise = with_realm_lifetime(&promise);
        if is_handled {
            note_handler(promise)
        } else {
            note_rejection(promise, with_realm_lifetime(&reason))
        }
    })));
}

/// Copies a value that the engine lent to a hook, so that it can be kept while the realm lasts.
pub(super) fn with_realm_lifetime(value: &rquickjs::Value<'_>) -> Value {
    let ctx = realm::current().ctx.clone();
    // SAFETY: this thread has only one context, so the value belongs to it. The copy gets its own
    // reference count.
    unsafe { Value::from_raw(ctx, qjs::JS_DupValue(value.ctx().as_raw().as_ptr(), value.as_raw())) }
}

/// Calls the engine directly, because rquickjs can only drain the whole queue, and holds a lock
/// while it does.
struct JobQueue(NonNull<qjs::JSRuntime>);

impl Engine for JobQueue {
    fn has_jobs(&self) -> bool {
        // SAFETY: the runtime outlives the loop that asks.
        unsafe { qjs::JS_IsJobPending(self.0.as_ptr()) }
    }

    fn run_job(&self) {
        let mut job_context = std::ptr::null_mut();
        async_context::enter_job();
        // SAFETY: as above, and no JavaScript is running: checkpoints come between callbacks.
        let has_thrown =
            unsafe { qjs::JS_ExecutePendingJob(self.0.as_ptr(), &mut job_context) } < 0;
        throw_if_failed(if has_thrown { Err(rquickjs::Error::Exception) } else { Ok(()) });
    }
}

struct WatchedJobQueue(JobQueue, Rc<Watch>);

impl Engine for WatchedJobQueue {
    fn has_jobs(&self) -> bool {
        self.0.has_jobs()
    }

    fn run_job(&self) {
        self.1.run_job(|| self.0.run_job());
    }
}

fn report_uncaught(uncaught: Uncaught) {
    let realm = realm::current();
    // A throw changes which checkpoints there are.
    super::outline::give_up();
    let Some(thrown) = uncaught.value().downcast_ref::<Value>() else {
        // A panic is a bug in phaseloop, so no script may handle it and continue.
        std::panic::resume_unwind(Box::new(uncaught.to_string()));
    };
    // A browser reports some exceptions that never reach the loop, so its host notes them all.
    if realm.script.host.is_node() {
        watch::note(|watch| watch.uncaught(thrown.clone()));
    }
    let reported = realm.call_hook("uncaught", (thrown.clone(), uncaught.is_rejection()));
    async_context::leave();
    if let Err(error) = reported {
        drop(realm.caught(error));
        if !EventLoop::current().has_exited() {
            realm.stdio.print_error("an uncaught exception could not be reported");
            let _ = realm.exit(1);
        }
    }
}

/// The rejected promises that have no handler and are not yet reported.
#[derive(Default)]
struct Unreported(RefCell<HashMap<Value, Rejection>>);

fn note_rejection(promise: Value, reason: Value) {
    let (rejected, frame) = (promise.clone(), async_context::frame());
    realm::describe(());
    let rejection = EventLoop::current().track_rejection(|| {
        frame.into_iter().for_each(async_context::set_frame);
        throw_if_failed(report_rejection(rejected, reason));
    });
    realm::current().state::<Unreported>().0.borrow_mut().insert(promise, rejection);
}

/// Hands the promise to the host, which holds it weakly along with a function to call if it gets a
/// handler later.
fn report_rejection(promise: Value, reason: Value) -> Result {
    let realm = realm::current();
    let rejection = Cell::new(realm.state::<Unreported>().0.borrow_mut().remove(&promise));
    let handled_late = Function::new(realm.ctx.clone(), move |report: Function| {
        if let Some(rejection) = rejection.take() {
            realm::describe(());
            rejection.handled(move || realm::call(&report, ()));
        }
    })?;
    realm.call_hook("unhandledRejection", (promise, reason, handled_late))
}

fn note_handler(promise: Value) {
    let realm = realm::current();
    let unreported = realm.state::<Unreported>().0.borrow_mut().remove(&promise);
    match unreported {
        Some(rejection) => rejection.handled(|| {}),
        // The engine is in the middle of `then`, and has no way to take an error from here.
        None => {
            drop(realm.call_hook("lateHandler", (promise,)).map_err(|error| realm.caught(error)))
        }
    }
}
