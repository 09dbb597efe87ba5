//! The virtual time that a script's own work takes.

use crate::clock::real;
use crate::libc::{CLOCK_MONOTONIC, CLOCK_THREAD_CPUTIME_ID};
use crate::loop_thread::LoopThread;
use crate::points::Series;
use crate::protocol::{MILLISECOND, Nanos, Pace, costs};

/// What a loop thread has done since its last poll.
#[derive(Default)]
pub struct Readings {
    count: u64,
    /// CPU time that the virtual clock has not accounted for.
    uncounted_work: Nanos,
    /// The real clock and the thread's CPU time, when the latter was last read.
    last_check: (Nanos, Nanos),
}

impl Readings {
    pub fn reset(&mut self) {
        (self.count, self.uncounted_work) = (0, 0);
    }
}

impl LoopThread {
    pub fn read_by_script(&mut self, series: Series) {
        self.readings.count += 1;
        self.count_work();
        let is_busy_wait = self.readings.count > costs::BUSY_WAIT_READINGS;
        if !is_busy_wait {
            self.stall_before_reading(series);
        }
        let takes = if is_busy_wait { costs::BUSY_WAIT_READING } else { costs::READING };
        self.process.memory.now.add(takes);
        self.readings.uncounted_work = self.readings.uncounted_work.saturating_sub(takes);
        self.yield_if_time_is_up();
    }

    /// Lets the clock keep up with the thread's CPU time, where the pace says so. It also does
    /// that for a busy-wait that computes a lot between readings, which would otherwise take ages.
    pub fn count_work(&mut self) {
        let counts_long_work = self.process.memory.pace() == Pace::CountsLongWork;
        let readings = &mut self.readings;
        if !counts_long_work && readings.count == 0 {
            return;
        }
        // The real clock is much cheaper to read than the CPU time.
        let real_now = real(CLOCK_MONOTONIC);
        if real_now - readings.last_check.0 < MILLISECOND {
            return;
        }
        let cpu_time = real(CLOCK_THREAD_CPUTIME_ID);
        let (last_real, last_cpu_time) =
            std::mem::replace(&mut readings.last_check, (real_now, cpu_time));
        let is_first = last_real == 0 || (readings.count == 1 && !counts_long_work);
        let work = if is_first { 0 } else { cpu_time - last_cpu_time };
        readings.uncounted_work += work;
        let is_slow_busy_wait = costs::is_slow_busy_wait(readings.count, readings.uncounted_work);
        if is_slow_busy_wait || (counts_long_work && work >= costs::LONG_WORK) {
            self.process.memory.now.add(work.div_ceil(MILLISECOND) * MILLISECOND);
        }
    }
}
