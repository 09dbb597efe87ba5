//! The check phase: check watchers, then the immediates that were set before it began.

use crate::callback::{CallResult, LoopResult, ignore_handled_throw};
use crate::event_loop::EventLoop;
use crate::watchers::{Watcher, WatcherPhase};

impl EventLoop {
    pub(crate) fn run_check(&self) -> LoopResult {
        self.in_phase("check", || {
            // If an earlier throw skipped a checkpoint, it runs here.
            self.checkpoint_between_callbacks()?;
            self.run_watchers(WatcherPhase::Check)?;
            self.run_immediates()
        })
    }

    fn run_immediates(&self) -> LoopResult {
        if self.immediates().is_empty() {
            return Ok(());
        }
        // After a throw, Node goes straight on with the rest of the batch. If none of it is left,
        // it takes a new batch.
        loop {
            self.immediates().begin_batch_unless_unfinished();
            match self.run_batch() {
                Ok(()) => return self.checkpoint_between_callbacks(),
                interrupted => ignore_handled_throw(interrupted)?,
            }
        }
    }

    fn run_batch(&self) -> CallResult {
        while let Some(immediate) = self.take_next_immediate() {
            self.call(immediate)?;
            if self.immediates().batch_has_more() {
                self.checkpoint()?;
            }
        }
        Ok(())
    }

    /// Calls `callback` after every poll, ahead of the immediates.
    #[track_caller]
    pub fn on_check(&self, callback: impl FnMut(Watcher) + 'static) -> Watcher {
        self.watch(WatcherPhase::Check, self.origin("check"), callback)
    }
}
