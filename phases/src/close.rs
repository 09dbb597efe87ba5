//! The close phase: the last callback of each handle that was closed, last closed first.

use crate::callback::LoopResult;
use crate::event_loop::EventLoop;
use crate::trace::Callback;

impl EventLoop {
    /// A handle that is closed during this phase is called back in the next iteration.
    pub(crate) fn run_close(&self) -> LoopResult {
        self.in_phase("close", || {
            if self.has_closing() {
                for callback in self.0.closing.take().into_iter().rev() {
                    self.call_and_checkpoint(callback)?;
                }
            }
            Ok(())
        })
    }

    #[inline]
    pub(crate) fn has_closing(&self) -> bool {
        !self.0.closing.borrow().is_empty()
    }

    /// The callbacks of the cancelled requests run before `on_close`, oldest first.
    pub(crate) fn add_closing(&self, cancelled_requests: Vec<Callback>, on_close: Callback) {
        let mut closing = self.0.closing.borrow_mut();
        closing.push(on_close);
        closing.extend(cancelled_requests.into_iter().rev());
    }
}
