//! The prepare phase: callbacks that run just before the poll, in which the loop may sleep.

use crate::callback::LoopResult;
use crate::event_loop::EventLoop;
use crate::watchers::{Watcher, WatcherPhase};

impl EventLoop {
    pub(crate) fn run_prepare(&self) -> LoopResult {
        self.in_phase("prepare", || self.run_watchers(WatcherPhase::Prepare))
    }

    /// Calls `callback` just before every poll, which is the place to flush batched work.
    #[track_caller]
    pub fn on_prepare(&self, callback: impl FnMut(Watcher) + 'static) -> Watcher {
        self.watch(WatcherPhase::Prepare, self.origin("prepare"), callback)
    }
}
