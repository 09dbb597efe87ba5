//! Bounds the work that never has to wait, so that it cannot hold the loop in one iteration.

use std::cell::Cell;

use phaseloop_phases::EventLoop;

const STEPS_PER_ITERATION: usize = 1000;
/// With this, a handle writes about as much in one iteration as the poll reads from it: 2 MiB.
const BYTES_PER_STEP: usize = 2048;

/// The last iteration in which one task or handle took steps, and how many it took.
#[derive(Default)]
pub(super) struct Budget(Cell<(u64, usize)>);

impl Budget {
    fn steps(&self, event_loop: &EventLoop) -> usize {
        let (iteration, steps) = self.0.get();
        if iteration == event_loop.iterations() { steps } else { 0 }
    }

    /// Counts one step, and more if it has moved many `bytes`.
    pub fn spend(&self, bytes: usize) {
        let Some(event_loop) = EventLoop::try_current() else { return };
        let steps = self.steps(&event_loop).saturating_add(1 + bytes / BYTES_PER_STEP);
        self.0.set((event_loop.iterations(), steps));
    }

    pub fn is_overdrawn(&self) -> bool {
        EventLoop::try_current().is_some_and(|running| self.steps(&running) > STEPS_PER_ITERATION)
    }
}
