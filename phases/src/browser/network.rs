//! Responses on their way to a page. The headers and the body each arrive as a networking task, and
//! a simulation may make either late.

use std::cell::RefMut;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::Browser;
use super::tasks::{Task, TaskSource};
use crate::event_loop::EventLoop;
use crate::trace::{Source, describe_next};

/// The least that a server takes. It puts a response behind every task that needs no time.
const ROUND_TRIP: Duration = Duration::from_millis(1);

/// What a page waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ResponsePart {
    /// The headers, or the failure to get any. They take a round trip.
    Headers,
    /// It takes until the next turn, and so goes behind what the running task queues.
    Body,
}

#[derive(Default)]
pub(super) struct Network {
    in_flight: FxHashMap<u64, (ResponsePart, Task)>,
    /// The ids of those that the next turn will queue, in order of arrival.
    arrived: Vec<u64>,
}

impl Browser {
    fn network(&self) -> RefMut<'_, Network> {
        self.state.network.borrow_mut()
    }

    /// Runs `callback` as a networking task, once a part of a response has arrived. One that
    /// `is_at_hand`, as for a `data:` URL, is queued at the call unless it is late.
    #[track_caller]
    pub fn receive(
        &self,
        part: ResponsePart,
        is_at_hand: bool,
        callback: impl FnOnce() + 'static,
    ) -> u64 {
        let kind = if part == ResponsePart::Body { "body" } else { "response" };
        let task = self.new_task(TaskSource::Network, kind, None, callback);
        let id = task.id;
        // A simulation carries it as a job, whose end wakes the poll.
        let start_job = || {
            describe_next(Source::hidden);
            let arrive = move |()| EventLoop::current().browser().network().arrived.push(id);
            self.event_loop.queue_work(|| (), arrive);
        };
        let world = self.event_loop.0.driver.world();
        let is_under_way = world.is_some_and(|world| world.send_response(is_at_hand, start_job));
        if is_at_hand && !is_under_way {
            // The job would have taken an id. Runs are compared by the ids of their callbacks.
            self.event_loop.next_id();
            self.enqueue(task);
            return id;
        }
        let mut network = self.network();
        network.in_flight.insert(id, (part, task));
        network.arrived.extend((!is_under_way).then_some(id));
        id
    }

    pub(super) fn has_requests(&self) -> bool {
        !self.network().in_flight.is_empty()
    }

    pub(super) fn has_arrivals(&self) -> bool {
        !self.network().arrived.is_empty()
    }

    pub(super) fn queue_arrivals(&self) {
        let arrived = std::mem::take(&mut self.network().arrived);
        for id in arrived {
            let waiting = self.network().in_flight.remove(&id);
            match waiting {
                Some((ResponsePart::Headers, task)) => {
                    self.enqueue_at(self.now() + ROUND_TRIP, task)
                }
                Some((ResponsePart::Body, task)) => self.enqueue(task),
                None => {}
            }
        }
    }

    pub(super) fn cancel_request(&self, id: u64) -> bool {
        let removed = self.network().in_flight.remove(&id);
        removed.is_some()
    }
}
