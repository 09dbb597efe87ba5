//! Turns the log of a run into steps. The whole log is at hand, so a step can use what happens
//! later, such as which function a promise job turns out to resume.

mod callbacks;
mod calls;
mod jobs;
mod tasks;
mod throws;
mod timers;

use std::collections::{HashMap, VecDeque};
use std::time::Duration;

use encoding_rs::{Decoder, UTF_8};

use self::callbacks::{Activation, TrackedCallback};
use self::calls::Calls;
use self::timers::TimerWaits;
use super::files::Files;
use super::host::{End, Host, LoopStep, Origin, RunState};
use super::log::{Event, Logged};
use super::queues::{Queues, Rank};
use super::recording::{Entry, Recording, Step};
use crate::js::Script;
use crate::js::stdio::Stream;
use crate::js::watch::{Observation, Place};
use phaseloop::internals::explore::Ending;
use phaseloop::internals::trace::Record;

pub(super) struct StepBuilder<'a> {
    host: &'static Host,
    recording: &'a mut Recording,
    /// The part of the log that has not been turned into steps yet.
    remaining: &'a [Logged],
    files: Files,
    queues: Queues,
    calls: Calls,
    /// By the loop's id.
    callbacks: HashMap<u64, TrackedCallback>,
    /// What the loop has begun and not ended, outermost first. A browser runs microtasks inside a task.
    running: Vec<Activation>,
    /// The type of the event whose listener the browser is about to call.
    firing: Option<String>,
    /// Where the latest exception began.
    throw_origin: Entry,
    jobs: VecDeque<(Entry, Origin)>,
    /// For each promise job that will run, oldest first, the function that it resumes, if any.
    continuations: VecDeque<Option<jobs::Continuation>>,
    timer_waits: TimerWaits,
    decoders: [Decoder; 2],
    last_id: u64,
    time: Duration,
    iteration: Option<u64>,
    phase: String,
    /// The kind of the last callback to have had its turn in this phase.
    previous: Option<&'static str>,
    /// The loop's id of the callback that ran last.
    last_run: u64,
    throws: u64,
    follows_throw: bool,
    follows_module: bool,
    end: End,
}

impl<'a> StepBuilder<'a> {
    pub fn new(
        host: &'static Host,
        script: &Script,
        events: &'a [Logged],
        recording: &'a mut Recording,
    ) -> Self {
        Self {
            host,
            recording,
            remaining: events,
            files: Files::new(script),
            queues: Queues::new(host.queues),
            calls: Calls::default(),
            callbacks: HashMap::new(),
            running: Vec::new(),
            firing: None,
            throw_origin: Entry::default(),
            jobs: VecDeque::new(),
            continuations: jobs::continuations(events),
            timer_waits: TimerWaits::from_log(events),
            decoders: [(); 2].map(|()| UTF_8.new_decoder_without_bom_handling()),
            last_id: 0,
            time: Duration::ZERO,
            iteration: None,
            phase: "main".into(),
            previous: None,
            last_run: 0,
            throws: 0,
            follows_throw: false,
            follows_module: false,
            end: End::OutOfWork,
        }
    }

    /// Adds the steps to the recording, and returns whether all of them fitted.
    pub fn build(mut self, ending: Option<&Ending>, max_steps: usize) -> bool {
        while self.recording.steps.len() <= max_steps
            && let Some(logged) = self.remaining.split_off_first()
        {
            self.time = logged.time;
            match &logged.event {
                Event::Loop(record) => self.add_loop_record(record, logged.has_exited),
                // `timer_waits` has read these already.
                Event::Deadline(_) => {}
                Event::Engine(observation) => self.add_engine_event(observation),
                Event::Print { stream, bytes, position } => self.print(*stream, bytes, position),
            }
        }
        if let Some(ending) = ending {
            self.finish(ending);
        }
        let recording = self.recording;
        let has_fitted = recording.steps.len() <= max_steps;
        for dropped in recording.steps.drain(max_steps.min(recording.steps.len())..) {
            let is_error = dropped.stream == Some("stderr");
            let text = if is_error { &mut recording.stderr } else { &mut recording.stdout };
            text.truncate(text.len() - dropped.printed.map_or(0, |printed| printed.len()));
        }
        (recording.file, recording.sources) = (self.files.entry, self.files.sources);
        has_fitted
    }

    fn add_loop_record(&mut self, record: &Record, has_exited: bool) {
        self.move_to(
            match record {
                Record::Scheduled { callback, .. } => {
                    Some((callback.file.clone(), callback.line as u32))
                }
                _ => None,
            }
            .as_ref(),
        );
        match record {
            Record::Iteration { number } => self.iteration = Some(*number),
            Record::IterationEnd => self.iteration = None,
            Record::Phase { name, .. } => self.begin_phase(name, has_exited),
            Record::Scheduled { callback, delay_ms } => self.schedule(callback, *delay_ms),
            Record::Callback(callback) => self.run(callback),
            Record::CallbackEnd => self.end_callback(),
            Record::Drained { .. } | Record::PhaseEnd => self.end_returned_job(),
            Record::Cancelled { id } => self.cancel(*id),
            Record::Restarted { id } => self.restart(*id),
            Record::Hold { id, keeps_alive } if self.host.is_process => {
                self.hold(*id, *keeps_alive)
            }
            Record::Polled { timeout_ms, waited, events } => {
                self.poll(*timeout_ms, *waited, *events)
            }
            Record::Delayed { index } => self.delay(*index),
            Record::Due { id, time } => self.note_due(*id, *time),
            Record::Queued { id, priority, band, age } => {
                self.become_task(*id, priority.as_deref(), Rank(*band, *age))
            }
            Record::LongTask { took, frames_missed } => self.long_task(*took, *frames_missed),
            Record::Painted { change } => self.paint(change),
            _ => {}
        }
    }

    fn add_engine_event(&mut self, observation: &Observation) {
        match observation {
            Observation::Loaded { file, source } => self.files.load(file, source),
            Observation::Read(path) => self.recording.inputs.push(path.clone()),
            Observation::Enter { frame, site, caller } => self.enter(*frame, site, caller.as_ref()),
            Observation::Pause { frame, pause, line } => self.pause(*frame, *pause, *line),
            Observation::Running { frame, caller } => self.resume(*frame, caller.as_ref()),
            Observation::Throw { frame, line } => self.throw(*frame, *line),
            Observation::Leave { frame, line, thrown, caller } => {
                self.leave(*frame, *line, thrown.as_ref(), caller.as_ref())
            }
            Observation::Uncaught { heading, thrown, is_stack_empty } => {
                self.uncaught(heading, thrown, *is_stack_empty)
            }
            Observation::Firing(event) => self.firing.clone_from(event),
            Observation::JobQueued(job) => self.queue_job(job),
            Observation::JobStart => self.run_job(),
            Observation::JobEnd => self.return_from_job(),
        }
    }

    fn new_id(&mut self) -> u64 {
        self.last_id += 1;
        self.last_id
    }

    fn rule(&self, step: LoopStep<'_>) -> String {
        let state = RunState {
            phase: &self.phase,
            iteration: self.iteration,
            previous: self.previous,
            follows_throw: self.follows_throw,
            follows_module: self.follows_module,
            waiting: &|queue| self.queues.waiting(queue),
            holding: &|queue| self.queues.holding(queue),
        };
        (self.host.rule)(&step, &state)
    }

    /// Adds a step that points to the line of `at`.
    fn step(&mut self, event: &'static str, what: String, rule: impl Into<String>, at: &Entry) {
        let mut step = Step {
            event,
            what,
            rule: rule.into(),
            iteration: self.iteration,
            phase: self.phase.clone(),
            time_ms: self.time.as_micros() as f64 / 1e3,
            file: at.file.clone(),
            line: at.line,
            callback: self.running.last().map(|activation| activation.shown),
            stdout_bytes: self.recording.stdout.len(),
            ..Step::default()
        };
        self.calls.show_in(&mut step);
        self.queues.show_in(&mut step);
        self.recording.steps.push(step);
    }

    fn loop_step(&mut self, event: &'static str, what: String, step: LoopStep<'_>) {
        self.step(event, what, self.rule(step), &Entry::default());
    }

    fn begin_phase(&mut self, name: &str, has_exited: bool) {
        self.end = match self.end {
            _ if !has_exited => End::OutOfWork,
            End::OutOfWork => End::Exited,
            end => end,
        };
        (self.phase, self.previous) = (name.to_owned(), None);
        self.loop_step("phase", format!("The {name} phase begins"), LoopStep::Phase { has_exited });
    }

    fn poll(&mut self, timeout_ms: Option<u64>, waited: Duration, events: u64) {
        let found = if events == 0 { "no I/O" } else { "I/O ready" };
        let what = match waited.as_micros() as f64 / 1e3 {
            0.0 if !self.host.is_process => return,
            waited if !self.host.is_process => format!("The browser waits {waited} ms"),
            0.0 => format!("The poll finds {found}"),
            waited => format!("The poll waits {waited} ms and finds {found}"),
        };
        self.loop_step("poll", what, LoopStep::Polled { timeout_ms, events });
    }

    fn delay(&mut self, index: usize) {
        self.time = self.time_after_delays();
        let cause = self.recording.because.get(index).map_or("something was late", String::as_str);
        let rule = format!("In this order, {}.", self.files.shorten_paths(cause));
        self.step("delay", "Something is late".into(), rule, &Entry::default());
    }

    /// A delay is reported just before the clock moves.
    fn time_after_delays(&self) -> Duration {
        let is_delay = |next: &&Logged| matches!(next.event, Event::Loop(Record::Delayed { .. }));
        self.remaining.iter().find(|next| !is_delay(next)).map_or(self.time, |next| next.time)
    }

    fn print(&mut self, stream: Stream, bytes: &[u8], position: &Option<Place>) {
        // A character may be split between two writes.
        let decoder = &mut self.decoders[stream as usize];
        let mut text =
            String::with_capacity(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(0));
        let _ = decoder.decode_to_string(bytes, &mut text, false);
        text.shrink_to_fit();
        let (name, what, output) = match stream {
            Stream::Out => ("stdout", "Prints", &mut self.recording.stdout),
            Stream::Err => ("stderr", "Prints to standard error", &mut self.recording.stderr),
        };
        output.push_str(&text);
        self.move_to(position.as_ref());
        let at = position.as_ref().map(|(file, line)| self.files.at(file, *line));
        let rule = "Printing is part of the running code, and waits in no queue.";
        self.step("print", what.into(), rule, &at.unwrap_or_default());
        if let Some(step) = self.recording.steps.last_mut() {
            (step.printed, step.stream) = (Some(text), Some(name));
        }
    }

    fn finish(&mut self, ending: &Ending) {
        let (what, end) = match ending {
            Ending::Exit(_) if !self.host.is_process => ("The page is done".into(), End::OutOfWork),
            Ending::Exit(code) => (format!("The process exits with code {code}"), self.end),
            _ => ("The process waits for ever".into(), End::WaitsForever),
        };
        self.loop_step("exit", what, LoopStep::End(end));
    }
}
