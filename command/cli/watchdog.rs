//! The limits that the engine cannot keep, kept by the main thread, which has nothing else to do.
//!
//! The engine does not see the memory of timers, queued writes, messages and shared buffers, and
//! some of its functions compute for minutes without asking whether to stop.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use crate::js::heap;

const BETWEEN_LOOKS: Duration = Duration::from_millis(100);
/// For what is ours: code, stacks, source text, recordings and reports.
const OWN_MEMORY: usize = 512 << 20;

enum Order {
    Memory { heap_limit: usize, heaps: usize },
    Deadline(Option<Instant>),
}

pub(super) struct Watchdog(Sender<Order>);

impl Watchdog {
    /// Also gives the watch itself, which returns once the `Watchdog` is dropped.
    pub fn new() -> (Self, impl FnOnce()) {
        let (sender, orders) = mpsc::channel();
        // The figure starts at that of the process that started this one.
        let inherited = peak_memory();
        let watch = move || {
            let (mut memory, mut deadline) = (None, None);
            loop {
                match orders.recv_timeout(BETWEEN_LOOKS) {
                    Ok(Order::Memory { heap_limit, heaps }) => memory = Some((heap_limit, heaps)),
                    Ok(Order::Deadline(new)) => deadline = new,
                    Err(RecvTimeoutError::Disconnected) => return,
                    Err(RecvTimeoutError::Timeout) => look(inherited, memory, deadline),
                }
            }
        };
        (Self(sender), watch)
    }

    /// Allows for `scripts` full heaps at once, and for as much as one more outside them.
    pub fn limit_memory(&self, heap_limit: usize, scripts: usize) {
        let _ = self.0.send(Order::Memory { heap_limit, heaps: scripts + 1 });
    }

    /// Ends the process if `work` takes longer than `time`.
    pub fn within<T>(&self, time: Duration, work: impl FnOnce() -> T) -> T {
        let _ = self.0.send(Order::Deadline(Instant::now().checked_add(time)));
        let result = work();
        let _ = self.0.send(Order::Deadline(None));
        result
    }
}

fn look(inherited: usize, memory: Option<(usize, usize)>, deadline: Option<Instant>) {
    if let Some((heap_limit, heaps)) = memory
        && peak_memory().saturating_sub(inherited + OWN_MEMORY) > heap_limit.saturating_mul(heaps)
    {
        heap::out_of_memory(heap_limit);
    }
    if deadline.is_some_and(|deadline| deadline <= Instant::now()) {
        heap::end_process("the script ran past its time (--timeout), and could not be interrupted");
    }
}

/// The most bytes that the process has had in memory at once.
#[allow(unsafe_code, reason = "one call into the C library")]
fn peak_memory() -> usize {
    const UNIT: usize = if cfg!(target_vendor = "apple") { 1 } else { 1 << 10 };
    // SAFETY: the struct is all numbers, so zero is valid, and the call only fills it in.
    let usage = unsafe {
        let mut usage = std::mem::zeroed::<libc::rusage>();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        usage
    };
    usize::try_from(usage.ru_maxrss).unwrap_or(0).saturating_mul(UNIT)
}
