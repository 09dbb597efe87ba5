//! Ticks, microtasks, timers and immediates.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;

use slab::Slab;

use super::Exports;
use crate::js::async_context::Callback;
use crate::js::outline::{self, Action};
use crate::js::realm::{self, call, describe};
use crate::js::{Function, Host, Result, Value};
use phaseloop::phases::{EventLoop, Immediate, Timer};

#[derive(Clone, Copy)]
pub(in crate::js) enum Handle {
    Timer(Timer),
    Immediate(Immediate),
}

/// `number` is the handle's in the outline of the run.
impl Handle {
    pub fn clear(self, number: u32) {
        outline::act(Action::Clear(number));
        match self {
            Self::Timer(timer) => timer.clear(),
            Self::Immediate(immediate) => immediate.clear(),
        }
    }

    pub fn refresh(self, number: u32) {
        if let Self::Timer(timer) = self {
            outline::act(Action::Refresh(number));
            timer.refresh();
        }
    }

    pub fn set_ref(self, number: u32, referenced: bool) {
        outline::act(Action::SetRef(number, referenced));
        match self {
            Self::Timer(timer) => timer.set_ref(referenced),
            Self::Immediate(immediate) => immediate.set_ref(referenced),
        }
    }
}

fn call_back(number: u32, fire: &Function, owner: Value) {
    outline::call_back(number, || {
        call(fire, (owner,));
        outline::Reach::Script
    });
}

/// JavaScript refers to a handle by its index, which is reused once the handle has run or been
/// cleared.
#[derive(Default)]
struct Handles {
    all: RefCell<Slab<(Handle, u32)>>,
    /// The timeout whose callback is running. Its index is freed when that returns.
    running: Cell<Option<usize>>,
}

pub(super) fn define(exports: &Exports) -> Result {
    exports.function("nextTick", |Callback(callback), subject: Value| {
        describe(subject);
        EventLoop::current().next_tick(move || call(&callback, ()));
    })?;
    exports.function("queueMicrotask", |callback: Function| callback.defer(()))?;
    exports.value("isNode10", realm::current().script.host == Host::Node10)?;

    exports.function("setTimeout", |Callback(fire), owner, ms, subject| {
        handles().set_timeout(fire, owner, ms, subject)
    })?;
    exports.function("setInterval", |Callback(fire), owner, ms, subject| {
        handles().set_interval(fire, owner, ms, subject)
    })?;
    exports.function("setImmediate", |Callback(fire), owner, subject| {
        handles().set_immediate(fire, owner, subject)
    })?;
    exports.function("clear", |index| handles().clear(index))?;
    exports.function("refresh", |index| handles().refresh(index))?;
    exports.function("setRef", |index, referenced| handles().set_ref(index, referenced))?;
    exports.function("countReferenced", || handles().count_referenced())
}

fn handles() -> Rc<Handles> {
    realm::current().state()
}

impl Handles {
    fn get(&self, index: usize) -> Option<(Handle, u32)> {
        self.all.borrow().get(index).copied()
    }

    fn next_index(&self) -> usize {
        self.all.borrow().vacant_key()
    }

    fn insert(&self, handle: Handle, number: u32) -> usize {
        self.all.borrow_mut().insert((handle, number))
    }

    fn free(&self, index: usize) {
        self.all.borrow_mut().try_remove(index);
    }

    fn set_timeout(self: Rc<Self>, fire: Function, owner: Value, ms: u32, subject: Value) -> usize {
        describe(subject);
        let (handles, index) = (Rc::clone(&self), self.next_index());
        let number = outline::schedule(Action::Timeout(ms));
        let timer = EventLoop::current().set_timeout(Duration::from_millis(ms.into()), move || {
            handles.running.set(Some(index));
            call_back(number, &fire, owner);
            handles.running.set(None);
            handles.free(index);
        });
        self.insert(Handle::Timer(timer), number)
    }

    fn set_interval(&self, fire: Function, owner: Value, ms: u32, subject: Value) -> usize {
        describe(subject);
        let number = outline::schedule(Action::Interval(ms));
        let period = Duration::from_millis(ms.into());
        let timer = EventLoop::current()
            .set_interval(period, move |_| call_back(number, &fire, owner.clone()));
        self.insert(Handle::Timer(timer), number)
    }

    fn set_immediate(self: Rc<Self>, fire: Function, owner: Value, subject: Value) -> usize {
        describe(subject);
        let (handles, index) = (Rc::clone(&self), self.next_index());
        let number = outline::schedule(Action::Immediate);
        let immediate = EventLoop::current().set_immediate(move || {
            handles.free(index);
            call_back(number, &fire, owner);
        });
        self.insert(Handle::Immediate(immediate), number)
    }

    fn clear(&self, index: usize) {
        self.get(index).inspect(|(handle, number)| handle.clear(*number));
        if self.running.get() != Some(index) {
            self.free(index);
        }
    }

    /// Returns `false` for the running timeout, which the loop cannot start again.
    fn refresh(&self, index: usize) -> bool {
        if self.running.get() == Some(index) {
            return false;
        }
        self.get(index).inspect(|(handle, number)| handle.refresh(*number));
        true
    }

    fn set_ref(&self, index: usize, referenced: bool) {
        self.get(index).inspect(|(handle, number)| handle.set_ref(*number, referenced));
    }

    fn count_referenced(&self) -> Vec<usize> {
        let (mut timers, mut immediates) = (0, 0);
        for (_, (handle, _)) in &*self.all.borrow() {
            match handle {
                Handle::Timer(timer) => timers += usize::from(timer.has_ref()),
                Handle::Immediate(immediate) => immediates += usize::from(immediate.has_ref()),
            }
        }
        vec![timers, immediates]
    }
}
