//! Callbacks that run once per iteration, in the idle, prepare or check phase.

use std::cell::RefMut;

use crate::callback::LoopResult;
use crate::current::LoopId;
use crate::event_loop::EventLoop;
use crate::handle::Hold;
use crate::trace::{self, Origin};

/// A callback that runs in one phase of every iteration, until stopped. The watchers of a phase
/// run newest first, and one started during its own phase waits for the next iteration.
///
/// ```
/// # use phaseloop_phases::{EventLoop, RunMode};
/// let event_loop = EventLoop::new()?;
/// let mut chunks_left = 3;
/// event_loop.on_idle(move |watcher| {
///     chunks_left -= 1;
///     if chunks_left == 0 {
///         watcher.stop();
///     }
/// });
/// event_loop.run(RunMode::Default)?;
/// # Ok::<(), phaseloop_phases::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Watcher {
    owner: LoopId,
    phase: WatcherPhase,
    id: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum WatcherPhase {
    Idle,
    Prepare,
    Check,
}

/// One list per phase, each in order of id.
pub(crate) type Watchers = [Vec<Entry>; 3];

pub(crate) struct Entry {
    id: u64,
    hold: Hold,
    /// Taken while it runs.
    callback: Option<Box<dyn FnMut()>>,
}

impl EventLoop {
    fn watchers(&self, phase: WatcherPhase) -> RefMut<'_, Vec<Entry>> {
        RefMut::map(self.0.watchers.borrow_mut(), |lists| &mut lists[phase as usize])
    }

    #[inline]
    pub(crate) fn has_watchers(&self, phase: WatcherPhase) -> bool {
        !self.watchers(phase).is_empty()
    }

    pub(crate) fn watch(
        &self,
        phase: WatcherPhase,
        origin: Origin,
        mut callback: impl FnMut(Watcher) + 'static,
    ) -> Watcher {
        let id = origin.id;
        let watcher = Watcher { owner: self.0.id, phase, id };
        let callback = Some(origin.repeating(move || callback(watcher)));
        let hold = self.0.holds.active(id);
        self.watchers(phase).push(Entry { id, hold, callback });
        watcher
    }

    #[inline(always)]
    pub(crate) fn run_watchers(&self, phase: WatcherPhase) -> LoopResult {
        if !self.has_watchers(phase) {
            return Ok(());
        }
        let mut last_run = u64::MAX;
        while let Some((id, callback)) = self.take_watcher_older_than(phase, last_run) {
            let watcher = Watcher { owner: self.0.id, phase, id };
            let put_back = |callback: &mut Option<_>| {
                watcher.with_entry(|entry| entry.callback = callback.take());
            };
            self.call_repeating_and_checkpoint(callback, |callback| callback(), put_back)?;
            last_run = id;
        }
        Ok(())
    }

    fn take_watcher_older_than(
        &self,
        phase: WatcherPhase,
        id: u64,
    ) -> Option<(u64, Box<dyn FnMut()>)> {
        let mut list = self.watchers(phase);
        let index = list.partition_point(|entry| entry.id < id).checked_sub(1)?;
        Some((list[index].id, list[index].callback.take()?))
    }
}

impl Watcher {
    fn with_list<R>(self, action: impl FnOnce(&mut Vec<Entry>, usize) -> R) -> Option<R> {
        let event_loop = self.owner.find()?;
        let mut list = event_loop.watchers(self.phase);
        let index = list.binary_search_by_key(&self.id, |entry| entry.id).ok()?;
        Some(action(&mut list, index))
    }

    fn with_entry<R>(self, action: impl FnOnce(&mut Entry) -> R) -> Option<R> {
        self.with_list(|list, index| action(&mut list[index]))
    }

    /// Stops the watcher for good, even if its turn in this phase is still to come.
    pub fn stop(self) {
        if self.with_list(Vec::remove).is_some() {
            trace::cancelled(self.id);
        }
    }

    /// Sets whether the watcher keeps the loop alive, as it does at first. It runs either way.
    pub fn set_ref(self, referenced: bool) {
        self.with_entry(|entry| entry.hold.set_ref(referenced));
    }

    /// Whether the watcher keeps the loop alive.
    pub fn has_ref(self) -> bool {
        self.with_entry(|entry| entry.hold.has_ref()) == Some(true)
    }
}
