//! `hunt`'s replay tokens. Users keep these, so every version has to stay readable: see
//! `docs/formats.md`.

use std::collections::BTreeSet;

use phaseloop_common::token::{Format, Unreadable};

use crate::protocol::{
    COMMAND, Key, Kind, Lateness, MICROSECOND, MILLISECOND, Nanos, Pace, SECOND, Scope,
};
use crate::run::{DateSetting, Delay, MODEL, Selection, Work};

const LATEST: Format = Format { letter: 'h', version: MODEL };
const PLAIN: u8 = 3;
const KIND_BITS: u32 = 4;
const KIND_BITS_IN_VERSION_1: u32 = 3;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Token {
    pub model: u32,
    /// `None` for a plain run.
    pub pace: Option<Pace>,
    /// `None` stands for a new seed in each run.
    pub seed: Option<u32>,
    /// For a run that never ends, the virtual time at which to give up.
    pub horizon: Option<Nanos>,
    /// The major version of the Node that it was made on.
    pub node: Option<u32>,
    /// The test or file that fails, which is in the selection.
    pub subject: Scope,
    /// `None` if the command is one test.
    pub selection: Option<Selection>,
    pub work: Vec<Work>,
    /// Whether `work` has every long pool job.
    pub has_all_jobs: bool,
    pub date: Option<DateSetting>,
    /// A token keeps only the portable half of each key.
    pub delays: Vec<Delay>,
}

impl Token {
    pub fn longest_delay(&self) -> Nanos {
        self.delays.iter().map(|delay| delay.lateness.amount).max().unwrap_or(0)
    }

    /// In the latest version.
    pub fn encode(&self) -> String {
        let seed = self.seed.map_or(0, |seed| u64::from(seed) + 1);
        let horizon = self.horizon.map_or(0, |horizon| horizon.div_ceil(SECOND));
        let Selection { whole, partly, skipped, .. } = self.selection.clone().unwrap_or_default();
        let subject = whole.iter().chain(&partly).position(|&id| id == self.subject);
        let subject = subject.map_or(0, |index| index as u64 + 1);
        let lists = [whole, partly, skipped].into_iter();
        let lists = lists.flat_map(|list| [list.len() as u64].into_iter().chain(list));
        let delays = self.delays.iter().flat_map(|delay| {
            [delay.key.portable, delay.lateness.to_number() << KIND_BITS | delay.kind as u64]
        });
        let work = self.work.iter().flat_map(|work| [work.key, work.length / MICROSECOND]);
        let work =
            [(self.work.len() as u64) << 1 | u64::from(self.has_all_jobs)].into_iter().chain(work);
        let date = self.date.map_or(vec![0], |DateSetting { at, date, has_other_zone }| {
            vec![(date / MILLISECOND) << 1 | u64::from(has_other_zone), at]
        });
        let start = [seed, horizon, self.node.unwrap_or(0).into(), subject];
        let numbers = start.into_iter().chain(lists).chain(work).chain(date).chain(delays);
        LATEST.encode(&[self.pace.map_or(PLAIN, |pace| pace as u8)], numbers)
    }

    pub fn decode(text: &str) -> Result<Self, Unreadable> {
        let (model, [pace], numbers) = LATEST.decode(text)?;
        Self::from_numbers(model, pace, &numbers).ok_or(Unreadable::Damaged)
    }

    fn from_numbers(model: u32, pace: u8, numbers: &[u64]) -> Option<Self> {
        let (&[seed, horizon], mut rest) = numbers.split_first_chunk()?;
        let mut token = Self {
            model,
            pace: if pace == PLAIN { None } else { Some(Pace::from_number(pace.into())?) },
            seed: seed.checked_sub(1).map(|seed| seed as u32),
            horizon: horizon.checked_mul(SECOND).filter(|&horizon| horizon > 0),
            ..Self::default()
        };
        if model > 1 {
            token.take_tests(&mut rest)?;
            token.take_work(&mut rest)?;
            token.take_date(&mut rest)?;
        }
        let kind_bits = if model == 1 { KIND_BITS_IN_VERSION_1 } else { KIND_BITS };
        let delay = |&[portable, number]: &[u64; 2]| {
            Some(Delay {
                key: Key { exact: 0, portable },
                kind: Kind::from_number(number % (1 << kind_bits))?,
                scope: COMMAND,
                lateness: Lateness::from_number(number >> kind_bits)?,
            })
        };
        let (delays, []) = rest.as_chunks() else { return None };
        Some(Self { delays: delays.iter().map(delay).collect::<Option<_>>()?, ..token })
    }

    fn take_tests(&mut self, numbers: &mut &[u64]) -> Option<()> {
        let (node, subject) = (*numbers.split_off_first()?, *numbers.split_off_first()?);
        let mut list = || {
            let length = *numbers.split_off_first()? as usize;
            Some(BTreeSet::from_iter(numbers.split_off(..length)?.iter().copied()))
        };
        let selection =
            Selection { whole: list()?, partly: list()?, skipped: list()?, ..Selection::default() };
        if let Some(index) = subject.checked_sub(1) {
            self.subject = *selection.whole.iter().chain(&selection.partly).nth(index as usize)?;
        }
        self.node = (node > 0).then_some(node as u32);
        self.selection = Some(selection).filter(|selection| *selection != Selection::default());
        Some(())
    }

    fn take_work(&mut self, numbers: &mut &[u64]) -> Option<()> {
        let first = *numbers.split_off_first()?;
        let (pairs, _) = numbers.split_off(..(first & !1) as usize)?.as_chunks();
        let work = |&[key, length]: &[u64; 2]| {
            Some(Work { key, length: length.checked_mul(MICROSECOND)? })
        };
        (self.work, self.has_all_jobs) =
            (pairs.iter().map(work).collect::<Option<_>>()?, first & 1 != 0);
        Some(())
    }

    fn take_date(&mut self, numbers: &mut &[u64]) -> Option<()> {
        if let first @ 1.. = *numbers.split_off_first()? {
            let (date, at) = ((first >> 1).checked_mul(MILLISECOND)?, *numbers.split_off_first()?);
            self.date = Some(DateSetting { at, date, has_other_zone: first & 1 != 0 });
        }
        Some(())
    }
}
