//! The steps of the loop's callbacks: scheduled, run, restarted, cancelled.

use super::StepBuilder;
use super::timers::TimerWait;
use crate::explain::browser::REQUESTS;
use crate::explain::host::{End, Kind, Lifetime, LoopStep, MICROTASK, Origin};
use crate::explain::log::Event;
use crate::explain::queues::Rank;
use crate::explain::recording::{Entry, Running};
use phaseloop::internals::trace::{Callback, Record};

#[derive(Clone)]
pub(super) struct TrackedCallback {
    pub kind: &'static Kind,
    pub entry: Entry,
    origin: Origin,
    wait: Option<TimerWait>,
    keeps_alive: bool,
    has_run: bool,
}

/// A callback or a promise job, from the loop's report of its start to that of its end.
pub(super) struct Activation {
    pub kind: &'static Kind,
    /// Such as `The timer callback retry`.
    pub subject: String,
    pub entry: Entry,
    pub shown: Running,
    /// The index of its `run` step, if it has one.
    pub first_step: Option<usize>,
    /// It is a promise job that has returned. The report of what it threw is still a part of it.
    pub has_returned: bool,
}

impl TrackedCallback {
    /// Such as `The timer callback retry`.
    pub fn subject(&self) -> String {
        match self.kind.noun {
            noun if self.entry.label == noun => format!("The {noun}"),
            noun if noun.strip_suffix(" callback") == Some(&self.entry.label) => {
                format!("The {noun}")
            }
            noun => format!("The {noun} {}", self.entry.label),
        }
    }

    fn set_wait(&mut self, wait: Option<TimerWait>) {
        self.wait = wait;
        self.entry.note = wait.map(|wait| format!("due at {} ms", wait.due_ms));
    }
}

impl StepBuilder<'_> {
    pub(super) fn origin(&self) -> Origin {
        let (phase, iteration) = (self.phase.clone(), self.iteration);
        Origin { by: self.running_kind().unwrap_or(""), phase, iteration, throws: self.throws }
    }

    pub(super) fn running_kind(&self) -> Option<&'static str> {
        self.running.last().map(|activation| activation.kind.name)
    }

    pub(super) fn begin_activation(&mut self, kind: &'static Kind, subject: String, entry: &Entry) {
        self.end_returned_job();
        let queue = match kind.lifetime {
            Lifetime::Persistent => kind.queue,
            _ => self.queues.remove(entry.id),
        };
        let queue = queue.or_else(|| self.running.last()?.shown.queue);
        let (shown, entry) = (Running { id: entry.id, queue }, entry.clone());
        self.running.push(Activation {
            kind,
            subject,
            entry,
            shown,
            first_step: None,
            has_returned: false,
        });
        self.calls.clear();
        self.firing = None;
    }

    pub(super) fn end_callback(&mut self) {
        self.end_returned_job();
        self.running.pop();
        self.calls.clear();
    }

    pub(super) fn end_returned_job(&mut self) {
        self.running.pop_if(|activation| activation.has_returned);
    }

    fn put_in_queue(&mut self, tracked: &TrackedCallback) {
        let rank = match tracked.kind.lifetime {
            Lifetime::OnceNewestFirst => Rank(u64::MAX - tracked.entry.id, 0),
            _ => tracked.wait.map_or(Rank::default(), |wait| wait.rank),
        };
        if let Some(queue) = tracked.kind.queue {
            self.queues.add(queue, rank, tracked.entry.clone(), tracked.keeps_alive);
        }
    }

    pub(super) fn schedule(&mut self, callback: &Callback, delay_ms: Option<u64>) {
        let kind = self.host.kind(&callback.kind);
        let unnamed = if kind.queue.is_some() { "(built-in)" } else { kind.noun };
        let label = callback.label.clone().unwrap_or_else(|| unnamed.into());
        // What a host schedules inherits the place of the running callback. The first line that stands
        // for the main script says nothing of it.
        let is_hosts = callback.line == 1
            && self.calls.is_empty()
            && self
                .running
                .first()
                .is_some_and(|it| it.kind.name == "main" || it.entry.line.is_none());
        let line = if is_hosts { 0 } else { callback.line as u32 };
        let at = self.files.at(&callback.file, line);
        let (entry, origin) = (Entry { id: self.new_id(), label, ..at }, self.origin());
        let mut tracked =
            TrackedCallback { kind, entry, origin, wait: None, keeps_alive: true, has_run: false };
        tracked.set_wait(self.timer_waits.take_next(callback.id));
        self.put_in_queue(&tracked);
        self.callbacks.insert(callback.id, tracked.clone());
        self.read_queue_position(callback.id);
        if let Some(rule) = kind.scheduling_rule {
            let what = match (delay_ms, kind.lifetime) {
                (Some(delay @ 1..), _) => format!("{} is set for {delay} ms", tracked.subject()),
                _ if kind.queue == Some(REQUESTS) => format!("{} is on its way", tracked.subject()),
                (_, Lifetime::Persistent) => format!("{} is set up", tracked.subject()),
                _ => format!("{} is queued", tracked.subject()),
            };
            self.step("scheduled", what, rule, &tracked.entry);
        }
    }

    pub(super) fn run(&mut self, callback: &Callback) {
        let Some(tracked) = self.callbacks.get_mut(&callback.id) else {
            // Its end will be reported all the same.
            let kind = self.host.kind(&callback.kind);
            return self.begin_activation(kind, format!("The {}", kind.noun), &Entry::default());
        };
        tracked.has_run = true;
        let tracked = tracked.clone();
        self.begin_activation(tracked.kind, tracked.subject(), &tracked.entry);
        self.last_run = callback.id;
        let mut next = self.remaining.iter().map(|next| &next.event);
        let next = next.find(|event| !matches!(event, Event::Loop(Record::Run { .. })));
        let is_empty = matches!(next, Some(Event::Loop(Record::CallbackEnd)));
        if tracked.kind.lifetime == Lifetime::Internal && is_empty {
            return;
        }
        let verb = if tracked.kind.queue == Some(REQUESTS) { "is delivered" } else { "runs" };
        let what = format!("{} {verb}", tracked.subject());
        self.run_step(
            tracked.kind,
            what,
            &tracked.entry,
            &tracked.origin,
            tracked.wait.map(|wait| wait.due_ms),
        );
    }

    pub(super) fn run_step(
        &mut self,
        kind: &'static Kind,
        what: String,
        at: &Entry,
        origin: &Origin,
        due_ms: Option<u64>,
    ) {
        let is_job = matches!(kind.name, "tick" | "microtask");
        let was_put_off_by_throw = self.follows_throw && origin.throws < self.throws;
        let rule =
            self.rule(LoopStep::Run { kind: kind.name, origin, was_put_off_by_throw, due_ms });
        if let Some(activation) = self.running.last_mut() {
            activation.first_step = Some(self.recording.steps.len());
        }
        self.step("run", what, rule, at);
        self.previous = Some(kind.name);
        self.follows_throw &= !is_job;
        self.follows_module &= kind.name == MICROTASK;
        if self.end == End::Threw && kind.lifetime != Lifetime::Internal {
            self.end = End::OutOfWork;
        }
    }

    pub(super) fn restart(&mut self, id: u64) {
        let Some(mut tracked) = self.callbacks.remove(&id) else { return };
        let is_repeat =
            self.last_run == id && tracked.kind.name == "interval" && self.calls.is_empty();
        tracked.set_wait(self.timer_waits.take_next(id));
        (tracked.origin, tracked.has_run) = (self.origin(), false);
        self.put_in_queue(&tracked);
        self.callbacks.insert(id, tracked.clone());
        self.read_queue_position(id);
        let (what, rule) =
            (format!("{} is set again", tracked.subject()), LoopStep::Restarted { is_repeat });
        self.step("scheduled", what, self.rule(rule), &tracked.entry);
    }

    pub(super) fn cancel(&mut self, id: u64) {
        let Some(tracked) = self.callbacks.remove(&id) else { return };
        let was_waiting = self.queues.remove(tracked.entry.id).is_some();
        // A port that is closed still gets the messages that it has taken in.
        if tracked.kind.lifetime == Lifetime::Persistent {
            self.callbacks.insert(id, TrackedCallback { has_run: true, ..tracked.clone() });
        }
        if was_waiting || !tracked.has_run || tracked.kind.name == "interval" {
            let rule = self.rule(LoopStep::Cancelled { kind: tracked.kind.name });
            self.step(
                "cancelled",
                format!("{} is cancelled", tracked.subject()),
                rule,
                &tracked.entry,
            );
        }
    }

    pub(super) fn hold(&mut self, id: u64, keeps_alive: bool) {
        // A timer also stops keeping the loop alive when it fires or is cleared. Those have steps
        // of their own.
        let is_leaving = match self.remaining.first().map(|next| &next.event) {
            Some(Event::Loop(Record::Cancelled { id: next })) => *next == id,
            Some(Event::Loop(Record::Callback(next))) => next.id == id,
            _ => false,
        };
        let Some(tracked) = self.callbacks.get_mut(&id).filter(|_| !is_leaving) else { return };
        let has_changed = std::mem::replace(&mut tracked.keeps_alive, keeps_alive) != keeps_alive;
        if has_changed && self.queues.set_hold(tracked.entry.id, keeps_alive) {
            let verb = if keeps_alive { "now keeps" } else { "no longer keeps" };
            let (what, at) =
                (format!("{} {verb} the loop alive", tracked.subject()), tracked.entry.clone());
            self.step("hold", what, self.rule(LoopStep::Hold { keeps_alive }), &at);
        }
    }
}
