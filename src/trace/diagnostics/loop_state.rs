//! The state of one loop, rebuilt from its trace.

use std::time::{Duration, Instant};

use super::detail::Detail;
use super::handles::Handles;
use super::pending::Pending;
use super::report::{Place, Report, format_duration, pluralize};
use super::running::{Checkpoint, RunningCallback, runs_in_checkpoint};
use super::timings::Timings;
use crate::trace::record::{Callback, Record};

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Running,
    /// `beforeExit` was the last phase.
    BeforeExit,
    Exiting,
    Exited,
}

pub(super) struct LoopState {
    blocked_after: Duration,
    stalled_after: Duration,
    timings: Timings,
    handles: Handles,
    pending: Pending,
    /// More than one only if a callback runs a loop of its own.
    running: Vec<RunningCallback>,
    checkpoint: Option<Checkpoint>,
    stage: Stage,
    ran_out_of_work: bool,
}

impl LoopState {
    pub fn new(blocked_after: Duration, stalled_after: Duration) -> Self {
        Self {
            blocked_after,
            stalled_after,
            timings: Timings::new(Instant::now()),
            handles: Handles::default(),
            pending: Pending::default(),
            running: Vec::new(),
            checkpoint: None,
            stage: Stage::Running,
            ran_out_of_work: false,
        }
    }

    pub fn has_ended(&self) -> bool {
        self.timings.ended.is_some()
    }

    pub fn end_with_thread(&mut self) {
        self.timings.ended.get_or_insert_with(Instant::now);
    }

    pub fn observe(&mut self, record: Record, now: Instant, report: &mut Report) {
        match record {
            Record::Iteration { .. } => self.timings.iterations += 1,
            Record::Phase { name, .. } => {
                self.end_checkpoint(now, report);
                self.ran_out_of_work = name == "exit"
                    && self.stage == Stage::BeforeExit
                    && self.handles.referenced().is_empty();
                self.stage = match name.as_str() {
                    "beforeExit" => Stage::BeforeExit,
                    "exit" => Stage::Exiting,
                    _ => Stage::Running,
                };
                self.timings.begin_phase(name, now);
            }
            Record::PhaseEnd => {
                self.end_checkpoint(now, report);
                self.timings.end_phase(now);
                if self.stage == Stage::Exiting {
                    self.stage = Stage::Exited;
                }
            }
            Record::Callback(callback) => self.begin_callback(Some(callback), now, report),
            Record::CallbackEnd => self.end_callback(now, report),
            Record::Drained { .. } => self.end_job(now, report),
            Record::Polled { waited, .. } => self.timings.polled(waited, now),
            Record::Scheduled { callback, .. } if runs_in_checkpoint(&callback) => {
                if let Some(checkpoint) = &mut self.checkpoint {
                    let queue = if callback.kind == "tick" { "tick" } else { "promise" };
                    checkpoint.refill(queue, Place::of(&callback));
                }
            }
            Record::Scheduled { callback, delay_ms } => self.handles.add(callback, delay_ms),
            Record::Cancelled { id } => self.handles.cancel(id),
            Record::Restarted { id } => self.handles.restart(id),
            Record::Hold { id, keeps_alive } => self.handles.set_keeps_alive(id, keeps_alive),
            _ => {}
        }
    }

    pub fn note(&mut self, detail: Detail, report: &mut Report) {
        match detail {
            Detail::Job => self.begin_callback(None, Instant::now(), report),
            Detail::Sample(place) => self.seen_at(place, RunningCallback::sample),
            Detail::Touch(place) => self.seen_at(place, RunningCallback::fall_back_to),
            other => self.pending.note(other),
        }
    }

    fn seen_at(&mut self, place: Place, note: fn(&mut RunningCallback, Place)) {
        let Some(current) = self.running.last_mut() else { return };
        if let (None, Some(checkpoint)) = (&current.callback, &mut self.checkpoint) {
            checkpoint.refill("promise", place.clone());
        }
        note(current, place);
    }

    fn begin_callback(&mut self, callback: Option<Callback>, now: Instant, report: &mut Report) {
        if callback.as_ref().is_none_or(runs_in_checkpoint) {
            self.end_job(now, report);
            let checkpoint = self.checkpoint.get_or_insert_with(|| Checkpoint::new(now));
            (checkpoint.jobs, checkpoint.last_active) = (checkpoint.jobs + 1, now);
        } else {
            self.end_checkpoint(now, report);
        }
        callback.iter().for_each(|callback| self.handles.begin_run(callback));
        self.timings.callbacks += 1;
        self.timings.waiting_since = None;
        self.running.push(RunningCallback::new(callback, now));
    }

    fn end_callback(&mut self, now: Instant, report: &mut Report) {
        let Some(current) = self.running.pop() else { return };
        let is_slow = now - current.stopwatch.began > self.blocked_after;
        if let Some(checkpoint) = &mut self.checkpoint {
            checkpoint.last_active = now;
            checkpoint.has_slow_job |= is_slow;
        }
        if is_slow {
            report.line(format_args!("blocked {}", current.describe(now)));
        }
        if let Some(Callback { id, .. }) = current.callback {
            self.handles.end_run(id);
        }
    }

    /// An engine's job has no span, and ends when the loop goes on to anything else.
    fn end_job(&mut self, now: Instant, report: &mut Report) {
        if self.running.last().is_some_and(|current| current.callback.is_none()) {
            self.end_callback(now, report);
        }
    }

    /// Reports a long checkpoint, since many quick jobs block the loop just as one slow job does.
    fn end_checkpoint(&mut self, now: Instant, report: &mut Report) {
        self.end_job(now, report);
        let Some(checkpoint) = self.checkpoint.take() else { return };
        let lasted = checkpoint.last_active - checkpoint.stopwatch.began;
        if lasted > self.blocked_after && !checkpoint.has_slow_job {
            let (lasted, jobs) = (format_duration(lasted), pluralize(checkpoint.jobs, "job"));
            report.line(format_args!("blocked {lasted} in a checkpoint of {jobs}"));
            checkpoint.refillers().iter().for_each(|line| report.line(format_args!("  {line}")));
        }
    }

    pub fn has_left_exit_phase(&self) -> bool {
        self.stage == Stage::Exited
    }

    pub fn ran_out_of_work(&self) -> bool {
        self.ran_out_of_work
    }

    pub fn has_listener(&self, signal_name: &str) -> bool {
        self.handles.has_listener(signal_name)
    }

    pub fn report_stall(&mut self, now: Instant, report: &mut Report) {
        if self.timings.ended.is_some() {
            return;
        }
        let limit = self.stalled_after;
        if let Some(current) = self.running.last_mut()
            && now - current.stopwatch.began > limit
        {
            if !current.stopwatch.is_due(now, limit) {
                return;
            }
            report.line(format_args!("stuck: {}", current.describe(now)));
        } else if let Some(checkpoint) = &mut self.checkpoint
            && checkpoint.stopwatch.is_due(checkpoint.last_active, limit)
        {
            let lasted = format_duration(now - checkpoint.stopwatch.began);
            let jobs = pluralize(checkpoint.jobs, "job");
            report.line(format_args!("starved: {lasted} in one checkpoint, {jobs} so far"));
            checkpoint.refillers().iter().for_each(|line| report.line(format_args!("  {line}")));
        } else {
            return;
        }
        let waiting = self.handles.referenced().into_iter();
        report.list(waiting.map(|(item, count)| (format!("{item} is waiting"), count)));
    }

    pub fn report_why_running(&self, now: Instant, report: &mut Report) {
        if self.timings.ended.is_some() {
            return report.line("the loop has ended");
        }
        let doing = match (self.running.last(), self.timings.waiting_since, self.timings.phase()) {
            (Some(current), ..) => current.describe(now),
            (_, Some(since), _) => format!("asleep for {}", format_duration(now - since)),
            (_, _, Some(phase)) => format!("in the {phase} phase"),
            _ => "between phases".into(),
        };
        let handles = self.handles.referenced();
        let ending =
            if handles.is_empty() { "nothing else keeps it alive" } else { "kept alive by:" };
        report.line(format_args!("still running: {doing}; {ending}"));
        report.list(handles);
    }

    pub fn report_times(&self, now: Instant, report: &mut Report) {
        self.timings.report(now, report);
    }

    pub fn finish(&mut self, now: Instant, report: &mut Report) {
        if self.timings.ended.is_some() {
            return;
        }
        self.timings.ended = Some(now);
        while !self.running.is_empty() {
            self.end_callback(now, report);
        }
        self.end_checkpoint(now, report);
        if self.ran_out_of_work {
            self.pending.report(report);
        } else {
            let handles = self.handles.referenced();
            let ending = if handles.is_empty() { "" } else { ", with these still referenced:" };
            report.line(format_args!("exited before the loop ran dry{ending}"));
            report.list(handles);
        }
        self.report_times(now, report);
        (self.handles, self.pending) = Default::default();
    }
}
