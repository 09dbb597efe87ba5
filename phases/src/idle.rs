//! The idle phase. Despite the name it runs in every iteration, and it keeps the poll from waiting.

use crate::callback::LoopResult;
use crate::event_loop::EventLoop;
use crate::watchers::{Watcher, WatcherPhase};

impl EventLoop {
    pub(crate) fn run_idle(&self) -> LoopResult {
        self.in_phase("idle", || self.run_watchers(WatcherPhase::Idle))
    }

    /// Node keeps an idle watcher started while a referenced immediate waits, so those count too.
    #[inline]
    pub(crate) fn has_idle_work(&self) -> bool {
        self.immediates().any_referenced() || self.has_watchers(WatcherPhase::Idle)
    }

    /// Calls `callback` in every idle phase. Until it is stopped, the loop never sleeps.
    #[track_caller]
    pub fn on_idle(&self, callback: impl FnMut(Watcher) + 'static) -> Watcher {
        self.watch(WatcherPhase::Idle, self.origin("idle"), callback)
    }
}
