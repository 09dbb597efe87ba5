//! Ticks, microtasks, timers and immediates.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;

use slab::Slab;

use super::Exports;
use crate::js::realm::{call, describe};
use crate::js::{Function, Result, Value};
use phaseloop::phases::{EventLoop, Immediate, Timer};

#[derive(Clone, Copy)]
enum Handle {
    Timer(Timer),
    Immediate(Immediate),
}

/// JavaScript refers to a handle by its index, which is reused once the handle has run or been
/// cleared.
#[derive(Default)]
struct Handles {
    all: RefCell<Slab<Handle>>,
    /// The timeout whose callback is running. Its index is freed when that returns.
    running: Cell<Option<usize>>,
}

pub(super) fn define(exports: &Exports) -> Result {
    exports.function("nextTick", |callback: Function, subject: Value| {
        describe(subject);
        EventLoop::current().next_tick(move || call(&callback, ()));
    })?;
    exports.function("queueMicrotask", |callback: Function| callback.defer(()))?;

    let shared = Rc::new(Handles::default());
    let it = Rc::clone(&shared);
    exports.function("setTimeout", move |fire, owner, ms, subject| {
        it.set_timeout(fire, owner, ms, subject)
    })?;
    let it = Rc::clone(&shared);
    exports.function("setInterval", move |fire, owner, ms, subject| {
        it.set_interval(fire, owner, ms, subject)
    })?;
    let it = Rc::clone(&shared);
    exports.function("setImmediate", move |fire, owner, subject| {
        it.set_immediate(fire, owner, subject)
    })?;
    let it = Rc::clone(&shared);
    exports.function("clear", move |index| it.clear(index))?;
    let it = Rc::clone(&shared);
    exports.function("refresh", move |index| it.refresh(index))?;
    let it = Rc::clone(&shared);
    exports.function("setRef", move |index, referenced| it.set_ref(index, referenced))?;
    exports.function("countReferenced", move || shared.count_referenced())
}

impl Handles {
    fn get(&self, index: usize) -> Option<Handle> {
        self.all.borrow().get(index).copied()
    }

    fn free(&self, index: usize) {
        self.all.borrow_mut().try_remove(index);
    }

    fn set_timeout(
        self: &Rc<Self>,
        fire: Function,
        owner: Value,
        ms: u32,
        subject: Value,
    ) -> usize {
        describe(subject);
        let (handles, index) = (Rc::clone(self), self.all.borrow().vacant_key());
        let timer = EventLoop::current().set_timeout(Duration::from_millis(ms.into()), move || {
            handles.running.set(Some(index));
            call(&fire, (owner,));
            handles.running.set(None);
            handles.free(index);
        });
        self.all.borrow_mut().insert(Handle::Timer(timer))
    }

    fn set_interval(&self, fire: Function, owner: Value, ms: u32, subject: Value) -> usize {
        describe(subject);
        let period = Duration::from_millis(ms.into());
        let timer =
            EventLoop::current().set_interval(period, move |_| call(&fire, (owner.clone(),)));
        self.all.borrow_mut().insert(Handle::Timer(timer))
    }

    fn set_immediate(self: &Rc<Self>, fire: Function, owner: Value, subject: Value) -> usize {
        describe(subject);
        let (handles, index) = (Rc::clone(self), self.all.borrow().vacant_key());
        let immediate = EventLoop::current().set_immediate(move || {
            handles.free(index);
            call(&fire, (owner,));
        });
        self.all.borrow_mut().insert(Handle::Immediate(immediate))
    }

    fn clear(&self, index: usize) {
        match self.get(index) {
            Some(Handle::Timer(timer)) => timer.clear(),
            Some(Handle::Immediate(immediate)) => immediate.clear(),
            None => {}
        }
        if self.running.get() != Some(index) {
            self.free(index);
        }
    }

    fn refresh(&self, index: usize) {
        if let Some(Handle::Timer(timer)) = self.get(index) {
            timer.refresh();
        }
    }

    fn set_ref(&self, index: usize, referenced: bool) {
        match self.get(index) {
            Some(Handle::Timer(timer)) => timer.set_ref(referenced),
            Some(Handle::Immediate(immediate)) => immediate.set_ref(referenced),
            None => {}
        }
    }

    fn count_referenced(&self) -> Vec<usize> {
        let (mut timers, mut immediates) = (0, 0);
        for (_, handle) in &*self.all.borrow() {
            match handle {
                Handle::Timer(timer) => timers += usize::from(timer.has_ref()),
                Handle::Immediate(immediate) => immediates += usize::from(immediate.has_ref()),
            }
        }
        vec![timers, immediates]
    }
}
