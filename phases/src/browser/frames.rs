//! Frames at 60 Hz: the callbacks requested before one began, then a paint.

use std::cell::RefMut;
use std::collections::BTreeMap;
use std::time::Duration;

use super::Browser;
use super::tasks::{Band, Rank, TaskSource};
use crate::callback::LoopResult;
use crate::simulation::Cause;
use crate::trace::{self, Callback};

const PERIOD: Duration = Duration::from_nanos(16_666_667);
/// After a task this long, the frame that it asked for comes first of all.
const OVERDUE_TASK: Duration = Duration::from_millis(30);
/// Urgent tasks let a frame through after holding it up for this long.
const LONGEST_STARVATION: Duration = Duration::from_millis(100);

#[derive(Default)]
pub(super) struct Frames {
    /// A moment at which the display was ready. It is again every [`PERIOD`].
    beat: Duration,
    last: Option<Duration>,
    wanted: Option<Wanted>,
    /// By id, which is the order of request.
    callbacks: BTreeMap<u64, Box<dyn FnOnce(Duration)>>,
    paint: Option<Callback>,
}

#[derive(Clone, Copy)]
struct Wanted {
    since: Duration,
    due: Duration,
    /// Its place among the tasks, from the turn in which it fell due.
    age: Option<u64>,
    goes_first: bool,
    /// A turn has looked at it since the last task, and left it where it is.
    is_decided: bool,
}

impl Frames {
    fn beat_by(&self, time: Duration) -> Duration {
        let past = time.saturating_sub(self.beat).as_nanos() % PERIOD.as_nanos();
        time - Duration::from_nanos(past as u64)
    }
}

impl Browser {
    fn frames(&self) -> RefMut<'_, Frames> {
        self.state.frames.borrow_mut()
    }

    pub(super) fn start_display(&self) {
        self.frames().beat = self.now();
    }

    pub(super) fn frame_due(&self) -> Option<Duration> {
        self.frames().wanted.map(|wanted| wanted.due)
    }

    pub(super) fn is_frame_due(&self) -> bool {
        self.frame_due().is_some_and(|due| due <= self.now())
    }

    pub(super) fn is_frame_undecided(&self) -> bool {
        self.event_loop.is_simulated()
            && self.frames().wanted.is_some_and(|wanted| !wanted.is_decided)
    }

    /// A due frame queues like an ordinary task, unless it has a reason to go first.
    pub(super) fn frame_goes_before(&self, task: Option<Rank>) -> bool {
        let now = self.now();
        let mut frames = self.frames();
        let Some(wanted) = frames.wanted.as_mut().filter(|wanted| wanted.due <= now) else {
            return false;
        };
        let age = *wanted.age.get_or_insert_with(|| self.tasks().next_age());
        let goes_first = wanted.goes_first || now - wanted.due >= LONGEST_STARVATION;
        let rank = Rank { band: if goes_first { Band::Input } else { Band::Ordinary }, age };
        task.is_none_or(|task| rank < task)
    }

    /// A script cannot know where the display is in its cycle, unless it has just seen a frame.
    pub(super) fn let_frame_fall_elsewhere(&self) {
        let now = self.now();
        let has_rivals =
            self.has_tasks() || self.next_deadline().is_some() || self.idle_period_due().is_some();
        let next_deadline = self.next_deadline();
        let frames = &mut *self.frames();
        let Some(wanted) = &mut frames.wanted else { return };
        let is_in_step = frames.last.is_some_and(|last| wanted.since < last + PERIOD);
        if std::mem::replace(&mut wanted.is_decided, true)
            || is_in_step
            || !has_rivals
            || wanted.goes_first
        {
            return;
        }
        let latest = wanted.since + PERIOD;
        let timer_in_between =
            next_deadline.is_some_and(|deadline| wanted.due < deadline && deadline <= latest);
        if self.choose(Cause::EarlyFrame, usize::from(now < wanted.due)) > 0 {
            (frames.beat, wanted.due, wanted.goes_first) = (now, now, true);
        } else if self.choose(Cause::LateFrame, usize::from(timer_in_between)) > 0 {
            (frames.beat, wanted.due, wanted.age) = (wanted.since, latest, None);
        }
    }

    pub(super) fn note_task_for_frames(&self, source: TaskSource, took: Duration, had_frame: bool) {
        let now = self.now();
        let frames = &mut *self.frames();
        let Some(wanted) = &mut frames.wanted else { return };
        wanted.is_decided = false;
        if source == TaskSource::UserInput {
            (frames.beat, wanted.due, wanted.goes_first) = (now, now, true);
        }
        wanted.goes_first |= took >= OVERDUE_TASK && !had_frame && wanted.due <= now;
    }

    pub(super) fn frames_missed_since(&self, began: Duration) -> u64 {
        let frames = self.frames();
        let beats = frames.beat_by(self.now()).saturating_sub(frames.beat_by(began));
        (beats.as_nanos() / PERIOD.as_nanos()) as u64
    }

    pub(super) fn run_frame(&self) -> LoopResult {
        let now = self.now();
        let (beat, newest) = {
            let frames = &mut *self.frames();
            let beat = frames.beat_by(now);
            (frames.last, frames.wanted) = (Some(beat), None);
            (beat, frames.callbacks.last_key_value().map_or(0, |(&id, _)| id))
        };
        let timestamp = self.event_loop.since_start(beat);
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
                self.run_callback(|| callback(timestamp))?;
            }
        })?;
        self.event_loop.in_phase("paint", || {
            let paint = self.frames().paint.take();
            paint.map_or(Ok(()), |paint| self.run_callback(paint))
        })?;
        self.forget_frame_if_needless();
        Ok(())
    }

    fn want_frame(&self) {
        let since = self.now();
        let frames = &mut *self.frames();
        let due = frames.beat_by(since) + PERIOD;
        frames.wanted.get_or_insert(Wanted {
            since,
            due,
            age: None,
            goes_first: false,
            is_decided: false,
        });
    }

    fn forget_frame_if_needless(&self) {
        let frames = &mut *self.frames();
        if frames.callbacks.is_empty() && frames.paint.is_none() {
            frames.wanted = None;
        }
    }

    /// `requestAnimationFrame`. The callback gets the frame's time since the loop was made.
    #[track_caller]
    pub fn request_frame(&self, callback: impl FnOnce(Duration) + 'static) -> u64 {
        let origin = self.event_loop.origin("frame");
        let id = origin.id;
        trace::hold(id, true);
        self.frames().callbacks.insert(id, origin.once_with(callback));
        self.want_frame();
        id
    }

    /// Something on the page has changed. `paint` runs at the end of the next frame, or of the
    /// running one, and says what became visible. A paint that is waiting already stays.
    pub fn request_paint(&self, paint: impl FnOnce() -> Vec<String> + 'static) {
        if self.frames().paint.is_none() {
            self.frames().paint =
                Some(Box::new(|| paint().iter().for_each(|change| trace::painted(change))));
            self.want_frame();
        }
    }

    pub(super) fn cancel_frame(&self, id: u64) -> bool {
        let removed = self.frames().callbacks.remove(&id);
        self.forget_frame_if_needless();
        removed.is_some()
    }
}
