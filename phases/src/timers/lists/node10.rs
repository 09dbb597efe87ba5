//! What the timer store does only under the rules of Node 10, where each list was a timer of libuv.

use super::{ListId, Lists, Mode, Stage};
use crate::driver::Millis;
use crate::handle::Key;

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

    /// Dropping a list closed a handle, which counts as work until the next close phase.
    pub(crate) fn closing_list(&mut self) -> &mut bool {
        &mut self.has_dropped_a_list
    }

    /// Returns whether it is the list of a single timer, which is not called again after a throw.
    pub(in crate::timers) fn end_if_own_list(&mut self, list: ListId) -> bool {
        let is_own = list.key > i32::MAX as u32;
        if is_own {
            self.has_dropped_a_list |= self.drop_list_if_empty(list.key);
        }
        is_own
    }

    pub(in crate::timers) fn mode(&mut self, key: Key) -> Option<Mode> {
        self.timers.get(key).map(|entry| entry.mode)
    }

    pub(in crate::timers) fn has_own_list(&mut self, key: Key) -> Option<bool> {
        self.timers.get(key).map(|entry| entry.has_own_list)
    }

    /// Takes a timer out of the list of its duration for good. Its deadline stays.
    pub(in crate::timers) fn give_own_list(&mut self, key: Key, now: Millis) {
        let Some(entry) = self.timers.get(key).filter(|entry| !entry.has_own_list) else { return };
        let (duration, start, was_waiting) =
            (entry.duration, entry.start, entry.stage == Stage::InList);
        if !was_waiting && self.mode(key) == Some(Mode::Once) {
            return;
        }
        self.unlink(key.slot);
        self.drop_list_if_empty(duration);
        self.timers.at(key.slot).has_own_list = true;
        self.note_reading(now);
        if was_waiting {
            self.link(key, !key.slot, duration, start.max(now.saturating_sub(duration.into())));
        }
    }
}
