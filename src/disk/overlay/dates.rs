//! The times of files, which have to agree with the date that the program sees.

use std::collections::BTreeSet;
use std::sync::LazyLock;
use std::time::{Duration, SystemTime};

use phaseloop_phases::simulation::Simulation;

use crate::disk::{NANOS_PER_SECOND, Nanos, Stat};

/// Version 1 of the time model counts from the start of 2025, a millisecond for each change.
const FIRST_COUNTED_TIME: Nanos = 1_735_689_600 * NANOS_PER_SECOND;
const NANOS_PER_MILLISECOND: Nanos = 1_000_000;

/// Read once, so that every run of a search sees the same times.
static REAL_START: LazyLock<Duration> = LazyLock::new(real_date);

fn real_date() -> Duration {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}

fn simulation() -> Option<Simulation> {
    Simulation::current().filter(|simulation| simulation.version() > 1)
}

#[derive(Default)]
pub(super) struct Dates {
    changes: Nanos,
    /// The times that depend on the real date.
    shifted: BTreeSet<Nanos>,
}

impl Dates {
    /// The time to give a change that is made now.
    pub fn next(&mut self) -> Nanos {
        self.changes += 1;
        let Some(simulation) = simulation() else {
            return FIRST_COUNTED_TIME + self.changes * NANOS_PER_MILLISECOND;
        };
        let start = simulation.first_date().unwrap_or(*REAL_START);
        let now = start + simulation.date_file() + simulation.date_offset();
        now.as_millis() as Nanos * NANOS_PER_MILLISECOND
    }

    /// Makes a real file as old on the simulated date as it is on the real one.
    pub fn of_real_file(&mut self, stat: Stat) -> Stat {
        let first_date = simulation().and_then(|simulation| simulation.first_date());
        let shift = |time: Nanos| {
            let Some(first_date) = first_date else { return time };
            let [first_date, start, now] =
                [first_date, *REAL_START, real_date()].map(|date| date.as_nanos() as Nanos);
            // Another program may have changed it since the search began.
            if (start..=now).contains(&time) {
                return first_date;
            }
            self.shifted.insert(first_date + time - start);
            first_date + time - start
        };
        let [modified, changed, created] = [stat.modified, stat.changed, stat.created].map(shift);
        // An earlier run may have changed the real access time by reading, so that time is not used.
        Stat { accessed: modified, modified, changed, created, ..stat }
    }

    /// Whether `time` is that of a real file, give or take the rounding to milliseconds.
    pub fn is_shifted(&self, time: Nanos) -> bool {
        let near = time - NANOS_PER_MILLISECOND + 1..time + NANOS_PER_MILLISECOND;
        self.shifted.range(near).next().is_some()
    }
}
