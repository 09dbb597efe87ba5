//! The driver for the operating system: mio, the monotonic clock, threads and signals.

mod poller;
mod pool;
mod signals;
mod tcp;

use std::cell::RefCell;
use std::io;
use std::net::{SocketAddr, ToSocketAddrs};
use std::rc::Rc;
use std::task::Waker;
use std::time::Duration;

use rustix::time::{ClockId, clock_gettime};

use self::poller::Poller;
use self::pool::Pool;
use self::signals::Signals;
use super::{Driver, Event, Job, JobResult, ListenSocket, Lookup, Reading, Socket, Token, Wait};
use crate::error::Error;
use crate::io::listener::ListenOptions;

/// Some kernels refuse a longer timeout, or take it for none. The poll phase simply waits again.
const LONGEST_WAIT: Duration = Duration::from_secs(30 * 60);

pub(crate) struct Os {
    poller: Rc<Poller>,
    pool: Pool,
    signals: RefCell<Signals>,
}

impl Os {
    pub fn new() -> io::Result<Self> {
        let poller = Rc::new(Poller::new()?);
        Ok(Self { pool: Pool::new(poller.waker()), poller, signals: RefCell::default() })
    }
}

/// An `Instant` could only be measured from the loop's start. Milliseconds must begin when the
/// system's do, as in libuv, or the clock would tick over at the same point in every run.
fn monotonic_clock() -> Duration {
    let time = clock_gettime(ClockId::Monotonic);
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

fn retry_interrupted<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match call() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

impl Driver for Os {
    fn now(&self, _: Reading) -> Duration {
        monotonic_clock()
    }

    fn busy_wait(&self, duration: Duration) {
        let end = monotonic_clock().saturating_add(duration);
        while monotonic_clock() < end {
            std::hint::spin_loop();
        }
    }

    fn wait(&self, wait: Wait, events: &mut Vec<Event>) -> Result<(), Error> {
        Ok(retry_interrupted(|| {
            let timeout = match wait {
                Wait::No => Some(Duration::ZERO),
                // A signal came between two batches, and the first is waiting to be served.
                _ if !events.is_empty() => Some(Duration::ZERO),
                _ => wait.timeout(monotonic_clock()).map(|timeout| timeout.min(LONGEST_WAIT)),
            };
            self.poller.poll(timeout, events)
        })?)
    }

    fn waker(&self) -> Waker {
        self.poller.waker()
    }

    fn listen(
        &self,
        address: SocketAddr,
        options: ListenOptions,
        token: Token,
    ) -> io::Result<Box<dyn ListenSocket>> {
        tcp::listen(&self.poller, address, options, token)
    }

    fn connect(
        &self,
        local: Option<SocketAddr>,
        address: SocketAddr,
        token: Token,
    ) -> io::Result<Box<dyn Socket>> {
        tcp::connect(&self.poller, local, address, token)
    }

    fn lookup(&self, host: &str) -> Lookup {
        let target = (host.to_owned(), 0);
        Box::new(move || Ok(target.to_socket_addrs()?.map(|address| address.ip()).collect()))
    }

    fn submit(&self, job: Job) {
        self.pool.submit(job);
    }

    fn take_finished_jobs(&self) -> Vec<(u64, JobResult)> {
        self.pool.take_finished()
    }

    fn watch_signal(&self, signal: i32) -> io::Result<()> {
        self.signals.borrow_mut().watch(&self.poller, signal)
    }

    fn unwatch_signal(&self, signal: i32) {
        self.signals.borrow_mut().unwatch(signal);
    }

    fn raise_signal(&self, signal: i32) -> io::Result<()> {
        signal_hook::low_level::raise(signal)
    }

    fn take_caught_signals(&self) -> Vec<i32> {
        self.signals.borrow().take_caught(&self.poller.take_ready_signals())
    }
}
