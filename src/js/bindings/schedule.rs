//! Ticks, microtasks, timers and immediates.

use std::cell::RefCell;
use std::time::Duration;

use slab::Slab;

use super::Exports;
use crate::js::realm::{self, call, describe};
use crate::js::{Function, Result, Value};
use crate::phases::{EventLoop, Immediate, Timer};

#[derive(Clone, Copy)]
enum Handle {
    Timer(Timer),
    Immediate(Immediate),
}

/// JavaScript knows a handle by its index, and forgets it once it has fired or been cleared.
#[derive(Default)]
struct Handles(RefCell<Slab<Handle>>);

fn with_handles<R>(action: impl FnOnce(&mut Slab<Handle>) -> R) -> R {
    action(&mut realm::current().state::<Handles>().0.borrow_mut())
}

pub(super) fn define(exports: &Exports) -> Result {
    exports.function("nextTick", |callback: Function, subject: Value| {
        describe(subject);
        EventLoop::current().next_tick(move || call(&callback, ()));
    })?;
    exports.function("queueMicrotask", |callback: Function| callback.defer(()))?;
    exports.function("setTimeout", set_timeout)?;
    exports.function("setInterval", set_interval)?;
    exports.function("setImmediate", set_immediate)?;
    exports.function("release", |index: usize| {
        _ = with_handles(|handles| handles.try_remove(index))
    })?;
    exports.function("clear", |index: usize| {
        match with_handles(|handles| handles.try_remove(index)) {
            Some(Handle::Timer(timer)) => timer.clear(),
            Some(Handle::Immediate(immediate)) => immediate.clear(),
            None => {}
        }
    })?;
    exports.function("refresh", |index: usize| {
        if let Some(Handle::Timer(timer)) = with_handles(|handles| handles.get(index).copied()) {
            timer.refresh();
        }
    })?;
    exports.function("countReferenced", count_referenced)?;
    exports.function("setRef", |index: usize, referenced: bool| {
        match with_handles(|handles| handles.get(index).copied()) {
            Some(Handle::Timer(timer)) => timer.set_ref(referenced),
            Some(Handle::Immediate(immediate)) => immediate.set_ref(referenced),
            None => {}
        }
    })
}

fn count_referenced() -> Vec<usize> {
    let (mut timers, mut immediates) = (0, 0);
    with_handles(|handles| {
        for (_, handle) in handles {
            match handle {
                Handle::Timer(timer) => timers += usize::from(timer.has_ref()),
                Handle::Immediate(immediate) => immediates += usize::from(immediate.has_ref()),
            }
        }
    });
    vec![timers, immediates]
}

fn set_timeout(fire: Function, owner: Value, delay: u32, subject: Value) -> usize {
    describe(subject);
    let delay = Duration::from_millis(delay.into());
    let timer = EventLoop::current().set_timeout(delay, move || call(&fire, (owner,)));
    with_handles(|handles| handles.insert(Handle::Timer(timer)))
}

fn set_interval(fire: Function, owner: Value, period: u32, subject: Value) -> usize {
    describe(subject);
    let period = Duration::from_millis(period.into());
    let timer = EventLoop::current().set_interval(period, move |_| call(&fire, (owner.clone(),)));
    with_handles(|handles| handles.insert(Handle::Timer(timer)))
}

fn set_immediate(fire: Function, owner: Value, subject: Value) -> usize {
    describe(subject);
    let immediate = EventLoop::current().set_immediate(move || call(&fire, (owner,)));
    with_handles(|handles| handles.insert(Handle::Immediate(immediate)))
}
