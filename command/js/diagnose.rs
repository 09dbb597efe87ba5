//! What only the engine can tell diagnostics: where the script is, and which promises are pending.
//!
//! It is told as trace events, like everything else. None of this runs any of the script's code.

mod frames;
mod promises;
mod suspended;

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use rquickjs::promise::PromiseHookType;
use rquickjs::{Runtime, qjs};
use tracing::trace;

use self::frames::{Frame, Stacks};
use self::promises::Promises;
use super::{Launch, Value, jobs, realm};
use phaseloop::internals::trace::DETAIL_TARGET;

/// A prime, so that no short loop keeps in step with it.
const LONGEST_SHIFT: u32 = 13;

#[derive(Default)]
struct Watch {
    stacks: OnceCell<Stacks>,
    promises: RefCell<Promises>,
    misses: Cell<u32>,
}

/// Makes the realm of this launch report its lines and promises.
pub(crate) fn watch(launch: &mut Launch) {
    launch.state.push(Rc::new(Watch::default()));
    launch.on_work = Some(Box::new(sample));
}

/// Must come inside the running loop, before any JavaScript.
pub(super) fn connect(runtime: &Runtime) {
    let realm = realm::current();
    let Some(watch) = realm.find_state::<Watch>() else { return };
    watch.stacks.get_or_init(|| Stacks::new(&realm.ctx).expect("a new context has `Error`"));
    let watch = Rc::downgrade(&watch);
    runtime.set_promise_hook(Some(Box::new(move |_, event, promise, parent| {
        let Some(watch) = watch.upgrade() else { return };
        match event {
            PromiseHookType::Init => watch.made(jobs::adopt(&promise), &jobs::adopt(&parent)),
            PromiseHookType::Resolve => watch.fulfilled(&jobs::adopt(&promise)),
            PromiseHookType::Before | PromiseHookType::After => {}
        }
    })));
}

impl Watch {
    fn made(&self, promise: Value, parent: &Value) {
        let Some(stack) = self.stacks.get().map(Stacks::capture) else { return };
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

/// The engine calls this after every so many calls and jumps.
fn sample() {
    let Some(watch) = realm::current().find_state::<Watch>() else { return };
    let Some(stacks) = watch.stacks.get() else { return };
    if let Some(Frame { file, line, .. }) = frames::innermost_of_script(&stacks.capture()) {
        trace!(target: DETAIL_TARGET, file, line, "sample");
    } else {
        // A loop of `await`s could be caught between two jobs every time.
        watch.misses.update(|misses| (misses + 1) % LONGEST_SHIFT);
        (0..watch.misses.get()).for_each(|_| stacks.spend_a_call());
    }
}

/// Reports what is left pending. This ends the suspended functions, so the script must be over.
pub(crate) fn report_unsettled() {
    let realm = realm::current();
    let Some(watch) = realm.find_state::<Watch>() else { return };
    let Some(stacks) = watch.stacks.get() else { return };
    // SAFETY: the context is alive. The handler would interrupt us, as the loop has exited.
    unsafe {
        let runtime = qjs::JS_GetRuntime(realm.ctx.as_raw().as_ptr());
        qjs::JS_SetInterruptHandler(runtime, None, std::ptr::null_mut());
    }
    watch.promises.take().report(|promise| suspended::awaits_of(promise, stacks));
}
