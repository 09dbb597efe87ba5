//! The state of a thread that runs JavaScript: the main thread, or a worker.

use std::cell::{Cell, RefCell};

use crate::clock::Readings;
use crate::libc::keeping_errno;
use crate::notes::Notes;
use crate::points::Names;
use crate::poll::Polls;
use crate::process::{self, Process};
use crate::protocol::{Kind, MILLISECOND, Nanos, PROCESS_START};
use crate::spawn::Started;
use crate::stalls::Phase;
use crate::turns::Turns;

/// About how long these take on a fast machine. A test may rely on their not being instant.
const PROCESS_START_TIME: Nanos = 25 * MILLISECOND;
const WORKER_START_TIME: Nanos = 10 * MILLISECOND;

pub struct LoopThread {
    pub process: &'static Process,
    /// Counts the loop threads of the whole run, from 1.
    pub number: u64,
    pub names: Names,
    pub notes: Notes,
    pub phase: Phase,
    pub polls: Polls,
    pub readings: Readings,
    pub turns: Turns,
}

thread_local! {
    /// Zero for any other thread. Unlike `CURRENT`, reading it never allocates.
    static NUMBER: Cell<u64> = const { Cell::new(0) };
    static CURRENT: RefCell<Option<LoopThread>> = const { RefCell::new(None) };
}

/// Zero if this is not a loop thread.
pub fn current_number() -> u64 {
    NUMBER.get()
}

/// Runs `action` if this is a loop thread, unless another hook is already at work on it. That is
/// how this library's own calls to libc get past the hooks.
pub fn with_current<T>(action: impl FnOnce(&mut LoopThread) -> T) -> Option<T> {
    process::controlled().filter(|_| NUMBER.get() != 0)?;
    let run = |current: &RefCell<Option<LoopThread>>| {
        let mut current = current.try_borrow_mut().ok()?;
        current.as_mut().map(|thread| keeping_errno(|| action(thread)))
    };
    CURRENT.try_with(run).ok().flatten()
}

impl LoopThread {
    /// Makes this thread a loop thread, and waits for its first turn.
    pub fn start(process: &'static Process, started: Started) {
        let Some(turns) = Turns::connect(process.memory) else { return };
        let (duration, operation, script, origin) = match started {
            Started::Process(origin, script) => (PROCESS_START_TIME, PROCESS_START, script, origin),
            Started::Worker(origin) => (WORKER_START_TIME, "worker thread", String::new(), origin),
        };
        let mut thread = Self {
            process,
            number: 0,
            names: Names::new(process.scope, origin),
            notes: Notes::default(),
            phase: Phase::default(),
            polls: Polls::default(),
            readings: Readings::default(),
            turns,
        };
        // Until its turn the thread runs beside its parent, so it may only use whole milliseconds,
        // and must take no number or name: those have to be the same in every run.
        thread.sleep_until(thread.now() / MILLISECOND * MILLISECOND + duration);
        thread.number = process.memory.thread_count.add(1) + 1;
        let key = thread.name_by_origin(Kind::Start, operation, Default::default());
        thread.names.anchor_at(key);
        let lateness = thread.reach(Kind::Start, key, (operation, script), origin);
        lateness.inspect(|lateness| thread.sleep_until(thread.now() + lateness.amount));
        NUMBER.set(thread.number);
        CURRENT.set(Some(thread));
    }

    pub fn now(&self) -> Nanos {
        crate::clock::now(self.process)
    }
}
