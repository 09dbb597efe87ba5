//! The cause of an outcome, in a plain sentence for each delay.

use super::history::{History, callbacks, scheduled};
use crate::phases::simulation::{Cause, Taken};
use crate::trace::record::{Callback, Record};

pub(super) const NOTHING_LATE: &str = "nothing was late: the clock ticked only when it had to, and all I/O was ready for the next poll";

/// What the trace holds on either side of a delay.
struct Scene<'a> {
    history: &'a History,
    before: &'a [Record],
    after: &'a [Record],
    taken: Taken,
}

/// The causes of one run, with no search around it.
pub fn of_run(
    program: &dyn super::program::Program,
    delays: &[crate::phases::simulation::Delay],
    halt: &super::program::Halt,
) -> Vec<String> {
    if delays.is_empty() {
        return Vec::new();
    }
    let history = History::of(program, delays, None, halt);
    explain(&history, &history.taken)
}

pub(super) fn explain(history: &History, delays: &[Taken]) -> Vec<String> {
    let sentence = |(index, &taken): (usize, &Taken)| {
        let in_detail = Scene::of(history, index, taken).and_then(|scene| scene.sentence());
        in_detail.unwrap_or_else(|| in_general(taken.cause).into())
    };
    delays.iter().enumerate().map(sentence).collect()
}

/// For a delay that lies beyond what was traced.
fn in_general(cause: Cause) -> &'static str {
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

fn counted(count: u32, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

impl<'a> Scene<'a> {
    fn of(history: &'a History, index: usize, taken: Taken) -> Option<Self> {
        let is_it =
            |record: &Record| matches!(record, Record::Delayed { index: found } if *found == index);
        let (before, after) = history.records.split_at(history.records.iter().position(is_it)?);
        Some(Self { history, before, after: &after[1..], taken })
    }

    fn sentence(&self) -> Option<String> {
        let (ticked, running) = (self.ticked(), || self.running().map(Callback::in_words));
        Some(match self.taken.cause {
            Cause::EarlyFrame | Cause::LateFrame | Cause::LateIdlePeriod => {
                format!("after {}, {}", running()?, in_general(self.taken.cause))
            }
            Cause::TaskSource => {
                let taken = callbacks(self.after).next()?.in_words();
                format!(
                    "the browser ran {taken} first: the standard allows that, though it is not Chromium's habit"
                )
            }
            Cause::TimerPass => self.timer_pass(),
            Cause::TimerStart => self.timer_start()?,
            Cause::ScriptReading => format!("{ticked} just before {} read it", running()?),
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

    fn ticked(&self) -> String {
        match (self.taken.late_by.as_millis(), self.running()) {
            (late, Some(worker)) if !self.taken.work.is_zero() => {
                format!("the work in {} took {late} ms", worker.in_words())
            }
            (1, _) => "the clock ticked over".into(),
            (late, _) => format!("the clock moved on by {late} ms"),
        }
    }

    /// The delay is to the credit of the last timer of the pass: the others may have been due anyway.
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
        let (ticked, pass) = (self.ticked(), iteration.unwrap_or("the first timer pass".into()));
        match last_due.map(Callback::in_words) {
            Some(timer) => {
                format!("{ticked} between {timer} and {pass}, so the timer was already due")
            }
            None => format!("{ticked} before {pass}"),
        }
    }

    fn timer_start(&self) -> Option<String> {
        let (ticked, timer) = (self.ticked(), self.starting_timer()?);
        let previous = scheduled(self.before).filter(is_timer).rfind(|other| other.id != timer.id);
        let timer = timer.in_words();
        Some(match previous.map(Callback::in_words) {
            Some(previous) => {
                format!("{ticked} between {previous} and {timer}, so the second counts from later")
            }
            None => format!("{ticked} just before {timer} began to count"),
        })
    }

    /// A new timer is reported just before the reading; an interval or a refreshed one after it.
    fn starting_timer(&self) -> Option<&'a Callback> {
        match (self.before.last()?, self.after.first()?) {
            (_, Record::Restarted { id }) => self.history.scheduled(*id),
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
        let missed = format!("it missed {}", counted(self.taken.polls_missed, "poll"));
        let overtaken =
            format!("{} overtook it", counted(self.taken.overtaken_by, "later operation"));
        match (self.taken.polls_missed, self.taken.overtaken_by) {
            (0, 0) => ": not at once, but by the next poll".into(),
            (_, 0) => format!(": {missed}"),
            (0, _) => format!(": {overtaken}"),
            _ => format!(": {missed}, and {overtaken}"),
        }
    }
}
