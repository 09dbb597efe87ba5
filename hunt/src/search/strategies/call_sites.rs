//! Makes each call site of a test late once. When that is done, the test counts as searched.

use std::collections::HashSet;

use super::{Bounds, Plan, Style};
use crate::protocol::{Kind, MILLISECOND, Nanos, Part};
use crate::run::{Delay, RunLog};
use crate::search::candidates::Candidate;
use crate::search::owners::Owner;

/// A test with many call sites is to need about this many runs.
const RUNS_FOR_A_LARGE_TEST: usize = 4;
/// A call site whose point has another name in every run is given up after this many.
const MAX_MISSES: u32 = 3;
/// In a test with no deadline, a delay only has to outlast the test by this much.
const AFTER_THE_TEST: Nanos = 10 * MILLISECOND;

#[derive(Default)]
pub struct CallSites {
    /// The first point of each call site that has not been late yet.
    left: Vec<Candidate>,
    known: HashSet<u64>,
    misses: u32,
    pub amount: Nanos,
    /// How many delays a plan may have.
    pub per_plan: usize,
}

pub fn has_call_site(candidate: &Candidate) -> bool {
    candidate.owner == Owner::User && !matches!(candidate.kind, Kind::TimerPass | Kind::Reading)
}

impl CallSites {
    /// `duration` is how long the test usually takes, if a delay need only outlast that.
    pub fn new(candidates: &[Candidate], bounds: Bounds, duration: Option<Nanos>) -> Self {
        let mut sites = Self::default();
        sites.add_new(candidates.iter());
        let enough = duration.map(|usual| usual + AFTER_THE_TEST);
        sites.amount = enough.map_or(bounds.longest, |enough| {
            enough.next_multiple_of(MILLISECOND).min(bounds.longest)
        });
        // Delays add up, and more of them than a finding may have would trip a sound deadline.
        let wanted = match enough {
            Some(_) => usize::MAX,
            None => bounds.max_delays.max(sites.left.len().div_ceil(RUNS_FOR_A_LARGE_TEST)),
        };
        sites.per_plan = wanted.min((bounds.total / sites.amount.max(1)) as usize).max(1);
        sites
    }

    fn add_new<'a>(&mut self, candidates: impl Iterator<Item = &'a Candidate>) {
        self.left
            .extend(candidates.filter(|it| has_call_site(it) && self.known.insert(it.call_site)));
    }

    pub fn is_done(&self) -> bool {
        self.left.is_empty()
    }

    /// I/O comes first, and stalls after it.
    pub fn next_plan(&self) -> Option<Plan> {
        let is_stall = self.left.iter().map(|site| site.kind.is_stall()).min()?;
        let sites = self.left.iter().filter(|site| site.kind.is_stall() == is_stall);
        let delays = sites.take(self.per_plan).map(|site| site.late_by(self.amount, Part::Whole));
        let plan = Plan { rank: 0, delays: delays.collect(), style: Style::OneAtATime };
        (self.misses < MAX_MISSES).then_some(plan)
    }

    /// `seen` are the test's points in the run of `plan`, and `taken` its delays.
    pub fn record(&mut self, plan: &Plan, taken: &[Delay], seen: &[Candidate], log: &RunLog) {
        let is_taken = |it: &&Candidate| taken.iter().any(|delay| delay.key == it.key);
        let late = HashSet::<u64>::from_iter(seen.iter().filter(is_taken).map(|it| it.call_site));
        self.left.retain(|site| !late.contains(&site.call_site) && !is_taken(&site));
        if plan.has_point_in(log) {
            return;
        }
        // None of the points came, so the test runs differently now. This run is the better guide.
        self.misses += 1;
        let left = std::mem::take(&mut self.left);
        left.iter().for_each(|site| _ = self.known.remove(&site.call_site));
        self.add_new(seen.iter());
    }
}
