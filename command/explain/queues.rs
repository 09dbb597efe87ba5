//! The contents of each queue at the current point of the log.

use std::collections::{BTreeMap, HashMap};

use super::recording::{Entries, Entry, Queue, SHOWN_ENTRIES, Step};

/// Entries with lower ranks are shown first, and those with equal ranks in the order they were
/// added. The second number only decides between ranks whose first numbers are equal.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank(pub u64, pub u64);

type Position = (Rank, u64);

#[derive(Default)]
struct Contents {
    entries: BTreeMap<Position, Waiting>,
    holding: usize,
    /// A cache of the entries that a step shows. A change clears it.
    shown: Option<Entries>,
}

struct Waiting {
    entry: Entry,
    keeps_alive: bool,
}

pub(super) struct Queues {
    by_name: BTreeMap<&'static str, Contents>,
    places: HashMap<u64, (&'static str, Position)>,
    arrivals: u64,
}

impl Queues {
    pub fn new(queues: &[Queue]) -> Self {
        let by_name = queues.iter().map(|queue| (queue.name, Contents::default())).collect();
        Self { by_name, places: HashMap::new(), arrivals: 0 }
    }

    /// Moves the entry if it is already waiting.
    pub fn add(&mut self, queue: &'static str, rank: Rank, entry: Entry, keeps_alive: bool) {
        self.remove(entry.id);
        self.arrivals += 1;
        self.insert(queue, (rank, self.arrivals), Waiting { entry, keeps_alive });
    }

    /// Returns the queue that it was waiting in.
    pub fn remove(&mut self, id: u64) -> Option<&'static str> {
        self.take(id).map(|(queue, ..)| queue)
    }

    pub fn clear(&mut self, queue: &'static str) {
        for waiting in
            self.by_name.insert(queue, Contents::default()).unwrap_or_default().entries.values()
        {
            self.places.remove(&waiting.entry.id);
        }
    }

    /// Returns whether it is waiting.
    pub fn set_hold(&mut self, id: u64, keeps_alive: bool) -> bool {
        let Some((queue, position, waiting)) = self.take(id) else { return false };
        self.insert(queue, position, Waiting { keeps_alive, ..waiting });
        true
    }

    fn insert(&mut self, queue: &'static str, position: Position, waiting: Waiting) {
        self.places.insert(waiting.entry.id, (queue, position));
        let contents = self.by_name.entry(queue).or_default();
        contents.holding += usize::from(waiting.keeps_alive);
        contents.entries.insert(position, waiting);
        contents.shown = None;
    }

    fn take(&mut self, id: u64) -> Option<(&'static str, Position, Waiting)> {
        let (queue, position) = self.places.remove(&id)?;
        let contents = self.by_name.get_mut(queue)?;
        let waiting = contents.entries.remove(&position)?;
        contents.holding -= usize::from(waiting.keeps_alive);
        contents.shown = None;
        Some((queue, position, waiting))
    }

    pub fn waiting(&self, queue: &str) -> usize {
        self.by_name.get(queue).map_or(0, |contents| contents.entries.len())
    }

    pub fn holding(&self, queue: &str) -> usize {
        self.by_name.get(queue).map_or(0, |contents| contents.holding)
    }

    pub fn show_in(&mut self, step: &mut Step) {
        for (name, Contents { entries, shown, .. }) in &mut self.by_name {
            let front = || entries.values().take(SHOWN_ENTRIES).map(Waiting::shown).collect();
            step.queues.insert(name, shown.get_or_insert_with(front).clone());
            if entries.len() > SHOWN_ENTRIES {
                step.more.insert(name, entries.len() - SHOWN_ENTRIES);
            }
        }
    }
}

impl Waiting {
    fn shown(&self) -> Entry {
        let note = match &self.entry.note {
            note if self.keeps_alive => note.clone(),
            Some(note) => Some(format!("{note}, unreferenced")),
            None => Some("unreferenced".into()),
        };
        Entry { note, ..self.entry.clone() }
    }
}
