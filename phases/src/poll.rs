//! The poll phase: wait for I/O, then run its callbacks.
//!
//! The driver reports a socket once, when it *becomes* ready. libuv is told for as long as it *is*
//! ready, and relies on that to accept one connection, or read a bounded amount, per iteration.
//! So a handle that may have more is carried over to the next poll.

use std::cell::{Cell, RefCell};
use std::time::Duration;

use crate::callback::{Exited, LoopResult};
use crate::driver::{Event, Reading, Token, Wait};
use crate::event_loop::EventLoop;
use crate::handle::Key;
use crate::trace;

/// A handle that may have I/O. An earlier callback of the batch may close it, which makes its key
/// stale.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ready {
    Listener(Key),
    Stream(Key),
    Udp(Key),
    FdWatcher(Key),
    Wakeups,
    Signals,
    Child(Key),
}

#[derive(Default)]
pub(crate) struct Batches {
    next: RefCell<Vec<Ready>>,
    // Kept for their capacity, so that a poll allocates nothing.
    spare: Cell<Vec<Ready>>,
    events: Cell<Vec<Event>>,
}

impl EventLoop {
    pub(crate) fn poll(&self, wait: Wait) -> LoopResult {
        self.in_phase("poll", || {
            let calls_before = self.0.calls.count.get();
            loop {
                self.collect_batch(wait)?;
                if !self.0.io.batches.next.borrow().is_empty() {
                    self.serve_batch()?;
                }
                // Readiness is only a hint. If it led to no callback, the poll goes on waiting.
                if self.0.calls.count.get() != calls_before || self.has_timed_out(wait) {
                    return Ok(());
                }
            }
        })
    }

    fn collect_batch(&self, wait: Wait) -> LoopResult {
        let batches = &self.0.io.batches;
        let wait = if batches.next.borrow().is_empty() { wait } else { Wait::No };
        let began = self.reports_phases().then(|| self.0.driver.now(Reading::Observer));

        let mut events = batches.events.take();
        if let Err(error) = self.count_as_idle(wait, || self.0.driver.wait(wait, &mut events)) {
            self.fail(error);
            return Err(Exited);
        }
        if !events.is_empty() {
            self.note_events(&mut events);
        }
        batches.events.set(events);

        if let Some(began) = began {
            self.trace_poll(wait, began);
        }
        Ok(())
    }

    fn note_events(&self, events: &mut Vec<Event>) {
        let (mut caught_signals, mut ended_children) = (false, Vec::new());
        for Event { token, readiness } in events.drain(..) {
            match token {
                Token::Listener(slot) => self.note_listener_ready(slot),
                Token::Stream(slot) => self.note_stream_ready(slot, readiness),
                Token::Udp(slot) => self.note_udp_ready(slot, readiness),
                Token::FdWatcher(slot) => self.note_fd_ready(slot, readiness),
                Token::Wakeups => self.serve_in_next_batch(Ready::Wakeups),
                Token::Signals => caught_signals = true,
                Token::Child(slot) => ended_children.push(slot),
            }
        }
        // Signals go last, wherever the kernel listed them. To libuv, a child's end is a signal too.
        if caught_signals {
            self.serve_in_next_batch(Ready::Signals);
        }
        if !ended_children.is_empty() {
            self.note_children_ended(ended_children);
        }
    }

    #[cold]
    fn trace_poll(&self, wait: Wait, began: Duration) {
        let timeout_ms = wait.timeout(began).map(|timeout| timeout.as_millis() as u64);
        let waited = self.0.driver.now(Reading::Observer) - began;
        trace::polled(timeout_ms, waited, self.0.io.batches.next.borrow().len());
    }

    fn serve_batch(&self) -> LoopResult {
        let batches = &self.0.io.batches;
        let mut batch = batches.next.replace(batches.spare.take());
        for ready in batch.drain(..) {
            match ready {
                Ready::Listener(key) => self.serve_listener(key)?,
                Ready::Stream(key) => self.serve_stream(key)?,
                Ready::Udp(key) => self.serve_udp(key)?,
                Ready::FdWatcher(key) => self.serve_fd_watcher(key)?,
                Ready::Wakeups => self.serve_wakeups()?,
                Ready::Signals => self.serve_signals()?,
                Ready::Child(key) => self.serve_child(key)?,
            }
        }
        batches.spare.set(batch);
        Ok(())
    }

    #[inline]
    fn has_timed_out(&self, wait: Wait) -> bool {
        match wait {
            Wait::No => true,
            Wait::Until(deadline) => self.read_clock(Reading::Observer) >= deadline,
            Wait::UntilExactly(deadline) => self.0.driver.now(Reading::Observer) >= deadline,
            Wait::Forever => false,
        }
    }

    pub(crate) fn serve_in_next_batch(&self, ready: Ready) {
        self.0.io.batches.next.borrow_mut().push(ready);
    }
}
