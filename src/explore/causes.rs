//! The cause of an outcome, in a plain sentence for each delay.

use super::recorded_run::{RecordedRun, callbacks, scheduled};
use crate::phases::simulation::{Cause, Taken};
use crate::trace::record::{Callback, Record};

pub(super) const NOTHING_LATE: &str = "nothing was late: the clock ticked only when it had to, and all I/O was ready for the next poll";

/// What the trace holds on either side of a delay.
struct DelayContext<'a> {
    recorded: &'a RecordedRun,
    before: &'a [Record],
    after: &'a [Record],
    taken: Taken,
}

/// Explains the delays of a single run, such as a replay.
pub fn of_run(
    program: &dyn super::program::Program,
    delays: &[crate::phases::simulation::Delay],
    halt: &super::program::Halt,
) -> Vec<String> {
    if delays.is_empty() {
        return Vec::new();
    }
    let recorded = RecordedRun::of(program, delays, None, halt);
    explain(&recorded, &recorded.taken)
}

pub(super) fn explain(recorded: &RecordedRun, delays: &[Taken]) -> Vec<String> {
    let sentence = |(index, &taken): (usize, &Taken)| {
        let detailed = DelayContext::of(recorded, index, taken).and_then(|scene| scene.sentence());
        detailed.unwrap_or_else(|| generic_sentence(taken.cause).into())
    };
    delays.iter().enumerate().map(sentence).collect()
}

/// For a delay that comes after the traced part of a long run.
fn generic_sentence(cause: Cause) -> &'static str {
    match cause {
        Cause::TimerPass => "the clock ticked over before a timer pass",
        Cause::TimerStart => "the clock ticked over just before a timer was set",
        Cause::ScriptReading => "the clock ticked over just before the script read it",
        Cause::EarlyFrame => "the display was ready for a frame at once",
        Cause::LateFrame => {
            "the display had just missed a frame, so the next came a whole period later"
        }
        Cause::LateIdlePeriod => {
            "the browser put off its idle period until the next task or frame had run"
        }
        Cause::TaskSource => "the browser took another task source first, as the standard allows",
        Cause::Job => "a pool job finished late",
        Cause::Connection | Cause::Handshake | Cause::Data | Cause::Close => {
            "a packet arrived late"
        }
    }
}

fn is_timer(callback: &&Callback) -> bool {
    matches!(callback.kind.as_str(), "timeout" | "interval")
}

fn pluralize(count: u32, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

impl<'a> DelayContext<'a> {
    fn of(recorded: &'a RecordedRun, index: usize, taken: Taken) -> Option<Self> {
        let is_it =
            |record: &Record| matches!(record, Record::Delayed { index: found } if *found == index);
        let (before, after) = recorded.records.split_at(recorded.records.iter().position(is_it)?);
        Some(Self { recorded, before, after: &after[1..], taken })
    }

    fn sentence(&self) -> Option<String> {
        let (clock_movement, running) =
            (self.clock_movement(), || self.running().map(Callback::in_words));
        Some(match self.taken.cause {
            Cause::EarlyFrame | Cause::LateFrame | Cause::LateIdlePeriod => {
                format!("after {}, {}", running()?, generic_sentence(self.taken.cause))
            }
            Cause::TaskSource => {
                let taken = callbacks(self.after).next()?.in_words();
                format!(
                    "the browser ran {taken} first: the standard allows that, though it is not Chromium's habit"
                )
            }
            Cause::TimerPass => self.timer_pass(),
            Cause::TimerStart => self.timer_start()?,
            Cause::ScriptReading => format!("{clock_movement} just before {} read it", running()?),
            Cause::Job => {
                format!("{} finished late{}", self.just_scheduled()?.in_words(), self.lateness())
            }
            Cause::Connection => format!(
                "the connection from {} reached the server late{}",
                scheduled(self.before).rfind(|callback| callback.kind == "connect")?.in_words(),
                self.lateness()
            ),
            Cause::Handshake => format!(
                "the answer to {} came late{}",
                self.just_scheduled()?.in_words(),
                self.lateness()
            ),
            Cause::Data => {
                format!("the data written in {} arrived late{}", running()?, self.lateness())
            }
            Cause::Close => format!(
                "the end of a connection, sent after {}, arrived late{}",
                running()?,
                self.lateness()
            ),
        })
    }

    fn clock_movement(&self) -> String {
        match (self.taken.late_by.as_millis(), self.running()) {
            (late, Some(worker)) if !self.taken.work.is_zero() => {
                format!("the work in {} took {late} ms", worker.in_words())
            }
            (1, _) => "the clock ticked over".into(),
            (late, _) => format!("the clock moved on by {late} ms"),
        }
    }

    /// Names the last timer of the pass, because the earlier ones may have been due without the delay.
    fn timer_pass(&self) -> String {
        let length = self.after.iter().position(|record| matches!(record, Record::PhaseEnd));
        let last_due = callbacks(&self.after[..length.unwrap_or(self.after.len())]).rfind(is_timer);
        let iteration = self.before.iter().rev().find_map(|record| match record {
            Record::Iteration { number } => Some(format!("the timer pass of iteration {number}")),
            Record::Phase { name, .. } if name == "beforeExit" => {
                Some("the timer pass after beforeExit".into())
            }
            _ => None,
        });
        let (clock_movement, pass) =
            (self.clock_movement(), iteration.unwrap_or("the first timer pass".into()));
        match last_due.map(Callback::in_words) {
            Some(timer) => {
                format!("{clock_movement} between {timer} and {pass}, so the timer was already due")
            }
            None => format!("{clock_movement} before {pass}"),
        }
    }

    fn timer_start(&self) -> Option<String> {
        let (clock_movement, timer) = (self.clock_movement(), self.starting_timer()?);
        let previous = scheduled(self.before).filter(is_timer).rfind(|other| other.id != timer.id);
        let timer = timer.in_words();
        Some(match previous.map(Callback::in_words) {
            Some(previous) => {
                format!(
                    "{clock_movement} between {previous} and {timer}, so the second counts from later"
                )
            }
            None => format!("{clock_movement} just before {timer} began to count"),
        })
    }

    /// The trace reports a new timer just before it reads the clock, and a restarted one just after.
    fn starting_timer(&self) -> Option<&'a Callback> {
        match (self.before.last()?, self.after.first()?) {
            (_, Record::Restarted { id }) => self.recorded.scheduled(*id),
            (Record::Scheduled { callback, .. }, _) => Some(callback),
            _ => callbacks(self.after).next(),
        }
    }

    fn just_scheduled(&self) -> Option<&'a Callback> {
        scheduled(self.before).next_back()
    }

    /// The latest callback that has a line to point to.
    fn running(&self) -> Option<&'a Callback> {
        callbacks(self.before).rfind(|callback| !callback.file.is_empty())
    }

    fn lateness(&self) -> String {
        let missed = format!("it missed {}", pluralize(self.taken.polls_missed, "poll"));
        let overtaken =
            format!("{} overtook it", pluralize(self.taken.overtaken_by, "later operation"));
        match (self.taken.polls_missed, self.taken.overtaken_by) {
            (0, 0) => ": not at once, but by the next poll".into(),
            (_, 0) => format!(": {missed}"),
            (0, _) => format!(": {overtaken}"),
            _ => format!(": {missed}, and {overtaken}"),
        }
    }
}
