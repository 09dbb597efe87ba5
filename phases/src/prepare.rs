//! The prepare phase: the last word before the loop may go to sleep.

use crate::callback::LoopResult;
use crate::event_loop::EventLoop;
use crate::watchers::{Watched, Watcher};

impl EventLoop {
    pub(crate) fn run_prepare(&self) -> LoopResult {
        self.in_phase("prepare", || self.run_watchers(Watched::Prepare))
    }

    /// Calls `callback` just before every poll, which is the place to flush batched work.
    #[track_caller]
    pub fn on_prepare(&self, callback: impl FnMut(Watcher) + 'static) -> Watcher {
        self.watch(Watched::Prepare, self.origin("prepare"), callback)
    }
}
