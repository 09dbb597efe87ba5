//! The memory that `hunt` and every process of a run share.
//!
//! It holds only atomics, and all zeros is its empty state. So any process may map it, and
//! whatever one of them writes cannot make the others unsound. Untouched pages cost nothing.

use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicU8, AtomicU64};

use super::file_changers::FileChangers;
use super::file_times::FileTimes;
use super::peers::Peers;
use super::table::Table;
use super::{Event, Key, Lateness, Nanos, Scope, mix};

const TABLE_SLOTS: usize = 1 << 19;
const LOG_WORDS: usize = 32 << 20;
/// The end of the log is kept for the tests' verdicts and for the delays that were taken.
const RESERVED_LOG_WORDS: usize = 2 << 20;

/// How the virtual clock relates to the real one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pace {
    /// Computing takes no time, and a wait is skipped.
    #[default]
    Instant,
    /// The same, but a long stretch of computing takes as long as it really does.
    CountsLongWork,
    /// The virtual clock is never behind the real one, and no wait is skipped.
    Real,
}

impl Pace {
    pub fn from_number(number: u64) -> Option<Self> {
        [Self::Instant, Self::CountsLongWork, Self::Real].get(number as usize).copied()
    }
}

#[repr(transparent)]
pub struct Number(AtomicU64);

impl Number {
    pub fn get(&self) -> u64 {
        self.0.load(SeqCst)
    }

    pub fn set(&self, value: u64) {
        self.0.store(value, SeqCst);
    }

    /// Returns the value before.
    pub fn add(&self, amount: u64) -> u64 {
        self.0.fetch_add(amount, SeqCst)
    }

    pub fn raise_to(&self, value: u64) {
        self.0.fetch_max(value, SeqCst);
    }

    /// Returns the value after.
    pub fn set_if_zero(&self, value: u64) -> u64 {
        self.0.compare_exchange(0, value, SeqCst, SeqCst).err().unwrap_or(value)
    }

    pub fn take(&self) -> u64 {
        self.0.swap(0, SeqCst)
    }
}

/// Set once, by `hunt`. Longer text is cut.
#[repr(transparent)]
pub struct Text<const LENGTH: usize>([AtomicU8; LENGTH]);

impl<const LENGTH: usize> Text<LENGTH> {
    pub fn get(&self) -> String {
        let bytes = self.0.iter().map(|byte| byte.load(Relaxed)).take_while(|&byte| byte != 0);
        String::from_utf8_lossy(&Vec::from_iter(bytes)).into_owned()
    }

    pub fn set(&self, text: &str) {
        self.0.iter().zip(text.bytes()).for_each(|(slot, byte)| slot.store(byte, Relaxed));
    }
}

#[repr(C)]
pub struct RunMemory {
    pub now: Number,
    /// What the virtual monotonic clock and the virtual date show when `now` is zero.
    pub monotonic_base: Number,
    pub date_base: Number,
    /// The real monotonic clock as the run began.
    pub real_start: Number,
    /// The version of the model, which an old token sets back.
    pub model: Number,
    pub pace: Number,
    /// For `Math.random`.
    pub seed: Number,
    pub has_plan: Number,
    /// For how many readings of the clock in each test to find out the line, which is slow.
    pub readings_to_locate: Number,
    /// Whether the run is to describe a finding, and so logs more.
    pub is_describing: Number,
    pub is_first_run: Number,
    /// Whether the processes that tests start tell which modules they load.
    pub reports_loads: Number,
    pub thread_count: Number,
    pub peers: Peers,
    pub file_times: FileTimes,
    pub file_changers: FileChangers,
    pub socket_name: Text<64>,
    pub library_path: Text<64>,
    /// The script that each Node is to load first, if any.
    pub script_path: Text<64>,
    /// The folder in which the command was started.
    pub project_folder: Text<2048>,
    /// For that script, as JSON.
    pub script_settings: Text<{ 4 << 20 }>,
    log_length: Number,
    table: Table<TABLE_SLOTS>,
    log: [Number; LOG_WORDS],
}

/// The separate maps that share the one hash table.
#[derive(Clone, Copy)]
enum Map {
    Plan,
    Occurrences,
    Members,
    LateUntil,
    OpenScopes,
}

impl RunMemory {
    pub fn pace(&self) -> Pace {
        Pace::from_number(self.pace.get()).unwrap_or_default()
    }

    /// Whether the run replays an `h1-` token, which knows fewer hooks and points.
    pub fn is_first_model(&self) -> bool {
        self.model.get() == 1
    }

    fn slot(&self, map: Map, key: u64, may_insert: bool) -> Option<&Number> {
        self.table.slot(mix(map as u64, key), may_insert)
    }

    /// `key` is either half of a [`Key`]. Unless it `may_overlap`, the delay is left out if another
    /// one in the same test has not ended yet.
    pub fn plan(&self, key: u64, lateness: Lateness, may_overlap: bool) {
        self.has_plan.set(1);
        let entry = lateness.to_number() << 1 | u64::from(may_overlap);
        self.slot(Map::Plan, key, true).inspect(|slot| slot.set(entry));
    }

    fn plan_entry(&self, key: Key) -> Option<u64> {
        let find = |key| self.slot(Map::Plan, key, false);
        (self.has_plan.get() != 0)
            .then(|| find(key.exact).or_else(|| find(key.portable)))?
            .map(Number::get)
    }

    pub fn is_planned(&self, key: Key) -> bool {
        self.plan_entry(key).is_some()
    }

    /// What the plan does at a point that `scope` has just reached.
    pub fn take_delay(&self, key: Key, scope: Scope, now: Nanos) -> Option<Lateness> {
        let entry = self.plan_entry(key)?;
        let (lateness, may_overlap) = (Lateness::from_number(entry >> 1)?, entry & 1 != 0);
        let late_until = self.slot(Map::LateUntil, scope, true)?;
        (may_overlap || late_until.get() <= now).then(|| {
            late_until.raise_to(now + lateness.amount);
            lateness
        })
    }

    /// Tells the children of `thread` which of its tests is running, or zero if several are.
    pub fn set_open_scope(&self, thread: u64, scope: Scope) {
        self.slot(Map::OpenScopes, thread, true).inspect(|slot| slot.set(scope));
    }

    pub fn open_scope(&self, thread: u64) -> Option<Scope> {
        self.slot(Map::OpenScopes, thread, false).map(Number::get).filter(|&scope| scope != 0)
    }

    /// Names the next occurrence of `class`, counting over all processes.
    pub fn next_occurrence(&self, class: Key) -> Key {
        let count = |key| self.slot(Map::Occurrences, key, true).map_or(0, |slot| slot.add(1));
        class.join(Key { exact: count(class.exact), portable: count(class.portable) })
    }

    /// A set for facts that every process must know, such as which ports are the command's own.
    pub fn set_member(&self, member: u64, is_member: bool) {
        self.slot(Map::Members, member, is_member).inspect(|slot| slot.set(is_member.into()));
    }

    pub fn is_member(&self, member: u64) -> bool {
        self.slot(Map::Members, member, false).is_some_and(|slot| slot.get() != 0)
    }

    pub fn record(&self, event: &Event) {
        let is_vital = match event {
            Event::Point(point) => point.lateness.is_some(),
            other => matches!(
                other,
                Event::Report { .. } | Event::Thread { .. } | Event::OutsideContact { .. }
            ),
        };
        if self.is_log_full() && !is_vital {
            return;
        }
        let words = event.encode();
        let start = self.log_length.add(words.len() as u64 + 1) as usize;
        let Some([length, body @ ..]) = self.log.get(start..=start + words.len()) else { return };
        length.0.store(words.len() as u64, Relaxed);
        body.iter().zip(words).for_each(|(slot, word)| slot.0.store(word, Relaxed));
    }

    pub fn is_log_full(&self) -> bool {
        self.log_length.get() as usize > LOG_WORDS - RESERVED_LOG_WORDS
    }

    pub fn is_table_full(&self) -> bool {
        self.table.is_full() || self.file_times.is_full()
    }

    pub fn events(&self) -> impl Iterator<Item = Event> {
        let mut rest = &self.log[..LOG_WORDS.min(self.log_length.get() as usize)];
        let bodies = std::iter::from_fn(move || {
            let length = rest.split_off_first()?.get() as usize;
            rest.split_off(..length)
        });
        bodies.filter_map(|body| Event::decode(&mut body.iter().map(Number::get)))
    }
}
