//! The pending phase: results that were known at the call, and so need no poll.
//!
//! These are a write or a datagram that the kernel took whole, a shutdown with no write ahead of
//! it, and a connect that failed at once. The phase opens an iteration and comes again after the
//! poll.

use std::cell::RefCell;

use crate::callback::LoopResult;
use crate::event_loop::EventLoop;
use crate::handle::Key;

/// Callbacks that keep making new pending work must not hold up the check phase for ever.
const MAX_ROUNDS_AFTER_POLL: usize = 8;

/// A handle that has something to report.
pub(crate) enum Pending {
    Stream(Key),
    Udp(Key),
}

/// Oldest first.
pub(crate) type Queue = RefCell<Vec<Pending>>;

impl EventLoop {
    /// Runs one round. Work that its callbacks add waits for the next round.
    #[inline]
    pub(crate) fn run_pending(&self) -> LoopResult {
        self.in_phase("pending", || {
            if self.has_pending() {
                for handle in self.0.pending.take() {
                    match handle {
                        Pending::Stream(key) => self.serve_pending_stream(key)?,
                        Pending::Udp(key) => self.serve_pending_udp(key)?,
                    }
                }
            }
            Ok(())
        })
    }

    pub(crate) fn run_pending_again(&self) -> LoopResult {
        for _ in 0..MAX_ROUNDS_AFTER_POLL {
            if !self.has_pending() {
                break;
            }
            self.run_pending()?;
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn has_pending(&self) -> bool {
        !self.0.pending.borrow().is_empty()
    }

    pub(crate) fn add_pending(&self, handle: Pending) {
        self.0.pending.borrow_mut().push(handle);
    }
}
