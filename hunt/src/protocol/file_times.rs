//! The part of a run's memory that tells at which virtual time a file was changed.

use super::memory::Number;
use super::table::Table;
use super::{Nanos, mix};

const MAX_MARKS: usize = 1 << 20;

#[repr(C)]
pub struct FileTimes {
    /// Whether a file may have changed since the last mark.
    pub has_changed_files: Number,
    count: Number,
    marks: [[Number; 2]; MAX_MARKS],
    /// The dates that a script has put on files itself.
    explicit_dates: Table<{ 1 << 19 }>,
}

impl FileTimes {
    /// Files stamped by the kernel at `real_date` or later were changed at the virtual time `now`.
    pub fn mark(&self, real_date: u64, now: Nanos) {
        let count = self.count.get() as usize;
        let is_new = count == 0 || self.marks[count - 1][0].get() < real_date;
        let index = if is_new && count < MAX_MARKS { count } else { count - 1 };
        self.marks[index][0].set(real_date);
        self.marks[index][1].set(now);
        self.count.set(index as u64 + 1);
    }

    /// Such a date is a virtual one already. One from before the run is never taken for a real one.
    pub fn note_explicit(&self, date: u64) {
        if self.virtual_time(date).is_some() {
            self.explicit_dates.slot(mix(0, date), true);
        }
    }

    pub fn is_explicit(&self, date: u64) -> bool {
        self.explicit_dates.slot(mix(0, date), false).is_some()
    }

    pub fn is_full(&self) -> bool {
        self.explicit_dates.is_full()
    }

    /// `None` for a file that was changed before the run.
    pub fn virtual_time(&self, real_date: u64) -> Option<Nanos> {
        let marks = self.marks.get(..self.count.get() as usize)?;
        let after = marks.partition_point(|[real, _]| real.get() <= real_date);
        Some(marks[after.checked_sub(1)?][1].get())
    }
}
