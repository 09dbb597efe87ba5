//! The cause of a finding, in a sentence for each delay: what was late, and what overtook it.
//!
//! Beside the failing run there is one that passes, in which the delay is just a little shorter. The
//! two sides of the race are what comes in another order in those two.

use std::collections::{BTreeSet, HashSet};
use std::path::Path;
use std::time::Duration;

use phaseloop_common::causes::{
    Consequence, Moment, Operation, Overtaking, Place, in_milliseconds,
};

use super::Finding;
use super::operations::{Callback, Operations, Relevance};
use crate::protocol::{ALMOST_A_TICK, Event, Kind, MILLISECOND, Part, Point, TEST_START};
use crate::run::Delay;
use crate::search::MARGIN;

/// What the logs of a finding tell.
#[derive(Default)]
pub struct Explanation {
    pub because: Vec<String>,
    /// The user's lines on both sides of the race, or with nothing late the line that fails.
    pub places: Vec<Place>,
    /// One for each delay.
    pub races: Vec<Race>,
}

/// Both sides of a race, as the indices of the events of the failing run that have started them.
#[derive(Clone, Copy)]
pub struct Race {
    pub late: usize,
    pub overtaker: Option<usize>,
}

/// What one delay has done.
struct Account {
    sentence: String,
    race: Race,
    /// Those that the sentence names.
    operations: Vec<Operation>,
}

/// Two callbacks that have changed places.
struct Inversion {
    /// Its origin is absent if it never runs in the failing run.
    late: (Operation, Option<usize>),
    overtaker: Callback,
}

impl Explanation {
    /// `folder` is where the command was started.
    pub fn new(finding: &Finding, folder: &str) -> Self {
        if let Some(sentence) = finding.cause.sentence() {
            let places = Vec::from_iter(finding.failure_place());
            return Self { because: vec![sentence], places, ..Self::default() };
        }
        let log = &finding.failing.log;
        let (run, delays) = (&Operations::new(log, folder, finding), log.delays());
        let (mut explanation, mut said) = (Self::default(), HashSet::new());
        for &delay in &delays {
            let Some((index, point)) = log.find(delay.key.exact) else { continue };
            let passing = finding.passing.iter().find(|(key, _)| *key == delay.key);
            let passing = passing.map(|(_, run)| Operations::new(&run.log, folder, finding));
            let scene = Scene { run, passing, delay, index, point };
            let Account { sentence, race, operations } = match delay.kind.is_stall() {
                true => scene.stall(),
                false => scene.late_event(delays.len() > 1),
            };
            let is_new = said.insert(sentence.clone());
            explanation.because.push(if is_new {
                sentence
            } else {
                format!("once more, {sentence}")
            });
            explanation.races.push(race);
            operations.into_iter().for_each(|operation| explanation.add_places(operation));
        }
        explanation
    }

    fn add_places(&mut self, Operation { place, user_place, test_place, .. }: Operation) {
        for place in user_place.or(place).into_iter().chain(test_place) {
            if !self.places.contains(&place) {
                self.places.push(place);
            }
        }
    }
}

/// A delay, and the point of the run at which it began.
struct Scene<'a> {
    run: &'a Operations<'a>,
    /// The run in which the delay is just too short to change the outcome.
    passing: Option<Operations<'a>>,
    delay: Delay,
    index: usize,
    point: &'a Point,
}

impl Scene<'_> {
    fn amount(&self) -> Duration {
        Duration::from_nanos(self.delay.lateness.amount)
    }

    /// Those of `callbacks` that are likeliest to be the user's. The runner's never are.
    fn most_relevant(&self, callbacks: impl Iterator<Item = Callback>) -> Vec<Callback> {
        let mut callbacks = Vec::from_iter(callbacks);
        let relevance = |callback: &Callback| self.run.relevance(callback.origin);
        let best = callbacks.iter().map(relevance).min().filter(|&it| it != Relevance::Runners);
        callbacks.retain(|callback| Some(relevance(callback)) == best);
        callbacks
    }

    fn account(&self, sentence: String, race: Race, more: Vec<&Operation>) -> Account {
        let sides = [race.late].into_iter().chain(race.overtaker).map(|it| self.run.describe(it));
        Account { sentence, race, operations: sides.chain(more.into_iter().cloned()).collect() }
    }

    fn late_event(&self, says_amount: bool) -> Account {
        let (mut late, mut race) =
            (self.run.describe(self.index), Race { late: self.index, overtaker: None });
        match self.delay.lateness.part {
            Part::Whole if self.point.operation == Point::NEXT_WRITE => {
                let amount = in_milliseconds(self.amount());
                let sentence = format!(
                    "two writes arrive apart, so {late} is read {amount} after the one before"
                );
                return self.account(sentence, race, Vec::new());
            }
            Part::Whole if self.point.operation == Point::RESET => {
                let amount = in_milliseconds(self.amount());
                let sentence = format!(
                    "{late} is {amount} late, so a write after the peer has closed succeeds"
                );
                return self.account(sentence, race, Vec::new());
            }
            Part::Whole => {}
            Part::Callback => late.name = format!("the callback of {}", late.name),
            Part::Submitter => {
                let sentence = format!(
                    "the loop is held up just after it starts {late}, which so takes effect before the next statement runs"
                );
                return self.account(sentence, race, Vec::new());
            }
        }
        let mut direct = self.overtaker();
        let mut inversion = direct.is_none().then(|| self.inversion()).flatten();
        if let Some(own) = inversion.take_if(|it| it.late.1 == Some(self.index)) {
            direct = Some(own.overtaker.origin);
        }
        race.overtaker = direct.or(inversion.as_ref().map(|it| it.overtaker.origin));
        let reading = race.overtaker.is_none().then(|| self.reading_after()).flatten();
        let amount = Some(self.amount()).filter(|_| says_amount || direct.is_none());
        let overtaking = Overtaking::new(late, amount, direct.map(|it| self.run.describe(it)));
        let so = Consequence::of(inversion.map(|it| self.overtaking(it)));
        let shows = reading.iter().map(|reading| format!(", which shows in {reading}"));
        let sentence = format!("{overtaking}{so}{}", String::from_iter(shows));
        self.account(sentence, race, so.operations().into_iter().chain(&reading).collect())
    }

    fn overtaking(&self, inversion: Inversion) -> Overtaking {
        Overtaking::new(inversion.late.0, None, Some(self.run.describe(inversion.overtaker.origin)))
    }

    /// What the delay lets pass near its end, and does not in the run that passes.
    fn overtaker(&self) -> Option<usize> {
        let near_end = |&(_, _, after): &(_, _, u64)| after + MARGIN > self.delay.lateness.amount;
        let window =
            BTreeSet::from_iter(self.run.log.during(self.delay).filter(near_end).map(|it| it.0));
        let callbacks = self.passing.iter().flat_map(|passing| &passing.callbacks);
        let has_arrival = callbacks.clone().any(|it| it.identity == self.delay.key.exact);
        let earlier = callbacks.take_while(|it| has_arrival && it.identity != self.delay.key.exact);
        let earlier = HashSet::<u64>::from_iter(earlier.map(|it| it.identity));
        let passed = self.run.callbacks.iter().copied();
        let passed = self.most_relevant(
            passed.filter(|it| window.contains(&it.index) && !earlier.contains(&it.identity)),
        );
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
        let decisive = timer.or(passed.iter().rfind(shares_path)).or(passed.last())?;
        // Node's own timer, or one of unknown origin, may only happen to fire then.
        let is_users = self.run.relevance(decisive.origin) == Relevance::Users;
        let is_users_side =
            |it: Inversion| self.run.relevance(it.overtaker.origin) == Relevance::Users;
        (is_users || !self.inversion().is_some_and(is_users_side)).then_some(decisive.origin)
    }

    /// The user's readings of the clock once the delay is over.
    fn readings(&self) -> impl Iterator<Item = (usize, &Point)> {
        let end = self.point.time + self.delay.lateness.amount;
        self.run.log.points().filter(move |&(index, point)| {
            point.kind == Kind::Reading
                && point.time >= end
                && self.run.relevance(index) == Relevance::Users
        })
    }

    fn reading_after(&self) -> Option<Operation> {
        Some(self.run.describe(self.readings().next()?.0))
    }

    fn stall(&self) -> Account {
        let (moment, mut race) = (self.moment(), Race { late: self.index, overtaker: None });
        if self.delay.lateness.amount == ALMOST_A_TICK {
            let timer = self.early_timer();
            race.late = timer.unwrap_or(race.late);
            let so = timer.map_or(Consequence::Unknown, |it| {
                Consequence::EarlyTimer(self.run.describe(it).into())
            });
            let sentence = format!("the loop stalls until the end of a millisecond{moment}{so}");
            return self.account(sentence, race, Vec::new());
        }
        // A stall before a reading mostly acts through that alone, whatever else it moves.
        let is_cause = |it: &Inversion| {
            self.delay.kind != Kind::Reading
                || self.run.relevance(it.overtaker.origin) == Relevance::Users
        };
        let (inversion, held_up) = (self.inversion().filter(is_cause), self.held_up_timers());
        race.overtaker = inversion.as_ref().map(|it| it.overtaker.origin);
        let late_side = inversion.as_ref().and_then(|it| it.late.1);
        let late_timer = self.late_timer(&held_up).filter(|&(timer, _)| {
            race.overtaker != Some(timer) && late_side.is_none_or(|origin| origin >= timer)
        });
        race.late = late_timer.map(|(timer, _)| timer).or(late_side).unwrap_or(race.late);
        let stall = format!("the loop stalls for {}", in_milliseconds(self.amount()));
        let so = Consequence::of(inversion.map(|it| self.overtaking(it)));
        let Some((timer, lateness)) = late_timer else {
            let timers = held_up.iter().map(|it| self.run.describe(it.origin)).collect();
            let so = if race.overtaker.is_some() { so } else { Consequence::LateTimers(timers) };
            let reading = (self.delay.kind == Kind::TimerStart).then(|| self.reading_after());
            let reading = reading.flatten().filter(|_| so.to_string().is_empty());
            let elsewhere =
                self.timer_elsewhere().filter(|_| race.overtaker.is_none() && held_up.is_empty());
            race.overtaker = race.overtaker.or(elsewhere);
            let elsewhere = elsewhere.map(|timer| self.run.describe(timer));
            let named = moment
                .operation()
                .into_iter()
                .chain(so.operations())
                .chain(&reading)
                .chain(&elsewhere)
                .collect();
            let so = match (so.to_string(), self.delay.kind) {
                _ if let Some(timer) = &elsewhere => {
                    format!(", so {timer} fires meanwhile in another thread")
                }
                _ if let Some(reading) = &reading => format!(", which shows in {reading}"),
                (so, Kind::Message) if so.is_empty() => {
                    ", so the thread that sent it runs ahead".into()
                }
                (_, Kind::Send) => ", so the thread that receives it runs ahead".into(),
                (so, _) => so,
            };
            return self.account(format!("{stall}{moment}{so}"), race, named);
        };
        let due_too = held_up.last().filter(|it| it.origin != timer && race.overtaker.is_none());
        race.overtaker = race.overtaker.or(due_too.map(|it| it.origin));
        let reading = race.overtaker.is_none().then(|| self.reading_after()).flatten();
        let mut sentence =
            format!("{} fires {} late", self.run.describe(timer), in_milliseconds(lateness));
        if lateness.as_millis() != self.amount().as_millis() {
            sentence += &format!(", as {stall}");
        }
        sentence.extend(
            due_too.map(|it| format!(", when {} is due as well", self.run.describe(it.origin))),
        );
        sentence.extend(reading.iter().map(|reading| format!(", which shows in {reading}")));
        let named = so.operations().into_iter().chain(&reading).collect();
        self.account(format!("{sentence}{so}"), race, named)
    }

    /// A timer of another thread that the stall lets pass.
    fn timer_elsewhere(&self) -> Option<usize> {
        let origin = self.overtaker()?;
        let is_it =
            |it: &Callback| it.origin == origin && it.is_timer && it.thread != self.point.thread;
        self.run.callbacks.iter().any(is_it).then_some(origin)
    }

    /// Of the timers that are set after the stall, the first whose end the script times.
    fn early_timer(&self) -> Option<usize> {
        let timers = self.own_callbacks().filter(|it| it.is_timer && it.origin > self.index);
        let timers = self.most_relevant(timers);
        let is_timed = |timer: &&Callback| {
            self.readings()
                .any(|(index, it)| index > timer.index && it.time < timer.time + MILLISECOND)
        };
        timers.iter().find(is_timed).or(timers.first()).map(|timer| timer.origin)
    }

    /// The timer that the stall comes down to making late, and by how much.
    fn late_timer(&self, held_up: &[Callback]) -> Option<(usize, Duration)> {
        match self.delay.kind {
            Kind::TimerStart => {
                let timer = self.run.timer_before(self.index, self.point.thread)?;
                // Neither a deadline that is cleared in time was late, nor a timer after the failure.
                let subject =
                    self.run.finding.failing.results.tests.get(&self.run.finding.token.subject);
                let end = subject.map(|test| test.end_position).filter(|&end| end > self.index);
                self.run
                    .callbacks
                    .iter()
                    .any(|it| it.origin == timer && end.is_none_or(|end| it.index < end))
                    .then_some((timer, self.amount()))
            }
            Kind::TimerPass if self.point.operation != TEST_START => {
                held_up.first().map(|timer| (timer.origin, Duration::from_nanos(timer.lateness)))
            }
            _ => None,
        }
    }

    fn held_up_timers(&self) -> Vec<Callback> {
        let end = self.point.time + self.delay.lateness.amount;
        self.most_relevant(self.own_callbacks().filter(|it| {
            it.is_timer
                && it.origin < self.index
                && it.index > self.index
                && it.time < end + MILLISECOND
        }))
    }

    fn own_callbacks(&self) -> impl Iterator<Item = Callback> {
        self.run.callbacks.iter().copied().filter(|it| {
            it.thread == self.point.thread && self.run.relevance(it.origin) != Relevance::Runners
        })
    }

    fn callback_before(&self) -> Option<Callback> {
        self.own_callbacks().take_while(|it| it.index < self.index).last()
    }

    fn moment(&self) -> Moment {
        let timer = self.run.timer_before(self.index, self.point.thread);
        match self.delay.kind {
            Kind::Reading | Kind::FileChange => Moment::Before(self.run.describe(self.index)),
            Kind::TimerStart => {
                Moment::BeforeTimerStarts(self.run.describe(timer.unwrap_or(self.index)))
            }
            Kind::Message => {
                let next = self
                    .own_callbacks()
                    .find(|it| it.index > self.index && self.run.is_message(it.origin));
                next.map_or(Moment::Message, |it| Moment::Before(self.run.describe(it.origin)))
            }
            Kind::Send => Moment::After(self.run.describe(self.index)),
            _ if self.point.operation == TEST_START => Moment::Unknown,
            _ if self.has_waited() => Moment::Waking,
            _ => match (
                timer.filter(|&it| self.run.relevance(it) != Relevance::Runners),
                self.callback_before(),
            ) {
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
        let last_active =
            last.map(|(_, point)| point.time).max(self.callback_before().map(|it| it.time));
        last_active.is_some_and(|time| time / MILLISECOND < self.point.time / MILLISECOND)
    }

    /// The first callback after the point that comes before one which it follows in the run that
    /// passes. The user's own callbacks are looked at first, and the effect may show in another thread.
    fn inversion(&self) -> Option<Inversion> {
        let others = BTreeSet::from_iter(self.run.callbacks.iter().map(|callback| callback.thread));
        let threads = || [self.point.thread].into_iter().chain(others.iter().copied());
        let circles = [Relevance::Users, Relevance::NodesTimer, Relevance::Unknown];
        circles.into_iter().find_map(|least| threads().find_map(|it| self.inversion_in(it, least)))
    }

    fn inversion_in(&self, thread: u64, least: Relevance) -> Option<Inversion> {
        let passing = self.passing.as_ref()?;
        let relevant = |run: &Operations| {
            let callbacks = run.callbacks.iter().copied();
            Vec::from_iter(
                callbacks.filter(|it| it.thread == thread && run.relevance(it.origin) <= least),
            )
        };
        let (mut expected, mut actual) = (relevant(passing), relevant(self.run));
        let earlier = actual.drain(..actual.partition_point(|it| it.index < self.index));
        let earlier = HashSet::<u64>::from_iter(earlier.map(|it| it.identity));
        expected.retain(|it| !earlier.contains(&it.identity));
        let mut pairs = expected.iter().zip(&actual);
        let (expected, &overtaker) = pairs.find(|(one, other)| one.identity != other.identity)?;
        // Where the late callback still runs, this run's paths and ports are the ones to show.
        let origin = actual.iter().find(|it| it.identity == expected.identity).map(|it| it.origin);
        let late =
            origin.map_or_else(|| passing.describe(expected.origin), |it| self.run.describe(it));
        // A callback that otherwise never runs may be a result and not a cause.
        (overtaker.is_timer || passing.callbacks.iter().any(|it| it.identity == overtaker.identity))
            .then_some(Inversion { late: (late, origin), overtaker })
    }
}
