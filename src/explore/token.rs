//! Replay tokens. Users keep these, so every version has to stay readable: see `docs/formats.md`.

use std::fmt;

use phaseloop_common::token::{Format, Unreadable};

use crate::phases::simulation::{self, Delay, Faults, Part, Plan};

/// A token of this version has the time model of version 2, and starts with the set of further
/// points that its plan has: a bit for each fault, and one for file times.
const WITH_MORE_POINTS: u32 = 3;
const FILE_TIMES: u64 = 1 << 7;
const SIMULATED: Format = Format { letter: 'v', version: WITH_MORE_POINTS };
const _: () = assert!(simulation::VERSION == 2, "a new time model needs a new version of token");
/// From version 2, the low two bits of an amount are an index into this.
const PARTS: [Part; 3] = [Part::Whole, Part::Callback, Part::Fraction];

/// Why a replay token was refused.
///
/// ```
/// # use phaseloop::explore::{TokenError, replay};
/// assert_eq!(replay("v1-oops", |_| {}).unwrap_err(), TokenError::Damaged);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TokenError {
    /// It was cut short or mistyped, or is no token at all.
    Damaged,
    /// It comes from a later release.
    UnknownVersion,
    /// It was made for another program, or for this one before it changed.
    OtherProgram,
}

impl fmt::Display for TokenError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Damaged => Unreadable::Damaged.fmt(f),
            Self::UnknownVersion => Unreadable::UnknownVersion.fmt(f),
            Self::OtherProgram => f.write_str(
                "the replay token is for another script, or for this one with other text or arguments",
            ),
        }
    }
}

impl std::error::Error for TokenError {}

/// The token that stands for `plan` in the program with this fingerprint.
pub fn encode(plan: &Plan, fingerprint: u32) -> String {
    let &Plan { version, ref delays, faults, varies_file_times, .. } = plan;
    let numbers = delays.iter().flat_map(|&Delay { point, amount, part }| {
        [point, if version == 1 { amount } else { amount << 2 | part as u64 }]
    });
    let bits = faults.bits() | if varies_file_times { FILE_TIMES } else { 0 };
    let more_points = (bits != 0).then_some(bits);
    let version = if more_points.is_some() { WITH_MORE_POINTS } else { version };
    Format { version, ..SIMULATED }
        .encode(&fingerprint.to_le_bytes(), more_points.into_iter().chain(numbers))
}

/// The plan in `token`, if it was made for the program with this fingerprint.
pub fn decode(token: &str, fingerprint: u32) -> Result<Plan, TokenError> {
    let (version, made_for, numbers) = SIMULATED.decode(token).map_err(|why| match why {
        Unreadable::Damaged => TokenError::Damaged,
        Unreadable::UnknownVersion => TokenError::UnknownVersion,
    })?;
    let (version, bits, numbers) = match (version, &numbers[..]) {
        (WITH_MORE_POINTS, []) => return Err(TokenError::Damaged),
        (WITH_MORE_POINTS, [bits, rest @ ..]) => (simulation::VERSION, *bits, rest),
        (version, all) => (version, 0, all),
    };
    let faults = Faults::from_bits(bits & !FILE_TIMES).ok_or(TokenError::UnknownVersion)?;
    let varies_file_times = bits & FILE_TIMES != 0;
    let (pairs, []) = numbers.as_chunks() else { return Err(TokenError::Damaged) };
    if u32::from_le_bytes(made_for) != fingerprint {
        return Err(TokenError::OtherProgram);
    }
    let delay = |&[point, number]: &[u64; 2]| {
        let (amount, part) = if version == 1 { (number, 0) } else { (number >> 2, number & 3) };
        Some(Delay { point, amount, part: *PARTS.get(part as usize)? })
    };
    let delays = pairs.iter().map(delay).collect::<Option<_>>().ok_or(TokenError::Damaged)?;
    Ok(Plan { version, delays, faults, varies_file_times, ..Plan::default() })
}
