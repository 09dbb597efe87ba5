//! One loop as its trace shows it.

use std::time::{Duration, Instant};

use super::detail::Detail;
use super::handles::Holders;
use super::pending::Pending;
use super::report::{Place, Report, counted, time};
use super::running::{Checkpoint, Turn, is_queued};
use super::timings::Clock;
use crate::trace::record::{Callback, Record};

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Running,
    /// `beforeExit` was the last phase.
    Dry,
    Exiting,
    Exited,
}

pub(super) struct Watched {
    blocked_after: Duration,
    stalled_after: Duration,
    clock: Clock,
    holders: Holders,
    pending: Pending,
    /// More than one only if a callback runs a loop of its own.
    turns: Vec<Turn>,
    checkpoint: Option<Checkpoint>,
    stage: Stage,
    has_run_dry: bool,
}

impl Watched {
    pub fn new(blocked_after: Duration, stalled_after: Duration) -> Self {
        Self {
            blocked_after,
            stalled_after,
            clock: Clock::new(Instant::now()),
            holders: Holders::default(),
            pending: Pending::default(),
            turns: Vec::new(),
            checkpoint: None,
            stage: Stage::Running,
            has_run_dry: false,
        }
    }

    pub fn has_ended(&self) -> bool {
        self.clock.ended.is_some()
    }

    pub fn lose_thread(&mut self) {
        self.clock.ended.get_or_insert_with(Instant::now);
    }

    pub fn observe(&mut self, record: Record, now: Instant, report: &mut Report) {
        match record {
            Record::Iteration { .. } => self.clock.iterations += 1,
            Record::Phase { name, .. } => {
                self.end_checkpoint(now, report);
                self.has_run_dry = name == "exit"
                    && self.stage == Stage::Dry
                    && self.holders.referenced().is_empty();
                self.stage = match name.as_str() {
                    "beforeExit" => Stage::Dry,
                    "exit" => Stage::Exiting,
                    _ => Stage::Running,
                };
                self.clock.begin_phase(name, now);
            }
            Record::PhaseEnd => {
                self.end_checkpoint(now, report);
                self.clock.end_phase(now);
                if self.stage == Stage::Exiting {
                    self.stage = Stage::Exited;
                }
            }
            Record::Callback(callback) => self.begin_turn(Some(callback), now, report),
            Record::CallbackEnd => self.end_turn(now, report),
            Record::Drained { .. } => self.end_job(now, report),
            Record::Polled { waited, .. } => self.clock.polled(waited, now),
            Record::Scheduled { callback, .. } if is_queued(&callback) => {
                if let Some(checkpoint) = &mut self.checkpoint {
                    let queue = if callback.kind == "tick" { "tick" } else { "promise" };
                    checkpoint.refill(queue, Place::of(&callback));
                }
            }
            Record::Scheduled { callback, delay_ms } => self.holders.add(callback, delay_ms),
            Record::Cancelled { id } => self.holders.cancel(id),
            Record::Restarted { id } => self.holders.restart(id),
            Record::Hold { id, keeps_alive } => self.holders.hold(id, keeps_alive),
            _ => {}
        }
    }

    pub fn note(&mut self, detail: Detail, report: &mut Report) {
        match detail {
            Detail::Job => self.begin_turn(None, Instant::now(), report),
            Detail::Sample(place) => self.seen_at(place, Turn::sample),
            Detail::Touch(place) => self.seen_at(place, Turn::hint),
            other => self.pending.note(other),
        }
    }

    fn seen_at(&mut self, place: Place, note: fn(&mut Turn, Place)) {
        let Some(turn) = self.turns.last_mut() else { return };
        if let (None, Some(checkpoint)) = (&turn.callback, &mut self.checkpoint) {
            checkpoint.refill("promise", place.clone());
        }
        note(turn, place);
    }

    fn begin_turn(&mut self, callback: Option<Callback>, now: Instant, report: &mut Report) {
        if callback.as_ref().is_none_or(is_queued) {
            self.end_job(now, report);
            let checkpoint = self.checkpoint.get_or_insert_with(|| Checkpoint::new(now));
            (checkpoint.jobs, checkpoint.last_active) = (checkpoint.jobs + 1, now);
        } else {
            self.end_checkpoint(now, report);
        }
        callback.iter().for_each(|callback| self.holders.begin_run(callback));
        self.clock.callbacks += 1;
        self.clock.waiting_since = None;
        self.turns.push(Turn::new(callback, now));
    }

    fn end_turn(&mut self, now: Instant, report: &mut Report) {
        let Some(turn) = self.turns.pop() else { return };
        let is_slow = now - turn.stopwatch.began > self.blocked_after;
        if let Some(checkpoint) = &mut self.checkpoint {
            checkpoint.last_active = now;
            checkpoint.has_slow_job |= is_slow;
        }
        if is_slow {
            report.line(format_args!("blocked {}", turn.describe(now)));
        }
        if let Some(Callback { id, .. }) = turn.callback {
            self.holders.end_run(id);
        }
    }

    /// An engine's job has no span, and ends when the loop goes on to anything else.
    fn end_job(&mut self, now: Instant, report: &mut Report) {
        if self.turns.last().is_some_and(|turn| turn.callback.is_none()) {
            self.end_turn(now, report);
        }
    }

    /// Many quick jobs block the loop as surely as one slow one.
    fn end_checkpoint(&mut self, now: Instant, report: &mut Report) {
        self.end_job(now, report);
        let Some(checkpoint) = self.checkpoint.take() else { return };
        let lasted = checkpoint.last_active - checkpoint.stopwatch.began;
        if lasted > self.blocked_after && !checkpoint.has_slow_job {
            let (lasted, jobs) = (time(lasted), counted(checkpoint.jobs, "job"));
            report.line(format_args!("blocked {lasted} in a checkpoint of {jobs}"));
            checkpoint.refillers().iter().for_each(|line| report.line(format_args!("  {line}")));
        }
    }

    pub fn has_left_exit_phase(&self) -> bool {
        self.stage == Stage::Exited
    }

    pub fn has_run_dry(&self) -> bool {
        self.has_run_dry
    }

    pub fn has_listener(&self, signal_name: &str) -> bool {
        self.holders.has_listener(signal_name)
    }

    pub fn report_stall(&mut self, now: Instant, report: &mut Report) {
        if self.clock.ended.is_some() {
            return;
        }
        let limit = self.stalled_after;
        if let Some(turn) = self.turns.last_mut()
            && now - turn.stopwatch.began > limit
        {
            if !turn.stopwatch.is_due(now, limit) {
                return;
            }
            report.line(format_args!("stuck: {}", turn.describe(now)));
        } else if let Some(checkpoint) = &mut self.checkpoint
            && checkpoint.stopwatch.is_due(checkpoint.last_active, limit)
        {
            let lasted = time(now - checkpoint.stopwatch.began);
            let jobs = counted(checkpoint.jobs, "job");
            report.line(format_args!("starved: {lasted} in one checkpoint, {jobs} so far"));
            checkpoint.refillers().iter().for_each(|line| report.line(format_args!("  {line}")));
        } else {
            return;
        }
        let waiting = self.holders.referenced().into_iter();
        report.list(waiting.map(|(item, count)| (format!("{item} is waiting"), count)));
    }

    pub fn report_holders(&self, now: Instant, report: &mut Report) {
        if self.clock.ended.is_some() {
            return report.line("the loop has ended");
        }
        let doing = match (self.turns.last(), self.clock.waiting_since, self.clock.phase()) {
            (Some(turn), ..) => turn.describe(now),
            (_, Some(since), _) => format!("asleep for {}", time(now - since)),
            (_, _, Some(phase)) => format!("in the {phase} phase"),
            _ => "between phases".into(),
        };
        let holders = self.holders.referenced();
        let ending =
            if holders.is_empty() { "nothing else keeps it alive" } else { "kept alive by:" };
        report.line(format_args!("still running: {doing}; {ending}"));
        report.list(holders);
    }

    pub fn report_times(&self, now: Instant, report: &mut Report) {
        self.clock.report(now, report);
    }

    pub fn finish(&mut self, now: Instant, report: &mut Report) {
        if self.clock.ended.is_some() {
            return;
        }
        self.clock.ended = Some(now);
        while !self.turns.is_empty() {
            self.end_turn(now, report);
        }
        self.end_checkpoint(now, report);
        if self.has_run_dry {
            self.pending.report(report);
        } else {
            let holders = self.holders.referenced();
            let ending = if holders.is_empty() { "" } else { ", with these still referenced:" };
            report.line(format_args!("exited before the loop ran dry{ending}"));
            report.list(holders);
        }
        self.report_times(now, report);
        (self.holders, self.pending) = Default::default();
    }
}
