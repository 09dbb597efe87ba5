//! What the timer store does only under the rules of Node 10, where each list was a timer of libuv.
//!
//! An unreferenced timer had a libuv timer to itself. Here that is a list of one, filed under a
//! number that no duration has.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use super::{Entry, ListId, Lists, Mode, Stage};
use crate::current::LoopId;
use crate::driver::Millis;
use crate::handle::Key;

/// What Node 10 has to know of the lists, beyond what the store keeps.
#[derive(Default)]
pub(crate) struct ListHandles {
    /// Dropping a list closed its handle, which counts as work until the next close phase.
    pub is_closing: Cell<bool>,
    /// The duration of each timer that has its own list, by the key of that list.
    own_durations: RefCell<FxHashMap<u32, u32>>,
}

fn is_own_list(key: u32) -> bool {
    key > i32::MAX as u32
}

impl ListHandles {
    pub(in crate::timers) fn duration_of(&self, list_key: u32) -> u32 {
        self.own_durations.borrow().get(&list_key).copied().unwrap_or(list_key)
    }

    fn close_dropped<R>(&self, lists: &mut Lists, action: impl FnOnce(&mut Lists) -> R) -> R {
        let count = lists.lists.len();
        let result = action(lists);
        self.is_closing.update(|is_closing| is_closing || lists.lists.len() < count);
        result
    }

    /// A list that has to wait expires at `not_before` at the earliest, and `id` follows it.
    pub(in crate::timers) fn due_timer(
        &self,
        lists: &mut Lists,
        owner: LoopId,
        id: &mut ListId,
        now: Millis,
        not_before: Millis,
    ) -> Option<Key> {
        let sequence = lists.last_sequence;
        let timer = self.close_dropped(lists, |lists| lists.due_timer(owner, *id, now));
        let was_postponed = lists.last_sequence != sequence;
        if was_postponed {
            lists.postpone_list(id.key, lists.lists[&id.key].rank.expiry.max(not_before));
            id.rank = lists.lists[&id.key].rank;
        }
        timer
    }

    /// Returns whether it is the list of a single timer, which is not called again after a throw.
    pub(in crate::timers) fn end_if_own_list(&self, lists: &mut Lists, id: ListId) -> bool {
        if is_own_list(id.key) {
            self.close_dropped(lists, |lists| lists.drop_list_if_empty(id.key));
        }
        is_own_list(id.key)
    }

    #[must_use]
    pub(in crate::timers) fn clear(&self, lists: &mut Lists, key: Key) -> Option<Entry> {
        let cleared = self.close_dropped(lists, |lists| lists.clear(key))?;
        if is_own_list(cleared.list) {
            self.close_dropped(lists, |lists| lists.drop_list_if_empty(cleared.list));
        }
        Some(cleared)
    }

    /// Takes a timer out of the list of its duration for good. Its deadline stays.
    pub(in crate::timers) fn give_own_list(&self, lists: &mut Lists, key: Key, now: Millis) {
        let Some(&mut Entry { list: duration, deadline, stage, mode, .. }) = lists.timers.get(key)
        else {
            return;
        };
        if is_own_list(duration) || (stage != Stage::InList && mode == Mode::Once) {
            return;
        }
        lists.unlink(key.slot);
        lists.drop_list_if_empty(duration);
        lists.timers.at(key.slot).list = !key.slot;
        self.own_durations.borrow_mut().insert(!key.slot, duration);
        lists.note_reading(now);
        if stage == Stage::InList {
            lists.append(key, duration, deadline.max(now) - Millis::from(duration));
        }
    }
}

impl Lists {
    /// libuv's own idea of the time, which only a reading of the clock moves on.
    pub(crate) fn note_reading(&mut self, now: Millis) -> Millis {
        self.latest_reading = self.latest_reading.max(now);
        self.latest_reading
    }

    /// Makes the poll wait for the first list, and returns its expiry.
    pub(crate) fn wait_for_first_list(&mut self) -> Option<Millis> {
        self.next_pass = self.queue.first_key_value().map(|(rank, _)| rank.expiry);
        self.next_pass
    }

    pub(in crate::timers) fn mode(&mut self, key: Key) -> Option<Mode> {
        self.timers.get(key).map(|entry| entry.mode)
    }

    pub(in crate::timers) fn has_own_list(&mut self, key: Key) -> Option<bool> {
        self.timers.get(key).map(|entry| is_own_list(entry.list))
    }

    /// A timer with its own list starts that list again, and does not read the clock for it.
    pub(in crate::timers) fn restart_in_node10(&mut self, key: Key, duration: u32, start: Millis) {
        if self.has_own_list(key) != Some(true) {
            return self.restart(key, duration, start);
        }
        self.unlink(key.slot);
        self.drop_list_if_empty(!key.slot);
        self.restart(key, duration, self.latest_reading);
    }
}
