//! Replay tokens. Users keep these, so every version has to stay readable: see `docs/formats.md`.

use std::fmt;

use data_encoding::BASE32_DNSSEC as BASE32;

use crate::phases::simulation::Delay;

const VERSION: &str = "v1";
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
            Self::Damaged => "the replay token is damaged: copy it again, whole, from `explore`",
            Self::UnknownVersion => "the replay token comes from a later release of phaseloop",
            Self::OtherProgram => {
                "the replay token is for another script, or for this one with other text or arguments"
            }
        })
    }
}

impl std::error::Error for TokenError {}

/// The token that stands for `delays` in the program with this fingerprint.
pub fn encode(delays: &[Delay], fingerprint: u32) -> String {
    let mut bytes = fingerprint.to_le_bytes().to_vec();
    for number in delays.iter().flat_map(|delay| [delay.point, delay.amount]) {
        push_varint(&mut bytes, number);
    }
    bytes.extend(checksum(&bytes));
    format!("{VERSION}-{}", BASE32.encode(&bytes))
}

/// The delays in `token`, if it was made for the program with this fingerprint.
pub fn decode(token: &str, fingerprint: u32) -> Result<Vec<Delay>, TokenError> {
    let (version, text) = token.trim().split_once('-').ok_or(TokenError::Damaged)?;
    if version != VERSION {
        let is_later = version
            .strip_prefix('v')
            .is_some_and(|number| matches!(number.parse::<u32>(), Ok(2..)));
        return Err(if is_later { TokenError::UnknownVersion } else { TokenError::Damaged });
    }
    let (made_for, delays) = unpack(text).ok_or(TokenError::Damaged)?;
    if made_for == fingerprint { Ok(delays) } else { Err(TokenError::OtherProgram) }
}

fn unpack(text: &str) -> Option<(u32, Vec<Delay>)> {
    let bytes = BASE32.decode(text.as_bytes()).ok()?;
    let (body, _) = bytes.split_last_chunk().filter(|(body, sum)| checksum(body) == **sum)?;
    let (fingerprint, mut rest) = body.split_first_chunk()?;
    let mut delays = Vec::new();
    while !rest.is_empty() {
        delays.push(Delay { point: take_varint(&mut rest)?, amount: take_varint(&mut rest)? });
    }
    Some((u32::from_le_bytes(*fingerprint), delays))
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
