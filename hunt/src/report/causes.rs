//! The cause of a finding, in a sentence for each delay: what was late, and what overtook it.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashSet};
use std::path::Path;
use std::time::Duration;

use phaseloop_common::causes::{
    Consequence, Moment, Operation, Overtaking, Place, in_milliseconds,
};

use super::Finding;
use super::operations::{Callback, Operations};
use crate::protocol::{ALMOST_A_TICK, Event, Kind, MILLISECOND, Part, Point, TEST_START};
use crate::run::{Delay, RunLog};
use crate::search::MARGIN;

/// What the logs of a finding tell.
pub struct Explanation {
    pub because: Vec<String>,
    /// The user's lines on both sides of the race.
    pub places: Vec<Place>,
}

impl Explanation {
    /// `folder` is where the command was started.
    pub fn new(finding: &Finding, folder: &str) -> Self {
        let log = &finding.failing.log;
        let (run, delays, named) =
            (&Operations::new(log, folder), log.delays(), &RefCell::default());
        let sentence = |&delay: &Delay| {
            let (index, point) = log.find(delay.key.exact)?;
            let shorter =
                finding.shorter.iter().find(|(key, _)| *key == delay.key).map(|(_, run)| &run.log);
            let scene = Scene { run, shorter, folder, delay, index, point, named };
            Some(if delay.kind.is_stall() {
                scene.stall()
            } else {
                scene.late_event(delays.len() > 1)
            })
        };
        let mut said = HashSet::new();
        let mark_repeat = |text: String| {
            if said.insert(text.clone()) { text } else { format!("once more, {text}") }
        };
        let because = delays.iter().filter_map(sentence).map(mark_repeat).collect();
        Self { because, places: named.take() }
    }
}

/// A delay, and the point of the run at which it began.
struct Scene<'a> {
    run: &'a Operations<'a>,
    /// The run in which the delay is just too short to change the outcome.
    shorter: Option<&'a RunLog>,
    folder: &'a str,
    delay: Delay,
    index: usize,
    point: &'a Point,
    named: &'a RefCell<Vec<Place>>,
}

/// The user's own callbacks if there are any, or else all but the runner's, or else all.
fn most_relevant(run: &Operations, callbacks: &[Callback]) -> Vec<Callback> {
    let only = |keeps: &dyn Fn(usize) -> bool| {
        let kept =
            Vec::from_iter(callbacks.iter().copied().filter(|callback| keeps(callback.origin)));
        Some(kept).filter(|kept| !kept.is_empty())
    };
    only(&|origin| run.is_users(origin))
        .or_else(|| only(&|origin| !run.is_runners(origin)))
        .unwrap_or(callbacks.to_vec())
}

impl Scene<'_> {
    fn amount(&self) -> Duration {
        Duration::from_nanos(self.delay.lateness.amount)
    }

    fn name<'b>(&self, operations: impl IntoIterator<Item = &'b Operation>) {
        let mut named = self.named.borrow_mut();
        for place in
            operations.into_iter().filter_map(|it| it.user_place.as_ref().or(it.place.as_ref()))
        {
            if !named.contains(place) {
                named.push(place.clone());
            }
        }
    }

    fn late_event(&self, says_amount: bool) -> String {
        let mut late = self.run.describe(self.index);
        self.name([&late]);
        match self.delay.lateness.part {
            Part::Whole if self.point.operation == Point::NEXT_WRITE => {
                let amount = in_milliseconds(self.amount());
                return format!(
                    "two writes arrive apart, so {late} is read {amount} after the one before"
                );
            }
            Part::Whole => {}
            Part::Callback => late.name = format!("the callback of {}", late.name),
            Part::Submitter => {
                return format!(
                    "the loop is held up just after it starts {late}, which so takes effect before the next statement runs"
                );
            }
        }
        let mut overtaker = self.overtaker();
        let mut consequence = overtaker.is_none().then(|| self.inversion()).flatten();
        if let Some(direct) =
            consequence.take_if(|other| other.late == self.run.describe(self.index))
        {
            overtaker = direct.overtaker;
        }
        let amount = Some(self.amount()).filter(|_| says_amount || overtaker.is_none());
        let so = Consequence::of(consequence);
        self.name(overtaker.iter().chain(so.operations()));
        format!("{}{so}", Overtaking::new(late, amount, overtaker))
    }

    /// The last thing that the delay lets pass, if that comes close to its end.
    fn overtaker(&self) -> Option<Operation> {
        let mut recent = self
            .run
            .log
            .during(self.delay)
            .filter(|&(_, _, after)| after + MARGIN > self.delay.lateness.amount);
        let first = recent.next()?;
        let recent = Vec::from_iter([first].into_iter().chain(recent));
        let indices = first.0..=recent.last()?.0;
        let passed = Vec::from_iter(
            self.run.callbacks.iter().copied().filter(|callback| indices.contains(&callback.index)),
        );
        let passed = most_relevant(self.run, &passed);
        let shares_path = |callback: &&Callback| match &self.run.log.events[callback.origin] {
            Event::Point(other) => {
                let (one, other) = (Path::new(&self.point.subject), Path::new(&other.subject));
                one.has_root()
                    && other.has_root()
                    && (one.starts_with(other) || other.starts_with(one))
            }
            _ => false,
        };
        // A timer that has only just fired may have set off a chain of other callbacks.
        let timer = passed.iter().rfind(|callback| callback.is_timer);
        let Some(decisive) = timer.or(passed.iter().rfind(shares_path)).or(passed.last()) else {
            let has_timer =
                recent.iter().any(|(_, event, _)| matches!(event, Event::TimersFire { .. }));
            return has_timer.then(|| Operation { name: "a timer".into(), ..Operation::default() });
        };
        Some(self.run.describe(decisive.origin))
    }

    fn stall(&self) -> String {
        let moment = self.moment();
        if self.delay.lateness.amount == ALMOST_A_TICK {
            let next_timer = self
                .callbacks_after()
                .into_iter()
                .find(|callback| callback.is_timer && callback.origin > self.index);
            let so = next_timer.map_or(Consequence::Unknown, |timer| {
                Consequence::EarlyTimer(self.run.describe(timer.origin).into())
            });
            self.name(so.operations());
            return format!("the loop stalls until the end of a millisecond{moment}{so}");
        }
        let so = match self.inversion() {
            Some(overtaking) => Consequence::Overtaking(overtaking.into()),
            None => Consequence::LateTimers(self.held_up_timers()),
        };
        self.name(moment.operation().into_iter().chain(so.operations()));
        let so = match (so.to_string(), self.delay.kind) {
            (so, Kind::Message) if so.is_empty() => {
                ", so the thread that sent it runs ahead".into()
            }
            (_, Kind::Send) => ", so the thread that receives it runs ahead".into(),
            (so, _) => so,
        };
        format!("the loop stalls for {}{moment}{so}", in_milliseconds(self.amount()))
    }

    fn held_up_timers(&self) -> Vec<Operation> {
        let end = self.point.time + self.delay.lateness.amount;
        let is_held_up = |callback: &Callback| {
            callback.is_timer && callback.origin < self.index && callback.time < end + MILLISECOND
        };
        let held_up = self.callbacks_after().into_iter().filter(is_held_up);
        held_up.map(|timer| self.run.describe(timer.origin)).collect()
    }

    fn own_callbacks(&self, is_wanted: impl Fn(usize) -> bool) -> Vec<Callback> {
        let own =
            self.run.callbacks.iter().filter(|callback| {
                callback.thread == self.point.thread && is_wanted(callback.index)
            });
        own.copied().filter(|callback| !self.run.is_runners(callback.origin)).collect()
    }

    fn callbacks_after(&self) -> Vec<Callback> {
        self.own_callbacks(|index| index > self.index)
    }

    fn moment(&self) -> Moment {
        let timer = self.run.timer_before(self.index, self.point.thread);
        let callback = self.own_callbacks(|index| index < self.index).pop();
        match self.delay.kind {
            Kind::Reading | Kind::FileChange => Moment::Before(self.run.describe(self.index)),
            Kind::TimerStart => {
                Moment::BeforeTimerStarts(self.run.describe(timer.unwrap_or(self.index)))
            }
            Kind::Message => Moment::Message,
            Kind::Send => Moment::After(self.run.describe(self.index)),
            _ if self.point.operation == TEST_START => Moment::Unknown,
            _ if self.has_waited() => Moment::Waking,
            _ => match (timer.filter(|&timer| !self.run.is_runners(timer)), callback) {
                (Some(timer), callback)
                    if callback.is_none_or(|callback| callback.index < timer) =>
                {
                    Moment::AfterTimerIsSet(self.run.describe(timer))
                }
                (_, Some(callback)) => Moment::After(self.run.describe(callback.origin)),
                _ => Moment::Unknown,
            },
        }
    }

    /// Whether the thread had been idle until the point.
    fn has_waited(&self) -> bool {
        let mut earlier = self.run.log.points().take_while(|&(index, _)| index < self.index);
        let last = earlier.by_ref().filter(|(_, point)| point.thread == self.point.thread).last();
        let callback = self.own_callbacks(|index| index < self.index).pop();
        let last_active =
            last.map(|(_, point)| point.time).max(callback.map(|callback| callback.time));
        last_active.is_some_and(|time| time / MILLISECOND < self.point.time / MILLISECOND)
    }

    /// The first callback after the point that comes before one which it follows if the delay is shorter.
    fn inversion(&self) -> Option<Overtaking> {
        let usual = Operations::new(self.shorter?, self.folder);
        let in_thread = |thread: u64| {
            let own = self.run.callbacks.iter().filter(|callback| {
                callback.thread == thread && !self.run.is_runners(callback.origin)
            });
            let (earlier, later): (Vec<&Callback>, _) =
                own.partition(|callback| callback.index < self.index);
            let earlier =
                HashSet::<u64>::from_iter(earlier.iter().map(|callback| callback.identity));
            let is_expected = |callback: &&Callback| {
                callback.thread == thread
                    && !earlier.contains(&callback.identity)
                    && !usual.is_runners(callback.origin)
            };
            usual
                .callbacks
                .iter()
                .filter(is_expected)
                .zip(later)
                .find(|(expected, actual)| expected.identity != actual.identity)
        };
        // The effect may show only in another thread.
        let threads =
            BTreeSet::from_iter(self.run.callbacks.iter().map(|callback| callback.thread));
        let (expected, actual) =
            [self.point.thread].into_iter().chain(threads).find_map(in_thread)?;
        let is_pending = |callback: &&Callback| callback.identity == expected.identity;
        // Where the late callback still runs, this run's paths and ports are the ones to show.
        let late = self
            .run
            .callbacks
            .iter()
            .find(is_pending)
            .map(|callback| self.run.describe(callback.origin));
        let late = late.unwrap_or_else(|| usual.describe(expected.origin));
        // A callback that otherwise never runs may be a result and not a cause.
        (actual.is_timer
            || usual.callbacks.iter().any(|callback| callback.identity == actual.identity))
        .then(|| Overtaking::new(late, None, Some(self.run.describe(actual.origin))))
    }
}
