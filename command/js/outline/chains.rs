//! Finds the pool jobs that need not be made late, because a later job of the same call can be.
//!
//! A call such as `writeFile` is a chain of jobs: open, write, close. That of `rm` branches and joins
//! again. The script sees only the end of the last job. A late earlier job moves that end, and a late
//! last job can move it to all the same places for no more jitter. The two differ only in when the
//! jobs take effect, and in which polls find nothing to do. So one stands for the other if, while the
//! chain lasts, nothing else uses its files and nothing depends on the time or the number of polls.
//!
//! That must hold in every run of a search, since another order may do other things.

use phaseloop::phases::simulation::{FREE_POLLS, POOL_THREADS, Use};
use rustc_hash::FxHashMap;

use super::{Action, Callback, Number, Outline, Reach, Step};

/// One more late job could leave the pool with no free thread, and so hold up all the others.
const MAX_DELAYS: usize = POOL_THREADS - 1;

/// The times of files are whole milliseconds, and a poll or a reading of the clock takes a microsecond.
const POLLS_IN_A_MILLISECOND: u64 = 1000;

/// The steps from the start of a chain's first job to the callback of its last.
type Chain = std::ops::Range<usize>;

/// The points of the jobs that are not the last of their chain. `None` if in this run it could matter
/// which job of a chain is late.
pub(super) fn redundant_points(
    outline: &Outline,
    polls: u64,
    max_delays: usize,
) -> Option<Vec<u64>> {
    let chains = Chains::of(outline)?;
    // Each late chain can add as many polls as it has jobs.
    let most_polls = polls * (max_delays as u64 + 1);
    if max_delays > MAX_DELAYS
        || chains.depend_on_time(&outline.steps, most_polls)
        || chains.share_files(&outline.steps)
    {
        return None;
    }
    let earlier = outline.jobs.iter().filter(|(job, _)| chains.is_before_last[*job as usize]);
    Some(earlier.map(|&(_, point)| point).collect())
}

/// The calls of a run that take more than one job.
struct Chains {
    all: Vec<Chain>,
    /// For each job, by its number: the index of its chain, and whether the chain goes on after it.
    index_of: Vec<Option<usize>>,
    is_before_last: Vec<bool>,
}

impl Chains {
    /// `None` if one does not end, or does more than start jobs.
    fn of(outline: &Outline) -> Option<Self> {
        let steps = &outline.steps;
        let count =
            steps.iter().filter(|step| matches!(step, Step::Act(it) if it.schedules())).count();
        let mut chains = Self {
            all: Vec::new(),
            index_of: vec![None; count],
            is_before_last: vec![false; count],
        };
        // The chain that the running callback is a link of.
        let (mut scheduled_at, mut current) = (Vec::with_capacity(count), None);
        for (at, step) in steps.iter().enumerate() {
            match *step {
                Step::Begin(Callback::Scheduled(job)) if outline.reach_at(at) != Reach::Script => {
                    current = Some(*chains.index_of[job as usize].get_or_insert_with(|| {
                        chains.all.push(scheduled_at[job as usize]..usize::MAX);
                        chains.all.len() - 1
                    }));
                    chains.is_before_last[job as usize] = true;
                }
                Step::Begin(callback) => {
                    current = None;
                    if let Callback::Scheduled(job) = callback {
                        chains.chain_of(job).inspect(|&index| chains.all[index].end = at);
                    }
                }
                Step::Act(Action::Job) => {
                    chains.index_of[scheduled_at.len()] = current;
                    scheduled_at.push(at);
                }
                Step::Act(Action::Work | Action::SeeFileTimes | Action::Return(_))
                | Step::Effect(..) => {}
                _ if current.is_some() => return None,
                Step::Act(action) if action.schedules() => scheduled_at.push(at),
                _ => {}
            }
        }
        chains.all.iter().all(|chain| chain.end < usize::MAX).then_some(chains)
    }

    fn depend_on_time(&self, steps: &[Step], most_polls: u64) -> bool {
        let (Some(first), Some(last)) =
            (self.all.iter().map(|it| it.start).min(), self.all.iter().map(|it| it.end).max())
        else {
            return false;
        };
        let can_see_polls = |at| most_polls > FREE_POLLS.into() && at > first;
        let readings = steps.iter().filter(|step| matches!(step, Step::Reading(..))).count();
        steps.iter().enumerate().any(|(at, step)| match step {
            // Even a cleared timer wakes the loop, and an unreferenced immediate runs after any poll.
            Step::Act(Action::Timeout(_) | Action::Interval(_) | Action::SetRef(_, false)) => {
                at < last || can_see_polls(at)
            }
            Step::Reading(..) => self.all.iter().any(|it| it.contains(&at)) || can_see_polls(at),
            Step::Act(Action::SeeFileTimes) => {
                most_polls + readings as u64 >= POLLS_IN_A_MILLISECOND && at > first
            }
            _ => false,
        })
    }

    fn share_files(&self, steps: &[Step]) -> bool {
        let mut users = FxHashMap::<u64, Vec<(usize, Option<usize>, Use)>>::default();
        for (at, step) in steps.iter().enumerate() {
            let (chain, uses) = match step {
                Step::Effect(job, uses, _) => (self.chain_of(*job), uses),
                Step::Call(uses, _) => (None, uses),
                _ => continue,
            };
            for &(resource, kind) in uses {
                users.entry(resource).or_default().push((at, chain, kind));
            }
        }
        let is_during =
            |at, chain: Option<usize>| chain.is_some_and(|it| self.all[it].contains(&at));
        users.values().any(|users| {
            users.iter().filter(|user| user.2 != Use::Read).any(|&(at, chain, kind)| {
                users.iter().any(|&(other_at, other_chain, other_kind)| {
                    chain != other_chain
                        && kind.conflicts_with(other_kind)
                        && (is_during(at, other_chain) || is_during(other_at, chain))
                })
            })
        })
    }

    fn chain_of(&self, job: Number) -> Option<usize> {
        self.index_of[job as usize]
    }
}
