//! The handles and requests that exist, and which of them keep the loop alive.

use std::collections::{BTreeMap, HashMap};

use super::report::describe;
use crate::trace::record::Callback;

/// A timeout can be refreshed after it has fired. Few are, and we cannot know which, so only this
/// many are remembered.
const FIRED_TIMEOUTS_KEPT: usize = 1024;

/// The kinds that last until they are cancelled.
const REPEATING: &[&str] = &[
    "interval",
    "idle",
    "prepare",
    "check",
    "signal",
    "connection",
    "read",
    "datagram",
    "descriptor",
    "message",
    "wakeup",
];

#[derive(Default)]
pub(super) struct Handles {
    live: HashMap<u64, Entry>,
    fired: BTreeMap<u64, Entry>,
}

struct Entry {
    callback: Callback,
    delay_ms: Option<u64>,
    keeps_alive: bool,
    will_run: bool,
}

impl Handles {
    pub fn add(&mut self, callback: Callback, delay_ms: Option<u64>) {
        // A closing handle keeps the loop alive, but the trace has no `hold` event for it.
        let keeps_alive = callback.kind == "close";
        self.live.insert(callback.id, Entry { callback, delay_ms, keeps_alive, will_run: true });
    }

    pub fn set_keeps_alive(&mut self, id: u64, keeps_alive: bool) {
        if keeps_alive {
            self.get_or_restore(id);
        }
        if let Some(entry) = self.live.get_mut(&id) {
            entry.keeps_alive = keeps_alive;
        }
    }

    pub fn restart(&mut self, id: u64) {
        self.get_or_restore(id).will_run = true;
    }

    fn get_or_restore(&mut self, id: u64) -> &mut Entry {
        self.live.entry(id).or_insert_with(|| {
            self.fired.remove(&id).unwrap_or_else(|| {
                let kind = "handle whose origin is not known".into();
                let callback = Callback { id, kind, ..Callback::default() };
                Entry { callback, delay_ms: None, keeps_alive: false, will_run: true }
            })
        })
    }

    pub fn cancel(&mut self, id: u64) {
        self.live.remove(&id);
        self.fired.remove(&id);
    }

    pub fn begin_run(&mut self, callback: &Callback) {
        if let Some(entry) = self.live.get_mut(&callback.id) {
            entry.will_run = REPEATING.contains(&callback.kind.as_str());
        }
    }

    pub fn end_run(&mut self, id: u64) {
        if self.live.get(&id).is_some_and(|entry| !entry.will_run)
            && let Some(entry) = self.live.remove(&id)
            && entry.callback.kind == "timeout"
        {
            self.fired.insert(id, Entry { keeps_alive: false, ..entry });
            if self.fired.len() > FIRED_TIMEOUTS_KEPT {
                self.fired.pop_first();
            }
        }
    }

    pub fn has_listener(&self, signal_name: &str) -> bool {
        let mut callbacks = self.live.values().map(|entry| &entry.callback);
        callbacks.any(|it| it.kind == "signal" && it.label.as_deref() == Some(signal_name))
    }

    /// Describes each group of referenced callbacks that have yet to run, with its size.
    pub fn referenced(&self) -> Vec<(String, u64)> {
        // Group before formatting, because a server may have very many from one line.
        let mut groups = HashMap::new();
        for entry in self.live.values().filter(|entry| entry.keeps_alive && entry.will_run) {
            let Callback { kind, label, file, line, .. } = &entry.callback;
            let group = groups.entry((kind, label, file, line));
            let (callback, delay_ms, count) = (&entry.callback, entry.delay_ms, 0);
            let (_, common_delay, count) = group.or_insert((callback, delay_ms, count));
            *common_delay = common_delay.filter(|_| *common_delay == delay_ms);
            *count += 1;
        }
        let item = |(callback, delay_ms, count): (&Callback, Option<u64>, u64)| {
            let delay = delay_ms.map_or(String::new(), |delay| format!(" ({delay} ms)"));
            (describe(callback) + &delay, count)
        };
        groups.into_values().map(item).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_has_run_is_forgotten() {
        let mut handles = Handles::default();
        for (id, kind) in (0..20_000).zip(["timeout", "immediate", "write"].into_iter().cycle()) {
            let callback = Callback { id, kind: kind.into(), ..Callback::default() };
            handles.add(callback.clone(), None);
            handles.set_keeps_alive(id, true);
            handles.begin_run(&callback);
            handles.end_run(id);
        }
        assert_eq!((handles.live.len(), handles.fired.len()), (0, FIRED_TIMEOUTS_KEPT));
    }
}
