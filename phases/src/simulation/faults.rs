//! What can go wrong in a simulation, if its plan allows it.

/// Something that a search can make go wrong. `docs/explore.md` states the model.
// Replay tokens hold these numbers, and use 7 for something else.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "internal-serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Fault {
    /// A read from a TCP or Unix socket gets only a part of what was sent. The rest comes later.
    ShortRead = 0,
    /// A TCP or Unix socket takes only a part of a write, and no more until the next poll.
    ShortWrite = 1,
    /// A TCP connection is reset, at a read or a write.
    ConnectionReset = 2,
    /// The disk fills up before or during a write. From then on, a write that makes a file longer
    /// fails with `ENOSPC`.
    DiskFull = 3,
    /// A write to a file fails with `EIO`.
    FailedWrite = 4,
    /// A sync fails with `EIO`. As on Linux, a later sync does not save what this one should have.
    FailedSync = 5,
    /// The process is killed, or the power fails and what was not synced may be lost.
    Crash = 6,
}

impl Fault {
    /// Every fault. Later releases may add more.
    pub const ALL: &[Self] = &[
        Self::ShortRead,
        Self::ShortWrite,
        Self::ConnectionReset,
        Self::DiskFull,
        Self::FailedWrite,
        Self::FailedSync,
        Self::Crash,
    ];
}

/// A set of faults.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "internal-serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Faults(u64);

impl Faults {
    /// The empty set.
    pub const NONE: Self = Self(0);

    /// The set of just these.
    pub fn of(faults: &[Fault]) -> Self {
        Self(faults.iter().fold(0, |bits, &fault| bits | 1 << fault as u8))
    }

    /// `None` if a bit stands for no fault.
    pub fn from_bits(bits: u64) -> Option<Self> {
        (bits & !Self::of(Fault::ALL).0 == 0).then_some(Self(bits))
    }

    /// A bit for each fault, at its number.
    pub fn bits(self) -> u64 {
        self.0
    }

    /// Whether `fault` is among them.
    pub fn contains(self, fault: Fault) -> bool {
        self.0 & 1 << fault as u8 != 0
    }
}

/// The forms of [`Fault::Crash`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Crash {
    /// What was not synced may be lost.
    PowerFailure,
    /// The disk keeps all that was written.
    Kill,
}
