//! The steps of the loop's callbacks: scheduled, run, restarted, cancelled.

use super::Narrator;
use super::timers::TimerWait;
use crate::explain::host::{End, Kind, Life, Moment, Origin};
use crate::explain::log::Event;
use crate::explain::queues::Rank;
use crate::explain::recording::Entry;
use phaseloop::internals::trace::{Callback, Record};

#[derive(Clone)]
pub(super) struct Known {
    pub kind: &'static Kind,
    pub entry: Entry,
    origin: Origin,
    wait: Option<TimerWait>,
    keeps_alive: bool,
    has_run: bool,
}

impl Known {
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

impl Narrator<'_> {
    pub(super) fn origin(&self) -> Origin {
        let (phase, iteration) = (self.phase.clone(), self.iteration);
        Origin { by: self.previous.unwrap_or(""), phase, iteration, throws: self.throws }
    }

    fn put_in_queue(&mut self, known: &Known) {
        let rank = match known.kind.life {
            Life::OnceNewestFirst => Rank(u64::MAX - known.entry.id, 0),
            _ => known.wait.map_or(Rank::default(), |wait| wait.rank),
        };
        if let Some(queue) = known.kind.queue {
            self.queues.add(queue, rank, known.entry.clone(), known.keeps_alive);
        }
    }

    pub(super) fn schedule(&mut self, callback: &Callback, delay_ms: Option<u64>) {
        let kind = self.host.kind(&callback.kind);
        let unnamed = if kind.queue.is_some() { "(built-in)" } else { kind.noun };
        let label = callback.label.clone().unwrap_or_else(|| unnamed.into());
        let at = self.files.at(&callback.file, callback.line as u32);
        let (entry, origin) = (Entry { id: self.new_id(), label, ..at }, self.origin());
        let mut known =
            Known { kind, entry, origin, wait: None, keeps_alive: true, has_run: false };
        known.set_wait(self.timer_waits.take_next(callback.id));
        self.put_in_queue(&known);
        self.callbacks.insert(callback.id, known.clone());
        self.hear_placing(callback.id);
        if let Some(rule) = kind.waits {
            let what = match (delay_ms, kind.life) {
                (Some(delay @ 1..), _) => format!("{} is set for {delay} ms", known.subject()),
                (_, Life::Standing) => format!("{} is set up", known.subject()),
                _ => format!("{} is queued", known.subject()),
            };
            self.step("scheduled", what, rule, &known.entry);
        }
    }

    pub(super) fn run(&mut self, id: u64) {
        let Some(known) = self.callbacks.get_mut(&id) else { return };
        known.has_run = true;
        let known = known.clone();
        self.last_run = id;
        let mut next = self.ahead.iter().map(|next| &next.event);
        let next = next.find(|event| !matches!(event, Event::Loop(Record::Run { .. })));
        match known.kind.life {
            Life::Hook if matches!(next, Some(Event::Loop(Record::CallbackEnd))) => return,
            Life::Standing => {}
            _ => _ = self.queues.remove(known.entry.id),
        }
        let what = format!("{} runs", known.subject());
        self.run_step(
            known.kind,
            what,
            &known.entry,
            &known.origin,
            known.wait.map(|wait| wait.due_ms),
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
        let has_waited_out_throw = self.follows_throw && origin.throws < self.throws;
        let rule = self.rule(Moment::Run { kind: kind.name, origin, has_waited_out_throw, due_ms });
        self.step("run", what, rule, at);
        self.previous = Some(kind.name);
        self.follows_throw &= !is_job;
        if self.end == End::Threw && kind.life != Life::Hook {
            self.end = End::RanDry;
        }
    }

    pub(super) fn restart(&mut self, id: u64) {
        let Some(mut known) = self.callbacks.remove(&id) else { return };
        let is_repeat =
            self.last_run == id && known.kind.name == "interval" && self.calls.is_empty();
        known.set_wait(self.timer_waits.take_next(id));
        (known.origin, known.has_run) = (self.origin(), false);
        self.put_in_queue(&known);
        self.callbacks.insert(id, known.clone());
        self.hear_placing(id);
        let (what, rule) =
            (format!("{} is set again", known.subject()), Moment::Restarted { is_repeat });
        self.step("scheduled", what, self.rule(rule), &known.entry);
    }

    pub(super) fn cancel(&mut self, id: u64) {
        let Some(known) = self.callbacks.remove(&id) else { return };
        let was_waiting = self.queues.remove(known.entry.id);
        if was_waiting || !known.has_run || known.kind.name == "interval" {
            let rule = self.rule(Moment::Cancelled { kind: known.kind.name });
            self.step("cancelled", format!("{} is cancelled", known.subject()), rule, &known.entry);
        }
    }

    pub(super) fn hold(&mut self, id: u64, keeps_alive: bool) {
        // A timer also lets go of the loop as it fires or is cleared, which has a step of its own.
        let is_leaving = match self.ahead.first().map(|next| &next.event) {
            Some(Event::Loop(Record::Cancelled { id: next })) => *next == id,
            Some(Event::Loop(Record::Callback(next))) => next.id == id,
            _ => false,
        };
        let Some(known) = self.callbacks.get_mut(&id).filter(|_| !is_leaving) else { return };
        let has_changed = std::mem::replace(&mut known.keeps_alive, keeps_alive) != keeps_alive;
        if has_changed && self.queues.set_hold(known.entry.id, keeps_alive) {
            let verb = if keeps_alive { "now keeps" } else { "no longer keeps" };
            let (what, at) =
                (format!("{} {verb} the loop alive", known.subject()), known.entry.clone());
            self.step("hold", what, self.rule(Moment::Hold { keeps_alive }), &at);
        }
    }
}
