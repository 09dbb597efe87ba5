//! The virtual time that a script's own work takes.
//!
//! CPU time differs in every run, so it does not move the clock. One run measures each stretch of
//! work between two points, and the plans of later runs say how long each is to take.

use crate::clock::real;
use crate::libc::{CLOCK_MONOTONIC, CLOCK_THREAD_CPUTIME_ID};
use crate::loop_thread::LoopThread;
use crate::points::Series;
use crate::protocol::{Event, Key, MILLISECOND, Nanos, Pace, RunMemory, Scope, costs};

/// The work that a thread has done since it last reported a stretch.
#[derive(Default)]
pub struct Stretch {
    length: Nanos,
    /// The thread's CPU time when that was last added to.
    cpu_time: Nanos,
}

impl Stretch {
    pub fn add(&mut self, latency: Nanos) {
        self.length += latency;
    }

    fn add_cpu_time(&mut self) -> Nanos {
        let now = real(CLOCK_THREAD_CPUTIME_ID);
        self.length += now - std::mem::replace(&mut self.cpu_time, now);
        self.length
    }
}

pub fn is_measured(memory: &RunMemory) -> bool {
    memory.readings_to_locate.get() > 0
}

/// The number that the plan holds under `key`.
pub fn planned(memory: &RunMemory, key: Key) -> Option<Nanos> {
    // No test is late by this, so it is put down to none.
    memory.take_delay(key, Scope::MAX, 0).map(|entry| entry.amount)
}

/// `hunt` reads it in `run/results.rs`.
pub fn report(memory: &RunMemory, thread: u64, json: String) {
    let (time, real_time) = (memory.now.get(), real(CLOCK_MONOTONIC));
    memory.record(&Event::Report { thread, time, real_time, json });
}

/// What a loop thread has done since its last poll.
#[derive(Default)]
pub struct Readings {
    count: u64,
    /// CPU time that the virtual clock has not accounted for.
    uncounted_work: Nanos,
    /// The real clock and the thread's CPU time, when the latter was last read.
    last_check: (Nanos, Nanos),
    /// A busy-wait takes as long on any machine, so its stretch is not work.
    is_in_busy_wait: bool,
    pub stretch: Stretch,
    /// Whether the work of the current test takes time, so that its clock may tick anywhere.
    pub has_planned_work: bool,
}

impl Readings {
    /// The thread polls, starts a test or sets a timer, none of which a busy-wait does.
    pub fn reset(&mut self) {
        (self.count, self.uncounted_work) = (0, 0);
    }
}

impl LoopThread {
    /// Ends the stretch of work before the point `key`, and lets its planned time pass.
    pub fn end_stretch(&mut self, key: Key, scope: Scope) {
        let (memory, key) = (self.process.memory, key.of_work());
        if is_measured(memory) && self.readings.stretch.add_cpu_time() >= costs::SHORTEST_STRETCH {
            let (key, length) = (key.portable, std::mem::take(&mut self.readings.stretch.length));
            if !std::mem::take(&mut self.readings.is_in_busy_wait) {
                let json =
                    format!(r#"{{"type":"work","id":{scope},"key":{key},"length":{length}}}"#);
                report(memory, self.number, json);
            }
        }
        if let Some(length) = planned(memory, key) {
            self.readings.has_planned_work = true;
            self.sleep_until(self.now() + length);
        }
    }

    /// Keeps our own overhead out of the script's work.
    pub fn unmeasured<T>(&mut self, action: impl FnOnce(&mut Self) -> T) -> T {
        if !is_measured(self.process.memory) {
            return action(self);
        }
        let length = self.readings.stretch.add_cpu_time();
        let result = action(self);
        self.readings.stretch = Stretch { length, cpu_time: real(CLOCK_THREAD_CPUTIME_ID) };
        result
    }

    pub fn read_by_script(&mut self, series: Series) {
        self.readings.count += 1;
        self.count_work();
        let is_busy_wait = self.readings.count > costs::BUSY_WAIT_READINGS;
        if is_busy_wait {
            self.readings.is_in_busy_wait = true;
        } else {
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
