//! Idle periods. When no task is ready, the idle callbacks that were requested before the period
//! began get to run.

use std::cell::RefMut;
use std::collections::BTreeMap;
use std::time::Duration;

use super::Browser;
use super::tasks::{Task, TaskSource};
use crate::callback::LoopResult;
use crate::event_loop::EventLoop;
use crate::simulation::Cause;
use crate::trace;

const LONGEST_PERIOD: Duration = Duration::from_millis(50);

/// What an idle callback is told.
#[derive(Clone, Copy, Debug)]
pub struct IdleDeadline {
    /// When the callback's time is up, counted from when the loop was made.
    pub ends: Duration,
    /// It runs as a task, because its timeout has passed.
    pub did_timeout: bool,
}

#[derive(Default)]
pub(super) struct Idle {
    /// By id, which is the order of request.
    callbacks: BTreeMap<u64, Box<dyn FnOnce(IdleDeadline)>>,
    period: Option<Period>,
    /// Whether the next idle period has to wait until a task or a frame has run.
    is_postponed: bool,
}

#[derive(Clone, Copy)]
struct Period {
    ends: Duration,
    newest_callback: u64,
}

impl Browser {
    fn idle(&self) -> RefMut<'_, Idle> {
        self.state.idle.borrow_mut()
    }

    /// A callback requested during a period waits until that is over.
    pub(super) fn idle_period_due(&self) -> Option<Duration> {
        let idle = self.idle();
        let (&oldest, _) = idle.callbacks.first_key_value().filter(|_| !idle.is_postponed)?;
        let too_new = idle.period.filter(|period| period.newest_callback < oldest);
        Some(too_new.map_or(Duration::ZERO, |period| period.ends))
    }

    pub(super) fn idle_callback_may_run(&self) -> bool {
        if self.idle_period_due().is_none_or(|due| self.now() < due) {
            return false;
        }
        // The standard lets a browser postpone an idle period for as long as it likes. Here it only
        // waits for what is due soon, or any timer at all could run ahead of it.
        let soon = |time: Duration| time <= self.now() + LONGEST_PERIOD;
        let has_other_work = self.next_deadline().is_some_and(soon) || self.frame_due().is_some();
        let is_postponed = self.choose(Cause::LateIdlePeriod, usize::from(has_other_work)) > 0;
        self.idle().is_postponed = is_postponed;
        !is_postponed
    }

    pub(super) fn run_idle_callback(&self) -> LoopResult {
        let now = self.now();
        let other_work = [self.next_deadline(), self.frame_due()];
        let ends = other_work.into_iter().flatten().fold(now + LONGEST_PERIOD, Duration::min);
        let mut idle = self.idle();
        let newest_callback = idle.callbacks.last_key_value().map_or(0, |(&id, _)| id);
        let period = idle
            .period
            .filter(|period| now < period.ends)
            .unwrap_or(Period { ends, newest_callback });
        idle.period = Some(period);
        let Some((id, callback)) = idle.callbacks.pop_first() else { return Ok(()) };
        drop(idle);

        self.cancel_timer(id);
        trace::hold(id, false);
        let deadline =
            IdleDeadline { ends: self.event_loop.since_start(period.ends), did_timeout: false };
        self.event_loop.in_phase("idle", || self.call_and_checkpoint(|| callback(deadline)))
    }

    pub(super) fn end_idle_period(&self) {
        self.idle().period = None;
        self.end_idle_postponement();
    }

    pub(super) fn end_idle_postponement(&self) {
        self.idle().is_postponed = false;
    }

    /// `requestIdleCallback`. A `timeout_ms` of 0 means no timeout.
    #[track_caller]
    pub fn request_idle(
        &self,
        timeout_ms: u32,
        callback: impl FnOnce(IdleDeadline) + 'static,
    ) -> u64 {
        let origin =
            self.event_loop.delayed_origin("idleCallback", (timeout_ms > 0).then_some(timeout_ms));
        let id = origin.id;
        trace::hold(id, true);
        self.idle().callbacks.insert(id, origin.once_with(callback));
        if timeout_ms > 0 {
            let time_out = move || {
                let waiting = EventLoop::current().browser().idle().callbacks.remove(&id);
                waiting.into_iter().for_each(|callback| {
                    callback(IdleDeadline { ends: Duration::ZERO, did_timeout: true })
                });
            };
            self.enqueue_after(
                timeout_ms,
                Task::new(id, TaskSource::IdleTimeout, Box::new(time_out)),
            );
        }
        id
    }

    pub(super) fn cancel_idle(&self, id: u64) -> bool {
        let removed = self.idle().callbacks.remove(&id);
        removed.is_some()
    }
}
