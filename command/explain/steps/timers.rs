//! When each of Node's timers is due, and where it stands in the queue.
//!
//! Timers do not always run in the order they are due, and their order can depend on how late the
//! loop gets to them. So the order is read from the log, which says how the loop did run them.

use std::collections::{HashMap, VecDeque};

use crate::explain::log::{Event, Logged};
use crate::explain::queues::Rank;
use phaseloop::internals::trace::Record;

/// One wait of a timer. An interval or a refreshed timer has several.
#[derive(Clone, Copy)]
pub(super) struct TimerWait {
    pub due_ms: u64,
    pub rank: Rank,
}

/// The waits of each timer, by the loop's id and oldest first.
pub(super) struct TimerWaits(HashMap<u64, VecDeque<TimerWait>>);

impl TimerWaits {
    pub fn from_log(events: &[Logged]) -> Self {
        // A wait is known by its due time and then its index, which is the order of starting.
        let mut scheduling_rule = Vec::new();
        let mut current = HashMap::new();
        let mut run_order = Vec::new();
        for logged in events {
            match &logged.event {
                Event::Deadline(deadline) => {
                    let wait = (deadline.time.as_millis() as u64, scheduling_rule.len());
                    scheduling_rule.push((deadline.id, wait));
                    current.insert(deadline.id, wait);
                }
                Event::Loop(Record::Callback(callback)) => {
                    run_order.extend(current.remove(&callback.id));
                }
                _ => {}
            }
        }

        let positions: HashMap<_, _> = run_order.iter().copied().zip(1..).collect();
        // For each run, the earliest wait that is still to run at that point. This list is sorted.
        let mut earliest_left = run_order;
        for index in (1..earliest_left.len()).rev() {
            earliest_left[index - 1] = earliest_left[index - 1].min(earliest_left[index]);
        }

        let mut by_timer = HashMap::<u64, VecDeque<TimerWait>>::new();
        for (id, wait @ (due_ms, _)) in scheduling_rule {
            let rank = match positions.get(&wait) {
                Some(&position) => Rank(position, 0),
                // A wait that never ends in a run goes behind all those that are due before it.
                None => Rank(earliest_left.partition_point(|&other| other < wait) as u64, due_ms),
            };
            by_timer.entry(id).or_default().push_back(TimerWait { due_ms, rank });
        }
        Self(by_timer)
    }

    /// The wait that begins as the callback `id` is scheduled or restarted, if that is a timer.
    pub fn take_next(&mut self, id: u64) -> Option<TimerWait> {
        self.0.get_mut(&id)?.pop_front()
    }
}
