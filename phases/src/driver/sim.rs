//! The simulated driver. It gives the same run every time, on a virtual clock that never really
//! waits.
//!
//! Nothing in it is late unless its plan says so. `docs/explore.md` states the model.

mod choices;
mod clock;
mod deadlines;
mod effects;
mod loopback;
mod spin;
mod stream;
mod transit;
mod udp;

use std::cell::{Cell, OnceCell, RefCell, RefMut};
use std::fmt::Display;
use std::io;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Wake, Waker};
use std::time::Duration;

use self::choices::{Choices, Point};
use self::clock::Clock;
use self::effects::Effects;
use self::loopback::{Content, Effect, Id, Loopback, Packet};
use self::transit::{Payload, Transit};
use super::{
    AnySocket, DatagramSocket, Driver, Event, Job, JobResult, ListenSocket, Lookup, Os, Readiness,
    Reading, SocketName, Token, Wait,
};
use crate::error::Error;
use crate::event_loop::EventLoop;
use crate::io::listener::ListenOptions;
use crate::io::udp::UdpOptions;
use crate::simulation::{Cause, Crash, Fault, Journal, Plan};

pub(crate) struct Sim(pub Rc<World>);

pub(crate) struct World {
    pub clock: Clock,
    pub choices: Choices,
    pub effects: Effects,
    pub first_date: Cell<Option<Duration>>,
    pub crash: Cell<Option<Crash>>,
    transit: Transit,
    /// The point of the response that the next job carries, and the chances that it has missed.
    next_response: Cell<Option<(Point, u64)>>,
    loopback: RefCell<Loopback>,
    wake_flag: Arc<WakeFlag>,
    /// The events for the next poll, in the order they became ready.
    events: RefCell<Vec<Event>>,
    finished_jobs: RefCell<Vec<(u64, JobResult)>>,
    caught_signals: RefCell<Vec<i32>>,
    callbacks: OnceCell<Rc<Cell<u64>>>,
}

#[derive(Default)]
struct WakeFlag(AtomicBool);

impl Wake for WakeFlag {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Ordering::SeqCst);
    }
}

impl World {
    pub fn new(plan: Plan) -> Self {
        Self {
            clock: Clock::default(),
            effects: Effects::new(!plan.delays.is_empty() || plan.wants_offers),
            choices: Choices::new(plan),
            first_date: Cell::new(None),
            crash: Cell::new(None),
            transit: Transit::default(),
            next_response: Cell::new(None),
            loopback: RefCell::default(),
            wake_flag: Arc::default(),
            events: RefCell::default(),
            finished_jobs: RefCell::default(),
            caught_signals: RefCell::default(),
            callbacks: OnceCell::new(),
        }
    }

    fn loopback(&self) -> RefMut<'_, Loopback> {
        self.loopback.borrow_mut()
    }

    fn report_ready(&self, token: Token, readiness: Readiness) {
        self.report_wakeup();
        let mut events = self.events.borrow_mut();
        match events.iter_mut().find(|event| event.token == token) {
            Some(event) => event.readiness.add(readiness),
            None => events.push(Event { token, readiness }),
        }
    }

    fn report_wakeup(&self) {
        if self.wake_flag.0.swap(false, Ordering::SeqCst) {
            self.report_ready(Token::Wakeups, Readiness::default());
        }
    }

    fn remove_events(&self, token: Token) {
        self.events.borrow_mut().retain(|event| event.token != token);
    }

    fn send(&self, from: Id, to: Id, content: Content) {
        if self.crash.get().is_some() {
            return;
        }
        self.end_spin();
        let point =
            self.choices.reach_with(content.cause(), || self.loopback().destination(from, to));
        let packet = Packet { from, to, content };
        if let Some(packet) = self.transit.send_packet(packet, point, self) {
            self.deliver(Payload::Packet(packet));
        }
    }

    /// Sends a part of a response to a browser, as the job that `start_job` submits. Returns `false`,
    /// with no job, if it `is_at_hand` and not late.
    pub fn send_response(&self, is_at_hand: bool, start_job: impl FnOnce()) -> bool {
        self.end_spin();
        let point = self.choices.reach(Cause::Response);
        if is_at_hand && point.planned.is_none() {
            if self.choices.may_offer_at(point) {
                self.choices.offer(point, 1);
            }
            return false;
        }
        self.next_response.set(Some((point, is_at_hand.into())));
        start_job();
        true
    }

    fn deliver(&self, payload: Payload) {
        match payload {
            Payload::Job(_) => unreachable!("a job takes effect before it arrives"),
            Payload::Finished(id, result) => {
                self.finished_jobs.borrow_mut().push((id, result));
                self.report_ready(Token::Wakeups, Readiness::default());
            }
            Payload::Packet(Packet { from, to, content }) => {
                let Effect { reply, ready } = self.loopback().receive(to, content);
                if let Some(content) = reply {
                    self.send(to, from, content);
                }
                if let Some((token, readiness)) = ready {
                    self.report_ready(token, readiness);
                }
            }
        }
    }

    /// When the poll would end if nothing more arrived, or `None` if it would wait for ever.
    fn poll_ends(&self, wait: Wait) -> Option<Duration> {
        let now = self.clock.now();
        if self.events.borrow().is_empty() { Some(now + wait.timeout(now)?) } else { Some(now) }
    }

    /// A point at which the run can crash, unless it has already.
    pub fn may_crash(&self, moment: &str) -> Option<Crash> {
        const FORMS: [(Crash, &str); 2] = [
            (Crash::PowerFailure, "the power fails, and what was not synced is lost"),
            (Crash::Kill, "the process is killed, and the disk keeps all that was written"),
        ];
        if self.crash.get().is_none() {
            let of = |form: u64| FORMS[form as usize - 1];
            let words = |form| format!("{moment}, {}", of(form).1);
            let form = self.choices.fault(Fault::Crash, FORMS.len() as u64, words);
            self.crash.set(form.map(|form| of(form).0));
        }
        self.crash.get()
    }

    /// A crash ends the loop as a poll that fails, but no `exit` listener hears of it.
    fn survive(&self, moment: &str) -> Result<(), Error> {
        if self.may_crash(moment).is_none() {
            return Ok(());
        }
        EventLoop::current().forget_exit_listeners();
        Err(Error::Unfinished)
    }

    fn refuse_host(&self, host: impl Display) -> io::Error {
        self.refuse(&format!("the outside host {host}"))
    }

    fn refuse(&self, what: &str) -> io::Error {
        self.choices.refuse(what);
        io::Error::new(io::ErrorKind::Unsupported, format!("{what} cannot be simulated"))
    }

    pub fn call_synchronously<R>(
        &self,
        name: impl FnOnce() -> String,
        call: impl FnOnce() -> R,
    ) -> R {
        if self.choices.plan().version == 1 || !self.transit.has_jobs() {
            return self.effects.watch(call).0;
        }
        let point = self.choices.reach_with(Cause::SynchronousCall, name);
        if let Some((index, delay)) = point.planned {
            let last = point.number.saturating_sub(delay.amount);
            let later_jobs = self.transit.take_effect_up_to(last, self);
            self.choices.taken(index).unseen_jobs = later_jobs;
        }
        let (result, uses) = self.effects.watch(call);
        self.effects.add_call(point, uses);
        result
    }

    /// All that one call changes gets the same time.
    pub fn date_file(&self) -> Duration {
        self.effects.has_dated_any.set(true);
        if !self.effects.has_dated.replace(true) && self.choices.plan().varies_file_times {
            self.clock.read_for_file(&self.choices);
        }
        self.clock.now()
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
        self.transit.abandon_jobs(self);
        let margins = self.clock.margins(&self.choices);
        let mut journal = std::mem::take(&mut *self.choices.journal());
        journal.offers.retain(|&(delay, cause)| match cause {
            Cause::FileTime => Some(delay.point) < journal.file_time_seen_at,
            _ => self.clock.is_worth_trying(delay, cause),
        });
        Journal { callbacks: self.callbacks_so_far(), margins, ..journal }
    }
}

impl Driver for Sim {
    fn world(&self) -> Option<&Rc<World>> {
        Some(&self.0)
    }

    fn os(&self, what: &str) -> io::Result<&Os> {
        Err(self.0.refuse(what))
    }

    fn now(&self, reading: Reading) -> Duration {
        self.0.clock.read(reading, &self.0.choices)
    }

    fn busy_wait(&self, duration: Duration) {
        self.0.clock.advance(duration);
    }

    fn choose(&self, cause: Cause, alternatives: usize) -> usize {
        let point = self.0.choices.reach(cause);
        if self.0.choices.may_offer_at(point) {
            (1..=alternatives).for_each(|choice| self.0.choices.offer(point, choice as u64));
        }
        self.0.clock.note_seen();
        point.planned.map_or(0, |(_, choice)| choice.amount as usize)
    }

    fn wait(&self, wait: Wait, events: &mut Vec<Event>) -> Result<(), Error> {
        let world = &self.0;
        world.end_spin();
        world.report_wakeup();
        world.choices.journal().polls += 1;
        world.choices.journal().callbacks_before_last_poll = world.callbacks_so_far();
        // Jobs change the disk only here, so a crash between two polls finds it as it is now.
        world.survive("as the loop polls")?;
        while !world.transit.is_empty()
            && let Some(payload) = world.transit.next_arrival(world.poll_ends(wait), world)
        {
            let is_job = matches!(payload, Payload::Finished(..));
            world.deliver(payload);
            if is_job {
                world.survive("between a pool job and its callback")?;
            }
        }
        let ends = world.poll_ends(wait).ok_or(Error::Stalled)?;
        if let Wait::UntilExactly(_) = wait {
            world.clock.note_seen();
        }
        world.clock.pass_poll(ends - world.clock.now(), &world.choices);
        world.transit.miss_poll(ends, world);
        events.append(&mut world.events.borrow_mut());
        Ok(())
    }

    fn waker(&self) -> Waker {
        Waker::from(Arc::clone(&self.0.wake_flag))
    }

    fn listen(
        &self,
        address: &SocketName,
        options: ListenOptions,
        token: Token,
    ) -> io::Result<Box<dyn ListenSocket>> {
        stream::listen(&self.0, address.clone(), options, token)
    }

    fn connect(
        &self,
        local: Option<SocketAddr>,
        address: &SocketName,
        token: Token,
    ) -> io::Result<AnySocket> {
        match address {
            SocketName::Ip(address) => stream::connect_tcp(&self.0, local, *address, token),
            SocketName::Unix(_) => stream::connect_unix(&self.0, address, token),
        }
    }

    fn bind_udp(
        &self,
        address: SocketAddr,
        options: UdpOptions,
        token: Token,
    ) -> io::Result<Box<dyn DatagramSocket>> {
        udp::bind(&self.0, address, options, token)
    }

    fn lookup(&self, host: &str) -> Lookup {
        let is_localhost = host.eq_ignore_ascii_case("localhost");
        let known = if is_localhost { Ok(IpAddr::from(Ipv4Addr::LOCALHOST)) } else { host.parse() };
        let found = known.map(|address| vec![address]).map_err(|_| self.0.refuse_host(host));
        Box::new(|| found)
    }

    fn submit(&self, job: Job) {
        self.0.end_spin();
        let response = self.0.next_response.take();
        let (point, missed) = response.unwrap_or_else(|| (self.0.choices.reach(Cause::Job), 0));
        self.0.transit.send_job(job, point, missed, &self.0);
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
        self.0.report_ready(Token::Signals, Readiness::default());
        Ok(())
    }

    fn take_caught_signals(&self) -> Vec<i32> {
        self.0.caught_signals.take()
    }
}
