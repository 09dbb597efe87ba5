//! The virtual clock. It moves as little as it can, unless a delay makes it tick over to a later
//! millisecond.
//!
//! A delay is offered only at a reading where it can change something. Anywhere else, the same
//! delay at a later reading would do just as well.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::time::Duration;

use super::choices::{Choices, Point};
use super::spin::Spin;
use crate::driver::{Millis, Reading};
use crate::simulation::{Cause, Delay};

/// A script that reads the clock more often than this in a row is busy-waiting. No delays are
/// offered in the middle of that, where they would change nothing.
const MAX_READINGS_BEFORE_SPIN: usize = 16;
/// Polls that do not wait take no virtual time, until there have been this many in a row.
const FREE_POLLS: u32 = 100;

#[derive(Default)]
pub(crate) struct Clock {
    now: Cell<Duration>,
    /// How long the work since the last reading may have taken.
    work: Cell<Duration>,
    /// The deadlines of all timers that are not yet due. Cleared timers stay, because they still
    /// wake the loop.
    deadlines: RefCell<BTreeSet<Millis>>,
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
}

fn millis(duration: Duration) -> Millis {
    duration.as_millis() as Millis
}

impl Clock {
    pub fn now(&self) -> Duration {
        self.now.get()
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
        let point = choices.reach(cause);
        self.last_point.set(point.number);
        let work = millis(self.work.take());
        if let Some((index, amount)) = point.planned {
            self.now.set(Duration::from_millis(millis(self.now()).saturating_add(amount)));
            let mut taken = choices.taken(index);
            taken.late_by = Duration::from_millis(amount);
            taken.work = Duration::from_millis(work.min(amount));
        }
        let (now, is_first) = (self.now(), !self.has_been_read.replace(true));
        let sample = Sample { point, now: millis(now), work };
        match reading {
            Reading::TimerStart { duration } => self.start_timer(sample, duration.into(), choices),
            Reading::TimerPass { next_pass } => self.look_for_timers(sample, next_pass, choices),
            Reading::CoarseScript => {
                self.record_script_reading(sample, is_first, self.script_spin.coarse_step(now))
            }
            _ => self.record_script_reading(sample, is_first, self.script_spin.step(now)),
        }
        now
    }

    /// A delay here moves this timer relative to those that are waiting already.
    fn start_timer(&self, sample: Sample, duration: Millis, choices: &Choices) {
        let deadline = sample.now + duration;
        if choices.may_offer_at(sample.point) {
            let reach = millis(choices.jitter_left()) + sample.work;
            let near = deadline.saturating_sub(reach)..=deadline + reach;
            if sample.work > 0 || self.deadlines.borrow().range(near).next().is_some() {
                self.note_near_tie();
            }
            if !self.deadlines.borrow().is_empty() {
                self.offer_ticks(sample, 1, Millis::MAX, &[sample.now, deadline], choices);
            } else if !self.now().subsec_nanos().is_multiple_of(1_000_000) {
                // With no other timers, a delay only decides where in a millisecond the rest of the
                // run begins.
                self.offer_ticks(sample, 1, 1, &[], choices);
            }
        }
        self.deadlines.borrow_mut().insert(deadline);
    }

    /// A delay here matters only if it makes another timer due.
    fn look_for_timers(&self, sample: Sample, next_pass: Millis, choices: &Choices) {
        let mut deadlines = self.deadlines.borrow_mut();
        deadlines.insert(next_pass);
        while next_pass <= sample.now && deadlines.first().is_some_and(|&first| first <= sample.now)
        {
            deadlines.pop_first();
        }
        let (Some(&first), Some(&last)) = (deadlines.first(), deadlines.last()) else { return };
        drop(deadlines);
        if choices.may_offer_at(sample.point) {
            let least = first.max(next_pass) - sample.now;
            self.offer_ticks(sample, least, last - sample.now, &[sample.now], choices);
        }
    }

    fn record_script_reading(&self, sample: Sample, is_first: bool, takes: Duration) {
        self.advance(takes);
        let mut readings = self.readings.borrow_mut();
        if readings.len() > MAX_READINGS_BEFORE_SPIN {
            readings.pop();
        }
        // A delay at the very first reading would only shift the whole run.
        if !is_first {
            readings.push(sample);
        }
    }

    pub(super) fn end_spin(&self, choices: &Choices) {
        self.script_spin.end();
        let mut readings = self.readings.take();
        if readings.len() > MAX_READINGS_BEFORE_SPIN {
            // Pages often split their work into many busy waits. A late start has much the same
            // effect as a late end, so with a coarse clock only the end is kept.
            readings.drain(usize::from(!self.is_coarse.get())..MAX_READINGS_BEFORE_SPIN);
        }
        for sample in readings.into_iter().filter(|sample| choices.may_offer_at(sample.point)) {
            self.offer_ticks(sample, 1, Millis::MAX, &[sample.now], choices);
        }
    }

    /// Offers every delay that fits into the jitter. The script's work may allow far longer ones.
    /// Of those it offers only the longest, and the ones that bring a time in `moving` up to a
    /// deadline or just past it.
    fn offer_ticks(
        &self,
        sample: Sample,
        least: u64,
        most: u64,
        moving: &[Millis],
        choices: &Choices,
    ) {
        let jitter = millis(choices.jitter_left());
        let most = most.min(jitter + sample.work);
        let mut amounts = BTreeSet::from_iter(least..=most.min(jitter));
        if sample.work > 0 {
            for &time in moving {
                let deadlines = self.deadlines.borrow();
                let gaps = deadlines.range(time..=time + most).map(|deadline| deadline - time);
                amounts.extend(gaps.flat_map(|gap| [gap, gap + 1]));
            }
            amounts.insert(most);
        }
        for amount in amounts.into_iter().filter(|amount| (least..=most).contains(amount)) {
            choices.offer(sample.point, amount);
        }
    }

    fn note_near_tie(&self) {
        self.last_near_tie.set(Some(self.last_point.get()));
    }

    /// Whether an offer still looks worth trying, now that the whole run is known.
    pub(super) fn is_worth_trying(&self, delay: Delay, cause: Cause) -> bool {
        cause != Cause::TimerStart || Some(delay.point) <= self.last_near_tie.get()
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
    pub(super) fn pass_poll(&self, waited: Duration) {
        if waited.is_zero() {
            self.polls_without_waiting.update(|polls| polls.saturating_add(1));
            if self.polls_without_waiting.get() > FREE_POLLS {
                self.advance(self.loop_spin.step(self.now()));
            }
        } else {
            self.polls_without_waiting.set(0);
            self.loop_spin.end();
            self.now.update(|now| now.saturating_add(waited));
            self.work.update(|work| work.saturating_sub(waited));
        }
    }
}
