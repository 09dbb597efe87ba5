//! The words for a finding that has nothing late.

use super::kinds::{Cause, Occasion};
use crate::protocol::{MILLISECOND, Nanos, SECOND};

fn length(time: Nanos) -> String {
    match time {
        ..MILLISECOND => "under 1 ms".into(),
        _ if time < SECOND / 2 => format!("{} ms", time / MILLISECOND),
        _ => format!("{} s", (time as f64 / SECOND as f64 * 10.0).round() / 10.0),
    }
}

fn slower(factor: f64) -> String {
    match factor > 1.0 {
        true => format!("on a machine {factor} times as slow"),
        false => "if its work takes as long as it did here".into(),
    }
}

impl Cause {
    /// What follows "it fails". `None` for delays.
    pub fn condition(&self) -> Option<String> {
        Some(match self {
            Self::Delays => return None,
            Self::Plain { .. } => "on plain Node, with no help".into(),
            Self::Random => "with other random numbers".into(),
            Self::SlowMachine { factor, .. } => slower(*factor),
            Self::FastMachine { factor: Some(factor) } => {
                format!("on a machine {factor} times as fast")
            }
            Self::FastMachine { factor: None } => "on a machine that is fast enough".into(),
            Self::Date { occasion, .. } => match occasion {
                Occasion::Midnight => "if it runs across midnight",
                Occasion::NewSecond => "if the date's second ticks over while it runs",
                Occasion::EndOfLongMonth => "on the last day of a long month",
                Occasion::EndOfYear => "on the last day of a year",
                Occasion::LeapDay => "on 29 February",
                Occasion::ClocksChange => "at a change of daylight saving time",
            }
            .into(),
        })
    }

    pub fn sentence(&self) -> Option<String> {
        let condition = self.condition()?;
        Some(match *self {
            Self::Plain { failures, runs } => format!(
                "it failed in {failures} of {runs} runs on plain Node, by something that hunt does not control"
            ),
            Self::Random => "it draws numbers from Math.random, and some of them make it fail".into(),
            Self::SlowMachine { work, waits, timeout: Some(timeout), factor }
                if waits + (work as f64 * factor) as Nanos >= timeout =>
            {
                let (takes, timeout) = (length(work + waits), length(timeout));
                format!("it takes {takes} of its {timeout} timeout, and fails {condition}")
            }
            Self::SlowMachine { work, .. } => format!(
                "it works for {} while a timer or a deadline runs, and fails {condition}",
                length(work)
            ),
            Self::FastMachine { .. } => "it relies on time passing while it works, as when two timestamps must differ, or a timer must end late".into(),
            Self::Date { ref date, .. } => {
                format!("it reads the date, and fails {condition}, as in a run from {date}")
            }
            Self::Delays => return None,
        })
    }
}
