//! A faster or a slower machine: the work that a run has measured, in a multiple of its time.

use std::rc::Rc;

use crate::protocol::{Kind, MICROSECOND, MILLISECOND, Nanos, Scope};
use crate::run::{Run, Work};
use crate::search::owners::is_runners;
use crate::search::suite::Suite;

/// A test's work is joined into at most this many stretches, and into fewer for a short token.
const MOST_STRETCHES: usize = 128;
const STRETCHES_IN_A_SHORT_TOKEN: usize = 12;
/// Less extra time than this is left to the stalls, which name the place where it matters.
const LEAST_EXTRA_TIME: Nanos = 20 * MILLISECOND;

/// The CPU time of a test's work on this machine.
#[derive(Clone, Default)]
pub struct Profile {
    stretches: Vec<Work>,
    jobs: Vec<Work>,
}

/// Joins neighbours, so that about `most` are left and each still ends at one of the points.
fn joined(stretches: &[Work], most: usize) -> Vec<Work> {
    if stretches.len() <= most {
        return stretches.to_vec();
    }
    let share = stretches.iter().map(|it| it.length).sum::<Nanos>() / most as u64;
    let (mut length, mut joined) = (0, Vec::new());
    for (index, stretch) in stretches.iter().enumerate() {
        length += stretch.length;
        if length >= share || index + 1 == stretches.len() {
            joined.push(Work { key: stretch.key, length: std::mem::take(&mut length) });
        }
    }
    joined
}

/// Of all that `id` has waited for in `run`: itself, its subtests, and the tests that share its loop.
pub fn profile(run: &Run, id: Scope, suite: &Suite) -> Profile {
    let outer = if suite.is_concurrent(id) { suite.file_of(id) } else { id };
    let mut profile = Profile::default();
    for activity in suite.inside(outer).filter_map(|id| run.results.activities.get(&id)) {
        profile.stretches.extend(joined(&activity.stretches, MOST_STRETCHES));
        let jobs = activity.jobs.iter();
        profile.jobs.extend(jobs.map(|&(job, cpu_time)| Work { length: cpu_time, ..job }));
    }
    profile
}

/// Whether `id` has a timeout or a deadline that a slower machine could bring it near.
pub fn may_matter(id: Scope, suite: &Suite, slowdown: f64) -> bool {
    let run = &suite.subjects[&id].first_run;
    let extra_time = (profile(run, id, suite).total() as f64 * slowdown) as Nanos;
    let has_deadline = || {
        run.log.points_of(id).any(|point| {
            matches!(point.kind, Kind::TimerStart | Kind::Reading)
                && run.log.site(point.sites.caller).is_some_and(|site| !is_runners(site))
        })
    };
    slowdown > 1.0
        && (extra_time > suite.own_allowance(id)
            || extra_time >= LEAST_EXTRA_TIME && has_deadline())
}

impl Profile {
    pub fn total(&self) -> Nanos {
        self.stretches.iter().chain(&self.jobs).map(|work| work.length).sum()
    }

    pub fn for_short_token(&self) -> Self {
        Self { stretches: joined(&self.stretches, STRETCHES_IN_A_SHORT_TOKEN), ..self.clone() }
    }

    /// In whole microseconds, as a token holds them.
    pub fn times(&self, factor: f64) -> Rc<[Work]> {
        let scaled = |work: &Work| {
            let length = (work.length as f64 * factor) as Nanos / MICROSECOND * MICROSECOND;
            Work { length, ..*work }
        };
        self.stretches.iter().chain(&self.jobs).map(scaled).collect()
    }
}
