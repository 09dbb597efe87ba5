//! What `hunt` and the preloaded library say to each other. Both sides compile this module.
//!
//! They share a piece of memory for the clock, the plan and the log of a run. Each loop thread
//! also has a socket, on which it asks `hunt` for its next turn.

#![allow(dead_code, unused_imports, reason = "each side uses only its own half")]

#[path = "protocol/costs.rs"]
pub mod costs;
#[path = "protocol/events.rs"]
mod events;
#[path = "protocol/file_changers.rs"]
pub mod file_changers;
#[path = "protocol/file_times.rs"]
mod file_times;
#[path = "protocol/memory.rs"]
mod memory;
#[path = "protocol/peers.rs"]
mod peers;
#[path = "protocol/table.rs"]
mod table;

pub use events::{Event, Frame, Kind, Launch, Point, Site, SiteIds};
pub use memory::{Pace, RunMemory};

/// Virtual time since the run began, or a length of virtual time.
pub type Nanos = u64;

pub const MICROSECOND: Nanos = 1_000;
pub const MILLISECOND: Nanos = 1_000_000;
pub const SECOND: Nanos = 1_000_000_000;
pub const NEVER: Nanos = Nanos::MAX;

/// A stall of this length stands for "until just before the clock ticks over".
pub const ALMOST_A_TICK: Nanos = 900 * MICROSECOND;

/// The environment variable that tells a process where the run's memory is.
pub const MEMORY_VARIABLE: &str = "PHASELOOP_HUNT";

/// The operation of the point at which a Node process starts.
pub const PROCESS_START: &str = "Node process";
/// The operation of the point at which a Node starts any other process.
pub const CHILD_START: &str = "child process";

/// The operation of the point at which a test starts.
pub const TEST_START: &str = "test";

/// `describe.js` names a message between threads by its content, with an id from this one up.
pub const FIRST_MESSAGE_ID: u64 = 1 << 40;

/// Names a test or a test file. The runners' hooks work it out, from paths and names alone.
pub type Scope = u64;
/// The scope of all that is outside any test file.
pub const COMMAND: Scope = 0;

/// How many bits of a [`Key::portable`] go into a replay token.
const PORTABLE_BITS: u32 = 40;

/// Names a point by what it is, so that the same point has the same name in another run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key {
    /// Depends on line numbers, which tells more points apart. The search uses it.
    pub exact: u64,
    /// Depends on files and functions only, so it survives an edit. Tokens use it.
    pub portable: u64,
}

impl Key {
    pub fn is_set(self) -> bool {
        self != Self::default()
    }

    pub fn with(self, value: u64) -> Self {
        self.join(Self { exact: value, portable: value })
    }

    /// Under this key a plan holds how long the thread computes before the point.
    pub fn of_work(self) -> Self {
        self.with(hash("work"))
    }

    /// Under this key a plan holds what the date is as `scope` starts.
    pub fn of_date(scope: Scope) -> Self {
        Self::default().with(scope).with(hash("date"))
    }

    /// A plan has this key if it holds the time of every long pool job.
    pub fn of_all_jobs() -> Self {
        Self::default().with(hash("all jobs"))
    }

    pub fn join(self, other: Self) -> Self {
        let portable = mix(self.portable, other.portable) >> (u64::BITS - PORTABLE_BITS);
        Self { exact: mix(self.exact, other.exact), portable }
    }
}

/// Combines two hashes. Stored tokens depend on it, so it must never change.
pub fn mix(first: u64, second: u64) -> u64 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let sum = (first ^ ODD).wrapping_mul(ODD).rotate_left(29).wrapping_add(second);
    let product = (sum ^ (sum >> 32)).wrapping_mul(ODD);
    product ^ (product >> 31)
}

pub fn hash(text: impl AsRef<[u8]>) -> u64 {
    text.as_ref().iter().fold(0, |sum, &byte| mix(sum, byte.into()))
}

/// How a port that the command has opened is known in [`RunMemory::is_member`].
pub fn port_member(port: u16) -> u64 {
    mix(hash("port"), port.into())
}

/// Which part of a pool job is late. Other points have only one part.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Part {
    Whole,
    /// The job takes effect on time, and only its callback is late.
    Callback,
    /// The loop is held up as it submits the job, so the effect comes before the next statement.
    Submitter,
}

/// What the plan does at a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lateness {
    pub amount: Nanos,
    pub part: Part,
}

impl Lateness {
    /// Never zero. Stored tokens hold this number.
    pub fn to_number(self) -> u64 {
        ((self.amount / MICROSECOND) << 2) | (self.part as u64 + 1)
    }

    pub fn from_number(number: u64) -> Option<Self> {
        let parts = [None, Some(Part::Whole), Some(Part::Callback), Some(Part::Submitter)];
        let part = parts[(number & 3) as usize]?;
        Some(Self { amount: (number >> 2).checked_mul(MICROSECOND)?, part })
    }
}

/// A loop thread has nothing to do. It may attach a descriptor, and then it also wants its turn
/// once that is readable.
#[derive(Clone, Copy, Debug)]
pub struct Wait {
    pub until: Nanos,
    pub thread_id: u32,
    /// Something that it waits for runs on the real clock, so time must not jump.
    pub needs_real_time: bool,
}

/// The answer to a [`Wait`]: the thread may run.
#[derive(Clone, Copy, Debug)]
pub struct Turn {
    /// When another thread wants to run.
    pub until: Nanos,
    pub is_only_thread: bool,
    /// The process has a child that is not a Node, which runs without taking turns.
    pub has_free_children: bool,
}

pub type Message = [u8; 16];

fn pack(time: Nanos, rest: u64) -> Message {
    (u128::from(rest) << 64 | u128::from(time)).to_ne_bytes()
}

fn unpack(message: Message) -> (Nanos, u64) {
    let bits = u128::from_ne_bytes(message);
    (bits as u64, (bits >> 64) as u64)
}

impl Wait {
    pub fn to_message(self) -> Message {
        pack(self.until, u64::from(self.thread_id) << 1 | u64::from(self.needs_real_time))
    }

    pub fn from_message(message: Message) -> Self {
        let (until, rest) = unpack(message);
        Self { until, thread_id: (rest >> 1) as u32, needs_real_time: rest & 1 != 0 }
    }
}

impl Turn {
    pub fn to_message(self) -> Message {
        pack(self.until, u64::from(self.is_only_thread) << 1 | u64::from(self.has_free_children))
    }

    pub fn from_message(message: Message) -> Self {
        let (until, rest) = unpack(message);
        Self { until, is_only_thread: rest & 2 != 0, has_free_children: rest & 1 != 0 }
    }
}
