//! The steps that only a browser has: a callback becomes a task, a task is long, a frame is painted.

use std::time::Duration;

use super::StepBuilder;
use crate::explain::browser::{LAST_PAINT, TASKS, task_note};
use crate::explain::log::Event;
use crate::explain::queues::Rank;
use crate::explain::recording::Entry;
use phaseloop::internals::trace::Record;

impl StepBuilder<'_> {
    /// The loop reports where a callback waits just after it reports the callback. One step should
    /// show both, so this reads ahead.
    pub(super) fn read_queue_position(&mut self, id: u64) {
        let mut has_passed_delay = false;
        for next in self.remaining {
            let Event::Loop(record) = &next.event else { return };
            match *record {
                Record::Queued { id: next, ref priority, band, age } if next == id => {
                    self.place_task(id, priority.as_deref(), Rank(band, age))
                }
                Record::Due { id: next, time } if next == id => self.note_due(id, time),
                Record::Hold { id: next, keeps_alive: true } if next == id => {}
                Record::Delayed { .. } => has_passed_delay = true,
                _ => return,
            }
            // A delay needs a step of its own, so it and what follows it stay in the log.
            if !has_passed_delay {
                self.remaining = &self.remaining[1..];
            }
        }
    }

    fn place_task(&mut self, id: u64, priority: Option<&str>, rank: Rank) {
        let Some(tracked) = self.callbacks.get(&id) else { return };
        let entry =
            Entry { note: Some(task_note(tracked.kind, priority)), ..tracked.entry.clone() };
        self.queues.add(TASKS, rank, entry, true);
    }

    pub(super) fn note_due(&mut self, id: u64, time: Duration) {
        let Some(tracked) = self.callbacks.get_mut(&id) else { return };
        tracked.entry.note = Some(format!("due at {} ms", time.as_micros() as f64 / 1e3));
        if let Some(queue) = tracked.kind.queue {
            let rank =
                if queue == "idle" { Rank::default() } else { Rank(time.as_micros() as u64, 0) };
            self.queues.add(queue, rank, tracked.entry.clone(), true);
        }
    }

    pub(super) fn become_task(&mut self, id: u64, priority: Option<&str>, rank: Rank) {
        self.place_task(id, priority, rank);
        let Some(tracked) = self.callbacks.get(&id).cloned() else { return };
        let rule = match tracked.kind.name {
            "message" => {
                "Its port is started and the message before it has had its turn, so it joins the queue now."
            }
            "response" | "body" => {
                "It has arrived, which the loop notices between tasks, so it goes behind what is queued already."
            }
            "click" => "The page is quiet, so the user acts.",
            _ if !self.calls.is_empty() => "A task that changes priority keeps its age.",
            _ => {
                "Its time has come, which the loop notices between tasks, so it goes behind what is queued already."
            }
        };
        self.step(
            "queued",
            format!("{} joins its task queue", tracked.subject()),
            rule,
            &tracked.entry,
        );
    }

    pub(super) fn long_task(&mut self, took: Duration, frames_missed: u64) {
        let what = format!("That was a long task: {} ms", took.as_millis());
        let rule = format!(
            "Nothing interrupts a task, so the display went without {frames_missed} frames."
        );
        self.step("long task", what, rule, &Entry::default());
    }

    pub(super) fn paint(&mut self, change: &str) {
        if self.recording.steps.last().is_none_or(|step| step.event != "paint") {
            self.queues.clear(LAST_PAINT);
        }
        let entry = Entry { id: self.new_id(), label: change.to_owned(), ..Entry::default() };
        self.queues.add(LAST_PAINT, Rank::default(), entry, true);
        let rule = "A paint shows how things stand now; what was set and replaced since the last one is never seen.";
        self.step("paint", format!("Painted: {change}"), rule, &Entry::default());
    }
}
