//! The kinds of finding, and what each one's cause holds.

use std::fmt;

use super::Finding;
use crate::protocol::{Kind, Nanos};
pub use crate::search::Occasion;

/// What a test can fail by, the likeliest first. Users rely on the names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Disturbance {
    Plain,
    Random,
    Io,
    Stall,
    SlowMachine,
    FastMachine,
    Date,
    Network,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Cause {
    /// Those of the finding's token.
    Delays,
    /// It has failed in `failures` of so many `runs` on plain Node.
    Plain {
        failures: u32,
        runs: u32,
    },
    Random,
    /// `work` and `waits` are how long it computes and waits on this machine.
    SlowMachine {
        factor: f64,
        work: Nanos,
        waits: Nanos,
        timeout: Option<Nanos>,
    },
    /// With no `factor`, it passes only on the real clock.
    FastMachine {
        factor: Option<f64>,
    },
    Date {
        occasion: Occasion,
        date: String,
    },
}

/// The delay that a finding needs on the real clock, where work takes its real time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Margin {
    /// Nothing is late in it, or there was no time.
    NotTried,
    /// With delays of up to this long.
    NotShown(Nanos),
    Needs(Nanos),
}

impl Disturbance {
    pub const ALL: [Self; 8] = {
        use Disturbance::*;
        [Plain, Io, Stall, SlowMachine, FastMachine, Random, Date, Network]
    };

    pub fn name(self) -> &'static str {
        match self {
            Self::Plain => "plain",
            Self::Io => "io",
            Self::Stall => "stall",
            Self::SlowMachine => "slow-machine",
            Self::FastMachine => "fast-machine",
            Self::Random => "random",
            Self::Date => "date",
            Self::Network => "network",
        }
    }

    /// Of a delay at a point of this kind, which may belong to a TCP or UDP socket.
    pub fn of_delay(kind: Kind, is_network: bool) -> Self {
        match kind {
            Kind::Socket | Kind::Send if is_network => Self::Network,
            _ if kind.is_stall() => Self::Stall,
            _ => Self::Io,
        }
    }
}

impl fmt::Display for Disturbance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl Finding {
    /// With several delays, it is that of the least likely one.
    pub fn kind(&self) -> Disturbance {
        match self.cause {
            Cause::Delays => {
                let late = self.failing.log.points().filter(|(_, point)| point.lateness.is_some());
                let kinds = late.map(|(_, it)| Disturbance::of_delay(it.kind, it.is_network));
                kinds.max().unwrap_or(Disturbance::Io)
            }
            Cause::Plain { .. } => Disturbance::Plain,
            Cause::Random => Disturbance::Random,
            Cause::SlowMachine { .. } => Disturbance::SlowMachine,
            Cause::FastMachine { .. } => Disturbance::FastMachine,
            Cause::Date { .. } => Disturbance::Date,
        }
    }

    /// The less this is, the more often the test is expected to fail so.
    pub fn rarity(&self) -> impl Ord + use<> {
        let (kind, is_shown) = (self.kind(), !matches!(self.margin, Margin::NotShown(_)));
        let need = match (&self.cause, self.margin) {
            (Cause::SlowMachine { factor, .. }, _) => (factor * 10.0) as u64,
            (_, Margin::Needs(margin)) => margin,
            _ => self.token.longest_delay(),
        };
        // A late job is no likelier than a stall of the same length.
        let class = if kind == Disturbance::Stall { Disturbance::Io } else { kind };
        (self.is_ignored, kind == Disturbance::Network, !is_shown, class, need)
    }

    /// Whether it names no cause that one could mend, so that a further search may find a better one.
    pub fn is_vague(&self) -> bool {
        matches!(
            self.cause,
            Cause::Plain { .. } | Cause::FastMachine { .. } | Cause::SlowMachine { .. }
        )
    }
}
