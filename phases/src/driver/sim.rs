//! A simulated world: the same run every time, on a clock that costs nothing to wait for.
//!
//! Nothing in it is late unless its plan says so. `docs/explore.md` states the model.

mod choices;
mod clock;
mod loopback;
mod spin;
mod tcp;
mod transit;

use std::cell::{Cell, OnceCell, RefCell, RefMut};
use std::fmt::Display;
use std::io;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Wake, Waker};
use std::time::Duration;

use self::choices::Choices;
use self::clock::Clock;
use self::loopback::{Content, Effect, Id, Packet, Wires};
use self::transit::{Cargo, Transit};
use super::{
    Driver, Event, Job, JobResult, ListenSocket, Lookup, Readiness, Reading, Socket, Token, Wait,
};
use crate::error::Error;
use crate::io::listener::ListenOptions;
use crate::simulation::{Cause, Journal, Plan};

pub(crate) struct Sim(pub Rc<World>);

pub(crate) struct World {
    pub clock: Clock,
    pub choices: Choices,
    transit: Transit,
    wires: RefCell<Wires>,
    bell: Arc<Bell>,
    /// For the next poll, in the order they became ready.
    events: RefCell<Vec<Event>>,
    finished_jobs: RefCell<Vec<(u64, JobResult)>>,
    caught_signals: RefCell<Vec<i32>>,
    callbacks: OnceCell<Rc<Cell<u64>>>,
}

#[derive(Default)]
struct Bell(AtomicBool);

impl Wake for Bell {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Ordering::SeqCst);
    }
}

impl World {
    pub fn new(plan: Plan) -> Self {
        Self {
            clock: Clock::default(),
            choices: Choices::new(plan),
            transit: Transit::default(),
            wires: RefCell::default(),
            bell: Arc::default(),
            events: RefCell::default(),
            finished_jobs: RefCell::default(),
            caught_signals: RefCell::default(),
            callbacks: OnceCell::new(),
        }
    }

    fn wires(&self) -> RefMut<'_, Wires> {
        self.wires.borrow_mut()
    }

    fn announce(&self, token: Token, readiness: Readiness) {
        self.hear_bell();
        let mut events = self.events.borrow_mut();
        match events.iter_mut().find(|event| event.token == token) {
            Some(event) => event.readiness.add(readiness),
            None => events.push(Event { token, readiness }),
        }
    }

    fn hear_bell(&self) {
        if self.bell.0.swap(false, Ordering::SeqCst) {
            self.announce(Token::Wakeups, Readiness::default());
        }
    }

    fn withdraw(&self, token: Token) {
        self.events.borrow_mut().retain(|event| event.token != token);
    }

    fn send(&self, from: Id, to: Id, content: Content) {
        self.end_spin();
        let point = self.choices.reach(content.cause());
        let packet = Packet { from, to, content };
        if let Some(packet) =
            self.transit.send_packet(packet, point, self.clock.now(), &self.choices)
        {
            self.deliver(Cargo::Packet(packet));
        }
    }

    fn deliver(&self, cargo: Cargo) {
        match cargo {
            Cargo::Job(job) => {
                let finished = (job.id, (job.work)());
                self.finished_jobs.borrow_mut().push(finished);
                self.announce(Token::Wakeups, Readiness::default());
            }
            Cargo::Packet(Packet { from, to, content }) => {
                let Effect { reply, ready } = self.wires().receive(to, content);
                if let Some(content) = reply {
                    self.send(to, from, content);
                }
                if let Some((token, readiness)) = ready {
                    self.announce(token, readiness);
                }
            }
        }
    }

    /// `None` if nothing would ever end it.
    fn poll_ends(&self, wait: Wait) -> Option<Duration> {
        let now = self.clock.now();
        if self.events.borrow().is_empty() { Some(now + wait.timeout(now)?) } else { Some(now) }
    }

    fn refuse_host(&self, host: impl Display) -> io::Error {
        let what = format!("the outside host {host}");
        self.choices.refuse(&what);
        io::Error::new(io::ErrorKind::Unsupported, format!("{what} cannot be simulated"))
    }

    pub fn end_spin(&self) {
        self.clock.end_spin(&self.choices);
    }

    pub fn watch_callbacks(&self, count: Rc<Cell<u64>>) {
        self.callbacks.get_or_init(|| count);
    }

    pub fn callbacks_so_far(&self) -> u64 {
        self.callbacks.get().map_or(0, |count| count.get())
    }

    pub fn close_journal(&self) -> Journal {
        self.end_spin();
        let mut journal = std::mem::take(&mut *self.choices.journal());
        journal.offers.retain(|&(delay, cause)| self.clock.is_worth_trying(delay, cause));
        Journal { callbacks: self.callbacks_so_far(), ..journal }
    }
}

impl Driver for Sim {
    fn is_simulated(&self) -> bool {
        true
    }

    fn now(&self, reading: Reading) -> Duration {
        self.0.clock.read(reading, &self.0.choices)
    }

    fn busy_wait(&self, duration: Duration) {
        self.0.clock.advance(duration);
    }

    fn choose(&self, cause: Cause, alternatives: usize) -> usize {
        let point = self.0.choices.reach(cause);
        if self.0.choices.is_open(point) {
            (1..=alternatives).for_each(|choice| self.0.choices.offer(point, choice as u64));
        }
        point.planned.map_or(0, |(_, choice)| choice as usize)
    }

    fn wait(&self, wait: Wait, events: &mut Vec<Event>) -> Result<(), Error> {
        let world = &self.0;
        world.end_spin();
        world.hear_bell();
        world.choices.journal().callbacks_before_last_poll = world.callbacks_so_far();
        while !world.transit.is_empty()
            && let Some(cargo) = world.transit.next_arrival(world.poll_ends(wait), &world.choices)
        {
            world.deliver(cargo);
        }
        let ends = world.poll_ends(wait).ok_or(Error::Stalled)?;
        world.clock.pass_poll(ends - world.clock.now());
        world.transit.miss_poll(ends, &world.choices);
        events.append(&mut world.events.borrow_mut());
        Ok(())
    }

    fn waker(&self) -> Waker {
        Waker::from(Arc::clone(&self.0.bell))
    }

    fn listen(
        &self,
        address: SocketAddr,
        options: ListenOptions,
        token: Token,
    ) -> io::Result<Box<dyn ListenSocket>> {
        tcp::listen(&self.0, address, options, token)
    }

    fn connect(
        &self,
        local: Option<SocketAddr>,
        address: SocketAddr,
        token: Token,
    ) -> io::Result<Box<dyn Socket>> {
        tcp::connect(&self.0, local, address, token)
    }

    fn lookup(&self, host: &str) -> Lookup {
        let is_localhost = host.eq_ignore_ascii_case("localhost");
        let known = if is_localhost { Ok(IpAddr::from(Ipv4Addr::LOCALHOST)) } else { host.parse() };
        let found = known.map(|address| vec![address]).map_err(|_| self.0.refuse_host(host));
        Box::new(|| found)
    }

    fn submit(&self, job: Job) {
        self.0.end_spin();
        self.0.transit.send_job(job, self.0.choices.reach(Cause::Job), self.0.clock.now());
    }

    fn take_finished_jobs(&self) -> Vec<(u64, JobResult)> {
        self.0.finished_jobs.take()
    }

    fn watch_signal(&self, _: i32) -> io::Result<()> {
        Ok(())
    }

    fn unwatch_signal(&self, _: i32) {}

    fn raise_signal(&self, signal: i32) -> io::Result<()> {
        self.0.caught_signals.borrow_mut().push(signal);
        self.0.announce(Token::Signals, Readiness::default());
        Ok(())
    }

    fn take_caught_signals(&self) -> Vec<i32> {
        self.0.caught_signals.take()
    }
}
