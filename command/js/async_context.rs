//! Carries the stores of `AsyncLocalStorage`, together called a frame, to callbacks and promise jobs.
//!
//! A job must run in the frame in which its `then` or `await` was reached, but the engine has no hook
//! for that moment. So we note each promise that may be about to get a reaction. Just before the frame
//! changes, we mark their new reactions, and the new jobs, with the frame that is ending.
//!
//! None of this runs until a script makes an `AsyncLocalStorage`.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::ffi::c_void;
use std::rc::{Rc, Weak};

use rquickjs::{FromJs, qjs};

use super::mirrors::queued_jobs;
use super::mirrors::reactions::{self, Outcome, Reaction};
use super::{Ctx, Function, Object, Result, Value, diagnose, realm};

/// More noted promises than this are dealt with at once, so that they are not kept from being freed.
const MAX_NOTED: usize = 1024;

thread_local! {
    static TRACKER: RefCell<Weak<Tracker>> = const { RefCell::new(Weak::new()) };
}

struct Tracker {
    /// Null stands for no stores.
    frame: RefCell<Value>,
    noted: RefCell<Vec<Value>>,
    jobs: queued_jobs::Reader,
    /// One for each job at the front of the queue.
    frames_of_jobs: RefCell<VecDeque<Value>>,
    /// These two use a `WeakMap` from reactions to frames.
    get_mark: Function,
    set_mark: Function,
    bind: Function,
}

/// Owns the tracker for as long as the realm lasts.
#[derive(Default)]
struct Owner(RefCell<Option<Rc<Tracker>>>);

#[inline]
fn tracker() -> Option<Rc<Tracker>> {
    TRACKER.with_borrow(Weak::upgrade)
}

pub(super) fn start(helpers: Object) -> Result {
    let realm = realm::current();
    let tracker = Rc::new(Tracker {
        frame: RefCell::new(Value::new_null(realm.ctx.clone())),
        noted: RefCell::default(),
        jobs: queued_jobs::Reader::default(),
        frames_of_jobs: RefCell::default(),
        get_mark: helpers.get("getMark")?,
        set_mark: helpers.get("setMark")?,
        bind: helpers.get("bind")?,
    });
    tracker.jobs.start()?;
    TRACKER.set(Rc::downgrade(&tracker));
    realm.state::<Owner>().0.replace(Some(tracker));
    // The engine has one hook. If `--diagnose` has taken it, that passes the promises on.
    if !diagnose::hooks_promises() {
        // SAFETY: the context is alive, and the hook needs no data.
        unsafe {
            let runtime = qjs::JS_GetRuntime(realm.ctx.as_raw().as_ptr());
            qjs::JS_SetPromiseHook(runtime, Some(on_promise_event), std::ptr::null_mut());
        }
    }
    Ok(())
}

extern "C" fn on_promise_event(
    raw: *mut qjs::JSContext,
    event: qjs::JSPromiseHookType,
    promise: qjs::JSValue,
    parent: qjs::JSValue,
    _: *mut c_void,
) {
    if let (qjs::JSPromiseHookType_JS_PROMISE_HOOK_INIT, Some(realm)) =
        (event, realm::try_current())
    {
        // SAFETY: the engine lends both values, from this thread's only context. Each copy gets its
        // own count.
        let copy =
            |value| unsafe { Value::from_raw(realm.ctx.clone(), qjs::JS_DupValue(raw, value)) };
        note_promises([copy(promise), copy(parent)]);
    }
}

/// They may be about to get a reaction.
pub(super) fn note_promises(promises: impl IntoIterator<Item = Value>) {
    let Some(tracker) = tracker() else { return };
    if tracker.noted.borrow().len() >= MAX_NOTED {
        tracker.mark_what_is_new();
    }
    tracker.noted.borrow_mut().extend(promises.into_iter().filter(Value::is_promise));
}

#[inline]
pub(super) fn frame() -> Option<Value> {
    tracker().map(|tracker| tracker.frame.borrow().clone())
}

pub(super) fn set_frame(frame: Value) {
    if let Some(tracker) = tracker() {
        tracker.set_frame(frame);
    }
}

/// A binding's argument that the loop will call later. It will run in the frame of the binding's call.
pub(super) struct Callback(pub Function);

impl FromJs<'static> for Callback {
    #[inline]
    fn from_js(ctx: &Ctx, value: Value) -> Result<Self> {
        bind(frame(), Function::from_js(ctx, value)?).map(Self)
    }
}

/// Makes `callback` run in `frame` when the loop calls it.
#[inline]
pub(super) fn bind(frame: Option<Value>, callback: Function) -> Result<Function> {
    match frame.filter(|frame| !frame.is_null()).and_then(|frame| Some((frame, tracker()?))) {
        Some((frame, tracker)) => tracker.bind.call((frame, callback)),
        None => Ok(callback),
    }
}

/// Call this just before the engine runs a job.
#[inline]
pub(super) fn enter_job() {
    let Some(tracker) = tracker() else { return };
    tracker.mark_what_is_new();
    tracker.jobs.forget_oldest();
    if let Some(frame) = tracker.frames_of_jobs.borrow_mut().pop_front() {
        tracker.frame.replace(frame);
    }
}

/// Call this when a callback or a job has ended.
#[inline]
pub(super) fn leave() {
    if let Some(tracker) = tracker() {
        tracker.set_frame(Value::new_null(tracker.bind.ctx().clone()));
    }
}

/// An object that belongs to one `then` or `await` alone.
fn identity(Reaction { resolve, handler }: Reaction) -> Option<Value> {
    [resolve, handler].into_iter().find(Value::is_object)
}

impl Tracker {
    fn set_frame(&self, frame: Value) {
        if *self.frame.borrow() != frame {
            self.mark_what_is_new();
            self.frame.replace(frame);
        }
    }

    fn mark_of(&self, identity: &Value) -> Option<Value> {
        let mark = self.get_mark.call::<_, Value>((identity.clone(),));
        mark.map_err(|error| realm::current().caught(error))
            .ok()
            .filter(|mark| !mark.is_undefined())
    }

    fn mark_what_is_new(&self) {
        let frame = self.frame.borrow().clone();
        let mark_if_new = |reaction| {
            let Some(new) = identity(reaction).filter(|it| self.mark_of(it).is_none()) else {
                return false;
            };
            let marked = self.set_mark.call::<_, Value>((new, frame.clone()));
            marked.map_err(|error| realm::current().caught(error)).is_ok()
        };
        for promise in self.noted.take() {
            // The newest reactions come first, so the first that has a mark ends the search.
            let mut new_entries = 0_usize;
            reactions::visit_newest_first(&promise, Outcome::Fulfilment, |reaction| {
                let is_new = mark_if_new(reaction);
                new_entries += usize::from(is_new);
                is_new
            });
            // The other list has as many new entries. Those of a `then` share the marks made above.
            reactions::visit_newest_first(&promise, Outcome::Rejection, |reaction| {
                let Some(left) = new_entries.checked_sub(1) else { return false };
                new_entries = left;
                mark_if_new(reaction);
                true
            });
        }
        while let Some(arguments) = self.jobs.next_unseen() {
            let marked =
                <[Value; 5]>::try_from(arguments).ok().and_then(|[resolve, _, handler, ..]| {
                    self.mark_of(&identity(Reaction { resolve, handler })?)
                });
            self.frames_of_jobs.borrow_mut().push_back(marked.unwrap_or_else(|| frame.clone()));
        }
    }
}
