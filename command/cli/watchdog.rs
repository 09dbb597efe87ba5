//! Enforces the limits that the engine cannot. It runs on the main thread, which is otherwise idle.
//!
//! The engine does not see the memory of timers, queued writes, messages and shared buffers, and
//! some of its functions compute for minutes without asking whether to stop.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use crate::js::{Script, heap, unconditional_loops};

const CHECK_PERIOD: Duration = Duration::from_millis(100);
/// The allowance for phaseloop itself: code, stacks, source text, recordings and reports.
const OWN_MEMORY: usize = 512 << 20;

enum SetLimit {
    Memory {
        heap_limit: usize,
        heaps: usize,
    },
    /// With the text of the script, to say where it may be stuck.
    Deadline(Option<(Instant, String)>),
}

pub(super) struct Watchdog(Sender<SetLimit>);

impl Watchdog {
    /// Also returns the function that does the checking, which runs until the `Watchdog` is
    /// dropped.
    pub fn new() -> (Self, impl FnOnce()) {
        let (sender, limits) = mpsc::channel();
        // A process inherits its parent's peak, so only a higher one is known to be ours.
        let inherited = peak_memory();
        let watch = move || {
            let (mut memory, mut deadline) = (None, None);
            loop {
                match limits.recv_timeout(CHECK_PERIOD) {
                    Ok(SetLimit::Memory { heap_limit, heaps }) => {
                        memory = Some((heap_limit, heaps))
                    }
                    Ok(SetLimit::Deadline(new)) => deadline = new,
                    Err(RecvTimeoutError::Disconnected) => return,
                    Err(RecvTimeoutError::Timeout) => check_limits(inherited, memory, &deadline),
                }
            }
        };
        (Self(sender), watch)
    }

    /// Allows `scripts` full heaps at once, plus the size of one more for memory outside them.
    pub fn limit_memory(&self, heap_limit: usize, scripts: usize) {
        let _ = self.0.send(SetLimit::Memory { heap_limit, heaps: scripts + 1 });
    }

    /// Ends the process if `work` takes longer than `time`.
    pub fn within<T>(&self, time: Duration, script: &Script, work: impl FnOnce() -> T) -> T {
        let deadline = Instant::now().checked_add(time).map(|it| (it, script.source.clone()));
        let _ = self.0.send(SetLimit::Deadline(deadline));
        let result = work();
        let _ = self.0.send(SetLimit::Deadline(None));
        result
    }
}

fn check_limits(
    inherited: usize,
    memory: Option<(usize, usize)>,
    deadline: &Option<(Instant, String)>,
) {
    if let Some((heap_limit, heaps)) = memory
        && has_used_too_much(heap_limit, heaps)
        && peak_memory() > inherited
    {
        heap::out_of_memory(heap_limit);
    }
    if let Some((_, source)) = deadline.as_ref().filter(|(at, _)| *at <= Instant::now()) {
        // The engine cannot be asked where it is.
        let suspect = match unconditional_loops(source)[..] {
            [line] => format!("; its only loop without a condition is at line {line}"),
            _ => String::new(),
        };
        let why = "the script ran past its time (--timeout), and could not be interrupted";
        heap::end_process(&format!("{why}{suspect}"));
    }
}

pub(super) fn has_used_too_much(heap_limit: usize, heaps: usize) -> bool {
    peak_memory() > heap_limit.saturating_mul(heaps).saturating_add(OWN_MEMORY)
}

/// The most bytes that the process has had in memory at once.
fn peak_memory() -> usize {
    const UNIT: usize = if cfg!(target_vendor = "apple") { 1 } else { 1 << 10 };
    usize::try_from(resource_usage().ru_maxrss).unwrap_or(0).saturating_mul(UNIT)
}

#[allow(unsafe_code, reason = "one call into the C library")]
pub(super) fn resource_usage() -> libc::rusage {
    // SAFETY: the struct is all numbers, so zero is valid, and the call only fills it in.
    unsafe {
        let mut usage = std::mem::zeroed::<libc::rusage>();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        usage
    }
}
