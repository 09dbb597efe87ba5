//! A seeded choice among the plans of a search that is too large to finish.
//!
//! Each plan gets a random ticket, and the lowest tickets are drawn. A ticket depends only on the seed
//! and on the run that suggested the plan, so the sample is the same on any number of threads.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use super::amounts::Candidate;
use super::simulated::LONGER;

/// Small enough that plans with many delays are soon reached, and large enough to keep threads busy.
const DRAWN_FROM_EACH_POOL: usize = 32;

pub(super) struct Sample {
    seed: u64,
    /// No pool needs more plans than there are runs.
    capacity: u64,
    /// The plans with their tickets, by how many delays they have. Each number gets as many runs.
    pools: BTreeMap<usize, BTreeSet<(u128, Candidate)>>,
    drawn: HashSet<Candidate>,
}

impl Sample {
    pub fn new(seed: u64, capacity: u64) -> Self {
        Self { seed, capacity, pools: BTreeMap::new(), drawn: HashSet::new() }
    }

    /// Takes the plans that one run suggests. Every run gets the same chance, and within it every
    /// point. Otherwise the many ways to cut one write would crowd out the one way to fail a sync.
    pub fn add(&mut self, plans: Vec<(u32, Candidate)>) {
        let mut by_point = BTreeMap::<_, Vec<_>>::new();
        for (rank, plan) in plans {
            let new_point = plan.delays.last().filter(|_| rank != LONGER).map(|delay| delay.point);
            by_point.entry(new_point).or_default().push(plan);
        }
        let points = by_point.len();
        for plans in by_point.into_values() {
            let rivals = (points * plans.len()) as u128;
            for plan in plans {
                let luck = BuildHasherDefault::<DefaultHasher>::new().hash_one((self.seed, &plan));
                let pool = self.pools.entry(plan.delays.len()).or_default();
                pool.insert((u128::from(luck) * rivals, plan));
                if pool.len() as u64 > self.capacity {
                    pool.pop_last();
                }
            }
        }
    }

    /// At most `runs_left` plans, none of which was drawn before.
    pub fn draw(&mut self, runs_left: u64) -> Vec<Candidate> {
        let Self { pools, drawn, .. } = self;
        let mut batch = Vec::new();
        for pool in pools.values_mut() {
            let lowest = std::iter::from_fn(|| pool.pop_first()).map(|(_, plan)| plan);
            batch.extend(
                lowest.filter(|plan| drawn.insert(plan.clone())).take(DRAWN_FROM_EACH_POOL),
            );
        }
        batch.truncate(runs_left.try_into().unwrap_or(usize::MAX));
        batch
    }
}
