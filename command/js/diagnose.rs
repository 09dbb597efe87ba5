//! What only the engine can tell diagnostics: where the script is, and which promises are pending.
//!
//! Both are reported as trace events. Nothing here runs any of the script's code.

mod frames;
mod promises;
mod suspended;

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use rquickjs::promise::PromiseHookType;
use rquickjs::{Runtime, qjs};
use tracing::trace;

use self::frames::{Frame, StackReader};
use self::promises::Promises;
use super::{Launch, Value, jobs, realm};
use phaseloop::internals::trace::DETAIL_TARGET;

/// A prime, so that a short loop cannot stay in step with the shifted samples.
const MAX_SHIFT: u32 = 13;

#[derive(Default)]
struct Tracker {
    stacks: OnceCell<StackReader>,
    promises: RefCell<Promises>,
    misses: Cell<u32>,
}

/// Makes the realm of this launch report its lines and promises.
pub(crate) fn enable(launch: &mut Launch) {
    launch.state.push(Rc::new(Tracker::default()));
    launch.on_interrupt = Some(Box::new(sample));
}

/// Must be called inside the running loop, before any JavaScript runs.
pub(super) fn connect(runtime: &Runtime) {
    let realm = realm::current();
    let Some(tracker) = realm.find_state::<Tracker>() else { return };
    tracker.stacks.get_or_init(|| StackReader::new(&realm.ctx).expect("a new context has `Error`"));
    let tracker = Rc::downgrade(&tracker);
    runtime.set_promise_hook(Some(Box::new(move |_, event, promise, parent| {
        let Some(tracker) = tracker.upgrade() else { return };
        match event {
            PromiseHookType::Init => {
                let [promise, parent] = [&promise, &parent].map(jobs::with_realm_lifetime);
                tracker.created(promise.clone(), &parent);
                super::async_context::note_promises([promise, parent]);
            }
            PromiseHookType::Resolve => tracker.fulfilled(&jobs::with_realm_lifetime(&promise)),
            PromiseHookType::Before | PromiseHookType::After => {}
        }
    })));
}

pub(super) fn hooks_promises() -> bool {
    realm::current().find_state::<Tracker>().is_some()
}

impl Tracker {
    fn created(&self, promise: Value, parent: &Value) {
        let Some(stack) = self.stacks.get().map(StackReader::capture) else { return };
        let site = self.promises.borrow_mut().add(promise, parent, &stack);
        site.inspect(touch);
    }

    fn fulfilled(&self, promise: &Value) {
        let site = self.promises.borrow_mut().remove(promise);
        site.inspect(touch);
    }
}

fn touch(Frame { file, line, .. }: &Frame) {
    trace!(target: DETAIL_TARGET, file, line, "touch");
}

/// The engine's interrupt handler calls this after a fixed number of calls and jumps.
fn sample() {
    let Some(tracker) = realm::current().find_state::<Tracker>() else { return };
    let Some(stacks) = tracker.stacks.get() else { return };
    if let Some(Frame { file, line, .. }) = frames::innermost_of_script(&stacks.capture()) {
        trace!(target: DETAIL_TARGET, file, line, "sample");
    } else {
        // In a loop of `await`s, every sample could fall between two jobs. Shift the next one.
        tracker.misses.update(|misses| (misses + 1) % MAX_SHIFT);
        (0..tracker.misses.get()).for_each(|_| stacks.make_empty_call());
    }
}

/// Reports what is left pending. This ends the suspended functions, so the script must be over.
pub(crate) fn report_unsettled() {
    let realm = realm::current();
    let Some(tracker) = realm.find_state::<Tracker>() else { return };
    let Some(stacks) = tracker.stacks.get() else { return };
    // SAFETY: the context is alive. The handler is removed because the loop has exited, so it would
    // interrupt the calls below.
    unsafe {
        let runtime = qjs::JS_GetRuntime(realm.ctx.as_raw().as_ptr());
        qjs::JS_SetInterruptHandler(runtime, None, std::ptr::null_mut());
    }
    tracker.promises.take().report(|promise| suspended::awaits_of(promise, stacks));
}
