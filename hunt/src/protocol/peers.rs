//! The part of a run's memory that keeps the virtual clock in step with those who read the real one.

use super::memory::{Number, RunMemory};
use super::{NEVER, Nanos, costs};

/// At one time, in all tests together.
const MAX_LATE_WRITES: usize = 1024;

#[repr(C)]
pub struct Peers {
    /// Whether the command's sockets have talked to each other since no data was last seen in transit.
    pub has_own_traffic: Number,
    /// The virtual and the real time when a connection to an outside peer was last closed. Only the
    /// first model uses it.
    pub last_outside_contact: [Number; 2],
    /// How much longer than they asked the programs other than Node have slept, in real time.
    pub added_sleep: Number,
    pub real_date: RealDate,
    pub late_writes: LateWrites,
}

/// The TCP connections whose latest data is in the kernel, but is not to be read yet.
#[repr(C)]
pub struct LateWrites {
    /// When the last of them arrives.
    end: Number,
    entries: [LateWrite; MAX_LATE_WRITES],
}

#[repr(C)]
pub struct LateWrite {
    connection: Number,
    /// How many bytes have been written from the late write on.
    pub length: Number,
    pub until: Number,
}

impl LateWrites {
    pub fn is_any_pending(&self, now: Nanos) -> bool {
        now < self.end.get()
    }

    pub fn add(&self, connection: u64, now: Nanos, until: Nanos) {
        if let Some(free) = self.entries.iter().find(|entry| entry.until.get() <= now) {
            free.connection.set(connection);
            free.length.set(0);
            free.until.set(until);
            self.end.raise_to(until);
        }
    }

    pub fn pending_on(&self, connection: u64, now: Nanos) -> impl Iterator<Item = &LateWrite> {
        self.entries
            .iter()
            .filter(move |it| it.connection.get() == connection && now < it.until.get())
    }
}

/// Ties the virtual clock to the real date, from the first contact with an outside peer on.
///
/// The virtual time `now` then stands for the real date `origin + now`. Real time that passes goes
/// into one of the two: into `now` if the command waits, and into `origin` if it computes. Neither
/// ever goes back, so no wait is shorter by the peer's clock than by the script's.
#[repr(C)]
pub struct RealDate {
    /// The real date of the first contact, or zero.
    first_contact: Number,
    /// The run's `date_base` at that moment.
    first_base: Number,
    origin: Number,
    /// Once `origin` has reached this, computing takes time. Otherwise a busy command would hold
    /// its timers up without end, while the peer's keys expire.
    latest_origin: Number,
    /// The real date until which the command was last seen to wait with nothing to read.
    pub waited_until: Number,
}

impl RealDate {
    pub fn is_kept(&self) -> bool {
        self.first_contact.get() != 0
    }

    /// How far the date has been moved on since the first contact.
    pub fn shift(&self) -> Nanos {
        self.origin.get().saturating_sub(self.first_base.get())
    }

    pub fn is_computing_limited(&self) -> bool {
        self.latest_origin.get() != NEVER
    }

    /// From now on, only a little computing takes no time.
    pub fn limit_computing(&self) {
        self.latest_origin.set(self.origin.get() + costs::FREE_WORK_BESIDE_PEER);
    }

    pub fn free_computing(&self) {
        self.latest_origin.set(NEVER);
    }
}

/// Each `real` is the real date.
impl RunMemory {
    pub fn start_keeping_real_date(&self, real: Nanos) {
        let (date, base, now) = (&self.peers.real_date, self.date_base.get(), self.now.get());
        if !date.is_kept() {
            let is_far_ahead = base + now > real + costs::LONGEST_WAIT_FOR_DATE;
            date.origin.set(if is_far_ahead { real - now } else { base });
            date.first_base.set(base);
            date.free_computing();
            date.first_contact.set(real);
        }
    }

    /// The real date that the virtual time `time` stands for.
    pub fn real_date_of(&self, time: Nanos) -> Nanos {
        self.peers.real_date.origin.get().saturating_add(time)
    }

    /// Accounts for the real time that the command has spent computing.
    pub fn keep_up_with(&self, real: Nanos) {
        let date = &self.peers.real_date;
        date.origin.raise_to(real.saturating_sub(self.now.get()).min(date.latest_origin.get()));
        self.date_base.raise_to(date.origin.get());
        self.now.raise_to(real.saturating_sub(date.origin.get()));
    }

    /// The date to show for a file that the kernel has stamped with `real`, at the marked `time`.
    pub fn date_of_change(&self, real: Nanos, time: Nanos) -> Nanos {
        let date = &self.peers.real_date;
        match date.first_contact.get() {
            0 => self.date_base.get() + time,
            contact if real < contact => date.first_base.get() + time,
            _ => real.max(date.first_base.get() + time),
        }
    }
}
