//! Pool jobs and packets on their way to the loop.
//!
//! Left alone, a packet arrives at once and a job by the next poll. A delayed one lets chances to
//! arrive pass: each is a later job or packet that overtakes it, or a poll that it misses.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::time::Duration;

use super::choices::{Choices, Point};
use super::loopback::Packet;
use crate::driver::{Job, POOL_THREADS};
use crate::simulation::Taken;

pub(super) enum Cargo {
    Job(Job),
    Packet(Packet),
}

struct Shipment {
    cargo: Cargo,
    point: Point,
    sent: Duration,
    chances_to_pass: u64,
}

#[derive(Default)]
pub(super) struct Transit(RefCell<VecDeque<Shipment>>);

fn is_behind<'a>(cargo: &Cargo, mut earlier: impl Iterator<Item = &'a Shipment>) -> bool {
    match cargo {
        // A job that has no thread yet cannot finish.
        Cargo::Job(_) => earlier
            .filter(|other| matches!(other.cargo, Cargo::Job(_)))
            .nth(POOL_THREADS - 1)
            .is_some(),
        // TCP keeps the order within a connection.
        Cargo::Packet(packet) => earlier
            .any(|other| matches!(&other.cargo, Cargo::Packet(other) if other.to == packet.to)),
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
        let chances_to_pass = point.planned.map_or(0, |(_, amount)| amount);
        self.0.borrow_mut().push_back(Shipment {
            cargo: Cargo::Job(job),
            point,
            sent: now,
            chances_to_pass,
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
        let cargo = Cargo::Packet(packet);
        if point.planned.is_none() && !is_behind(&cargo, queue.iter()) {
            if choices.is_open(point) {
                choices.offer(point, 1);
            }
            let Cargo::Packet(packet) = cargo else { unreachable!() };
            return Some(packet);
        }
        let chances_to_pass = point.planned.map_or(0, |(_, amount)| amount.saturating_sub(1));
        queue.push_back(Shipment { cargo, point, sent: now, chances_to_pass });
        None
    }

    /// The next thing to arrive in this poll, which would otherwise end at `poll_ends`, if ever.
    pub fn next_arrival(&self, poll_ends: Option<Duration>, choices: &Choices) -> Option<Cargo> {
        let mut queue = self.0.borrow_mut();
        let can_arrive = |&index: &usize| {
            queue[index].chances_to_pass == 0
                && !is_behind(&queue[index].cargo, queue.range(..index))
        };
        let Some(index) = (0..queue.len()).find(can_arrive) else {
            // Nothing is late for ever.
            return queue.pop_front_if(|_| poll_ends.is_none()).map(|shipment| shipment.cargo);
        };
        let arriving = queue.remove(index)?;
        for earlier in queue.range_mut(..index) {
            let late_by = arriving.sent - earlier.sent;
            earlier.let_chance_pass(choices, |taken| overtaken(taken, late_by));
        }
        arriving.offer_one_more(queue.get(index).map(|next| next.sent), poll_ends, choices);
        Some(arriving.cargo)
    }

    pub fn miss_poll(&self, now: Duration, choices: &Choices) {
        for shipment in self.0.borrow_mut().iter_mut() {
            let late_by = now - shipment.sent;
            shipment.let_chance_pass(choices, |taken| missing_a_poll(taken, late_by));
        }
    }
}

impl Shipment {
    fn let_chance_pass(&mut self, choices: &Choices, note: impl FnOnce(Taken) -> Taken) {
        if let (Some((index, _)), 1..) = (self.point.planned, self.chances_to_pass) {
            self.chances_to_pass -= 1;
            let mut taken = choices.taken(index);
            *taken = note(*taken);
        }
    }

    /// Offers to let this chance pass too, if there is another and the jitter pays for the wait.
    fn offer_one_more(
        &self,
        next_sent: Option<Duration>,
        poll_ends: Option<Duration>,
        choices: &Choices,
    ) {
        let so_far = match self.point.planned {
            Some((index, _)) if choices.has_taken_all() => *choices.taken(index),
            None if choices.is_open(self.point) => Taken::new(self.point.cause),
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
        match (self.point.planned, &self.cargo) {
            (Some((index, _)), _) => choices.journal().can_be_longer.push(index),
            (None, Cargo::Job(_)) => choices.offer(self.point, 1),
            // It has waited behind another packet, so it has had its first chance.
            (None, Cargo::Packet(_)) => choices.offer(self.point, 2),
        }
    }
}
