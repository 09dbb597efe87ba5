//! The encoding of replay tokens. Users keep these, so it must never change: see `docs/formats.md`.

use std::fmt;

use data_encoding::BASE32_DNSSEC as BASE32;

const CHECKSUM_BYTES: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unreadable {
    Damaged,
    UnknownVersion,
}

impl fmt::Display for Unreadable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Damaged => "the replay token is damaged: copy it again, whole",
            Self::UnknownVersion => "the replay token comes from a later release of phaseloop",
        })
    }
}

/// A kind of token, and its latest version. A token is `<letter><version>-`, and then in base 32
/// a header, a list of numbers and a checksum.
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
    ) -> Result<(u32, [u8; HEADER], Vec<u64>), Unreadable> {
        let (prefix, text) = token.trim().split_once('-').ok_or(Unreadable::Damaged)?;
        match prefix.strip_prefix(self.letter).and_then(|number| number.parse::<u32>().ok()) {
            Some(version) if version > self.version => Err(Unreadable::UnknownVersion),
            Some(version @ 1..) => {
                let (header, numbers) = unpack(text).ok_or(Unreadable::Damaged)?;
                Ok((version, header, numbers))
            }
            _ => Err(Unreadable::Damaged),
        }
    }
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
