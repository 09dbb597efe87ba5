//! The HTML event loop: tasks, timers, frames and idle callbacks.

use std::time::Duration;

use super::Exports;
use crate::js::realm::{self, Host, call, describe, throw_if_failed};
use crate::js::watch::{self, Observation};
use crate::js::{Function, Result, Value};
use phaseloop::phases::EventLoop;
use phaseloop::phases::browser::{Browser, Priority, TaskSource};

pub(super) fn browser() -> Browser {
    EventLoop::current().browser()
}

fn millis(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}

fn priority(name: &str) -> Priority {
    Priority::from_name(name).unwrap_or(Priority::Visible)
}

pub(super) fn define(exports: &Exports) -> Result {
    if let Host::Browser { clicks, .. } = &realm::current().script.host {
        exports.value("clicks", clicks.clone())?;
    }
    exports.function("checkpoint", || {
        browser().checkpoint();
        super::realm::fail_if_exited()
    })?;
    exports.function("countCheckpoints", || browser().count_checkpoints())?;
    exports.function("peekTime", || millis(browser().peek_time()))?;
    exports.function("cancel", |id: u64| browser().cancel(id))?;
    exports.function("noteOutput", || browser().note_output())?;
    exports.function("noteFiring", |event| watch::note(|_| Observation::Firing(event)))?;
    exports.function("noteUncaught", |thrown| watch::note(|watch| watch.uncaught(thrown)))?;
    exports.function("queueDomTask", |callback: Function, subject: Value| {
        describe(subject);
        browser().queue_task(TaskSource::Dom, "task", move || call(&callback, ()))
    })?;
    exports.function("queueWindowMessage", |callback: Function| {
        describe("window.postMessage");
        browser().queue_task(TaskSource::WindowMessages, "message", move || call(&callback, ()))
    })?;
    exports.function("whenQuiet", |action: Function, subject: Value| {
        describe(subject);
        browser().when_quiet("click", move || call(&action, ()));
    })?;
    exports.function("requestPaint", |paint: Function| {
        browser().request_paint(move || {
            let changes = paint.call(());
            changes.map_err(|error| throw_if_failed(Err(error))).unwrap_or_default()
        });
    })?;
    define_timing(exports)?;
    define_scheduler(exports)
}

fn define_timing(exports: &Exports) -> Result {
    exports.function("setTimeout", |callback: Function, delay: u32, subject: Value| {
        describe(subject);
        browser().set_timeout(delay, move || call(&callback, ()))
    })?;
    exports.function("setInterval", |callback: Function, period: u32, subject: Value| {
        describe(subject);
        browser().set_interval(period, move || call(&callback, ()))
    })?;
    exports.function("requestFrame", |callback: Function, subject: Value| {
        describe(subject);
        browser().request_frame(move |time| call(&callback, (millis(time),)))
    })?;
    exports.function("requestIdle", |callback: Function, timeout: u32, subject: Value| {
        describe(subject);
        browser()
            .request_idle(timeout, move |it| call(&callback, (millis(it.ends), it.did_timeout)))
    })
}

fn define_scheduler(exports: &Exports) -> Result {
    exports.function(
        "postTask",
        |callback: Function, name: String, delay: u32, subject: Value| {
            describe(subject);
            browser().post_task(priority(&name), delay, move || call(&callback, ()))
        },
    )?;
    exports.function("postContinuation", |callback: Function, name: String| {
        describe("scheduler.yield");
        browser().post_continuation(priority(&name), move || call(&callback, ()))
    })?;
    exports.function("setPriority", |id: u64, name: String| {
        browser().set_priority(id, priority(&name))
    })
}
