//! Frames at 60 Hz. A frame runs the callbacks that were requested before it began, and then
//! paints.

use std::cell::RefMut;
use std::collections::BTreeMap;
use std::time::Duration;

use super::Browser;
use super::tasks::{Band, Rank, TaskSource};
use crate::callback::LoopResult;
use crate::simulation::Cause;
use crate::trace::{self, Callback};

const PERIOD: Duration = Duration::from_nanos(16_666_667);
/// If a task takes this long, a frame that it requested goes ahead of the other tasks.
const OVERDUE_TASK: Duration = Duration::from_millis(30);
/// Tasks of a higher priority can hold up a frame for this long at most.
const LONGEST_STARVATION: Duration = Duration::from_millis(100);

#[derive(Default)]
pub(super) struct Frames {
    /// A time at which the display refreshed. It does so again every [`PERIOD`].
    vsync: Duration,
    last: Option<Duration>,
    pending: Option<PendingFrame>,
    /// By id, which is the order of request.
    callbacks: BTreeMap<u64, Box<dyn FnOnce(Duration)>>,
    paint: Option<Callback>,
}

#[derive(Clone, Copy)]
struct PendingFrame {
    since: Duration,
    due: Duration,
    /// The frame's place among the tasks, which it gets in the turn in which it becomes due.
    age: Option<u64>,
    goes_first: bool,
    /// Whether the frame's time has been chosen since the last task ran.
    is_decided: bool,
}

impl Frames {
    fn last_vsync_by(&self, time: Duration) -> Duration {
        let past = time.saturating_sub(self.vsync).as_nanos() % PERIOD.as_nanos();
        time - Duration::from_nanos(past as u64)
    }
}

impl Browser {
    fn frames(&self) -> RefMut<'_, Frames> {
        self.state.frames.borrow_mut()
    }

    pub(super) fn start_display(&self) {
        self.frames().vsync = self.now();
    }

    pub(super) fn frame_due(&self) -> Option<Duration> {
        self.frames().pending.map(|pending| pending.due)
    }

    pub(super) fn is_frame_due(&self) -> bool {
        self.frame_due().is_some_and(|due| due <= self.now())
    }

    pub(super) fn is_frame_undecided(&self) -> bool {
        self.event_loop.is_simulated()
            && self.frames().pending.is_some_and(|pending| !pending.is_decided)
    }

    /// A due frame queues like an ordinary task, unless it has a reason to go first.
    pub(super) fn frame_goes_before(&self, task: Option<Rank>) -> bool {
        let now = self.now();
        let mut frames = self.frames();
        let Some(pending) = frames.pending.as_mut().filter(|pending| pending.due <= now) else {
            return false;
        };
        let age = *pending.age.get_or_insert_with(|| self.tasks().next_age());
        let goes_first = pending.goes_first || now - pending.due >= LONGEST_STARVATION;
        let rank = Rank { band: if goes_first { Band::Input } else { Band::Ordinary }, age };
        task.is_none_or(|task| rank < task)
    }

    /// Lets a simulation move the frame earlier or later. A script cannot know where the display is
    /// in its cycle, unless it has just seen a frame.
    pub(super) fn choose_frame_time(&self) {
        let now = self.now();
        let has_other_work = self.has_tasks()
            || self.has_requests()
            || self.next_deadline().is_some()
            || self.idle_period_due().is_some();
        let next_deadline = self.next_deadline();
        let frames = &mut *self.frames();
        let Some(pending) = &mut frames.pending else { return };
        let follows_a_frame = frames.last.is_some_and(|last| pending.since < last + PERIOD);
        if std::mem::replace(&mut pending.is_decided, true)
            || follows_a_frame
            || !has_other_work
            || pending.goes_first
        {
            return;
        }
        let latest = pending.since + PERIOD;
        let timer_in_between =
            next_deadline.is_some_and(|deadline| pending.due < deadline && deadline <= latest);
        if self.choose(Cause::EarlyFrame, usize::from(now < pending.due)) > 0 {
            (frames.vsync, pending.due, pending.goes_first) = (now, now, true);
        } else if self.choose(Cause::LateFrame, usize::from(timer_in_between)) > 0 {
            (frames.vsync, pending.due, pending.age) = (pending.since, latest, None);
        }
    }

    pub(super) fn note_task_for_frames(&self, source: TaskSource, took: Duration, had_frame: bool) {
        let now = self.now();
        let frames = &mut *self.frames();
        let Some(pending) = &mut frames.pending else { return };
        pending.is_decided = false;
        if source == TaskSource::UserInput {
            (frames.vsync, pending.due, pending.goes_first) = (now, now, true);
        }
        pending.goes_first |= took >= OVERDUE_TASK && !had_frame && pending.due <= now;
    }

    pub(super) fn frames_missed_since(&self, began: Duration) -> u64 {
        let frames = self.frames();
        let missed = frames.last_vsync_by(self.now()).saturating_sub(frames.last_vsync_by(began));
        (missed.as_nanos() / PERIOD.as_nanos()) as u64
    }

    pub(super) fn run_frame(&self) -> LoopResult {
        let now = self.now();
        let (vsync, newest) = {
            let frames = &mut *self.frames();
            let vsync = frames.last_vsync_by(now);
            (frames.last, frames.pending) = (Some(vsync), None);
            (vsync, frames.callbacks.last_key_value().map_or(0, |(&id, _)| id))
        };
        let timestamp = self.event_loop.since_start(vsync);
        self.end_idle_period();
        self.event_loop.in_phase("frame", || {
            loop {
                let next = self
                    .frames()
                    .callbacks
                    .first_entry()
                    .filter(|entry| *entry.key() <= newest)
                    .map(|entry| entry.remove_entry());
                let Some((id, callback)) = next else { return Ok(()) };
                trace::hold(id, false);
                self.call_and_checkpoint(|| callback(timestamp))?;
            }
        })?;
        self.event_loop.in_phase("paint", || {
            let paint = self.frames().paint.take();
            paint.map_or(Ok(()), |paint| self.call_and_checkpoint(paint))
        })?;
        self.cancel_frame_if_unused();
        Ok(())
    }

    fn schedule_frame(&self) {
        let since = self.now();
        let frames = &mut *self.frames();
        let due = frames.last_vsync_by(since) + PERIOD;
        frames.pending.get_or_insert(PendingFrame {
            since,
            due,
            age: None,
            goes_first: false,
            is_decided: false,
        });
    }

    fn cancel_frame_if_unused(&self) {
        let frames = &mut *self.frames();
        if frames.callbacks.is_empty() && frames.paint.is_none() {
            frames.pending = None;
        }
    }

    /// `requestAnimationFrame`. The callback gets the frame's time since the loop was made.
    #[track_caller]
    pub fn request_frame(&self, callback: impl FnOnce(Duration) + 'static) -> u64 {
        let origin = self.event_loop.origin("frame");
        let id = origin.id;
        trace::hold(id, true);
        self.frames().callbacks.insert(id, origin.once_with(callback));
        self.schedule_frame();
        id
    }

    /// Notes that something on the page has changed. `paint` runs at the end of the running frame
    /// or else the next, and returns what became visible. If a paint is waiting already, that one
    /// is kept.
    pub fn request_paint(&self, paint: impl FnOnce() -> Vec<String> + 'static) {
        if self.frames().paint.is_none() {
            self.frames().paint =
                Some(Box::new(|| paint().iter().for_each(|change| trace::painted(change))));
            self.schedule_frame();
        }
    }

    pub(super) fn cancel_frame(&self, id: u64) -> bool {
        let removed = self.frames().callbacks.remove(&id);
        self.cancel_frame_if_unused();
        removed.is_some()
    }
}
