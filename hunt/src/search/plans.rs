//! Decides what to make late next.
//!
//! Groups come first: each makes things late all over the run, so that one run tries many tests.
//! Then each point is late alone, by the most and by each amount at which the order can change.
//! Last, further delays are added to those runs, starting with the runs that showed a new order.

mod groups;

use std::collections::{BTreeSet, HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};

use phaseloop::internals::explore::Bounds;

use super::owners::{self, Owner};
use super::protocol::{
    ALMOST_A_TICK, CHILD_START, Event, Kind, Lateness, MICROSECOND, MILLISECOND, Nanos,
    PROCESS_START, Part, Point, mix,
};
use super::run::Detail;
use super::run_log::{Delay, RunLog};

/// A plan's rank is the sum of these costs. Groups rank below all of them.
const COST_OF_A_DELAY: u32 = 10;
const COST_OF_A_STALL: u32 = 5;
const COST_OF_PART_OF_A_JOB: u32 = 10;
const COST_OF_A_SHORTER_DELAY: u32 = 10;
const COST_OF_AN_UNCLEAR_POINT: u32 = 20;
const COST_OF_ADDING_TO_A_NEW_ORDER: u32 = 10;
const COST_OF_ADDING_TO_A_KNOWN_ORDER: u32 = 50;

/// In a longer run, a further delay goes only to this many points after the one before.
const MAX_POINTS_TO_ADD: usize = 200;
/// In a run with more points, an even spread of this many are late alone.
const MAX_POINTS_ALONE: usize = 20_000;
const MAX_AMOUNTS: usize = 16;
/// A search makes at least this many runs, to see whether the command does the same each time.
const FEWEST_RUNS: usize = 8;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Plan {
    rank: u32,
    /// Orders the plans of one rank.
    number: u64,
    /// In the order in which they occur.
    pub delays: Vec<Delay>,
    pub detail: Detail,
    /// Whether shorter and further delays are to follow from it.
    has_successors: bool,
}

/// This search is number `index` of `count`, from 0.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

/// Counts the points of the run with nothing late.
#[derive(Clone, Copy, Debug, Default)]
pub struct Coverage {
    pub points: usize,
    /// Of those, how many were late in some run, and how many as the only late thing.
    pub delayed: usize,
    pub delayed_alone: usize,
    /// The runner's own points, which `points` leaves out.
    pub skipped: usize,
}

/// A point that may be made late.
#[derive(Clone, Copy)]
struct Candidate<'a> {
    index: usize,
    point: &'a Point,
    owner: Owner,
    /// Goes up whenever the runner sets a timer, which it does for the timeout of each test.
    test: usize,
    fires_timers: bool,
}

pub struct Planner {
    jitter: Nanos,
    max_delays: usize,
    shard: Shard,
    hasher: RandomState,
    /// Hashes of the delays of every plan so far.
    planned: HashSet<u64>,
    /// Hashes of what each run did, with and without the times.
    schedules: HashSet<u64>,
    orders: HashSet<u64>,
    is_short_run: bool,
    points: HashSet<u64>,
    delayed: HashSet<u64>,
    delayed_alone: HashSet<u64>,
    skipped: usize,
    next: Vec<Plan>,
    /// Whether some plans within the bounds were left out.
    pub is_truncated: bool,
}

/// Tells the points that another point stands for, or whose delay nobody could see.
fn needless_points(log: &RunLog) -> impl Fn(&Point) -> bool {
    fn file_name(point: &Point) -> &str {
        point.subject.rsplit('/').next().unwrap_or_default()
    }
    let (mut starts_node, mut users) = (HashSet::new(), HashMap::<_, HashSet<u64>>::new());
    for (_, point) in log.points() {
        match point.kind {
            Kind::Start if point.operation == PROCESS_START => {
                _ = starts_node.insert(point.sites.caller)
            }
            Kind::Job | Kind::FileChange => {
                _ = users.entry(file_name(point)).or_default().insert(point.thread)
            }
            _ => {}
        }
    }
    move |point| match point.kind {
        Kind::Start => point.operation == CHILD_START && starts_node.contains(&point.sites.caller),
        Kind::FileChange => users[file_name(point)].len() < 2,
        _ => false,
    }
}

fn candidates(log: &RunLog) -> (Vec<Candidate<'_>>, usize) {
    let (mut points, is_needless) = (owners::classify(log), needless_points(log));
    points.retain(|(_, point, _)| !is_needless(point));
    let (mut found, mut test, mut has_new_timer) = (Vec::new(), 0, HashSet::new());
    for &(index, point, mut owner) in &points {
        let fires_timers = matches!(log.events.get(index + 1), Some(Event::TimersFire { .. }));
        match point.kind {
            Kind::TimerStart if owner == Owner::Runner => test += 1,
            Kind::TimerStart => _ = has_new_timer.insert(point.thread),
            // Every iteration has a timer pass. Those next to a timer's start or end matter most.
            Kind::TimerPass if !has_new_timer.remove(&point.thread) && !fires_timers => {
                owner = owner.max(Owner::Unclear);
            }
            _ => {}
        }
        if owner != Owner::Runner {
            found.push(Candidate { index, point, owner, test, fires_timers });
        }
    }
    let skipped = points.len() - found.len();
    (found, skipped)
}

impl Candidate<'_> {
    fn late_by(&self, amount: Nanos, part: Part) -> Delay {
        Delay { key: self.point.key, kind: self.point.kind, lateness: Lateness { amount, part } }
    }

    /// Other jobs have no effect that could be seen before their callback.
    fn is_file_job(&self) -> bool {
        self.point.kind == Kind::Job && !["pool job", "lookup"].contains(&&*self.point.operation)
    }

    /// The script reads its clock late in a millisecond, and the timer that it then sets ends early.
    fn can_make_timer_early(&self) -> bool {
        self.fires_timers || self.point.kind == Kind::Reading
    }
}

/// The lengths, below `limit`, at which a stall at this point of `log` passes another timer.
pub fn stall_amounts(log: &RunLog, index: usize, point: &Point, limit: Nanos) -> BTreeSet<Nanos> {
    const TIMERS_TO_PASS: usize = 6;
    let times = log.timer_times(index, point.thread).take(TIMERS_TO_PASS);
    let due = Vec::from_iter(times.map(|time| time / MILLISECOND));
    let mut amounts =
        Vec::from_iter(due.iter().map(|due| due.saturating_sub(point.time / MILLISECOND)));
    if point.kind != Kind::Message {
        // The timers that are set after the stall move back past those that were set before it.
        let gaps =
            due.iter().flat_map(|later| due.iter().filter_map(|due| later.checked_sub(*due)));
        amounts.extend(gaps.flat_map(|gap| [gap, gap + 1]));
    }
    let amounts = amounts.into_iter().chain([1]).map(|amount| amount * MILLISECOND);
    amounts.filter(|amount| (1..limit).contains(amount)).collect()
}

/// The amounts with which `delay` would have ended at, or just after, each event that it let pass.
pub fn shorter_amounts(log: &RunLog, delay: Delay) -> BTreeSet<Nanos> {
    let times = log.during(delay).map(|(_, _, after)| after / MICROSECOND * MICROSECOND);
    let amounts = times.flat_map(|after| [after, after + MICROSECOND]).chain([MICROSECOND]);
    amounts.filter(|amount| (1..delay.lateness.amount).contains(amount)).collect()
}

impl Planner {
    pub fn new(bounds: &Bounds, shard: Shard) -> Self {
        Self {
            jitter: bounds.jitter.as_nanos() as Nanos,
            max_delays: if bounds.jitter.is_zero() { 0 } else { bounds.delays },
            shard,
            hasher: RandomState::new(),
            planned: HashSet::new(),
            schedules: HashSet::new(),
            orders: HashSet::new(),
            is_short_run: false,
            points: HashSet::new(),
            delayed: HashSet::new(),
            delayed_alone: HashSet::new(),
            skipped: 0,
            next: Vec::new(),
            is_truncated: false,
        }
    }

    pub fn coverage(&self) -> Coverage {
        Coverage {
            points: self.points.len(),
            delayed: self.delayed.intersection(&self.points).count(),
            delayed_alone: self.delayed_alone.intersection(&self.points).count(),
            skipped: self.skipped,
        }
    }

    /// The plans that follow from a run of `plan`, each with its rank.
    pub fn after(&mut self, plan: &Plan, log: &RunLog, has_new_outcome: bool) -> Vec<(u32, Plan)> {
        let taken = Vec::from_iter(log.delays().iter().map(|delay| delay.key.exact));
        self.delayed.extend(&taken);
        self.delayed_alone.extend(taken.first().filter(|_| plan.delays.len() == 1));
        self.is_truncated |= log.is_cut;
        if *plan == Plan::default() {
            self.after_baseline(log);
        } else if plan.delays.is_empty() && plan.detail == Detail::Readings {
            let mut readings = candidates(log).0;
            readings.retain(|candidate| candidate.point.kind == Kind::Reading);
            self.add_first_delays(&readings, log);
        } else if plan.has_successors && taken.len() == plan.delays.len() {
            self.add_shorter_delays(plan, log);
            self.add_further_delays(plan, log, has_new_outcome);
        }
        self.take_next()
    }

    /// For a group whose outcome needs too many delays, and so may hide one that needs fewer.
    pub fn thin_out(&mut self, plan: &Plan) -> Vec<(u32, Plan)> {
        for start in 0..2 {
            self.add(
                plan.rank + 1,
                plan.delays.iter().copied().skip(start).step_by(2).collect(),
                false,
            );
        }
        self.take_next()
    }

    fn take_next(&mut self) -> Vec<(u32, Plan)> {
        self.next.drain(..).map(|plan| (plan.rank, plan)).collect()
    }

    fn after_baseline(&mut self, log: &RunLog) {
        let (candidates, skipped) = candidates(log);
        (self.skipped, self.is_short_run) = (skipped, candidates.len() <= MAX_POINTS_TO_ADD);
        self.note_schedule(log);
        self.add_first_delays(&candidates, log);
        // Finding the readings of the clock is slow, so the first run does not.
        let number = groups::GROUPS_BEFORE_READINGS.min(self.planned.len() as u64);
        self.next.push(Plan { number, detail: Detail::Readings, ..Plan::default() });
        let repeats = (self.next.len()..FEWEST_RUNS - 1).map(|number| number as u64);
        self.next.extend(repeats.map(|number| Plan { rank: u32::MAX, number, ..Plan::default() }));
    }

    fn add_first_delays(&mut self, candidates: &[Candidate], log: &RunLog) {
        self.points.extend(candidates.iter().map(|candidate| candidate.point.key.exact));
        if self.max_delays == 0 {
            return;
        }
        let Shard { index, count } = self.shard;
        let is_ours = |candidate: &&Candidate| candidate.point.key.portable % count == index;
        for (number, (rank, delays)) in
            groups::all(candidates, self.jitter, self.max_delays).enumerate()
        {
            // A group of one is that point's run alone, which belongs to the point's shard.
            let is_alone = delays.len() == 1;
            if (if is_alone { delays[0].key.portable } else { number as u64 }) % count == index {
                self.add(rank, delays, is_alone);
            }
        }
        let step = candidates.len().div_ceil(MAX_POINTS_ALONE).max(1);
        self.is_truncated |= step > 1;
        for candidate in candidates.iter().filter(is_ours).step_by(step) {
            self.add_delays_at(candidate, log, 0, &[]);
        }
    }

    fn add(&mut self, rank: u32, delays: Vec<Delay>, has_successors: bool) {
        if self.planned.insert(self.hasher.hash_one(&delays)) {
            let reads = has_successors && self.is_short_run && delays.len() < self.max_delays;
            let detail = if reads { Detail::Readings } else { Detail::Points };
            let number = self.planned.len() as u64;
            self.next.push(Plan { rank, number, delays, detail, has_successors });
        }
    }

    fn add_delays_at(&mut self, candidate: &Candidate, log: &RunLog, rank: u32, earlier: &[Delay]) {
        let mut options = vec![(0, self.jitter, Part::Whole)];
        let mut rank = rank + COST_OF_A_DELAY;
        if candidate.owner == Owner::Unclear {
            rank += COST_OF_AN_UNCLEAR_POINT;
        }
        if candidate.is_file_job() {
            options.push((COST_OF_PART_OF_A_JOB, self.jitter, Part::Callback));
            options.push((COST_OF_PART_OF_A_JOB, MICROSECOND, Part::Submitter));
        }
        if candidate.can_make_timer_early() {
            options.push((0, ALMOST_A_TICK, Part::Whole));
        }
        if candidate.point.kind.is_stall() {
            rank += COST_OF_A_STALL;
            let amounts = stall_amounts(log, candidate.index, candidate.point, self.jitter);
            self.is_truncated |= amounts.len() > MAX_AMOUNTS;
            let costs = (COST_OF_A_SHORTER_DELAY..).take(MAX_AMOUNTS);
            options.extend(costs.zip(amounts).map(|(cost, amount)| (cost, amount, Part::Whole)));
        }
        for (cost, amount, part) in options {
            self.add(rank + cost, [earlier, &[candidate.late_by(amount, part)]].concat(), true);
        }
    }

    /// The run in which an event was latest shows everything that can overtake it.
    fn add_shorter_delays(&mut self, plan: &Plan, log: &RunLog) {
        let Some((&newest, earlier)) = plan.delays.split_last() else { return };
        if newest.kind.is_stall() || newest.lateness.amount != self.jitter {
            return;
        }
        let amounts = shorter_amounts(log, newest);
        self.is_truncated |= amounts.len() > 2 * MAX_AMOUNTS;
        // The first few, and an even spread over the rest.
        let step = amounts.len().div_ceil(MAX_AMOUNTS).max(1);
        let spread =
            amounts.iter().take(MAX_AMOUNTS).chain(amounts.iter().skip(MAX_AMOUNTS).step_by(step));
        for (cost, &amount) in (COST_OF_A_SHORTER_DELAY..).zip(spread) {
            let shorter = newest.lasting(amount);
            self.add(plan.rank.max(COST_OF_A_DELAY) + cost, [earlier, &[shorter]].concat(), true);
        }
    }

    fn add_further_delays(&mut self, plan: &Plan, log: &RunLog, has_new_outcome: bool) {
        let (is_new_schedule, is_new_order) = self.note_schedule(log);
        let newest = plan.delays.last().and_then(|delay| log.find(delay.key.exact));
        let can_grow = plan.delays.len() < self.max_delays && (is_new_schedule || has_new_outcome);
        let Some((newest, _)) = newest.filter(|_| can_grow) else { return };
        let cost = match (has_new_outcome, is_new_order) {
            (true, _) => 0,
            (false, true) => COST_OF_ADDING_TO_A_NEW_ORDER,
            (false, false) => COST_OF_ADDING_TO_A_KNOWN_ORDER,
        };
        let mut later = candidates(log).0;
        later.retain(|candidate| candidate.index > newest);
        self.is_truncated |= later.len() > MAX_POINTS_TO_ADD || !self.is_short_run;
        for candidate in later.iter().take(MAX_POINTS_TO_ADD) {
            self.add_delays_at(candidate, log, plan.rank.max(COST_OF_A_DELAY) + cost, &plan.delays);
        }
    }

    /// Returns whether the run's schedule is new, and whether even its order is. Two runs with the
    /// same schedule did the same things in the same iterations and the same milliseconds.
    fn note_schedule(&mut self, log: &RunLog) -> (bool, bool) {
        let (mut schedule, mut order) = (0, 0);
        for event in &log.events {
            let (name, time) = match *event {
                Event::Point(Point { kind: Kind::Reading, lateness: None, .. }) => continue,
                Event::Point(Point { key, time, lateness, .. }) => {
                    // These two change what the script sees, and leave no other trace in the log.
                    let is_unseen =
                        |late: &Lateness| late.part != Part::Whole || late.amount == ALMOST_A_TICK;
                    let unseen = lateness.filter(is_unseen).map_or(0, |late| late.part as u64 + 1);
                    schedule = mix(mix(mix(schedule, key.exact), unseen), time / MILLISECOND);
                    continue;
                }
                Event::Arrival { key, time, .. } => (key, time),
                Event::TimersFire { thread, time } => (thread, time),
                _ => continue,
            };
            (schedule, order) = (mix(mix(schedule, name), time / MILLISECOND), mix(order, name));
        }
        (self.schedules.insert(schedule), self.orders.insert(order))
    }
}
