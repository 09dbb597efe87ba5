//! Decides what to make late next in one test. Each test has a planner of its own, so one run is an
//! experiment in all of them.

use std::collections::{BTreeMap, HashSet};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::rc::Rc;

use super::candidates::Candidate;
use super::strategies::call_sites::CallSites;
use super::strategies::further::{self, Further};
use super::strategies::sweeps::{self, Sweeps};
use super::strategies::{Bounds, Plan, Proposal, Style, alone, shorter};
use crate::protocol::{Nanos, Scope};
use crate::run::{Delay, Detail, Run, RunLog};

/// Counts the points of the run with nothing late.
#[derive(Clone, Copy, Debug, Default)]
pub struct Coverage {
    pub points: usize,
    /// Of those, how many were late in some run, and how many as the only late thing in their test.
    pub delayed: usize,
    pub delayed_alone: usize,
    /// The runner's own points, which `points` leaves out.
    pub skipped: usize,
}

pub struct Planner {
    scope: Scope,
    first_run: Rc<Run>,
    candidates: Vec<Candidate>,
    bounds: Bounds,
    call_sites: CallSites,
    further: Further,
    /// By rank, and then in the order they were added.
    queue: BTreeMap<(u32, usize), Plan>,
    max_queued: usize,
    /// Hashes of every plan so far.
    planned: HashSet<u64>,
    /// Most tests of a large suite never get as far as single points, so those plans are made late.
    has_planned_alone: bool,
    delayed: HashSet<u64>,
    delayed_alone: HashSet<u64>,
    /// Whether some plans within the bounds were left out.
    pub is_truncated: bool,
}

impl Planner {
    /// `duration` is how long the test usually takes, if a delay need only outlast that.
    pub fn new(
        (scope, first_run): (Scope, Rc<Run>),
        candidates: Vec<Candidate>,
        bounds: Bounds,
        duration: Option<Nanos>,
        max_queued: usize,
    ) -> Self {
        let mut planner = Self {
            scope,
            call_sites: CallSites::new(&candidates, bounds, duration),
            first_run,
            candidates,
            bounds,
            further: Further::default(),
            queue: BTreeMap::new(),
            max_queued,
            planned: HashSet::new(),
            has_planned_alone: false,
            delayed: HashSet::new(),
            delayed_alone: HashSet::new(),
            is_truncated: false,
        };
        if planner.can_delay() {
            planner.add_all(planner.sweeps().all(&planner.candidates, &planner.first_run.log));
            planner.plan_alone_if_due();
        }
        planner
    }

    pub fn first_run(&self) -> &Rc<Run> {
        &self.first_run
    }

    fn can_delay(&self) -> bool {
        self.bounds.longest > 0 && self.bounds.max_delays > 0
    }

    fn sweeps(&self) -> Sweeps {
        Sweeps { bounds: self.bounds, per_plan: self.call_sites.per_plan }
    }

    /// Whether each of its call sites has been late.
    pub fn is_searched(&self) -> bool {
        self.call_sites.is_done() && (self.can_delay() || self.candidates.is_empty())
    }

    pub fn coverage(&self) -> Coverage {
        let count = |set: &HashSet<u64>| {
            self.candidates.iter().filter(|it| set.contains(&it.key.exact)).count()
        };
        let (delayed, delayed_alone) = (count(&self.delayed), count(&self.delayed_alone));
        Coverage { points: self.candidates.len(), delayed, delayed_alone, skipped: 0 }
    }

    /// The plans to try next, best first. Each stays until it is recorded or dropped.
    pub fn upcoming(&self) -> impl Iterator<Item = Plan> {
        let first = self.call_sites.next_plan().filter(|_| self.can_delay());
        first.into_iter().chain(self.queue.values().cloned())
    }

    /// Further delays can go to readings of the clock only if the run logs those.
    pub fn detail_for(&self, plan: &Plan) -> Detail {
        let may_grow = plan.style == Style::Growing && plan.delays.len() < self.bounds.max_delays;
        if may_grow && self.candidates.len() <= further::MAX_POINTS {
            Detail::Readings
        } else {
            Detail::Points
        }
    }

    /// `seen` are the test's points in the run of `plan`.
    pub fn record(&mut self, plan: &Plan, log: &RunLog, seen: &[Candidate], has_new_outcome: bool) {
        let taken = log.taken(&plan.delays);
        self.delayed.extend(taken.iter().map(|delay| delay.key.exact));
        self.delayed_alone
            .extend(taken.first().filter(|_| taken.len() == 1).map(|it| it.key.exact));
        self.remove(plan);
        if plan.rank == 0 {
            self.call_sites.record(plan, &taken, seen, log);
        }
        if plan.style == Style::OneAtATime {
            self.retry_hidden(plan, &taken, log);
        } else if plan.style == Style::Growing && taken.len() == plan.delays.len() {
            self.add_proposal(shorter::after(plan, log, self.bounds));
            let further = self.further.after(plan, (log, seen), has_new_outcome, self.bounds);
            self.add_proposal(further);
        }
        self.plan_alone_if_due();
    }

    /// For a plan whose delays were too many together, and so may hide what fewer would show.
    pub fn split(&mut self, plan: &Plan) {
        let half = plan.delays.len().div_ceil(2).max(1);
        self.remove(plan);
        if plan.rank == 0 {
            self.call_sites.per_plan = half;
        } else if plan.style != Style::Growing {
            self.add_all(
                plan.delays.chunks(half).map(|half| Plan { delays: half.into(), ..plan.clone() }),
            );
        }
        self.plan_alone_if_due();
    }

    fn remove(&mut self, plan: &Plan) {
        let mut same_rank = self.queue.range((plan.rank, 0)..=(plan.rank, usize::MAX));
        let place = same_rank.find(|(_, queued)| *queued == plan).map(|(place, _)| *place);
        place.map(|place| self.queue.remove(&place));
    }

    /// Tries again the delays that came after the order had changed, or that were left out.
    fn retry_hidden(&mut self, plan: &Plan, taken: &[Delay], log: &RunLog) {
        let first_change = taken.iter().position(|&delay| sweeps::has_changed_order(log, delay));
        let (tried, hidden) = taken.split_at(first_change.map_or(taken.len(), |at| at + 1));
        let rest =
            Vec::from_iter(plan.delays.iter().copied().filter(|delay| !tried.contains(delay)));
        // The call sites that were left out are still on their own list.
        let again = if plan.rank == 0 { hidden } else { &rest };
        if !tried.is_empty() {
            self.add_all(self.sweeps().in_turn(plan.rank.max(sweeps::HIDDEN), again));
        }
    }

    fn plan_alone_if_due(&mut self) {
        if !self.has_planned_alone && self.upcoming().next().is_none() {
            self.has_planned_alone = true;
            self.further.note_schedule(&self.first_run.log, self.scope);
            self.add_proposal(alone::each(&self.candidates, &self.first_run.log, self.bounds));
        }
    }

    fn add_proposal(&mut self, proposal: Proposal) {
        self.is_truncated |= proposal.is_truncated;
        self.add_all(proposal.plans);
    }

    fn add_all(&mut self, plans: impl IntoIterator<Item = Plan>) {
        for plan in plans {
            let hash =
                BuildHasherDefault::<DefaultHasher>::new().hash_one((&plan.delays, plan.style));
            if plan.total() <= self.bounds.total && self.planned.insert(hash) {
                self.queue.insert((plan.rank, self.planned.len()), plan);
            }
            if self.queue.len() > self.max_queued {
                self.queue.pop_last();
                self.is_truncated = true;
            }
        }
    }
}
