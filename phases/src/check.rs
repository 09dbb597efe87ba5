//! The check phase: check watchers, then the immediates that were set before it began.

use crate::callback::{CallResult, LoopResult, ignore_handled_throw};
use crate::event_loop::EventLoop;
use crate::watchers::{Watched, Watcher};

impl EventLoop {
    pub(crate) fn run_check(&self) -> LoopResult {
        self.in_phase("check", || {
            // Catches up on a checkpoint that a throw skipped.
            self.checkpoint_between_callbacks()?;
            self.run_watchers(Watched::Check)?;
            self.run_immediates()
        })
    }

    fn run_immediates(&self) -> LoopResult {
        if self.immediates().is_empty() {
            return Ok(());
        }
        // After a throw Node resumes the batch at once, or takes a new one if none of it is left.
        loop {
            self.immediates().begin_batch_unless_unfinished();
            match self.run_batch() {
                Ok(()) => return self.checkpoint_between_callbacks(),
                cut_short => ignore_handled_throw(cut_short)?,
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
        self.watch(Watched::Check, self.origin("check"), callback)
    }
}
