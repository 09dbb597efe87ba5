//! Moves a run's virtual clock, and marks which real file times belong to each virtual time.

use std::fs::File;
use std::io;
use std::os::unix::fs::MetadataExt;
use std::time::Duration;

use rustix::fs::{Timespec, Timestamps, UTIME_NOW};
use rustix::time::ClockId;

use super::shared_files;
use crate::protocol::{MILLISECOND, Nanos, Pace, RunMemory, SECOND, costs};

pub struct Clock<'a> {
    memory: &'a RunMemory,
    /// A file that is touched to learn what time the kernel puts on files.
    probe: File,
    last_mark: u64,
    marked_millisecond: u64,
}

fn real(clock: ClockId) -> Nanos {
    let time = rustix::time::clock_gettime(clock);
    time.tv_sec as u64 * SECOND + time.tv_nsec as u64
}

impl<'a> Clock<'a> {
    pub fn start(memory: &'a RunMemory, date_offset: Nanos) -> io::Result<Self> {
        let (monotonic, date) = (real(ClockId::Monotonic), real(ClockId::Realtime));
        // Every run starts at the same point of a second, so that its clocks tick over alike.
        let is_real = memory.pace() == Pace::Real;
        let rounded = |time: Nanos| if is_real { time } else { time.next_multiple_of(SECOND) };
        memory.real_start.set(monotonic);
        memory.monotonic_base.set(rounded(monotonic) / MILLISECOND * MILLISECOND);
        memory
            .date_base
            .set(rounded(date) + costs::TICK_OFFSET + if is_real { 0 } else { date_offset });
        let probe = shared_files::create("phaseloop-probe")?;
        let mut clock = Self { memory, probe, last_mark: 0, marked_millisecond: 0 };
        clock.mark(true);
        Ok(clock)
    }

    pub fn is_real(&self) -> bool {
        self.memory.pace() == Pace::Real
    }

    pub fn now(&self) -> Nanos {
        if self.is_real() {
            self.memory.now.raise_to(real(ClockId::Monotonic) - self.memory.real_start.get());
        }
        self.memory.now.get()
    }

    pub fn advance_to(&mut self, time: Nanos) {
        self.memory.now.raise_to(time);
    }

    /// Whether an outside peer has tied the clock to the real date.
    pub fn keeps_real_date(&self) -> bool {
        self.memory.peers.real_date.is_kept()
    }

    /// For such a clock: how long it is until the real date reaches the virtual `time`.
    pub fn real_time_until(&self, time: Nanos) -> Duration {
        Duration::from_nanos(self.memory.real_date_of(time).saturating_sub(real(ClockId::Realtime)))
    }

    /// Moves such a clock on after a wait, but not past `due`, and returns by how much. It moves in
    /// whole milliseconds, so that a peer that answers at once leaves no trace.
    pub fn follow_real_date(&mut self, due: Nanos) -> Duration {
        let (date, now) = (real(ClockId::Realtime), self.now());
        self.memory.peers.real_date.waited_until.set(date);
        let (passed, until_due) =
            (date.saturating_sub(self.memory.real_date_of(now)), due.saturating_sub(now));
        let step = if passed >= until_due { until_due } else { passed / MILLISECOND * MILLISECOND };
        self.advance_to(now + step);
        Duration::from_nanos(step)
    }

    /// Nothing keeps the real time, so no wait is needed.
    pub fn jump_to(&mut self, time: Nanos) {
        self.memory.peers.real_date.free_computing();
        self.advance_to(time);
    }

    /// Programs other than Node do not tell when they change a file.
    pub fn assume_changed_files(&self) {
        self.memory.file_times.has_changed_files.set(1);
    }

    /// Files that are changed from now on get the present virtual time.
    pub fn keep_file_times_in_step(&mut self) {
        if self.now() / MILLISECOND != self.marked_millisecond {
            self.mark(self.memory.file_times.has_changed_files.take() != 0);
        }
    }

    fn mark(&mut self, has_changed_files: bool) {
        let stamp = match has_changed_files {
            true => self.next_file_time(),
            false => real(ClockId::RealtimeCoarse),
        };
        (self.last_mark, self.marked_millisecond) =
            (stamp.max(self.last_mark), self.now() / MILLISECOND);
        self.memory
            .file_times
            .mark(self.last_mark, self.now() + self.memory.peers.real_date.shift());
    }

    /// Later than any file's time so far. Before Linux 6.13 that takes a tick of the kernel's clock.
    fn next_file_time(&self) -> u64 {
        const MAX_TRIES: u32 = 200;
        let before = self.touch_probe();
        for _ in 0..MAX_TRIES {
            match self.touch_probe() {
                stamp if stamp > before => return stamp,
                _ => std::thread::sleep(Duration::from_micros(100)),
            }
        }
        before
    }

    fn touch_probe(&self) -> u64 {
        let now = Timespec { tv_sec: 0, tv_nsec: UTIME_NOW };
        let _ = rustix::fs::futimens(
            &self.probe,
            &Timestamps { last_access: now, last_modification: now },
        );
        let status = self.probe.metadata();
        status.map_or(0, |status| status.mtime() as u64 * SECOND + status.mtime_nsec() as u64)
    }
}
