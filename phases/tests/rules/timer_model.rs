//! Random timer scripts, run on the loop and on a naive model of Node's rules.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;
use std::time::Duration;

use phaseloop_phases::Timer;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::helpers::*;

/// A generated script may never end, so it is stopped after this many callbacks. The limit also
/// keeps the virtual clock's readings, at a microsecond each, from adding up to a quarter of a
/// millisecond.
const MAX_CALLBACKS: usize = 100;
const BODIES: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Timeout,
    Reusable,
    Interval,
}

/// A callback is identified by the index of its body, and a timer by how many were set after it.
#[derive(Clone, Copy, Debug)]
enum Action {
    Set(Kind, u64, usize),
    Clear(usize),
    Refresh(usize),
    SetRef(usize, bool),
    BusyQuarters(u64),
    Tick(usize),
    Immediate(usize),
}

fn action() -> impl Strategy<Value = Action> {
    let kind =
        prop_oneof![3 => Just(Kind::Timeout), 2 => Just(Kind::Reusable), 1 => Just(Kind::Interval)];
    let (body, timer) = (0..BODIES, 0..6usize);
    prop_oneof![
        6 => (kind, 1..6u64, body.clone()).prop_map(|(kind, ms, body)| Action::Set(kind, ms, body)),
        3 => timer.clone().prop_map(Action::Clear),
        3 => timer.clone().prop_map(Action::Refresh),
        2 => (timer, prop::bool::weighted(0.3)).prop_map(|(timer, on)| Action::SetRef(timer, on)),
        3 => (1..20u64).prop_map(Action::BusyQuarters),
        2 => body.clone().prop_map(Action::Tick),
        1 => body.prop_map(Action::Immediate),
    ]
}

fn pick(count: usize, newer: usize) -> Option<usize> {
    (count > 0).then(|| count - 1 - newer % count)
}

struct Real {
    bodies: Vec<Vec<Action>>,
    timers: RefCell<Vec<Timer>>,
    calls: Cell<usize>,
}

impl Real {
    fn callback(self: &Rc<Self>, name: String, body: usize) -> impl Fn() + use<> {
        let real = Rc::clone(self);
        move || {
            say_with_time(&name);
            real.perform(&real.bodies[body]);
            real.calls.update(|calls| calls + 1);
            if real.calls.get() == MAX_CALLBACKS {
                the_loop().exit();
            }
        }
    }

    fn perform(self: &Rc<Self>, actions: &[Action]) {
        for &action in actions {
            let count = self.timers.borrow().len();
            let timer = |newer| pick(count, newer).map(|index| self.timers.borrow()[index]);
            match action {
                Action::Set(kind, delay, body) => {
                    let callback = self.callback(format!("timer {count}"), body);
                    self.timers.borrow_mut().push(match kind {
                        Kind::Timeout => timeout(delay, callback),
                        Kind::Reusable => the_loop().set_reusable_timeout(ms(delay), callback),
                        Kind::Interval => the_loop().set_interval(ms(delay), move |_| callback()),
                    });
                }
                Action::Clear(newer) => _ = timer(newer).map(Timer::clear),
                Action::Refresh(newer) => _ = timer(newer).map(Timer::refresh),
                Action::SetRef(newer, on) => _ = timer(newer).map(|timer| timer.set_ref(on)),
                Action::BusyQuarters(n) => the_loop().busy_wait(Duration::from_micros(250 * n)),
                Action::Tick(body) => tick(self.callback("tick".into(), body)),
                Action::Immediate(body) => _ = immediate(self.callback("immediate".into(), body)),
            }
        }
    }
}

#[derive(Clone, Copy)]
struct ModelTimer {
    kind: Kind,
    delay: u64,
    body: usize,
    start: u64,
    referenced: bool,
    is_active: bool,
    can_refresh: bool,
}

/// Lists are kept in order of sequence number, so the first of equal expiries wins.
struct List {
    name: usize,
    delay: u64,
    expiry: u64,
    timers: Vec<usize>,
}

#[derive(Default)]
struct Model {
    bodies: Vec<Vec<Action>>,
    quarters: u64,
    last_reading: u64,
    no_pass_before: u64,
    timers: Vec<ModelTimer>,
    lists: Vec<List>,
    lists_made: usize,
    ticks: VecDeque<usize>,
    immediates: Vec<usize>,
    log: Vec<String>,
}

impl Model {
    fn read_clock(&mut self) -> u64 {
        self.last_reading = self.quarters / 4;
        self.last_reading
    }

    fn unlist(&mut self, timer: usize) {
        self.lists.iter_mut().for_each(|list| list.timers.retain(|&other| other != timer));
    }

    fn append(&mut self, timer: usize, start: u64) {
        self.unlist(timer);
        (self.timers[timer].start, self.timers[timer].is_active) = (start, true);
        let delay = self.timers[timer].delay;
        if let Some(list) = self.lists.iter_mut().find(|list| list.delay == delay) {
            return list.timers.push(timer);
        }
        self.lists_made += 1;
        self.lists.push(List {
            name: self.lists_made,
            delay,
            expiry: start + delay,
            timers: vec![timer],
        });
    }

    fn clear(&mut self, timer: usize) {
        self.unlist(timer);
        let ModelTimer { delay, referenced, is_active, .. } = self.timers[timer];
        if referenced && is_active {
            self.lists.retain(|list| list.delay != delay || !list.timers.is_empty());
        }
        (self.timers[timer].is_active, self.timers[timer].can_refresh) = (false, false);
    }

    fn perform(&mut self, actions: &[Action]) {
        for &action in actions {
            let count = self.timers.len();
            match action {
                Action::Set(kind, delay, body) => {
                    let start = self.read_clock();
                    self.timers.push(ModelTimer {
                        kind,
                        delay,
                        body,
                        start,
                        referenced: true,
                        is_active: true,
                        can_refresh: true,
                    });
                    self.append(count, start);
                }
                Action::Clear(newer) => _ = pick(count, newer).map(|timer| self.clear(timer)),
                Action::Refresh(newer) => {
                    if let Some(timer) =
                        pick(count, newer).filter(|&it| self.timers[it].can_refresh)
                    {
                        let start = self.read_clock();
                        self.append(timer, start);
                    }
                }
                Action::SetRef(newer, on) => {
                    if let Some(timer) = pick(count, newer) {
                        self.timers[timer].referenced = on;
                    }
                }
                Action::BusyQuarters(quarters) => self.quarters += quarters,
                Action::Tick(body) => self.ticks.push_back(body),
                Action::Immediate(body) => self.immediates.push(body),
            }
        }
    }

    /// This and its callers return `None` once the script has had all its callbacks.
    fn call(&mut self, name: &str, body: usize) -> Option<()> {
        self.log.push(format!("{name} at {}", self.quarters / 4));
        self.perform(&self.bodies[body].clone());
        (self.log.len() < MAX_CALLBACKS).then_some(())
    }

    fn checkpoint(&mut self) -> Option<()> {
        while let Some(body) = self.ticks.pop_front() {
            self.call("tick", body)?;
        }
        Some(())
    }

    fn fire(&mut self, timer: usize) -> Option<()> {
        let ModelTimer { kind, body, is_active, .. } = self.timers[timer];
        if !is_active {
            return Some(());
        }
        self.unlist(timer);
        self.timers[timer].can_refresh = kind != Kind::Timeout;
        let next_start = (kind == Kind::Interval).then(|| self.read_clock());
        self.call(&format!("timer {timer}"), body)?;
        match next_start {
            Some(start) if self.timers[timer].is_active => self.append(timer, start),
            _ => {
                self.timers[timer].is_active =
                    self.lists.iter().any(|list| list.timers.contains(&timer))
            }
        }
        Some(())
    }

    fn run_list(&mut self, name: usize, now: u64) -> Option<()> {
        let mut is_first = true;
        while let Some(index) = self.lists.iter().position(|list| list.name == name) {
            let Some(&timer) = self.lists[index].timers.first() else {
                self.lists.remove(index);
                break;
            };
            let deadline = self.timers[timer].start + self.timers[timer].delay;
            if deadline > now {
                let list = self.lists.remove(index);
                self.lists.push(List { expiry: deadline, ..list });
                break;
            }
            if !std::mem::take(&mut is_first) {
                self.checkpoint()?;
            }
            self.fire(timer)?;
        }
        Some(())
    }

    fn front(&self) -> Option<&List> {
        self.lists.iter().min_by_key(|list| list.expiry)
    }

    fn next_pass(&self) -> Option<u64> {
        self.front().map(|list| list.expiry.max(self.no_pass_before))
    }

    fn timer_pass(&mut self) -> Option<()> {
        let now = self.read_clock();
        if self.next_pass().is_none_or(|due| now < due) {
            return Some(());
        }
        let mut is_first = true;
        while let Some(&List { name, .. }) = self.front().filter(|list| list.expiry <= now) {
            if !std::mem::take(&mut is_first) {
                self.checkpoint()?;
            }
            self.run_list(name, now)?;
        }
        self.no_pass_before = self.last_reading + 1;
        self.checkpoint()
    }

    fn is_alive(&self) -> bool {
        !self.immediates.is_empty()
            || self.timers.iter().any(|timer| timer.is_active && timer.referenced)
    }

    fn run(&mut self, main: &[Action]) -> Option<()> {
        self.perform(main);
        self.checkpoint()?;
        let mut is_alive = self.is_alive();
        if is_alive {
            self.timer_pass()?;
        }
        while is_alive {
            if self.immediates.is_empty() && self.is_alive() {
                self.quarters += 4 * self.next_pass().unwrap().saturating_sub(self.quarters / 4);
            }
            for body in std::mem::take(&mut self.immediates) {
                self.call("immediate", body)?;
                self.checkpoint()?;
            }
            self.timer_pass()?;
            is_alive = self.is_alive();
        }
        Some(())
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1500,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn timers_fire_when_and_in_the_order_the_model_says(
        main in vec(action(), 1..16),
        bodies in vec(vec(action(), 0..5), BODIES),
    ) {
        let mut model = Model { bodies: bodies.clone(), ..Model::default() };
        model.run(&main);
        let real = Rc::new(Real { bodies, timers: RefCell::default(), calls: Cell::new(0) });
        prop_assert_eq!(script(|| real.perform(&main)), model.log.join(", "));
    }
}
