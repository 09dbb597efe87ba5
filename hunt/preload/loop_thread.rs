//! The state of a thread that runs JavaScript: the main thread, or a worker.

use std::cell::{Cell, RefCell};

use crate::libc::keeping_errno;
use crate::notes::Notes;
use crate::points::Names;
use crate::poll::Polls;
use crate::process::{self, Process};
use crate::protocol::{COMMAND, Event, Kind, MILLISECOND, Nanos, PROCESS_START, costs};
use crate::scopes::Scopes;
use crate::sites::Origin;
use crate::sockets::Contacts;
use crate::spawn::Started;
use crate::stalls::Phase;
use crate::turns::Turns;
use crate::work::Readings;

pub struct LoopThread {
    pub process: &'static Process,
    /// Counts the loop threads of the whole run, from 1.
    pub number: u64,
    pub contacts: Contacts,
    pub names: Names,
    pub notes: Notes,
    pub phase: Phase,
    pub polls: Polls,
    pub readings: Readings,
    pub scopes: Scopes,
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
        let (duration, operation, parent, script, launch) = match started {
            Started::Process { parent, script, launch } => {
                (costs::PROCESS_START, PROCESS_START, parent, script, launch)
            }
            Started::Worker(parent) => {
                (costs::WORKER_START, "worker thread", parent, String::new(), None)
            }
        };
        let mut thread = Self {
            process,
            number: 0,
            contacts: Contacts::default(),
            names: Names::new(process.script, parent.sites),
            notes: Notes::default(),
            phase: Phase::default(),
            polls: Polls::default(),
            readings: Readings::default(),
            scopes: Scopes::new(parent),
            turns,
        };
        // Until its turn the thread runs beside its parent, so it may only use whole milliseconds,
        // and must take no number or name: those have to be the same in every run.
        thread.sleep_until(thread.now() / MILLISECOND * MILLISECOND + duration);
        thread.number = process.memory.thread_count.add(1) + 1;
        if process.memory.is_first_run.get() != 0 && parent.scope == COMMAND {
            let (thread, parent) = (thread.number, parent.thread);
            process.memory.record(&Event::Thread { thread, parent, launch });
        }
        let origin = Origin { logged: parent.sites, scope: parent.scope, ..Origin::default() };
        let key = thread.name_by_origin(Kind::Start, operation, origin);
        thread.names.anchor_at(key, origin.scope);
        let lateness = thread.reach(Kind::Start, key, (operation, script), origin);
        lateness.inspect(|lateness| thread.sleep_until(thread.now() + lateness.amount));
        NUMBER.set(thread.number);
        CURRENT.set(Some(thread));
    }

    pub fn now(&self) -> Nanos {
        crate::clock::now(self.process)
    }
}
