//! Replay tokens. Users keep these, so every version has to stay readable: see `docs/formats.md`.

use std::fmt;

use data_encoding::BASE32_DNSSEC as BASE32;

use crate::phases::simulation::{self, Delay, Part, Plan};

const SIMULATED: Format = Format { letter: 'v', version: simulation::VERSION };
/// From version 2, the low two bits of an amount are an index into this.
const PARTS: [Part; 3] = [Part::Whole, Part::Callback, Part::Fraction];
const CHECKSUM_BYTES: usize = 2;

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
        f.write_str(match self {
            Self::Damaged => "the replay token is damaged: copy it again, whole",
            Self::UnknownVersion => "the replay token comes from a later release of phaseloop",
            Self::OtherProgram => {
                "the replay token is for another script, or for this one with other text or arguments"
            }
        })
    }
}

impl std::error::Error for TokenError {}

/// A kind of token, and its latest version. A token is `<letter><version>-`, and then in base 32
/// a header, a list of numbers and a checksum.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Format {
    pub letter: char,
    pub version: u32,
}

impl Format {
    /// No number may have more than 49 bits.
    pub fn encode(self, header: &[u8], numbers: impl IntoIterator<Item = u64>) -> String {
        let mut bytes = header.to_vec();
        numbers.into_iter().for_each(|number| push_varint(&mut bytes, number));
        bytes.extend(checksum(&bytes));
        format!("{}{}-{}", self.letter, self.version, BASE32.encode(&bytes))
    }

    /// Also returns the token's version, which may be an earlier one.
    pub fn decode<const HEADER: usize>(
        self,
        token: &str,
    ) -> Result<(u32, [u8; HEADER], Vec<u64>), TokenError> {
        let (prefix, text) = token.trim().split_once('-').ok_or(TokenError::Damaged)?;
        match prefix.strip_prefix(self.letter).and_then(|number| number.parse::<u32>().ok()) {
            Some(version) if version > self.version => Err(TokenError::UnknownVersion),
            Some(version @ 1..) => {
                let (header, numbers) = unpack(text).ok_or(TokenError::Damaged)?;
                Ok((version, header, numbers))
            }
            _ => Err(TokenError::Damaged),
        }
    }
}

/// The token that stands for `plan` in the program with this fingerprint.
pub fn encode(&Plan { version, ref delays, .. }: &Plan, fingerprint: u32) -> String {
    let numbers = delays.iter().flat_map(|&Delay { point, amount, part }| {
        [point, if version == 1 { amount } else { amount << 2 | part as u64 }]
    });
    Format { version, ..SIMULATED }.encode(&fingerprint.to_le_bytes(), numbers)
}

/// The plan in `token`, if it was made for the program with this fingerprint.
pub fn decode(token: &str, fingerprint: u32) -> Result<Plan, TokenError> {
    let (version, made_for, numbers) = SIMULATED.decode(token)?;
    let (pairs, []) = numbers.as_chunks() else { return Err(TokenError::Damaged) };
    if u32::from_le_bytes(made_for) != fingerprint {
        return Err(TokenError::OtherProgram);
    }
    let delay = |&[point, number]: &[u64; 2]| {
        let (amount, part) = if version == 1 { (number, 0) } else { (number >> 2, number & 3) };
        Some(Delay { point, amount, part: *PARTS.get(part as usize)? })
    };
    let delays = pairs.iter().map(delay).collect::<Option<_>>().ok_or(TokenError::Damaged)?;
    Ok(Plan { version, delays, ..Plan::default() })
}

fn unpack<const HEADER: usize>(text: &str) -> Option<([u8; HEADER], Vec<u64>)> {
    let bytes = BASE32.decode(text.as_bytes()).ok()?;
    let (body, _) = bytes.split_last_chunk().filter(|(body, sum)| checksum(body) == **sum)?;
    let (header, mut rest) = body.split_first_chunk()?;
    let mut numbers = Vec::new();
    while !rest.is_empty() {
        numbers.push(take_varint(&mut rest)?);
    }
    Some((*header, numbers))
}

fn checksum(bytes: &[u8]) -> [u8; CHECKSUM_BYTES] {
    (crc32fast::hash(bytes) as u16).to_le_bytes()
}

/// Seven bits a byte, lowest first; the eighth says that more follow.
fn push_varint(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

/// Reads at most 49 bits. No run has that many points, and such an amount cannot overflow the clock.
fn take_varint(bytes: &mut &[u8]) -> Option<u64> {
    let length = bytes.iter().take(7).position(|byte| byte & 0x80 == 0)? + 1;
    let digits = bytes.split_off(..length)?;
    Some(digits.iter().rev().fold(0, |number, byte| number << 7 | u64::from(byte & 0x7f)))
}
