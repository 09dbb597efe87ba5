//! Pool jobs and packets on their way to the loop.
//!
//! With no delay, a packet arrives at once and a job by the next poll. A delay is a number of
//! missed chances to arrive. Each chance is either a poll, or a later job or packet that overtakes
//! it. A job takes effect as it arrives, unless the plan has that happen sooner.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::time::Duration;

use super::World;
use super::choices::{Choices, Point};
use super::effects::{Moment, Uses};
use super::loopback::Packet;
use crate::driver::{Job, JobResult, POOL_THREADS};
use crate::simulation::{Cause, Delay, Part, Taken};

pub(super) enum Payload {
    Job(Job),
    /// A job that has taken effect, by its id.
    Finished(u64, JobResult),
    Packet(Packet),
}

#[derive(Clone, Copy)]
struct Instant {
    time: Duration,
    /// How much jitter the delays of the clock had taken by then. What is late meanwhile need not
    /// take it again.
    stalled: Duration,
}

impl Instant {
    fn at(time: Duration, world: &World) -> Self {
        Self { time, stalled: world.clock.stalled() }
    }
}

struct InFlight {
    payload: Payload,
    point: Point,
    sent: Instant,
    chances_to_miss: u64,
    /// When it was sent, or missed its latest chance.
    due_since: Moment,
    /// When it was sent. Anything since then may have seen it take effect.
    sent_at: Moment,
}

#[derive(Default)]
pub(super) struct Transit(RefCell<VecDeque<InFlight>>);

fn must_wait_for_earlier<'a>(
    payload: &Payload,
    mut earlier: impl Iterator<Item = &'a InFlight>,
) -> bool {
    match payload {
        // The loopback keeps the order from one socket to another.
        Payload::Packet(packet) => earlier.any(|other| {
            matches!(&other.payload, Payload::Packet(other) if (other.from, other.to) == (packet.from, packet.to))
        }),
        // A job that has no thread yet cannot finish.
        _ => earlier.filter(|other| other.is_job()).nth(POOL_THREADS - 1).is_some(),
    }
}

fn late_until(mut taken: Taken, sent: Instant, until: Instant) -> Taken {
    if until.time - sent.time > taken.late_by {
        (taken.late_by, taken.free) = (until.time - sent.time, until.stalled - sent.stalled);
    }
    taken
}

fn overtaken(taken: Taken, sent: Instant, until: Instant) -> Taken {
    late_until(Taken { overtaken_by: taken.overtaken_by + 1, ..taken }, sent, until)
}

fn missing_a_poll(taken: Taken, sent: Instant, until: Instant) -> Taken {
    late_until(Taken { polls_missed: taken.polls_missed + 1, ..taken }, sent, until)
}

impl Transit {
    pub fn is_empty(&self) -> bool {
        self.0.borrow().is_empty()
    }

    pub fn has_jobs(&self) -> bool {
        self.0.borrow().iter().any(|item| matches!(item.payload, Payload::Job(_)))
    }

    /// It has `missed` some of the chances of its delay already.
    pub fn send_job(&self, job: Job, point: Point, missed: u64, world: &World) {
        let chances_to_miss =
            point.planned.map_or(0, |(_, delay)| delay.amount.saturating_sub(missed));
        self.add(Payload::Job(job), point, chances_to_miss, world);
    }

    /// Gives the packet back if it arrives at once. That is its first chance.
    pub fn send_packet(&self, packet: Packet, point: Point, world: &World) -> Option<Packet> {
        let payload = Payload::Packet(packet);
        if point.planned.is_none() && !must_wait_for_earlier(&payload, self.0.borrow().iter()) {
            if world.choices.may_offer_at(point) {
                world.choices.offer(point, 1);
            }
            let Payload::Packet(packet) = payload else { unreachable!() };
            return Some(packet);
        }
        let chances_to_miss = point.planned.map_or(0, |(_, delay)| delay.amount.saturating_sub(1));
        self.add(payload, point, chances_to_miss, world);
        None
    }

    fn add(&self, payload: Payload, point: Point, chances_to_miss: u64, world: &World) {
        let (sent, sent_at) = (Instant::at(world.clock.now(), world), world.effects.now());
        let item = InFlight { payload, point, sent, chances_to_miss, due_since: sent_at, sent_at };
        self.0.borrow_mut().push_back(item);
    }

    /// The jobs up to the point `last` take effect now, apart from those that are held back.
    /// Returns how many jobs are after it.
    pub fn take_effect_up_to(&self, last: u64, world: &World) -> usize {
        let mut queue = self.0.borrow_mut();
        let mut busy_threads = 0;
        for job in queue.iter_mut().filter(|item| item.is_job() && item.point.number <= last) {
            if busy_threads < POOL_THREADS && job.is_effect_due() {
                job.take_effect(world);
            }
            busy_threads += usize::from(job.chances_to_miss > 0);
        }
        queue.iter().filter(|item| item.is_job() && item.point.number > last).count()
    }

    /// The next thing to arrive in this poll, which would otherwise end at `poll_ends`, if ever.
    pub fn next_arrival(&self, poll_ends: Option<Duration>, world: &World) -> Option<Payload> {
        let mut queue = self.0.borrow_mut();
        let found = (0..queue.len()).find(|&index| {
            let is_free = queue[index].is_effect_due()
                && !must_wait_for_earlier(&queue[index].payload, queue.range(..index));
            if is_free {
                queue[index].take_effect(world);
            }
            is_free && queue[index].chances_to_miss == 0
        });
        let Some(index) = found else {
            // If the poll would otherwise wait for ever, the oldest arrives despite its delay.
            let mut oldest = queue.pop_front_if(|_| poll_ends.is_none())?;
            oldest.take_effect(world);
            return Some(oldest.payload);
        };
        let arriving = queue.remove(index)?;
        for earlier in queue.range_mut(..index) {
            let sent = earlier.sent;
            earlier.miss_chance(world, |taken| overtaken(taken, sent, arriving.sent));
        }
        let poll_ends = poll_ends.map(|time| Instant::at(time, world));
        arriving.offer_one_more(queue.get(index).map(|next| next.sent), poll_ends, &world.choices);
        Some(arriving.payload)
    }

    pub fn miss_poll(&self, now: Duration, world: &World) {
        for item in self.0.borrow_mut().iter_mut() {
            let sent = item.sent;
            item.miss_chance(world, |taken| missing_a_poll(taken, sent, Instant::at(now, world)));
        }
    }

    /// The run is over, and these jobs could have taken effect before its end.
    pub fn abandon_jobs(&self, world: &World) {
        let queue = self.0.borrow();
        let unrun = queue.iter().filter(|item| matches!(item.payload, Payload::Job(_)));
        unrun.for_each(|job| job.offer_earlier_effect(None, world));
    }
}

impl InFlight {
    /// The job that carries a browser's response takes no thread, and so does not count.
    fn is_job(&self) -> bool {
        !matches!(self.payload, Payload::Packet(_)) && self.point.cause != Cause::Response
    }

    fn is_effect_due(&self) -> bool {
        self.chances_to_miss == 0
            || self.point.planned.is_some_and(|(_, delay)| delay.part == Part::Callback)
    }

    fn take_effect(&mut self, world: &World) {
        let Payload::Job(job) = &mut self.payload else { return };
        let work = std::mem::replace(&mut job.work, Box::new(|| unreachable!()));
        let (result, uses) = world.effects.watch(work);
        self.payload = Payload::Finished(job.id, result);
        self.offer_earlier_effect(Some(&uses), world);
        world.effects.add_job(uses);
    }

    /// Offers to have the job take effect before each thing that it conflicts with.
    fn offer_earlier_effect(&self, uses: Option<&Uses>, world: &World) {
        let World { choices, effects, .. } = world;
        if self.is_effect_due() && choices.plan().wants_offers {
            let calls = effects.conflicting_calls(uses, self.due_since).into_iter();
            for call in calls.filter(|&call| choices.may_offer_at(call)) {
                choices.offer(call, call.number - self.point.number);
            }
        }
        if let Some((index, delay @ Delay { part: Part::Whole, .. })) = self.point.planned
            && effects.has_conflict(uses, self.sent_at)
        {
            choices.journal().replacements.push((index, Delay { part: Part::Callback, ..delay }));
        }
    }

    fn miss_chance(&mut self, world: &World, note: impl FnOnce(Taken) -> Taken) {
        if let (Some((index, _)), 1..) = (self.point.planned, self.chances_to_miss) {
            self.chances_to_miss -= 1;
            self.due_since = world.effects.now();
            let mut taken = world.choices.taken(index);
            *taken = note(*taken);
        }
    }

    /// Offers a delay that misses this chance too, if another chance follows and the wait fits into
    /// the jitter.
    fn offer_one_more(
        &self,
        next_sent: Option<Instant>,
        poll_ends: Option<Instant>,
        choices: &Choices,
    ) {
        let so_far = match self.point.planned {
            Some((index, _)) if choices.has_taken_all() => *choices.taken(index),
            None if choices.may_offer_at(self.point) => Taken::new(self.point.cause),
            _ => return,
        };
        let longer = match (next_sent, poll_ends) {
            (Some(next_sent), _) => overtaken(so_far, self.sent, next_sent),
            (None, Some(poll_ends)) => missing_a_poll(so_far, self.sent, poll_ends),
            (None, None) => return,
        };
        if longer.cost().saturating_sub(so_far.cost()) > choices.jitter_left() {
            return;
        }
        match (self.point.planned, &self.payload) {
            (Some((index, delay)), _) => {
                let longer = Delay { amount: delay.amount + 1, ..delay };
                choices.journal().replacements.push((index, longer));
            }
            // It has waited behind another packet, so it has had its first chance.
            (None, Payload::Packet(_)) => choices.offer(self.point, 2),
            (None, _) => choices.offer(self.point, 1),
        }
    }
}
