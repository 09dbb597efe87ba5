//! `hunt`'s replay tokens. Users keep these, so every version has to stay readable: see
//! `docs/formats.md`.

use phaseloop::explore::TokenError;
use phaseloop::internals::explore::TokenFormat;

use super::protocol::{Key, Kind, Lateness, Nanos, Pace, SECOND};
use super::run_log::Delay;

const FORMAT: TokenFormat = TokenFormat { letter: 'h', version: 1 };
const KIND_BITS: u32 = 3;

pub struct Token {
    pub pace: Pace,
    /// `None` stands for a new seed in each run.
    pub seed: Option<u32>,
    /// For a run that never ends, the virtual time at which to give up.
    pub horizon: Option<Nanos>,
    /// A token keeps only the portable half of each key.
    pub delays: Vec<Delay>,
}

impl Token {
    pub fn encode(&self) -> String {
        let seed = self.seed.map_or(0, |seed| u64::from(seed) + 1);
        let horizon = self.horizon.map_or(0, |horizon| horizon.div_ceil(SECOND));
        let delays = self.delays.iter().flat_map(|delay| {
            [delay.key.portable, delay.lateness.to_number() << KIND_BITS | delay.kind as u64]
        });
        FORMAT.encode(&[self.pace as u8], [seed, horizon].into_iter().chain(delays))
    }

    pub fn decode(text: &str) -> Result<Self, TokenError> {
        let (_, [pace], numbers) = FORMAT.decode(text)?;
        Self::from_numbers(pace, &numbers).ok_or(TokenError::Damaged)
    }

    fn from_numbers(pace: u8, numbers: &[u64]) -> Option<Self> {
        let ([[seed, horizon], delays @ ..], []) = numbers.as_chunks() else { return None };
        let delay = |&[portable, number]: &[u64; 2]| {
            Some(Delay {
                key: Key { exact: 0, portable },
                kind: Kind::from_number(number % (1 << KIND_BITS))?,
                lateness: Lateness::from_number(number >> KIND_BITS)?,
            })
        };
        Some(Self {
            pace: Pace::from_number(pace.into())?,
            seed: seed.checked_sub(1).map(|seed| seed as u32),
            horizon: horizon.checked_mul(SECOND).filter(|&horizon| horizon > 0),
            delays: delays.iter().map(delay).collect::<Option<_>>()?,
        })
    }
}
