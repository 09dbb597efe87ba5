//! The cause of an outcome, in a sentence for each delay: what was late, and what overtook it.

use std::cell::LazyCell;
use std::collections::{BTreeSet, HashMap, VecDeque};
use std::time::Duration;

use super::program::{Halt, Program};
use super::recorded_run::{RecordedRun, callbacks, scheduled};
use crate::phases::simulation::{Cause, Delay, Fault, Part, Plan, Taken};
use crate::trace::record::{Callback, Record};
use phaseloop_common::causes::{Consequence, Moment, Operation, Overtaking, in_milliseconds};

pub(super) const NOTHING_LATE: &str = "nothing was late: the clock ticked only when it had to, and all I/O was ready for the next poll";

const MAX_COMPARED_JOBS: usize = 2000;

/// A delay, and what the trace holds on either side of it.
struct Scene<'a> {
    run: &'a RecordedRun,
    before: &'a [Record],
    after: &'a [Record],
    delay: Delay,
    taken: Taken,
    earlier: &'a [Taken],
    /// The run in which this delay is one less, and so too short to change the outcome.
    usual: LazyCell<RecordedRun, &'a dyn Fn() -> RecordedRun>,
}

/// `taken` is what the delays amounted to in the search, if there was one.
pub fn explain(
    program: &dyn Program,
    plan: &Plan,
    taken: Option<&[Taken]>,
    halt: &Halt,
) -> Vec<String> {
    if plan.delays.is_empty() {
        return Vec::new();
    }
    let run = &RecordedRun::of(program, plan.clone(), halt);
    let all_taken = taken.unwrap_or(&run.taken);
    let sentence = |(index, &taken): (usize, &Taken)| {
        let run_with_shorter: &dyn Fn() -> RecordedRun = &|| {
            let mut shorter = plan.clone();
            shorter.delays[index].amount = shorter.delays[index].amount.saturating_sub(1);
            shorter.delays.retain(|delay| delay.amount > 0);
            RecordedRun::of(program, shorter, halt)
        };
        let detailed = run.delay(index).and_then(|at| {
            let (before, after, delay) =
                (&run.records[..at], &run.records[at + 1..], plan.delays[index]);
            Scene {
                run,
                before,
                after,
                delay,
                taken,
                earlier: &all_taken[..index],
                usual: LazyCell::new(run_with_shorter),
            }
            .sentence()
        });
        detailed.unwrap_or_else(|| generic_sentence(taken.cause).into())
    };
    all_taken.iter().enumerate().map(sentence).collect()
}

/// For a delay that comes after the traced part of a long run.
fn generic_sentence(cause: Cause) -> &'static str {
    match cause {
        Cause::TimerPass => "the loop stalls before a timer pass",
        Cause::TimerStart => "the loop stalls just before a timer is set",
        Cause::ScriptReading => "the loop stalls just before the script reads the clock",
        Cause::FileTime => "the clock ticks over just before a file is changed",
        Cause::EarlyFrame => "the display is ready for a frame at once",
        Cause::LateFrame => {
            "the display has just missed a frame, so the next comes a whole period later"
        }
        Cause::LateIdlePeriod => {
            "the browser puts off its idle period until the next task or frame has run"
        }
        Cause::TaskSource => "the browser takes another task source first, as the standard allows",
        Cause::Response => "a response is late",
        Cause::Job => "a pool job is late",
        Cause::SynchronousCall => "a pool job takes effect before a synchronous call",
        Cause::Connection | Cause::Handshake | Cause::Data | Cause::Close => "a packet is late",
        Cause::Fault(Fault::ShortRead) => "a read from a socket is short",
        Cause::Fault(Fault::ShortWrite) => "a write to a socket is short",
        Cause::Fault(Fault::ConnectionReset) => "a connection is reset",
        Cause::Fault(Fault::DiskFull) => "the disk is full",
        Cause::Fault(Fault::Crash) => "the program crashes, and what was not synced may be lost",
        Cause::Fault(_) => "a write or a sync of a file fails",
    }
}

fn is_timer(callback: &&Callback) -> bool {
    matches!(callback.kind.as_str(), "timeout" | "interval")
}

fn is_job(callback: &&Callback) -> bool {
    matches!(callback.kind.as_str(), "pool" | "lookup")
}

/// Whether the loop picks it to run, as opposed to its following from the callback before.
fn is_picked(callback: &&Callback) -> bool {
    !matches!(callback.kind.as_str(), "tick" | "microtask" | "beforeExit" | "exit")
}

fn call_of(job: &Operation) -> &str {
    job.name.split(' ').next().unwrap_or_default()
}

fn path_of(job: &Operation) -> Option<&str> {
    job.name.split_once(" '").map(|(_, path)| path)
}

fn is_change(job: &Operation) -> bool {
    !["read", "stat", "access", "realpath"].iter().any(|reads| call_of(job).contains(reads))
}

/// Each callback as it is scheduled, with `false`, and as it runs, with `true`.
fn steps(records: &[Record]) -> impl Iterator<Item = (bool, &Callback)> {
    records.iter().filter_map(|record| match record {
        Record::Scheduled { callback, .. } => Some((false, callback)),
        Record::Callback(callback) => Some((true, callback)),
        _ => None,
    })
}

impl Scene<'_> {
    fn sentence(&self) -> Option<String> {
        let (cause, here) = (self.taken.cause, || self.run.describe(self.before.len()));
        let packet = |what: &str| {
            let name = format!("{what} {}", here().name);
            self.late_event(Operation { name, ..here() }, |callback| {
                matches!(callback.kind.as_str(), "read" | "datagram" | "connection" | "connect")
            })
        };
        Some(match cause {
            Cause::EarlyFrame | Cause::LateFrame | Cause::LateIdlePeriod => {
                format!("after {}, {}", self.running()?, generic_sentence(cause))
            }
            Cause::TaskSource => format!(
                "the browser runs {} first: the standard allows that, though it is not Chromium's habit",
                self.run.describe_callback(callbacks(self.after).next()?)
            ),
            Cause::TimerPass => self.stall(self.moment_of_pass()),
            Cause::TimerStart => self.stall(Moment::BeforeTimerStarts(self.starting_timer()?)),
            Cause::ScriptReading => {
                let reading = Operation { name: "a reading of the clock".into(), ..here() };
                self.stall(Moment::Before(reading))
            }
            Cause::FileTime => {
                format!(
                    "{}, so the file gets a later time",
                    self.stall_words(Moment::Before(self.file_change()))
                )
            }
            Cause::Job => {
                let job = scheduled(self.before).next_back()?;
                let mut late = self.run.describe_callback(job);
                if self.delay.part == Part::Callback {
                    late.name = format!("the callback of {}", late.name);
                }
                self.late_event(late, |callback| callback.id == job.id)
            }
            Cause::Response => {
                let part = scheduled(self.before).next_back()?;
                self.late_event(self.run.describe_callback(part), |callback| callback.id == part.id)
            }
            Cause::SynchronousCall => {
                let job = scheduled(self.before).filter(is_job).nth_back(self.taken.unseen_jobs)?;
                let (call, job) = (Moment::Before(here()), self.run.describe_callback(job));
                format!("the loop is held up{call}, so that call sees the effect of {job}")
            }
            Cause::Connection => packet("the connection to"),
            Cause::Handshake => packet("the answer to a connection from"),
            Cause::Data => packet("a write to"),
            Cause::Close => packet("the end of the connection to"),
            Cause::Fault(Fault::Crash) => self.crash(here().name),
            Cause::Fault(_) => here().name,
        })
    }

    /// A fault comes with its own words. A crash also needs to say how far the program had got.
    fn crash(&self, words: String) -> String {
        let is_what_it_spares = self.earlier.iter().any(|taken| taken.cause == self.taken.cause);
        match callbacks(self.before).rfind(|it| is_picked(it) && !it.file.is_empty()) {
            _ if is_what_it_spares => format!("but {words}"),
            Some(last) => format!("after {}, {words}", self.run.describe_callback(last)),
            None => words,
        }
    }

    /// `is_its` tells the callback that the late thing leads to.
    fn late_event(&self, late: Operation, is_its: impl Fn(&Callback) -> bool) -> String {
        let amount = Some(self.taken.late_by);
        match self.inversion() {
            Some((callback, direct)) if is_its(&callback) => {
                let is_on_one_file = direct.overtaker.as_ref().is_some_and(|other| {
                    path_of(other).is_some() && path_of(other) == path_of(&late)
                });
                let so = Consequence::of(self.race_on_a_file().filter(|_| !is_on_one_file));
                format!("{}{so}", Overtaking::new(late, amount, direct.overtaker))
            }
            other => {
                let so = Consequence::of(self.race_on_a_file().or(other.map(|(_, it)| it)));
                format!("{}{so}", Overtaking::new(late, amount, None))
            }
        }
    }

    fn stall(&self, moment: Moment) -> String {
        if self.delay.part == Part::Fraction {
            let timer =
                scheduled(self.after).find(is_timer).map(|it| self.run.describe_callback(it));
            let so = timer.map_or(Consequence::Unknown, |it| Consequence::EarlyTimer(it.into()));
            return format!("the loop stalls until the end of a millisecond{moment}{so}");
        }
        let so = match self.inversion() {
            None if self.taken.cause == Cause::TimerPass => Consequence::LateTimers(self.overdue()),
            other => Consequence::of(other.map(|(_, overtaking)| overtaking)),
        };
        format!("{}{so}", self.stall_words(moment))
    }

    /// The synchronous call or the job that is changing a file. A job is named only if no other that
    /// its poll delivers could be meant.
    fn file_change(&self) -> Operation {
        let unnamed = Operation { name: "a change to a file".into(), ..Operation::default() };
        let running = self.before.iter().map(|record| match record {
            Record::Callback(_) => 1,
            Record::CallbackEnd => -1,
            _ => 0,
        });
        let details = self.run.details.get(&self.before.len());
        if running.sum::<i64>() > 0 || details.is_some_and(|it| !it.file.is_empty()) {
            return Operation { name: unnamed.name, ..self.run.describe(self.before.len()) };
        }
        let end = self.after.iter().position(|record| matches!(record, Record::PhaseEnd));
        let jobs = callbacks(&self.after[..end.unwrap_or(self.after.len())]).filter(is_job);
        let changes = jobs.map(|job| self.run.describe_callback(job)).filter(is_change);
        <[_; 1]>::try_from(Vec::from_iter(changes)).map_or(unnamed, |[only]| only)
    }

    fn stall_words(&self, moment: Moment) -> String {
        let amount = in_milliseconds(self.taken.late_by);
        match self.running() {
            Some(worker) if !self.taken.free.is_zero() => {
                format!("the work in {worker} takes {amount}")
            }
            _ if self.taken.late_by == Duration::from_millis(1)
                && !matches!(moment, Moment::Waking) =>
            {
                format!("the clock ticks over{moment}")
            }
            _ => format!("the loop stalls for {amount}{moment}"),
        }
    }

    /// The timers that are due at the end of the delay, earliest first.
    fn overdue(&self) -> Vec<Operation> {
        let (mut now, mut periods, mut due) = (Duration::ZERO, HashMap::new(), HashMap::new());
        for record in self.before {
            match record {
                Record::Phase { time, .. } | Record::Run { time } => now = *time,
                Record::Scheduled { callback, delay_ms: Some(period) } => {
                    periods.insert(callback.id, Duration::from_millis(*period));
                    due.insert(callback.id, now + periods[&callback.id]);
                }
                Record::Restarted { id } => due.extend(periods.get(id).map(|&it| (*id, now + it))),
                Record::Callback(Callback { id, .. }) | Record::Cancelled { id } => {
                    _ = due.remove(id)
                }
                _ => {}
            }
        }
        let overdue = due.into_iter().filter(|&(_, time)| time <= now + self.taken.late_by);
        let overdue = BTreeSet::from_iter(overdue.map(|(id, time)| (time, id))).into_iter();
        overdue.filter_map(|(_, id)| Some(self.run.describe(self.run.origin(id)?))).collect()
    }

    fn moment_of_pass(&self) -> Moment {
        let moment = self.before.iter().rev().find_map(|record| match record {
            Record::Polled { waited, .. } if !waited.is_zero() => Some(Moment::Waking),
            Record::Scheduled { callback, .. } if is_timer(&callback) => {
                Some(Moment::AfterTimerIsSet(self.run.describe_callback(callback)))
            }
            Record::Callback(callback) if is_picked(&callback) => {
                Some(Moment::After(self.run.describe_callback(callback)))
            }
            _ => None,
        });
        moment.unwrap_or(Moment::Unknown)
    }

    /// The trace reports a new timer just before it reads the clock, and a restarted one just after.
    fn starting_timer(&self) -> Option<Operation> {
        let timer = match (self.before.last()?, self.after.first()?) {
            (_, Record::Restarted { id }) => self.run.scheduled(*id)?,
            (Record::Scheduled { callback, .. }, _) => callback,
            _ => callbacks(self.after).next()?,
        };
        Some(self.run.describe_callback(timer))
    }

    /// The latest callback that has a line to point to.
    fn running(&self) -> Option<Operation> {
        let running = callbacks(self.before).rfind(|callback| !callback.file.is_empty())?;
        Some(self.run.describe_callback(running))
    }

    /// The first job that comes before another on the same file, which it follows if the delay is
    /// shorter. One of the two changes the file.
    fn race_on_a_file(&self) -> Option<Overtaking> {
        let jobs = |run: &RecordedRun| {
            let jobs = callbacks(&run.records).filter(is_job).take(MAX_COMPARED_JOBS);
            let jobs = jobs.map(|job| run.describe_callback(job));
            // These two only say that a file is in use.
            Vec::from_iter(jobs.filter(|job| !matches!(call_of(job), "open" | "close")))
        };
        let mut usual = HashMap::<_, VecDeque<_>>::new();
        let (usual_jobs, jobs) = (jobs(&self.usual), jobs(self.run));
        for job in usual_jobs.iter().filter(|job| path_of(job).is_some()) {
            usual.entry(path_of(job)).or_default().push_back(job);
        }
        jobs.iter().find_map(|job| {
            let waiting = usual.get_mut(&path_of(job))?;
            let place = waiting.iter().position(|&other| other == job)?;
            waiting.remove(place);
            let late = waiting.range(..place).find(|late| is_change(late) || is_change(job))?;
            Some(Overtaking::new((*late).clone(), None, Some(job.clone())))
        })
    }

    /// The first callback that comes next if the delay is shorter but does not here, and what
    /// overtakes it. `None` if the script's own code has gone another way before that.
    fn inversion(&self) -> Option<(Callback, Overtaking)> {
        let usual = &*self.usual;
        let mut pairs = steps(&usual.records).zip(steps(&self.run.records));
        let ((true, expected), (true, actual)) = pairs.find(|(one, other)| one != other)? else {
            return None;
        };
        let (late, overtaker) =
            (usual.describe_callback(expected), self.run.describe_callback(actual));
        (is_picked(&expected) && is_picked(&actual))
            .then(|| (expected.clone(), Overtaking::new(late, None, Some(overtaker))))
    }
}
