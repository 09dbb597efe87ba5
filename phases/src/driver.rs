//! The interface through which everything nondeterministic reaches the loop: time, readiness,
//! sockets, pool jobs and signals.

mod os;
mod sim;
mod socket;

use std::any::Any;
use std::io;
use std::net::{IpAddr, SocketAddr};
use std::rc::Rc;
use std::task::Waker;
use std::time::Duration;

pub(crate) use self::os::{Os, Process, WatchedFd};
pub(crate) use self::sim::{Sim, World};
pub(crate) use self::socket::{
    AnySocket, DatagramSocket, ListenSocket, Socket, SocketName, SocketOption,
};
use crate::error::Error;
use crate::io::listener::ListenOptions;
use crate::io::udp::UdpOptions;
use crate::simulation::Cause;

/// How many jobs can run at once, as in libuv.
pub const POOL_THREADS: usize = 4;

/// Whole milliseconds on the driver's clock.
pub(crate) type Millis = u64;

/// Why the clock is read. Only the simulated clock uses this.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reading {
    TimerStart {
        duration: u32,
    },
    TimerPass {
        next_pass: Millis,
    },
    Script,
    /// A script reads a coarse clock, such as a browser's, so a busy wait can advance in larger
    /// steps.
    CoarseScript,
    /// For a report, or for one of the driver's own deadlines. It must not affect the simulation.
    Observer,
}

/// How long a poll may wait.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Wait {
    No,
    Until(Millis),
    /// For timers that are not limited to whole milliseconds, such as a browser's.
    UntilExactly(Duration),
    Forever,
}

impl Wait {
    /// In whole milliseconds, as libuv would ask for it.
    pub fn timeout(self, now: Duration) -> Option<Duration> {
        match self {
            Self::No => Some(Duration::ZERO),
            Self::Until(deadline) => {
                Some(Duration::from_millis(deadline.saturating_sub(now.as_millis() as Millis)))
            }
            Self::UntilExactly(deadline) => Some(deadline.saturating_sub(now)),
            Self::Forever => None,
        }
    }
}

/// What an event is about. A handle is identified by its slot in the loop's tables.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Token {
    Listener(u32),
    Stream(u32),
    Udp(u32),
    FdWatcher(u32),
    Child(u32),
    Wakeups,
    Signals,
}

/// These are only hints: the read or write that follows may still find nothing.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Readiness {
    pub readable: bool,
    pub writable: bool,
    pub priority: bool,
    /// A short read may not be the last: an end-of-file or an error waits behind the data.
    pub more_behind_data: bool,
}

impl Readiness {
    pub const READABLE: Self =
        Self { readable: true, writable: false, priority: false, more_behind_data: false };

    pub fn add(&mut self, other: Self) {
        self.readable |= other.readable;
        self.writable |= other.writable;
        self.priority |= other.priority;
        self.more_behind_data |= other.more_behind_data;
    }
}

/// Events are edge-triggered: one is not repeated until a call has returned `WouldBlock`, or more
/// data has arrived.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Event {
    pub token: Token,
    pub readiness: Readiness,
}

/// A job's value, or the payload of its panic.
pub(crate) type JobResult = std::thread::Result<Box<dyn Any + Send>>;

pub(crate) struct Job {
    pub id: u64,
    pub work: Box<dyn FnOnce() -> JobResult + Send>,
}

/// The work of finding a host's addresses, for the pool.
pub(crate) type Lookup = Box<dyn FnOnce() -> io::Result<Vec<IpAddr>> + Send>;

pub(crate) trait Driver {
    /// `None` unless it is simulated.
    fn world(&self) -> Option<&Rc<World>> {
        None
    }

    /// The system's driver, for what only it can do. A simulated driver refuses `what` by name.
    fn os(&self, what: &str) -> io::Result<&Os>;

    /// Monotonic, from any starting point.
    fn now(&self, reading: Reading) -> Duration;
    fn busy_wait(&self, duration: Duration);

    /// Makes a choice that a standard leaves open. Returns 0 for the default, or the number of an
    /// alternative, counted from 1.
    fn choose(&self, _: Cause, _alternatives: usize) -> usize {
        0
    }

    /// Adds one batch to `events`. It may return early with none.
    fn wait(&self, wait: Wait, events: &mut Vec<Event>) -> Result<(), Error>;
    /// Causes a [`Token::Wakeups`] event, from any thread.
    fn waker(&self) -> Waker;

    fn listen(
        &self,
        address: &SocketName,
        options: ListenOptions,
        token: Token,
    ) -> io::Result<Box<dyn ListenSocket>>;
    fn connect(
        &self,
        local: Option<SocketAddr>,
        address: &SocketName,
        token: Token,
    ) -> io::Result<AnySocket>;
    fn bind_udp(
        &self,
        address: SocketAddr,
        options: UdpOptions,
        token: Token,
    ) -> io::Result<Box<dyn DatagramSocket>>;
    fn lookup(&self, host: &str) -> Lookup;

    /// The clock for the pool's threads to read. `None` if jobs take no time.
    fn pool_clock(&self) -> Option<fn() -> Duration> {
        None
    }

    /// The job's end causes a [`Token::Wakeups`] event.
    fn submit(&self, job: Job);
    /// Returns the jobs in the order they finished.
    fn take_finished_jobs(&self) -> Vec<(u64, JobResult)>;

    fn watch_signal(&self, signal: i32) -> io::Result<()>;
    fn unwatch_signal(&self, signal: i32);
    fn raise_signal(&self, signal: i32) -> io::Result<()>;
    fn take_caught_signals(&self) -> Vec<i32>;
}
