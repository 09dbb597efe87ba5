//! Timers as in Chromium: there is no minimum delay unless they are deeply nested, and intervals do
//! not drift.

use std::cell::RefMut;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::Browser;
use super::tasks::{Task, TaskSource};
use crate::driver::{Millis, Reading};
use crate::event_loop::EventLoop;
use crate::trace::{self, Origin};

/// A timer set by a task nested deeper than this waits at least [`CLAMP_MS`].
const DEEPEST_UNCLAMPED: u32 = 5;
const CLAMP_MS: u32 = 4;

/// A deadline, and a number that orders equal deadlines by when they were set.
type TimerKey = (Duration, u64);

#[derive(Default)]
pub(super) struct Timers {
    delayed: BTreeMap<TimerKey, Task>,
    places: FxHashMap<u64, TimerKey>,
}

/// The state of an interval, which the task of each repeat passes on to the next.
struct Interval {
    origin: Rc<Origin>,
    callback: Rc<dyn Fn()>,
    period_ms: u32,
    nesting_level: u32,
    due: Duration,
}

fn clamped(delay_ms: u32, nesting_level: u32) -> u32 {
    if nesting_level > DEEPEST_UNCLAMPED { delay_ms.max(CLAMP_MS) } else { delay_ms }
}

fn millis(count: u32) -> Duration {
    Duration::from_millis(count.into())
}

impl Browser {
    fn timers(&self) -> RefMut<'_, Timers> {
        self.state.timers.borrow_mut()
    }

    pub(super) fn next_deadline(&self) -> Option<Duration> {
        self.timers().delayed.first_key_value().map(|(&(deadline, _), _)| deadline)
    }

    /// This runs between tasks, so even an overdue timer goes behind what the last task queued.
    pub(super) fn queue_due_timers(&self) {
        let Some(&(last, _)) = self.timers().delayed.keys().next_back() else { return };
        let seen = self.now();
        let coming =
            self.timers().delayed.range((seen, u64::MAX)..).next().map(|(&(due, _), _)| due);
        // A simulation works in whole milliseconds. The next deadline is rounded up, so that it is
        // not mistaken for one that has passed.
        let next_pass =
            coming.map_or(last.as_millis(), |due| due.as_nanos().div_ceil(1_000_000)) as Millis;
        let reading = match self.waits_only_for_responses() {
            true => Reading::Observer,
            false => Reading::TimerPass { next_pass },
        };
        let now = self.event_loop.0.driver.now(reading);
        while self.next_deadline().is_some_and(|deadline| deadline <= now) {
            let due = self.timers().delayed.pop_first();
            if let Some((_, task)) = due {
                self.timers().places.remove(&task.id);
                self.enqueue(task);
            }
        }
    }

    /// Then a stall would only make them all late alike, and a search need not try one.
    fn waits_only_for_responses(&self) -> bool {
        self.timers().delayed.values().all(|task| task.source == TaskSource::Network)
            && !self.has_tasks()
            && self.frame_due().is_none()
            && self.idle_period_due().is_none()
    }

    /// With no delay, the task is queued at the call.
    pub(super) fn enqueue_after(&self, delay_ms: u32, task: Task) -> u64 {
        let id = task.id;
        match delay_ms {
            0 => self.enqueue(task),
            _ => self.enqueue_at(self.start_of(delay_ms) + millis(delay_ms), task),
        }
        id
    }

    fn start_of(&self, duration: u32) -> Duration {
        self.event_loop.0.driver.now(Reading::TimerStart { duration })
    }

    pub(super) fn enqueue_at(&self, deadline: Duration, task: Task) {
        trace::due(task.id, self.event_loop.since_start(deadline));
        let place = (deadline, self.tasks().next_age());
        let mut timers = self.timers();
        timers.places.insert(task.id, place);
        timers.delayed.insert(place, task);
    }

    /// `setTimeout`.
    #[track_caller]
    pub fn set_timeout(&self, delay_ms: u32, callback: impl FnOnce() + 'static) -> u64 {
        let level = self.state.nesting_level.get();
        let delay_ms = clamped(delay_ms, level);
        let task = self.new_task(TaskSource::Timers, "timeout", Some(delay_ms), callback);
        self.enqueue_after(delay_ms, Task { nesting_level: level.saturating_add(1), ..task })
    }

    /// `setInterval`.
    #[track_caller]
    pub fn set_interval(&self, period_ms: u32, callback: impl Fn() + 'static) -> u64 {
        let nesting_level = self.state.nesting_level.get();
        let origin =
            self.event_loop.delayed_origin("interval", Some(clamped(period_ms, nesting_level)));
        let id = origin.id;
        let (origin, callback) = (Rc::new(origin), Rc::new(callback));
        self.set_next_repeat(Interval {
            origin,
            callback,
            period_ms,
            nesting_level,
            due: Duration::MAX,
        });
        id
    }

    /// Repeats are due at whole periods from the last due time. Those that were missed are skipped.
    fn set_next_repeat(&self, mut interval: Interval) {
        let period_ms = clamped(interval.period_ms, interval.nesting_level);
        interval.nesting_level = interval.nesting_level.saturating_add(1);
        let due = (period_ms > 0).then(|| {
            let (now, period) = (self.start_of(period_ms), millis(period_ms));
            let late_by = now.saturating_sub(interval.due).as_nanos() % period.as_nanos();
            now + period - Duration::from_nanos(late_by as u64)
        });
        interval.due = due.unwrap_or(Duration::MAX);
        trace::hold(interval.origin.id, true);

        let (id, nesting_level) = (interval.origin.id, interval.nesting_level);
        let repeat = move || {
            let (origin, callback) = (interval.origin.clone(), interval.callback.clone());
            origin.run(|| {
                // The next repeat is set first, so that the callback can clear it.
                trace::restarted(id);
                EventLoop::current().browser().set_next_repeat(interval);
                callback();
            });
        };
        let task = Task { nesting_level, ..Task::new(id, TaskSource::Timers, Box::new(repeat)) };
        match due {
            Some(deadline) => self.enqueue_at(deadline, task),
            None => self.enqueue(task),
        }
    }

    pub(super) fn change_delayed(&self, id: u64, change: impl FnOnce(&mut Task)) {
        let Timers { delayed, places } = &mut *self.timers();
        places.get(&id).and_then(|place| delayed.get_mut(place)).map(change);
    }

    pub(super) fn cancel_timer(&self, id: u64) -> bool {
        let Some(place) = self.timers().places.remove(&id) else { return false };
        let removed = self.timers().delayed.remove(&place);
        removed.is_some()
    }
}
