//! The virtual clock. It moves as little as it can, unless a delay makes it tick over to a later
//! millisecond.
//!
//! A delay is offered only at a reading where it can change something. Anywhere else, the same
//! delay at a later reading would do just as well. Only the least amount is offered, and the run that
//! takes it finds the next amount that matters.

use std::cell::{Cell, RefCell};
use std::time::Duration;

use super::choices::{Choices, Point};
use super::deadlines::{Deadlines, Delays};
use super::spin::Spin;
use crate::driver::{Millis, Reading};
use crate::simulation::{Cause, Delay, FREE_POLLS, Margin, Part};

/// A script that reads the clock more often than this in a row is busy-waiting. No delays are
/// offered in the middle of that, where they would change nothing.
const MAX_READINGS_BEFORE_SPIN: usize = 16;
/// The end of a millisecond. It leaves time for the readings that come before a timer is set.
const ALMOST_A_TICK: Duration = Duration::from_micros(980);

#[derive(Default)]
pub(crate) struct Clock {
    now: Cell<Duration>,
    /// How long the work since the last reading may have taken.
    work: Cell<Duration>,
    stalled: Cell<Duration>,
    deadlines: RefCell<Deadlines>,
    /// The delays that have moved the present time.
    moved_by: Cell<Delays>,
    /// Until the run is over, `room` holds only what the script's work allows.
    margins: RefCell<Vec<Margin>>,
    /// The clock is at the end of a millisecond, and ticks over before the loop next waits.
    is_about_to_tick: Cell<bool>,
    has_date_offset: Cell<bool>,
    /// The script's readings since the loop last waited or set a timer.
    readings_before_timer: RefCell<Vec<Point>>,
    /// The last point before a wait that the script has read the clock after.
    last_timed_wait: Cell<Option<u64>>,
    last_wait: Cell<Option<u64>>,
    /// The script's readings since it last did anything else. In a busy wait, each new one replaces
    /// the last.
    readings: RefCell<Vec<Sample>>,
    script_spin: Spin,
    loop_spin: Spin,
    polls_without_waiting: Cell<u32>,
    has_been_read: Cell<bool>,
    is_coarse: Cell<bool>,
    last_point: Cell<u64>,
    /// The last point at which two times came close enough for a delay to reorder them. Delaying a
    /// timer's start after it changes nothing.
    last_near_tie: Cell<Option<u64>>,
}

/// A reading, with what is needed to work out the delays worth trying there.
#[derive(Clone, Copy)]
struct Sample {
    point: Point,
    now: Millis,
    work: Millis,
    is_first: bool,
}

fn millis(duration: Duration) -> Millis {
    duration.as_millis() as Millis
}

fn has_first(readings: &[Sample]) -> bool {
    readings.first().is_some_and(|sample| sample.is_first)
}

/// The script's work may allow a far longer delay than the jitter does.
fn offer_ticks(sample: Sample, amount: Millis, choices: &Choices) {
    if amount <= millis(choices.jitter_left()) + sample.work {
        choices.offer(sample.point, amount);
    }
}

impl Clock {
    pub fn now(&self) -> Duration {
        self.now.get()
    }

    /// How far the delays have moved it, apart from what the script's work accounts for.
    pub(super) fn stalled(&self) -> Duration {
        self.stalled.get()
    }

    pub(super) fn read(&self, reading: Reading, choices: &Choices) -> Duration {
        let cause = match reading {
            Reading::Observer => return self.now(),
            Reading::Script | Reading::CoarseScript => Cause::ScriptReading,
            Reading::TimerStart { .. } => Cause::TimerStart,
            Reading::TimerPass { .. } => Cause::TimerPass,
        };
        if cause != Cause::ScriptReading {
            self.end_spin(choices);
        }
        self.is_coarse.update(|is| is || reading == Reading::CoarseScript);
        let (sample, now) = (self.sample(cause, choices), self.now());
        match reading {
            Reading::TimerStart { duration } => self.start_timer(sample, duration.into(), choices),
            Reading::TimerPass { next_pass } => self.look_for_timers(sample, next_pass, choices),
            Reading::CoarseScript => {
                self.record_script_reading(sample, self.script_spin.coarse_step(now))
            }
            _ => self.record_script_reading(sample, self.script_spin.step(now)),
        }
        now
    }

    /// The program may compare a file's time with any other, so any amount of delay may matter.
    pub(super) fn read_for_file(&self, choices: &Choices) {
        self.end_spin(choices);
        let sample = self.sample(Cause::FileTime, choices);
        self.note_seen();
        // A delay at the very first reading would only shift the whole run.
        if !sample.is_first && choices.may_offer_at(sample.point) {
            offer_ticks(sample, 1, choices);
        }
    }

    /// Comes to a point, and takes the delay that is planned there.
    fn sample(&self, cause: Cause, choices: &Choices) -> Sample {
        let point = choices.reach(cause);
        self.last_point.set(point.number);
        let work = millis(self.work.take());
        if let Some((index, delay)) = point.planned {
            self.take_delay(index, delay, work, choices);
        }
        let is_first = !self.has_been_read.replace(true);
        Sample { point, now: millis(self.now()), work, is_first }
    }

    fn take_delay(&self, index: usize, delay: Delay, work: Millis, choices: &Choices) {
        let (mut taken, whole) = (choices.taken(index), Duration::from_millis(millis(self.now())));
        self.is_about_to_tick.set(delay.part == Part::Fraction);
        if delay.part == Part::Fraction {
            self.now.update(|now| now.max(whole + ALMOST_A_TICK));
            self.has_date_offset.set(true);
            taken.late_by = Duration::from_millis(1);
            return;
        }
        taken.late_by = Duration::from_millis(delay.amount);
        taken.free = Duration::from_millis(work.min(delay.amount));
        let before = self.now.replace(whole.saturating_add(taken.late_by));
        self.stalled.update(|total| total + self.now().saturating_sub(before + taken.free));
        self.moved_by.update(|delays| delays.with(index));
        self.margins.borrow_mut().push(Margin {
            index,
            room: work.saturating_sub(delay.amount),
            to_next_change: None,
            changes_points: false,
            is_seen: false,
        });
    }

    /// `gap` is given a delay's index and how far to look. It tells how much longer that delay would
    /// have to be to change what happens here.
    fn narrow_margins(&self, choices: &Choices, gap: impl Fn(usize, Millis) -> Option<Millis>) {
        for margin in self.margins.borrow_mut().iter_mut() {
            let reach = millis(choices.jitter_left_for_clock()) + margin.room;
            if let Some(gap) = gap(margin.index, reach)
                && margin.to_next_change.is_none_or(|known| gap < known)
            {
                margin.to_next_change = Some(gap);
                margin.changes_points = !choices.has_taken_all();
            }
        }
    }

    /// The present time has gone where this clock cannot follow it, such as to the script.
    pub(super) fn note_seen(&self) {
        for margin in self.margins.borrow_mut().iter_mut() {
            margin.is_seen |= self.moved_by.get().has(margin.index);
        }
    }

    pub(super) fn margins(&self, choices: &Choices) -> Vec<Margin> {
        let jitter = millis(choices.jitter_left_for_clock());
        let with_jitter = |margin: Margin| Margin { room: margin.room + jitter, ..margin };
        self.margins.take().into_iter().map(with_jitter).collect()
    }

    pub fn date_offset(&self) -> Duration {
        if self.has_date_offset.get() { Duration::from_micros(500) } else { Duration::ZERO }
    }

    /// A delay here moves this timer relative to those that are waiting already.
    fn start_timer(&self, sample: Sample, duration: Millis, choices: &Choices) {
        let (deadline, moved_by) = (sample.now + duration, self.moved_by.get());
        let mut deadlines = self.deadlines.borrow_mut();
        if choices.may_offer_at(sample.point) {
            let reach = millis(choices.jitter_left()) + sample.work;
            let near = deadline.saturating_sub(reach)..=deadline + reach;
            if sample.work > 0 || deadlines.has_any_in(near) {
                self.note_near_tie();
            }
            // With no other timers, a delay only decides where in a millisecond the rest of the run
            // begins.
            if !deadlines.is_empty() || !self.now().subsec_nanos().is_multiple_of(1_000_000) {
                offer_ticks(sample, 1, choices);
            }
        }
        for reading in self.readings_before_timer.take() {
            choices.offer_part(reading, 1, Part::Fraction);
        }
        self.narrow_margins(choices, |index, reach| {
            let gap = match moved_by.has(index) {
                true => deadlines.up_to_unmoved(deadline, index, reach),
                false => deadlines.down_to_moved(deadline, index, reach),
            };
            gap.map(|gap| gap.max(1))
        });
        deadlines.add(deadline, moved_by);
    }

    /// A delay here matters only if it makes another timer due.
    fn look_for_timers(&self, sample: Sample, next_pass: Millis, choices: &Choices) {
        let (mut deadlines, moved_by) = (self.deadlines.borrow_mut(), self.moved_by.get());
        if deadlines.moved_by(next_pass).is_none() {
            deadlines.add(next_pass, moved_by);
        }
        self.narrow_margins(choices, |index, reach| {
            let gap = match moved_by.has(index) {
                true => deadlines.up_to_unmoved(sample.now + 1, index, reach),
                false => deadlines.down_to_moved(sample.now, index, reach),
            };
            gap.map(|gap| gap + 1)
        });
        if next_pass <= sample.now {
            deadlines.remove_up_to(sample.now);
        }
        if let Some(first) = deadlines.first().filter(|_| choices.may_offer_at(sample.point)) {
            offer_ticks(sample, first.max(next_pass) - sample.now, choices);
        }
    }

    fn record_script_reading(&self, sample: Sample, takes: Duration) {
        self.advance(takes);
        self.note_seen();
        self.last_timed_wait.set(self.last_wait.get());
        let mut readings = self.readings.borrow_mut();
        if readings.len() > MAX_READINGS_BEFORE_SPIN + usize::from(has_first(&readings)) {
            readings.pop();
        }
        readings.push(sample);
    }

    pub(super) fn end_spin(&self, choices: &Choices) {
        self.script_spin.end();
        let mut readings = self.readings.take();
        let first = usize::from(has_first(&readings));
        if readings.len() > first + MAX_READINGS_BEFORE_SPIN {
            // Pages often split their work into many busy waits. A late start has much the same
            // effect as a late end, so with a coarse clock only the end is kept.
            let kept = first + usize::from(!self.is_coarse.get());
            readings.drain(kept..first + MAX_READINGS_BEFORE_SPIN);
        }
        for sample in readings.into_iter().filter(|sample| choices.may_offer_at(sample.point)) {
            // Whole milliseconds at the very first reading would only shift the whole run.
            if !sample.is_first {
                offer_ticks(sample, 1, choices);
            }
            if !self.is_coarse.get() && millis(choices.jitter_left()) > 0 {
                self.readings_before_timer.borrow_mut().push(sample.point);
            }
        }
    }

    fn note_near_tie(&self) {
        self.last_near_tie.set(Some(self.last_point.get()));
    }

    /// Whether an offer still looks worth trying, now that the whole run is known.
    pub(super) fn is_worth_trying(&self, delay: Delay, cause: Cause) -> bool {
        match (cause, delay.part) {
            (Cause::TimerStart, _) => Some(delay.point) <= self.last_near_tie.get(),
            (_, Part::Fraction) => Some(delay.point) <= self.last_timed_wait.get(),
            _ => true,
        }
    }

    /// The new time may be anywhere, including close to a deadline.
    pub(super) fn advance(&self, duration: Duration) {
        self.now.update(|now| now.saturating_add(duration));
        self.note_near_tie();
    }

    pub fn allow_for_work(&self, duration: Duration) {
        self.work.update(|work| work + duration);
        self.note_near_tie();
    }

    /// Moves the clock for a poll. A loop that never waits must still reach its timers eventually.
    pub(super) fn pass_poll(&self, waited: Duration, choices: &Choices) {
        if waited.is_zero() {
            self.polls_without_waiting.update(|polls| polls.saturating_add(1));
            if self.polls_without_waiting.get() > FREE_POLLS {
                self.advance(self.loop_spin.step(self.now()));
            }
        } else {
            self.polls_without_waiting.set(0);
            self.loop_spin.end();
            self.wait(waited, choices);
        }
    }

    fn wait(&self, waited: Duration, choices: &Choices) {
        self.now.update(|now| now.saturating_add(waited));
        if self.is_about_to_tick.take() {
            self.now.update(|now| Duration::from_millis(millis(now)));
        }
        self.work.update(|work| work.saturating_sub(waited));
        self.readings_before_timer.take();
        self.last_wait.set(Some(self.last_point.get()));
        let (deadlines, before) = (self.deadlines.borrow(), self.moved_by.get());
        let after = deadlines.moved_by(millis(self.now())).unwrap_or(before);
        self.moved_by.set(after);
        // The wait has made up for a delay, which a longer one would outlast. If that has moved no
        // timer, a delay at the next timer pass does as well.
        self.narrow_margins(choices, |index, _| {
            (before.has(index) && !after.has(index) && deadlines.has_any_moved_by(index))
                .then(|| millis(waited) + 1)
        });
    }
}
