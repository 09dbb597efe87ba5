//! A simulated world: the same run every time, on a clock that costs nothing to wait for.

mod clock;
mod network;

use std::cell::RefCell;
use std::io;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Wake, Waker};
use std::time::Duration;

use self::clock::Clock;
use self::network::Network;
use super::{
    Driver, Event, Job, JobResult, ListenSocket, Readiness, Reading, Resolver, Socket, Token, Wait,
};
use crate::error::Error;
use crate::io::listener::ListenOptions;

#[derive(Default)]
struct Bell(AtomicBool);

impl Wake for Bell {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Ordering::SeqCst);
    }
}

#[derive(Default)]
pub(crate) struct Sim {
    clock: Clock,
    network: Network,
    bell: Arc<Bell>,
    jobs: RefCell<Vec<Job>>,
    caught_signals: RefCell<Vec<i32>>,
}

fn resolve(host: &str) -> io::Result<Vec<IpAddr>> {
    if host.eq_ignore_ascii_case("localhost") {
        return Ok(vec![Ipv4Addr::LOCALHOST.into()]);
    }
    host.parse().map(|address| vec![address]).map_err(|_| outside_host(host))
}

fn outside_host(host: impl std::fmt::Display) -> io::Error {
    let message = format!("the outside host {host} cannot be simulated");
    io::Error::new(io::ErrorKind::Unsupported, message)
}

impl Driver for Sim {
    fn is_simulated(&self) -> bool {
        true
    }

    fn now(&self, reading: Reading) -> Duration {
        self.clock.read(reading)
    }

    fn busy_wait(&self, duration: Duration) {
        self.clock.advance(duration);
    }

    fn wait(&self, wait: Wait, events: &mut Vec<Event>) -> Result<(), Error> {
        self.clock.end_spin();
        let plain = |token| Event { token, readiness: Readiness::default() };
        if self.bell.0.swap(false, Ordering::SeqCst) || !self.jobs.borrow().is_empty() {
            events.push(plain(Token::Wakeups));
        }
        events.append(&mut self.network.take_events());
        if !self.caught_signals.borrow().is_empty() {
            events.push(plain(Token::Signals));
        }
        if events.is_empty() {
            self.clock.advance(wait.timeout(self.now(Reading::Observer)).ok_or(Error::Stalled)?);
        }
        Ok(())
    }

    fn waker(&self) -> Waker {
        Waker::from(Arc::clone(&self.bell))
    }

    fn listen(
        &self,
        address: SocketAddr,
        options: ListenOptions,
        token: Token,
    ) -> io::Result<Box<dyn ListenSocket>> {
        self.network.listen(address, options, token)
    }

    fn connect(
        &self,
        local: Option<SocketAddr>,
        address: SocketAddr,
        token: Token,
    ) -> io::Result<Box<dyn Socket>> {
        self.network.connect(local, address, token)
    }

    fn resolver(&self) -> Resolver {
        resolve
    }

    fn submit(&self, job: Job) {
        self.jobs.borrow_mut().push(job);
    }

    fn take_finished_jobs(&self) -> Vec<(u64, JobResult)> {
        self.jobs.take().into_iter().map(|job| (job.id, (job.work)())).collect()
    }

    fn watch_signal(&self, _: i32) -> io::Result<()> {
        Ok(())
    }

    fn unwatch_signal(&self, _: i32) {}

    fn raise_signal(&self, signal: i32) -> io::Result<()> {
        self.caught_signals.borrow_mut().push(signal);
        Ok(())
    }

    fn take_caught_signals(&self) -> Vec<i32> {
        self.caught_signals.take()
    }
}
