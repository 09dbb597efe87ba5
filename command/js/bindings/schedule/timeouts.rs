//! `setTimeout`, and the firing of a `Timeout` of `lib/node/internal/timers.js`. Scripts set timers
//! by the million, so this much is native. All that is rare is left to that file.
//!
//! Most scripts drop the `Timeout` at once, and can meet it again only as `this` in its callback.
//! Such a timer waits without an object: the next timer takes it over, and another is filled in for
//! the callback. That saves most of a timer's memory, and the collector has nothing to walk.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};
use std::time::Duration;

use rquickjs::IntoJs;
use rquickjs::function::{IntoJsFunc, ParamRequirement, Params, This};

use super::{Handle, Handles};
use crate::js::outline::{self, Action};
use crate::js::realm::{self, throw_if_failed};
use crate::js::template::{Key, Template};
use crate::js::{Function, Object, Result, Value, async_context};
use phaseloop::phases::EventLoop;

/// The positions of a plain `Timeout`'s own properties.
const DELAY: usize = 0;
const CALLBACK: usize = 1;
const HANDLE: usize = 2;
const NO_HANDLE: i32 = -1;
/// Timers without an object take nothing from the heap, so an endless stream of them would never
/// fill it. They keep their objects once there is a timer for every this many bytes of its limit.
const HEAP_BYTES_PER_TIMER: usize = 256;

/// What a timeout that has yet to fire keeps of its `Timeout`.
pub(super) enum Waiting {
    Object(Value),
    Fields { delay: i32, callback: Value },
}

/// `TimeoutParts` in `schedule.d.ts` describes the functions.
struct Timeouts {
    handles: Rc<Handles>,
    template: Template<3>,
    /// The handle of the timeout that was set last. It may be another's by now.
    latest: Cell<usize>,
    /// An object that no timer is using.
    spare: Cell<Option<Value>>,
    max_without_object: usize,
    throw_not_callable: Function,
    to_delay: Function,
    fire: Function,
    finish: Function,
}

/// Owns them for as long as the realm lasts.
#[derive(Default)]
struct Owner(RefCell<Option<Rc<Timeouts>>>);

pub(super) fn define(handles: Rc<Handles>, parts: Object) -> Result<Object> {
    let (realm, ctx) = (realm::current(), parts.ctx());
    let named = |name: &str| Key::new(&name.into_js(ctx)?);
    let keys = [named("_idleTimeout")?, named("_onTimeout")?, Key::new(&parts.get("HANDLE")?)?];
    let timeouts = Rc::new(Timeouts {
        handles,
        template: Template::new(parts.get("prototype")?, keys)?,
        latest: Cell::new(0),
        spare: Cell::new(None),
        max_without_object: realm.heap_limit / HEAP_BYTES_PER_TIMER,
        throw_not_callable: parts.get("throwNotCallable")?,
        to_delay: parts.get("toDelay")?,
        fire: parts.get("fire")?,
        finish: parts.get("finish")?,
    });
    let it = Rc::downgrade(&timeouts);
    realm.state::<Owner>().0.replace(Some(timeouts));

    let functions = Object::new(ctx.clone())?;
    let set_timeout = Function::new(ctx.clone(), SetTimeout(it.clone()))?.with_length(2)?;
    functions.set("setTimeout", set_timeout.with_name("setTimeout")?.with_constructor(true))?;
    let start = move |timer, ms, subject: Value| {
        realm::describe(subject);
        it.upgrade().map(|it| it.start(timer, ms))
    };
    functions.set("startTimeout", Function::new(ctx.clone(), start)?)?;
    Ok(functions)
}

/// Takes its arguments as they are. Converting them would cost more than the rest of the call.
struct SetTimeout(Weak<Timeouts>);

impl IntoJsFunc<'static, ()> for SetTimeout {
    fn param_requirements() -> ParamRequirement {
        ParamRequirement::any()
    }

    fn call(&self, given: Params<'_, 'static>) -> Result<Value> {
        let timeouts = self.0.upgrade().ok_or(rquickjs::Error::Unknown)?;
        let callback = match given.arg(0) {
            Some(callback) if callback.is_function() => callback,
            other => return timeouts.throw_not_callable.call((other,)),
        };
        let delay = match given.arg(1) {
            Some(delay) if delay.as_int().is_some_and(|ms| ms >= 1) => delay,
            other => timeouts.to_delay.call((other,))?,
        };
        let timer = timeouts.set_timeout(&callback, &delay)?;
        if given.len() > 2 {
            let arguments = Vec::from_iter((2..given.len()).filter_map(|index| given.arg(index)));
            Object::from_value(timer.clone())?.set("_timerArgs", arguments)?;
        }
        Ok(timer)
    }
}

impl Timeouts {
    fn set_timeout(self: &Rc<Self>, callback: &Value, delay: &Value) -> Result<Value> {
        realm::describe(callback);
        let handle = self.handles.next_index() as i32;
        let timer = self.fill(self.take_latest_object(), delay, callback, handle)?;
        self.start(timer.clone(), delay.as_number().unwrap_or(1.0) as u32);
        Ok(timer)
    }

    /// Takes the object of the latest timeout, if the script has dropped it.
    #[inline]
    fn take_latest_object(&self) -> Option<Value> {
        let mut all = self.handles.all.borrow_mut();
        let is_allowed = all.len() < self.max_without_object;
        let waiting = all.get_mut(self.latest.get())?.waiting.as_mut()?;
        let Waiting::Object(timer) = waiting else { return None };
        if !is_allowed || !self.template.is_replaceable(timer) {
            return None;
        }
        let delay = self.template.get_int(timer, DELAY)?;
        let callback = self.template.take(timer, CALLBACK)?;
        match std::mem::replace(waiting, Waiting::Fields { delay, callback }) {
            Waiting::Object(timer) => Some(timer),
            Waiting::Fields { .. } => None,
        }
    }

    #[inline]
    fn fill(
        &self,
        unused: Option<Value>,
        delay: &Value,
        callback: &Value,
        handle: i32,
    ) -> Result<Value> {
        let Some(timer) = unused.or_else(|| self.spare.take()) else {
            return self.template.create([
                delay,
                callback,
                &Value::new_int(delay.ctx().clone(), handle),
            ]);
        };
        self.template.set(&timer, DELAY, delay);
        self.template.set(&timer, CALLBACK, callback);
        self.template.set_int(&timer, HANDLE, handle);
        Ok(timer)
    }

    /// Returns the handle.
    #[inline]
    fn start(self: &Rc<Self>, timer: Value, ms: u32) -> usize {
        let (it, index) = (Rc::clone(self), self.handles.next_index());
        let number = outline::schedule(Action::Timeout(ms));
        let run = move || it.run(index, number);
        let (event_loop, delay) = (EventLoop::current(), Duration::from_millis(ms.into()));
        // Two closures, so that a timer has room for a frame only if there is one.
        let started = match async_context::frame() {
            None => event_loop.set_timeout(delay, run),
            Some(frame) => event_loop.set_timeout(delay, move || {
                async_context::set_frame(frame);
                run();
            }),
        };
        self.latest.set(index);
        self.handles.insert(Handle::Timer(started), number, Some(Waiting::Object(timer)))
    }

    fn run(&self, index: usize, number: u32) {
        let Some(waiting) = self.handles.all.borrow_mut()[index].waiting.take() else { return };
        self.handles.running.set(Some(index));
        outline::call_back(number, || {
            throw_if_failed(self.fire(waiting, index as i32));
            outline::Reach::Script
        });
        self.handles.running.set(None);
        self.handles.free(index);
    }

    /// Does what `fire` in JavaScript does, for a timeout that is still plain.
    #[inline]
    fn fire(&self, waiting: Waiting, handle: i32) -> Result {
        let timer = match waiting {
            Waiting::Object(timer) => timer,
            Waiting::Fields { delay, callback } => {
                let delay = Value::new_int(callback.ctx().clone(), delay);
                self.fill(None, &delay, &callback, handle)?
            }
        };
        let Some(callback) = self.template.get(&timer, CALLBACK).and_then(Value::into_function)
        else {
            return self.fire.call((timer, handle));
        };
        let Err(error) = callback.call::<_, Value>((This(&timer),)).map(drop) else {
            return self.finish(timer, handle);
        };
        let thrown = realm::current().caught(error);
        if !thrown.is_uncatchable_error() {
            self.finish(timer, handle)?;
        }
        Err(callback.ctx().throw(thrown))
    }

    #[inline]
    fn finish(&self, timer: Value, handle: i32) -> Result {
        if self.template.get_int(&timer, HANDLE) != Some(handle) {
            return self.finish.call((timer, handle));
        }
        self.template.set_int(&timer, HANDLE, NO_HANDLE);
        if self.template.is_replaceable(&timer) {
            self.template.take(&timer, CALLBACK);
            self.spare.set(Some(timer));
        }
        Ok(())
    }
}
