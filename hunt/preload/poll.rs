//! libuv's poll. It never waits in the kernel: it looks at what is ready, and otherwise gives up
//! the thread's turn until there is something or the timeout has passed on the virtual clock.

use std::ffi::{c_int, c_void};

use crate::arch::EpollEvent;
use crate::descriptors::{self, Use, Wakeup};
use crate::file_reads::Looks;
use crate::libc::CLOCK_MONOTONIC;
use crate::loop_thread::{self, LoopThread};
use crate::node::pool;
use crate::protocol::{MILLISECOND, NEVER, Nanos, costs};
use crate::stalls::Phase;
use crate::{clock, process, sockets};

/// A loop that is only ever woken by incidental events still has to reach its timers.
const MAX_INCIDENTAL_ITERATIONS: u32 = 100;

#[derive(Default)]
pub struct Polls {
    /// How many iterations in a row took place only because something outside the model woke the
    /// loop, such as V8's garbage collector. They come at other moments in each run, so they take
    /// no time and have no points.
    incidental_iterations: u32,
    pub has_message: bool,
    pub timer_starts: u32,
    pub looks: Looks,
    /// A stall has brought the clock to the very end of this millisecond.
    pub ticks_over_after: Option<u64>,
}

impl Polls {
    pub fn is_iteration_incidental(&self) -> bool {
        (1..=MAX_INCIDENTAL_ITERATIONS).contains(&self.incidental_iterations)
    }
}

impl LoopThread {
    /// Returns how many events `look` has left at the start of `events`.
    fn poll(&mut self, epoll: c_int, events: &mut [EpollEvent], timeout_ms: c_int) -> usize {
        // libuv looks once without waiting, and then again in the same iteration.
        if self.phase != Phase::Callbacks {
            self.begin_iteration();
        }
        let deadline = self.deadline(timeout_ms);
        let count = loop {
            pool::run_due_jobs(self.process);
            let next_release = sockets::release_due(epoll, self.now());
            let found = look(epoll, events);
            events[..found].sort_by_key(position_in_poll);
            let count = sockets::hold_late_events(self, &mut events[..found]);
            if count > 0 || (found == 0 && self.now() >= deadline) {
                break count;
            }
            if found == 0 {
                self.wait(deadline.min(next_release), Some(epoll));
            }
        };
        self.note_cause(epoll, &events[..count]);
        self.phase = Phase::EndOfPoll;
        count
    }

    fn begin_iteration(&mut self) {
        self.count_work();
        if !self.polls.is_iteration_incidental() {
            let next = (self.now() / costs::ITERATION + 1) * costs::ITERATION;
            self.process.memory.now.raise_to(next);
        }
        self.readings.reset();
        (self.polls.timer_starts, self.polls.looks) = Default::default();
        self.yield_before_poll();
    }

    fn deadline(&mut self, timeout_ms: c_int) -> Nanos {
        let now = self.now();
        let Ok(timeout_ms @ 1..) = u64::try_from(timeout_ms) else {
            return if timeout_ms == 0 { 0 } else { NEVER };
        };
        let (millisecond, drift) = (now / MILLISECOND, now % MILLISECOND);
        let due = (millisecond + timeout_ms) * MILLISECOND;
        match self.polls.ticks_over_after == Some(millisecond) {
            // The clock ticked over before libuv worked out the timeout. That is how a timer comes
            // to fire early by the script's finer clock.
            true => due,
            false if drift > costs::MAX_DRIFT && !self.readings.has_planned_work => {
                due + MILLISECOND
            }
            false => due + drift,
        }
    }

    fn note_cause(&mut self, epoll: c_int, events: &[EpollEvent]) {
        let mut is_incidental = !events.is_empty();
        for event in events {
            let wakeup = descriptors::take_wakeup(event.data as c_int);
            self.polls.has_message |= wakeup == Some(Wakeup::Message);
            is_incidental &= wakeup == Some(Wakeup::Incidental);
        }
        let would_have_waited = || {
            // SAFETY: this is inside a poll, and the loop is the one that Node gives for this thread.
            self.process.v8.isolate().is_some_and(|isolate| unsafe {
                self.process.libuv.would_wait(isolate.event_loop(), epoll)
            })
        };
        self.polls.incidental_iterations = match is_incidental && would_have_waited() {
            true => self.polls.incidental_iterations.saturating_add(1),
            false => 0,
        };
    }
}

/// epoll lists descriptors in the order they became ready. V8 wakes the loop at random moments, so
/// a waker gets a fixed place instead.
fn position_in_poll(event: &EpollEvent) -> u8 {
    match descriptors::use_of(event.data as c_int) {
        Use::WakerWithMessage => 0,
        Use::Waker | Use::WakerWithJob => 2,
        _ => 1,
    }
}

fn look(epoll: c_int, events: &mut [EpollEvent]) -> usize {
    let (start, room) = (events.as_mut_ptr(), events.len() as c_int);
    // SAFETY: the buffer has room for this many events.
    let count = unsafe { original::epoll_pwait(epoll, start, room, 0, std::ptr::null()) };
    count.max(0) as usize
}

hooks! {
    fn epoll_pwait(
        epoll: c_int,
        events: *mut EpollEvent,
        room: c_int,
        timeout_ms: c_int,
        signals: *const c_void,
    ) -> c_int {
        let controlled = loop_thread::with_current(|thread| {
            // SAFETY: the caller passes a buffer with room for this many events.
            let events = unsafe { std::slice::from_raw_parts_mut(events, room as usize) };
            thread.poll(epoll, events, timeout_ms) as c_int
        });
        controlled.unwrap_or_else(|| {
            let start = process::controlled().map(|_| clock::real(CLOCK_MONOTONIC));
            // SAFETY: the arguments are the caller's.
            let count = unsafe { original::epoll_pwait(epoll, events, room, timeout_ms, signals) };
            start.inspect(|start| clock::add_helper_wait(clock::real(CLOCK_MONOTONIC) - start));
            count
        })
    }

    fn epoll_ctl(epoll: c_int, operation: c_int, fd: c_int, event: *const EpollEvent) -> c_int {
        // SAFETY: the arguments are the caller's, and the event is valid or null.
        let (result, event) =
            unsafe { (original::epoll_ctl(epoll, operation, fd, event), event.as_ref()) };
        if result == 0 {
            let wanted = event.copied().filter(|_| operation != sockets::EPOLL_CTL_DEL);
            loop_thread::with_current(|thread| sockets::register(thread, epoll, fd, wanted));
        }
        result
    }
}
