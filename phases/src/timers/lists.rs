//! Node's timer store: a first-in first-out list per duration, and the lists in order of expiry.
//!
//! Timers of one duration fall due in the order they were set, so only lists need sorting.

pub(super) mod node10;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::callback::TimerCallback;
use crate::current::LoopId;
use crate::driver::Millis;
use crate::handle::{Key, Table};
use crate::trace;

/// Stands in for the slot before the first timer of a list, and after the last.
const END: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    Once,
    Reusable,
    Interval,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    InList,
    Running,
    Fired,
}

pub(super) struct Entry {
    /// Taken while it runs.
    callback: Option<TimerCallback>,
    deadline: Millis,
    /// What its list is filed under. A timer starts out in the list of its duration.
    list: u32,
    previous: u32,
    next: u32,
    mode: Mode,
    stage: Stage,
    referenced: bool,
}

impl Entry {
    fn keeps_alive(&self) -> bool {
        self.referenced && self.stage != Stage::Fired
    }
}

/// A list's place in the queue. Clearing or refreshing a timer leaves it as it was.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    expiry: Millis,
    sequence: u64,
}

struct List {
    rank: Rank,
    first: u32,
    last: u32,
}

/// Identifies a list, so that a later list of the same duration is not mistaken for it.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct ListId {
    key: u32,
    rank: Rank,
}

#[derive(Default)]
pub(crate) struct Lists {
    timers: Table<Entry>,
    lists: FxHashMap<u32, List>,
    queue: BTreeMap<Rank, u32>,
    last_sequence: u64,
    referenced: usize,
    latest_reading: Millis,
    /// When the next pass over the timers is due. In Node, this is the one libuv timer that drives
    /// all the others.
    next_pass: Option<Millis>,
    /// The list expiry that `next_pass` was set for. Only a list that expires sooner moves it.
    next_pass_expiry: Option<Millis>,
}

impl Lists {
    #[inline]
    pub fn any_referenced(&self) -> bool {
        self.referenced > 0
    }

    #[inline]
    pub fn next_pass(&self) -> Option<Millis> {
        self.next_pass
    }

    pub(super) fn next_slot(&self) -> u32 {
        self.timers.next_slot()
    }

    pub(super) fn add(
        &mut self,
        owner: LoopId,
        id: u64,
        mode: Mode,
        duration: u32,
        callback: TimerCallback,
        now: Millis,
    ) -> Key {
        let entry = Entry {
            callback: Some(callback),
            deadline: now,
            list: duration,
            previous: END,
            next: END,
            mode,
            stage: Stage::Fired,
            referenced: true,
        };
        let key = self.timers.insert(owner, id, entry);
        self.append(key, duration, now);
        key
    }

    /// `None` if the timer cannot run again.
    pub(super) fn duration_to_refresh(&mut self, key: Key) -> Option<u32> {
        let entry = self.timers.get(key)?;
        (entry.mode != Mode::Once || entry.callback.is_some()).then_some(entry.list)
    }

    /// Moves a timer to the back of its list, to count from `start`, unless it has been cleared.
    pub(super) fn restart(&mut self, key: Key, duration: u32, start: Millis) {
        if self.timers.get(key).is_some() {
            trace::restarted(key.id);
            self.unlink(key.slot);
            self.append(key, duration, start);
        }
    }

    #[must_use]
    pub(super) fn clear(&mut self, key: Key) -> Option<Entry> {
        let entry = self.timers.get(key)?;
        let (list, kept_alive) = (entry.list, entry.keeps_alive());
        self.unlink(key.slot);
        // Node keeps the empty list of an unreferenced timer, expecting it to be used again.
        if kept_alive {
            self.referenced -= 1;
            self.drop_list_if_empty(list);
        }
        self.timers.remove(key)
    }

    pub(super) fn deadline(&mut self, key: Key) -> Option<Millis> {
        self.timers.get(key).map(|entry| entry.deadline)
    }

    pub(super) fn has_ref(&mut self, key: Key) -> bool {
        self.timers.get(key).is_some_and(|entry| entry.referenced)
    }

    pub(super) fn set_ref(&mut self, key: Key, referenced: bool) {
        self.update(key, |entry| entry.referenced = referenced);
    }

    pub(super) fn begin_pass(&mut self, now: Millis) {
        (self.next_pass, self.next_pass_expiry, self.latest_reading) = (None, None, now);
    }

    pub(super) fn end_pass(&mut self) {
        if let Some((front, _)) = self.queue.first_key_value() {
            self.next_pass = Some(front.expiry.max(self.latest_reading + 1));
            self.next_pass_expiry = Some(front.expiry);
        }
    }

    pub(super) fn due_list(&self, now: Millis) -> Option<ListId> {
        let (&rank, &key) = self.queue.first_key_value()?;
        (rank.expiry <= now).then_some(ListId { key, rank })
    }

    /// Returns the list's first timer if that is due. Otherwise the list gets a new rank, or is
    /// dropped if it is empty.
    pub(super) fn due_timer(&mut self, owner: LoopId, id: ListId, now: Millis) -> Option<Key> {
        let first = self.lists.get(&id.key).filter(|list| list.rank == id.rank)?.first;
        if first == END {
            self.drop_list_if_empty(id.key);
            return None;
        }
        let deadline = self.timers.at(first).deadline;
        if deadline <= now {
            return self.timers.key_at(owner, first);
        }
        self.postpone_list(id.key, deadline);
        None
    }

    pub(super) fn begin_run(&mut self, key: Key) -> Option<(TimerCallback, Mode, u32)> {
        let entry = self.timers.get(key)?;
        let taken = (entry.callback.take()?, entry.mode, entry.list);
        self.unlink(key.slot);
        Some(taken)
    }

    pub(super) fn end_only_run(&mut self, key: Key) {
        let ended = self.timers.remove(key);
        self.referenced -= usize::from(ended.is_some_and(|entry| entry.referenced));
    }

    /// Gives the callback back if the timer was cleared meanwhile.
    #[must_use]
    pub(super) fn end_run(&mut self, key: Key, callback: TimerCallback) -> Option<TimerCallback> {
        let Some(entry) = self.timers.get(key) else {
            return Some(callback);
        };
        entry.callback = Some(callback);
        if entry.stage == Stage::Running {
            self.update(key, |entry| entry.stage = Stage::Fired);
        }
        None
    }

    /// Changes a timer, and keeps the count of referenced ones right.
    fn update(&mut self, key: Key, change: impl FnOnce(&mut Entry)) {
        let Some(entry) = self.timers.get(key) else { return };
        let before = entry.keeps_alive();
        change(entry);
        let after = entry.keeps_alive();
        if before != after {
            self.referenced = self.referenced + usize::from(after) - usize::from(before);
            trace::hold(key.id, after);
        }
    }

    /// The timer must be in no list.
    fn append(&mut self, key: Key, duration: u32, start: Millis) {
        self.latest_reading = self.latest_reading.max(start);
        let list_key = self.timers.at(key.slot).list;
        let list = match self.lists.get_mut(&list_key) {
            Some(list) => list,
            None => self.add_list(list_key, duration, start),
        };
        let previous = std::mem::replace(&mut list.last, key.slot);
        if previous == END {
            list.first = key.slot;
        } else {
            self.timers.at(previous).next = key.slot;
        }
        self.update(key, |entry| {
            (entry.deadline, entry.stage) = (start + Millis::from(duration), Stage::InList);
            (entry.previous, entry.next) = (previous, END);
        });
    }

    fn unlink(&mut self, slot: u32) {
        let entry = self.timers.at(slot);
        if entry.stage != Stage::InList {
            return;
        }
        entry.stage = Stage::Running;
        let (previous, next, list_key) = (entry.previous, entry.next, entry.list);
        let list = self.lists.get_mut(&list_key).expect("only empty lists are dropped");
        *(if previous == END { &mut list.first } else { &mut self.timers.at(previous).next }) =
            next;
        *(if next == END { &mut list.last } else { &mut self.timers.at(next).previous }) = previous;
    }

    fn add_list(&mut self, key: u32, duration: u32, start: Millis) -> &mut List {
        self.last_sequence += 1;
        let expiry = start + Millis::from(duration);
        let rank = Rank { expiry, sequence: self.last_sequence };
        if self.next_pass_expiry.is_none_or(|set_for| expiry < set_for) {
            self.next_pass = Some(self.latest_reading + Millis::from(duration));
            self.next_pass_expiry = Some(expiry);
        }
        self.queue.insert(rank, key);
        self.lists.entry(key).or_insert(List { rank, first: END, last: END })
    }

    fn postpone_list(&mut self, key: u32, expiry: Millis) {
        let Some(list) = self.lists.get_mut(&key) else { return };
        self.last_sequence += 1;
        self.queue.remove(&list.rank);
        list.rank = Rank { expiry, sequence: self.last_sequence };
        self.queue.insert(list.rank, key);
    }

    fn drop_list_if_empty(&mut self, key: u32) {
        if let Some(list) = self.lists.get(&key).filter(|list| list.first == END) {
            self.queue.remove(&list.rank);
            self.lists.remove(&key);
        }
    }
}
