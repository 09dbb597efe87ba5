//! Pool jobs and packets on their way to the loop.
//!
//! With no delay, a packet arrives at once and a job by the next poll. A delay is a number of
//! missed chances to arrive. Each chance is either a poll, or a later job or packet that overtakes
//! it.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::time::Duration;

use super::choices::{Choices, Point};
use super::loopback::Packet;
use crate::driver::{Job, POOL_THREADS};
use crate::simulation::Taken;

pub(super) enum Payload {
    Job(Job),
    Packet(Packet),
}

struct InFlight {
    payload: Payload,
    point: Point,
    sent: Duration,
    chances_to_miss: u64,
}

#[derive(Default)]
pub(super) struct Transit(RefCell<VecDeque<InFlight>>);

fn must_wait_for_earlier<'a>(
    payload: &Payload,
    mut earlier: impl Iterator<Item = &'a InFlight>,
) -> bool {
    match payload {
        // A job that has no thread yet cannot finish.
        Payload::Job(_) => earlier
            .filter(|other| matches!(other.payload, Payload::Job(_)))
            .nth(POOL_THREADS - 1)
            .is_some(),
        // TCP keeps the order within a connection.
        Payload::Packet(packet) => earlier
            .any(|other| matches!(&other.payload, Payload::Packet(other) if other.to == packet.to)),
    }
}

fn overtaken(mut taken: Taken, late_by: Duration) -> Taken {
    taken.overtaken_by += 1;
    Taken { late_by: taken.late_by.max(late_by), ..taken }
}

fn missing_a_poll(mut taken: Taken, late_by: Duration) -> Taken {
    taken.polls_missed += 1;
    Taken { late_by: taken.late_by.max(late_by), ..taken }
}

impl Transit {
    pub fn is_empty(&self) -> bool {
        self.0.borrow().is_empty()
    }

    pub fn send_job(&self, job: Job, point: Point, now: Duration) {
        let chances_to_miss = point.planned.map_or(0, |(_, amount)| amount);
        self.0.borrow_mut().push_back(InFlight {
            payload: Payload::Job(job),
            point,
            sent: now,
            chances_to_miss,
        });
    }

    /// Gives the packet back if it arrives at once. That is its first chance.
    pub fn send_packet(
        &self,
        packet: Packet,
        point: Point,
        now: Duration,
        choices: &Choices,
    ) -> Option<Packet> {
        let mut queue = self.0.borrow_mut();
        let payload = Payload::Packet(packet);
        if point.planned.is_none() && !must_wait_for_earlier(&payload, queue.iter()) {
            if choices.may_offer_at(point) {
                choices.offer(point, 1);
            }
            let Payload::Packet(packet) = payload else { unreachable!() };
            return Some(packet);
        }
        let chances_to_miss = point.planned.map_or(0, |(_, amount)| amount.saturating_sub(1));
        queue.push_back(InFlight { payload, point, sent: now, chances_to_miss });
        None
    }

    /// The next thing to arrive in this poll, which would otherwise end at `poll_ends`, if ever.
    pub fn next_arrival(&self, poll_ends: Option<Duration>, choices: &Choices) -> Option<Payload> {
        let mut queue = self.0.borrow_mut();
        let can_arrive = |&index: &usize| {
            queue[index].chances_to_miss == 0
                && !must_wait_for_earlier(&queue[index].payload, queue.range(..index))
        };
        let Some(index) = (0..queue.len()).find(can_arrive) else {
            // If the poll would otherwise wait for ever, the oldest arrives despite its delay.
            return queue.pop_front_if(|_| poll_ends.is_none()).map(|item| item.payload);
        };
        let arriving = queue.remove(index)?;
        for earlier in queue.range_mut(..index) {
            let late_by = arriving.sent - earlier.sent;
            earlier.miss_chance(choices, |taken| overtaken(taken, late_by));
        }
        arriving.offer_one_more(queue.get(index).map(|next| next.sent), poll_ends, choices);
        Some(arriving.payload)
    }

    pub fn miss_poll(&self, now: Duration, choices: &Choices) {
        for item in self.0.borrow_mut().iter_mut() {
            let late_by = now - item.sent;
            item.miss_chance(choices, |taken| missing_a_poll(taken, late_by));
        }
    }
}

impl InFlight {
    fn miss_chance(&mut self, choices: &Choices, note: impl FnOnce(Taken) -> Taken) {
        if let (Some((index, _)), 1..) = (self.point.planned, self.chances_to_miss) {
            self.chances_to_miss -= 1;
            let mut taken = choices.taken(index);
            *taken = note(*taken);
        }
    }

    /// Offers a delay that misses this chance too, if another chance follows and the wait fits into
    /// the jitter.
    fn offer_one_more(
        &self,
        next_sent: Option<Duration>,
        poll_ends: Option<Duration>,
        choices: &Choices,
    ) {
        let so_far = match self.point.planned {
            Some((index, _)) if choices.has_taken_all() => *choices.taken(index),
            None if choices.may_offer_at(self.point) => Taken::new(self.point.cause),
            _ => return,
        };
        let longer = match (next_sent, poll_ends) {
            (Some(next_sent), _) => overtaken(so_far, next_sent - self.sent),
            (None, Some(poll_ends)) => missing_a_poll(so_far, poll_ends - self.sent),
            (None, None) => return,
        };
        if longer.cost() - so_far.cost() > choices.jitter_left() {
            return;
        }
        match (self.point.planned, &self.payload) {
            (Some((index, _)), _) => choices.journal().can_be_longer.push(index),
            (None, Payload::Job(_)) => choices.offer(self.point, 1),
            // It has waited behind another packet, so it has had its first chance.
            (None, Payload::Packet(_)) => choices.offer(self.point, 2),
        }
    }
}
