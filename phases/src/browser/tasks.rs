//! The task queues. The standard fixes the order within a source. Between sources, the order is
//! Chromium's.

use std::cell::RefMut;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::Browser;
use crate::callback::LoopResult;
use crate::trace::{self, Callback};

const LONG_TASK: Duration = Duration::from_millis(50);

/// Where a task comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TaskSource {
    /// A real click.
    UserInput,
    /// `setTimeout` and `setInterval`.
    Timers,
    /// `window.postMessage`.
    WindowMessages,
    /// Each message port is a source of its own.
    Port(u64),
    /// The document's events, and those about rejections.
    Dom,
    /// `postTask` and `yield`, among which priority is strict.
    Scheduler,
    /// An idle callback whose timeout has passed.
    IdleTimeout,
    /// The headers and bodies of responses.
    Network,
}

/// A priority of `scheduler.postTask`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Priority {
    /// `user-blocking`
    Blocking,
    /// `user-visible`
    Visible,
    /// `background`
    Background,
}

/// A level of priority. Of the tasks that are ready, those in an earlier band run first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Band {
    Input,
    BlockingContinuation,
    Blocking,
    VisibleContinuation,
    Ordinary,
    BackgroundContinuation,
    Background,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    pub band: Band,
    pub age: u64,
}

pub(super) struct Task {
    pub id: u64,
    pub source: TaskSource,
    pub band: Band,
    pub nesting_level: u32,
    pub callback: Callback,
}

#[derive(Default)]
pub(super) struct Tasks {
    /// A source with no task has no queue.
    queues: BTreeMap<TaskSource, BTreeMap<Rank, Task>>,
    places: FxHashMap<u64, (TaskSource, Rank)>,
    pub ages: AgeCounter,
}

/// Numbers the tasks as they are queued, so a lower age means an older task. Other threads use it
/// too, for the messages that they post.
#[derive(Clone, Default)]
pub(super) struct AgeCounter(Arc<AtomicU64>);

impl AgeCounter {
    pub fn next(&self) -> u64 {
        self.0.fetch_add(1, Ordering::Relaxed) + 1
    }
}

impl Priority {
    /// The name that scripts and traces use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Blocking => "user-blocking",
            Self::Visible => "user-visible",
            Self::Background => "background",
        }
    }

    /// The priority that has this [`name`](Self::name).
    pub fn from_name(name: &str) -> Option<Self> {
        [Self::Blocking, Self::Visible, Self::Background].into_iter().find(|it| it.name() == name)
    }
}

impl Band {
    fn of(priority: Priority, is_continuation: bool) -> Self {
        match (priority, is_continuation) {
            (Priority::Blocking, true) => Self::BlockingContinuation,
            (Priority::Blocking, false) => Self::Blocking,
            (Priority::Visible, true) => Self::VisibleContinuation,
            (Priority::Visible, false) => Self::Ordinary,
            (Priority::Background, true) => Self::BackgroundContinuation,
            (Priority::Background, false) => Self::Background,
        }
    }

    /// User input goes ahead of every priority, and has none itself.
    fn priority(self) -> Option<Priority> {
        match self {
            Self::Input => None,
            Self::BlockingContinuation | Self::Blocking => Some(Priority::Blocking),
            Self::VisibleContinuation | Self::Ordinary => Some(Priority::Visible),
            Self::BackgroundContinuation | Self::Background => Some(Priority::Background),
        }
    }

    fn with_priority(self, priority: Priority) -> Self {
        Self::of(priority, !matches!(self, Self::Blocking | Self::Ordinary | Self::Background))
    }
}

impl Task {
    pub fn new(id: u64, source: TaskSource, callback: Callback) -> Self {
        let band = if source == TaskSource::UserInput { Band::Input } else { Band::Ordinary };
        Self { id, source, band, nesting_level: 0, callback }
    }
}

impl Tasks {
    fn insert(&mut self, task: Task, age: u64) {
        let rank = Rank { band: task.band, age };
        self.places.insert(task.id, (task.source, rank));
        self.queues.entry(task.source).or_default().insert(rank, task);
    }

    fn remove(&mut self, id: u64) -> Option<(Task, u64)> {
        let (source, rank) = self.places.remove(&id)?;
        let queue = self.queues.get_mut(&source)?;
        let task = queue.remove(&rank)?;
        if queue.is_empty() {
            self.queues.remove(&source);
        }
        Some((task, rank.age))
    }

    fn take_first(&mut self, source: TaskSource) -> Option<Task> {
        let id = self.queues.get(&source)?.first_key_value()?.1.id;
        Some(self.remove(id)?.0)
    }

    pub fn next_age(&mut self) -> u64 {
        self.ages.next()
    }
}

impl Browser {
    pub(super) fn tasks(&self) -> RefMut<'_, Tasks> {
        self.state.tasks.borrow_mut()
    }

    pub(super) fn has_tasks(&self) -> bool {
        !self.tasks().queues.is_empty()
    }

    /// The sources that have a task, starting with the one that Chromium would pick.
    pub(super) fn ready_sources(&self) -> Vec<(Rank, TaskSource)> {
        let tasks = self.tasks();
        let first = |(&source, queue): (&TaskSource, &BTreeMap<Rank, Task>)| {
            Some((*queue.keys().next()?, source))
        };
        let mut ready = Vec::from_iter(tasks.queues.iter().filter_map(first));
        ready.sort_unstable();
        ready
    }

    pub(super) fn enqueue(&self, task: Task) {
        let age = self.tasks().next_age();
        self.enqueue_with_age(task, age);
    }

    pub(super) fn enqueue_with_age(&self, task: Task, age: u64) {
        trace::queued(task.id, task.band.priority().map(Priority::name), task.band as u8, age);
        self.tasks().insert(task, age);
    }

    pub(super) fn run_task(&self, source: TaskSource) -> LoopResult {
        let Some(task) = self.tasks().take_first(source) else { return Ok(()) };
        self.event_loop.in_phase("task", || {
            let (began, had_frame) = (self.now(), self.frame_due().is_some());
            self.state.nesting_level.set(task.nesting_level);
            trace::hold(task.id, false);
            self.call_and_checkpoint(task.callback)?;
            self.state.nesting_level.set(0);
            let took = self.now() - began;
            if took >= LONG_TASK {
                trace::long_task(task.id, took, self.frames_missed_since(began));
            }
            self.note_task_for_frames(source, took, had_frame);
            self.end_idle_postponement();
            Ok(())
        })
    }

    /// Queues a task now. `kind` names it in traces.
    #[track_caller]
    pub fn queue_task(
        &self,
        source: TaskSource,
        kind: &'static str,
        callback: impl FnOnce() + 'static,
    ) -> u64 {
        let task = self.new_task(source, kind, None, callback);
        let id = task.id;
        self.enqueue(task);
        id
    }

    #[track_caller]
    pub(super) fn new_task(
        &self,
        source: TaskSource,
        kind: &'static str,
        delay_ms: Option<u32>,
        callback: impl FnOnce() + 'static,
    ) -> Task {
        let origin = self.event_loop.delayed_origin(kind, delay_ms);
        trace::hold(origin.id, true);
        Task::new(origin.id, source, origin.once(callback))
    }

    /// `scheduler.postTask`.
    #[track_caller]
    pub fn post_task(
        &self,
        priority: Priority,
        delay_ms: u32,
        callback: impl FnOnce() + 'static,
    ) -> u64 {
        let task = self.new_task(TaskSource::Scheduler, "postTask", Some(delay_ms), callback);
        self.enqueue_after(delay_ms, Task { band: Band::of(priority, false), ..task })
    }

    /// `scheduler.yield`. The continuation goes ahead of the tasks of its priority.
    #[track_caller]
    pub fn post_continuation(&self, priority: Priority, callback: impl FnOnce() + 'static) -> u64 {
        let task = self.new_task(TaskSource::Scheduler, "yield", None, callback);
        self.enqueue_after(0, Task { band: Band::of(priority, true), ..task })
    }

    /// Changes the priority of a scheduler task, which keeps its age.
    pub fn set_priority(&self, id: u64, priority: Priority) {
        let queued = self.tasks().remove(id);
        match queued {
            Some((task, age)) => {
                self.enqueue_with_age(Task { band: task.band.with_priority(priority), ..task }, age)
            }
            None => self.change_delayed(id, |task| task.band = task.band.with_priority(priority)),
        }
    }

    pub(super) fn cancel_source(&self, source: TaskSource) {
        loop {
            let Some(task) = self.tasks().take_first(source) else { return };
            trace::cancelled(task.id);
        }
    }

    pub(super) fn cancel_task(&self, id: u64) -> bool {
        let removed = self.tasks().remove(id);
        removed.is_some()
    }
}
