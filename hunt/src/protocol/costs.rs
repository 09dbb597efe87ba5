//! The time model: what takes virtual time, and how much. Computing takes what the run's plan says.
//!
//! Stored tokens depend on every figure here. To change one, add a version of the model.

use super::{MICROSECOND, MILLISECOND, Nanos, SECOND};

/// An iteration of a loop, so that "one poll later" is an amount of time.
pub const ITERATION: Nanos = 2 * MICROSECOND;
/// A wait that would end later than this into a millisecond ends at the next whole one. So the
/// small costs of a run never add up to a tick of the clock in the middle of a callback.
pub const MAX_DRIFT: Nanos = MILLISECOND / 4;
/// How far the date is ahead of the loop's clock. The two nearly never tick over together.
pub const TICK_OFFSET: Nanos = 200 * MICROSECOND;

// These four are about what a fast machine needs. A test may rely on their not being instant.
pub const PROCESS_START: Nanos = 25 * MILLISECOND;
pub const PROCESS_END: Nanos = 2 * MILLISECOND;
pub const WORKER_START: Nanos = 10 * MILLISECOND;
/// For the parent.
pub const FORK: Nanos = MILLISECOND;

/// A reading of the clock, so that no two are equal.
pub const READING: Nanos = 20;
/// After this many readings with no poll between them, the script is probably waiting for the
/// clock. Each reading then takes longer, so that the wait ends soon.
pub const BUSY_WAIT_READINGS: u64 = 200;
pub const BUSY_WAIT_READING: Nanos = MICROSECOND;

/// The same for a script that waits for a file, by looking at one path again and again.
pub const BUSY_WAIT_LOOKS: u32 = 100;
pub const BUSY_WAIT_LOOK: Nanos = 10 * MICROSECOND;

/// Where a test's work is measured, a timer and an I/O event each count as this much of it. That is
/// about how late they are on an idle machine, and a slower machine multiplies it.
pub const TIMER_LATENCY: Nanos = 500 * MICROSECOND;
pub const IO_LATENCY: Nanos = 50 * MICROSECOND;
/// Less work than this is added to the thread's next stretch, which keeps the log small.
pub const SHORTEST_STRETCH: Nanos = 250 * MICROSECOND;

/// While an outside peer is connected, this much computing in each test takes no time.
pub const FREE_WORK_BESIDE_PEER: Nanos = 100 * MILLISECOND;
/// An outside peer that takes this long to answer never seems faster than it is.
pub const SLOW_ANSWER: Nanos = 10 * MILLISECOND;
/// If the date is further ahead than this at the first contact with such a peer, it stays ahead.
pub const LONGEST_WAIT_FOR_DATE: Nanos = 120 * SECOND;
/// After the tests, a connection that has been silent for this long no longer needs real time.
pub const SILENCE_AFTER_TESTS: Nanos = 2 * SECOND;

/// Under [`Pace::CountsLongWork`](super::Pace), shorter stretches of computing still take no time.
pub const LONG_WORK: Nanos = 10 * MILLISECOND;
/// A pool job that computes for less than this takes no time.
const LONG_JOB: Nanos = 8 * MILLISECOND;

/// Whether a script that has read the clock this often, and has computed this long meanwhile, is
/// waiting for the clock. Its computing then takes its real time, or the wait would take ages.
pub fn is_slow_busy_wait(readings: u64, work: Nanos) -> bool {
    match readings {
        ..8 => false,
        8..BUSY_WAIT_READINGS => work > 2 * SECOND,
        _ => work > SECOND / 4,
    }
}

/// A long job, such as a password hash, takes 16, 64, 256… ms. The steps are wide so that it takes
/// the same in every run. Where computing takes time, it takes its own.
pub fn pool_job(cpu_time: Nanos, counts_work: bool) -> Nanos {
    match cpu_time / LONG_JOB {
        0 => 0,
        _ if counts_work => cpu_time / MILLISECOND * MILLISECOND,
        multiple => 2 * LONG_JOB * 4_u64.pow(multiple.ilog(4)),
    }
}
