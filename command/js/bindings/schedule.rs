//! Ticks, microtasks, timers and immediates.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;

use slab::Slab;

use super::Exports;
use crate::js::async_context::{self, Callback};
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

#[derive(Clone, Copy)]
struct Scheduled {
    handle: Handle,
    number: u32,
    /// When a timer began its present wait.
    started: Duration,
}

/// JavaScript refers to a handle by its index, which is reused once the handle has run or been
/// cleared.
#[derive(Default)]
struct Handles {
    all: RefCell<Slab<Scheduled>>,
    /// The timer whose callback is running, and the frame of stores that it was set in.
    firing: RefCell<Option<(Value, Option<Value>)>>,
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

    exports.function("setTimeout", |fire, owner, ms, subject| {
        handles().set_timeout(fire, owner, ms, subject)
    })?;
    exports.function("setInterval", |fire, owner, ms, subject| {
        handles().set_interval(fire, owner, ms, subject)
    })?;
    exports.function("setImmediate", |Callback(fire), owner, subject| {
        handles().set_immediate(fire, owner, subject)
    })?;
    exports.function("clear", |index| handles().clear(index))?;
    exports.function("refresh", |index| handles().refresh(index))?;
    exports.function("startOf", |index| {
        // An outline does not hold this reading of the clock.
        outline::give_up();
        handles().all.borrow().get(index).map(|it| it.started.as_millis() as f64)
    })?;
    exports.function("setRef", |index, referenced| handles().set_ref(index, referenced))?;
    exports.function("countReferenced", || handles().count_referenced())
}

fn handles() -> Rc<Handles> {
    realm::current().state()
}

impl Handles {
    fn get(&self, index: usize) -> Option<(Handle, u32)> {
        self.all.borrow().get(index).map(|it| (it.handle, it.number))
    }

    fn next_index(&self) -> usize {
        self.all.borrow().vacant_key()
    }

    fn insert(&self, handle: Handle, number: u32) -> usize {
        let started = match handle {
            Handle::Timer(_) => EventLoop::current().observed_time(),
            Handle::Immediate(_) => Duration::ZERO,
        };
        self.all.borrow_mut().insert(Scheduled { handle, number, started })
    }

    fn note_start(&self, index: usize) {
        if let Some(scheduled) = self.all.borrow_mut().get_mut(index) {
            scheduled.started = EventLoop::current().observed_time();
        }
    }

    /// Gives what calls a timer back. A timer that starts again from its own callback keeps its
    /// stores, while one that had ended takes those of whoever starts it.
    fn firer(&self, fire: Function, owner: Value, number: u32) -> Result<impl Fn(&Self) + use<>> {
        let frame = match &*self.firing.borrow() {
            Some((firing, frame)) if *firing == owner => frame.clone(),
            _ => async_context::frame(),
        };
        let fire = async_context::bind(frame.clone(), fire)?;
        Ok(move |handles: &Self| {
            handles.firing.replace(Some((owner.clone(), frame.clone())));
            call_back(number, &fire, owner.clone());
            handles.firing.take();
        })
    }

    fn free(&self, index: usize) {
        self.all.borrow_mut().try_remove(index);
    }

    fn set_timeout(
        self: Rc<Self>,
        fire: Function,
        owner: Value,
        ms: u32,
        subject: Value,
    ) -> Result<usize> {
        let (handles, index) = (Rc::clone(&self), self.next_index());
        let number = outline::schedule(Action::Timeout(ms));
        let fire = self.firer(fire, owner, number)?;
        describe(subject);
        let timer = EventLoop::current().set_timeout(Duration::from_millis(ms.into()), move || {
            handles.running.set(Some(index));
            fire(&handles);
            handles.running.set(None);
            handles.free(index);
        });
        Ok(self.insert(Handle::Timer(timer), number))
    }

    fn set_interval(
        self: Rc<Self>,
        fire: Function,
        owner: Value,
        ms: u32,
        subject: Value,
    ) -> Result<usize> {
        let (handles, index) = (Rc::clone(&self), self.next_index());
        let number = outline::schedule(Action::Interval(ms));
        let fire = self.firer(fire, owner, number)?;
        describe(subject);
        let timer =
            EventLoop::current().set_interval(Duration::from_millis(ms.into()), move |_| {
                handles.note_start(index);
                fire(&handles);
            });
        Ok(self.insert(Handle::Timer(timer), number))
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
        self.note_start(index);
        true
    }

    fn set_ref(&self, index: usize, referenced: bool) {
        self.get(index).inspect(|(handle, number)| handle.set_ref(*number, referenced));
    }

    fn count_referenced(&self) -> Vec<usize> {
        let (mut timers, mut immediates) = (0, 0);
        for (_, Scheduled { handle, .. }) in &*self.all.borrow() {
            match handle {
                Handle::Timer(timer) => timers += usize::from(timer.has_ref()),
                Handle::Immediate(immediate) => immediates += usize::from(immediate.has_ref()),
            }
        }
        vec![timers, immediates]
    }
}
