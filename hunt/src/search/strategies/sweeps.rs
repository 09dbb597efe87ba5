//! Plans that make many points of a test late in one way, such as the callback of every file job.

use std::collections::HashSet;

use super::call_sites::has_call_site;
use super::{Bounds, Plan, Style};
use crate::protocol::{ALMOST_A_TICK, Event, Kind, MICROSECOND, Nanos, Part};
use crate::run::{Delay, RunLog};
use crate::search::amounts;
use crate::search::candidates::Candidate;
use crate::search::owners::Owner;

/// The rank of each sweep.
const FIRST_READINGS: u32 = 1;
const EARLY_TIMERS: u32 = 1;
pub const HIDDEN: u32 = 2;
const LATE_TIMERS: u32 = 3;
const PARTS_OF_JOBS: u32 = 4;
const UNCLEAR_IO: u32 = 5;
const LATER_OCCURRENCES: u32 = 6;
const PAST_NEXT_TIMER: u32 = 7;
const OVERLAPPING: u32 = 8;
const READINGS: u32 = 9;

/// A sweep of more points is spread evenly over them.
const MAX_PLANS_PER_SWEEP: usize = 16;
/// Neighbouring delays that overlap would cancel each other out, so a plan takes every third.
const STRIDE: usize = 3;

pub struct Sweeps {
    pub bounds: Bounds,
    pub per_plan: usize,
}

impl Sweeps {
    pub fn all(&self, candidates: &[Candidate], log: &RunLog) -> Vec<Plan> {
        let longest = self.bounds.longest;
        let sweep = |applies: &dyn Fn(&Candidate) -> bool, amount: Nanos, part| {
            Vec::from_iter(
                candidates.iter().filter(|it| applies(it)).map(|it| it.late_by(amount, part)),
            )
        };
        let whole = |applies: &dyn Fn(&Candidate) -> bool| sweep(applies, longest, Part::Whole);
        let mut sites = HashSet::new();
        let firsts = candidates.iter().filter(|it| sites.insert(it.call_site));
        let firsts = HashSet::<usize>::from_iter(firsts.map(|it| it.index));
        let is_first = |it: &Candidate| firsts.contains(&it.index);
        let is_users = |it: &Candidate| it.owner == Owner::User;
        let is_users_io = |it: &Candidate| is_users(it) && !it.kind.is_stall();
        let is_file_job = |it: &Candidate| is_users(it) && it.is_file_job && is_first(it);
        let is_repeat = |it: &Candidate| has_call_site(it) && !is_first(it);
        let past_next_timer =
            candidates.iter().filter(|it| is_users_io(it) && is_first(it)).filter_map(|it| {
                let amount =
                    amounts::past_next_timer(log, it.key).filter(|&amount| amount < longest)?;
                Some(it.late_by(amount, Part::Whole))
            });

        let one_at_a_time = [
            (LATE_TIMERS, whole(&|it| is_users(it) && it.kind == Kind::TimerPass)),
            (PARTS_OF_JOBS, sweep(&is_file_job, longest, Part::Callback)),
            (UNCLEAR_IO, whole(&|it| !is_users(it) && !it.kind.is_stall())),
            (LATER_OCCURRENCES, whole(&|it| is_repeat(it) && !it.kind.is_stall())),
            (LATER_OCCURRENCES, whole(&|it| is_repeat(it) && it.kind.is_stall())),
            (PAST_NEXT_TIMER, past_next_timer.collect()),
            (READINGS, whole(&|it| is_users(it) && it.kind == Kind::Reading)),
        ];
        let [wakings, readings] = early_timers(candidates);
        let together = [
            (EARLY_TIMERS, wakings, 2),
            (LATE_TIMERS, readings, 2),
            (PARTS_OF_JOBS, sweep(&is_file_job, MICROSECOND, Part::Submitter), 1),
            (OVERLAPPING, whole(&is_users_io), STRIDE),
        ];
        let one_at_a_time =
            one_at_a_time.iter().flat_map(|(rank, delays)| self.in_turn(*rank, delays));
        let together =
            together.iter().flat_map(|(rank, delays, stride)| self.apart(*rank, delays, *stride));
        // A missed deadline is likelier than an early timer, and often fails at the same line.
        let first_readings = whole(&|it| is_users(it) && it.kind == Kind::Reading && is_first(it));
        let first_readings = self.in_turn(FIRST_READINGS, &first_readings).into_iter().take(1);
        first_readings.chain(together).chain(one_at_a_time).collect()
    }

    pub fn in_turn(&self, rank: u32, delays: &[Delay]) -> Vec<Plan> {
        let step = delays.len().div_ceil(self.per_plan.saturating_mul(MAX_PLANS_PER_SWEEP)).max(1);
        let spread = Vec::from_iter(delays.iter().copied().step_by(step));
        let plan =
            |delays: &[Delay]| Plan { rank, delays: delays.into(), style: Style::OneAtATime };
        spread.chunks(self.fitting(delays)).map(plan).collect()
    }

    fn apart(&self, rank: u32, delays: &[Delay], stride: usize) -> Vec<Plan> {
        let stride = stride.max(delays.len().div_ceil(self.fitting(delays)));
        let plan = |start| {
            let delays = delays.iter().copied().skip(start).step_by(stride).collect();
            Plan { rank, delays, style: Style::Together }
        };
        (0..stride.min(delays.len()).min(MAX_PLANS_PER_SWEEP)).map(plan).collect()
    }

    /// How many of `delays` one plan can have.
    fn fitting(&self, delays: &[Delay]) -> usize {
        let longest = delays.iter().map(|delay| delay.lateness.amount).max().unwrap_or(1);
        let wanted = if longest <= ALMOST_A_TICK { usize::MAX } else { self.per_plan };
        wanted.min((self.bounds.total / longest) as usize).max(1)
    }
}

/// A script that reads its clock late in a millisecond sees the timer that it then sets end early.
/// These stalls bring that about: as the test wakes up before the two, and at the reading itself.
fn early_timers(candidates: &[Candidate]) -> [Vec<Delay>; 2] {
    let (mut waking, mut reading, mut found) = (None, None, [Vec::new(), Vec::new()]);
    let reads_clock = candidates.iter().any(|it| it.kind == Kind::Reading);
    for candidate in candidates.iter().filter(|_| reads_clock) {
        let stall = Some(candidate.late_by(ALMOST_A_TICK, Part::Whole));
        match candidate.kind {
            Kind::TimerPass if candidate.is_waking => (waking, reading) = (stall, None),
            Kind::Reading => reading = reading.or(stall),
            Kind::TimerStart => {
                found[0].extend(waking.take());
                found[1].extend(reading.take());
            }
            _ => {}
        }
    }
    found
}

/// Whether anything else happened in the test while `delay` lasted. If so, the test went on from
/// another state than usual, which may have hidden what its later delays would show.
pub fn has_changed_order(log: &RunLog, delay: Delay) -> bool {
    let Some((start, late)) = log.find(delay.key.exact) else { return false };
    let is_own = |key| {
        log.find(key).is_some_and(|(index, point)| point.scope == delay.scope && index != start)
    };
    let held_up = delay.kind.is_stall();
    log.during(delay.lasting(delay.lateness.amount + if held_up { 10 * MICROSECOND } else { 0 }))
        .any(|(_, event, _)| match *event {
            Event::Arrival { key, .. } => is_own(key),
            Event::TimersFire { thread, .. } => thread == late.thread,
            _ => false,
        })
}
