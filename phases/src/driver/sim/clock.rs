//! The virtual clock. Left alone it moves as little as it can; a delay makes it tick over.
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

/// More readings in a row than this are a spin, whose middle no script looks at.
const LONGEST_MEASUREMENT: usize = 16;
/// Polls that do not wait take no time until there have been so many in a row.
const FREE_POLLS: u32 = 100;

#[derive(Default)]
pub(crate) struct Clock {
    now: Cell<Duration>,
    /// How long the work since the last reading may have taken.
    work: Cell<Duration>,
    /// Of all timers started and not yet due. A cleared one still wakes the loop.
    deadlines: RefCell<BTreeSet<Millis>>,
    /// The script's readings since it last did anything else. Only the last of a spin is renewed.
    readings: RefCell<Vec<Moment>>,
    script_spin: Spin,
    loop_spin: Spin,
    polls_without_waiting: Cell<u32>,
    has_been_read: Cell<bool>,
    is_read_by_page: Cell<bool>,
    last_point: Cell<u64>,
    /// After this point no two things came close enough for a timer's start to matter.
    last_close_call: Cell<Option<u64>>,
}

/// A reading, with what is needed to work out the delays worth trying there.
#[derive(Clone, Copy)]
struct Moment {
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
        self.is_read_by_page.update(|is| is || reading == Reading::CoarseScript);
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
        let moment = Moment { point, now: millis(now), work };
        match reading {
            Reading::TimerStart { duration } => self.start_timer(moment, duration.into(), choices),
            Reading::TimerPass { alarm } => self.look_for_timers(moment, alarm, choices),
            Reading::CoarseScript => {
                self.show_script(moment, is_first, self.script_spin.coarse_step(now))
            }
            _ => self.show_script(moment, is_first, self.script_spin.step(now)),
        }
        now
    }

    /// Being late here moves this timer against those that wait already.
    fn start_timer(&self, moment: Moment, duration: Millis, choices: &Choices) {
        let deadline = moment.now + duration;
        if choices.is_open(moment.point) {
            let reach = millis(choices.jitter_left()) + moment.work;
            let near = deadline.saturating_sub(reach)..=deadline + reach;
            if moment.work > 0 || self.deadlines.borrow().range(near).next().is_some() {
                self.note_close_call();
            }
            if !self.deadlines.borrow().is_empty() {
                self.offer_ticks(moment, 1, Millis::MAX, &[moment.now, deadline], choices);
            } else if !self.now().subsec_nanos().is_multiple_of(1_000_000) {
                // It only decides where in a millisecond the rest of the run begins.
                self.offer_ticks(moment, 1, 1, &[], choices);
            }
        }
        self.deadlines.borrow_mut().insert(deadline);
    }

    /// Being late here matters only if it makes another timer due.
    fn look_for_timers(&self, moment: Moment, alarm: Millis, choices: &Choices) {
        let mut deadlines = self.deadlines.borrow_mut();
        deadlines.insert(alarm);
        while alarm <= moment.now && deadlines.first().is_some_and(|&first| first <= moment.now) {
            deadlines.pop_first();
        }
        let (Some(&first), Some(&last)) = (deadlines.first(), deadlines.last()) else { return };
        drop(deadlines);
        if choices.is_open(moment.point) {
            let least = first.max(alarm) - moment.now;
            self.offer_ticks(moment, least, last - moment.now, &[moment.now], choices);
        }
    }

    fn show_script(&self, moment: Moment, is_first: bool, takes: Duration) {
        self.advance(takes);
        let mut readings = self.readings.borrow_mut();
        if readings.len() > LONGEST_MEASUREMENT {
            readings.pop();
        }
        // Being late for the very first reading would only shift the whole run.
        if !is_first {
            readings.push(moment);
        }
    }

    pub(super) fn end_spin(&self, choices: &Choices) {
        self.script_spin.end();
        let mut readings = self.readings.take();
        if readings.len() > LONGEST_MEASUREMENT {
            // Pages slice their work into many spins, and a late start comes to much the same as a
            // late end.
            readings.drain(usize::from(!self.is_read_by_page.get())..LONGEST_MEASUREMENT);
        }
        for moment in readings.into_iter().filter(|moment| choices.is_open(moment.point)) {
            self.offer_ticks(moment, 1, Millis::MAX, &[moment.now], choices);
        }
    }

    /// Offers each amount that the jitter pays for. Work may pay for far more, so of those only
    /// the ones that bring a time in `moving` up to a deadline, or just past it, and the largest.
    fn offer_ticks(
        &self,
        moment: Moment,
        least: u64,
        most: u64,
        moving: &[Millis],
        choices: &Choices,
    ) {
        let jitter = millis(choices.jitter_left());
        let most = most.min(jitter + moment.work);
        let mut amounts = BTreeSet::from_iter(least..=most.min(jitter));
        if moment.work > 0 {
            for &time in moving {
                let deadlines = self.deadlines.borrow();
                let gaps = deadlines.range(time..=time + most).map(|deadline| deadline - time);
                amounts.extend(gaps.flat_map(|gap| [gap, gap + 1]));
            }
            amounts.insert(most);
        }
        for amount in amounts.into_iter().filter(|amount| (least..=most).contains(amount)) {
            choices.offer(moment.point, amount);
        }
    }

    fn note_close_call(&self) {
        self.last_close_call.set(Some(self.last_point.get()));
    }

    /// Whether an offer still looks worth trying, now that the whole run is known.
    pub(super) fn is_worth_trying(&self, delay: Delay, cause: Cause) -> bool {
        cause != Cause::TimerStart || Some(delay.point) <= self.last_close_call.get()
    }

    /// Time that passes by itself may end anywhere, close to a deadline too.
    pub(super) fn advance(&self, duration: Duration) {
        self.now.update(|now| now.saturating_add(duration));
        self.note_close_call();
    }

    pub fn allow_for_work(&self, duration: Duration) {
        self.work.update(|work| work + duration);
        self.note_close_call();
    }

    /// A loop that never waits has to reach its timers too.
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
