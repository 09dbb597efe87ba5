//! Runs the loop with no engine, on callbacks that do what an outline says. With other delays, that
//! gives the outline of another run, provided that the script would do the same in each callback.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use phaseloop::phases::EventLoop;
use phaseloop::phases::simulation::{Journal, Plan, Simulation};
use rustc_hash::FxHashMap;

use super::equivalence::hash;
use super::{Action, Callback, Number, Outline, Step, Uses};
use crate::js::bindings::Handle;
use crate::js::simulated::{self, WORK_PER_INTERRUPT};

/// An outline, by callback.
#[derive(Default)]
pub(super) struct Behaviour {
    /// Each callback's steps, for each time that it ran. Each step has the number that the next
    /// thing to be scheduled got.
    bodies: FxHashMap<Callback, Vec<Vec<(Step, Number)>>>,
    effects: FxHashMap<Number, Uses>,
    /// The same for two outlines in which the callbacks do the same, in whatever order.
    pub shape: u64,
}

impl Behaviour {
    pub fn of(outline: Outline) -> Self {
        let (mut behaviour, mut current, mut next) = (Self::default(), Callback::Main, 0);
        for step in outline.steps {
            let schedules = matches!(step, Step::Act(action) if action.schedules());
            match step {
                Step::Begin(callback) => {
                    current = callback;
                    behaviour.bodies.entry(callback).or_default().push(Vec::new());
                }
                Step::Effect(number, uses, _) => _ = behaviour.effects.insert(number, uses),
                step => {
                    let body = behaviour.bodies.get_mut(&current).and_then(|all| all.last_mut());
                    body.expect("the first step begins a callback").push((step, next));
                }
            }
            next += Number::from(schedules);
        }
        let ends = [Callback::Main, Callback::BeforeExit, Callback::Exit];
        behaviour.shape = behaviour.shape_from(ends);
        behaviour
    }

    fn shape_from(&self, roots: [Callback; 3]) -> u64 {
        let kinds = |uses: &Uses| Vec::from_iter(uses.iter().map(|&(_, kind)| kind as u8));
        let (mut shape, mut left) = (0, Vec::from(roots));
        while let Some(callback) = left.pop() {
            let bodies = self.bodies.get(&callback).map_or(&[][..], Vec::as_slice);
            shape = hash((shape, bodies.len()));
            for (step, number) in bodies.iter().flatten() {
                shape = match step {
                    Step::Act(Action::Work) => shape,
                    Step::Act(action) if action.schedules() => {
                        left.push(Callback::Scheduled(*number));
                        hash((shape, action, self.effects.get(number).map(kinds)))
                    }
                    Step::Act(action) => hash((shape, action.without_number().0)),
                    Step::Call(uses, _) => hash((shape, kinds(uses))),
                    _ => hash(shape),
                };
            }
        }
        shape
    }

    /// `None` if something runs that did not in the outline.
    pub fn rehearse(self: &Arc<Self>, plan: Plan) -> Option<(Outline, Journal)> {
        let simulation = Simulation::new(plan);
        let rehearsal = Rc::new(Rehearsal {
            behaviour: Arc::clone(self),
            simulation: simulation.clone(),
            scheduled: RefCell::default(),
            counts: RefCell::default(),
            is_lost: Cell::new(false),
        });
        let (_, outline) = super::record_every_use(|| {
            let event_loop = simulation.event_loop();
            super::watch_end(&event_loop);
            let (before_exit, exit) = (Rc::clone(&rehearsal), Rc::clone(&rehearsal));
            event_loop.on_before_exit(move || _ = before_exit.run(Callback::BeforeExit));
            event_loop.on_exit(move || _ = exit.run(Callback::Exit));
            event_loop.run_main(|| _ = rehearsal.run(Callback::Main))
        });
        outline.filter(|_| !rehearsal.is_lost.get()).map(|outline| (outline, simulation.journal()))
    }
}

struct Rehearsal {
    behaviour: Arc<Behaviour>,
    simulation: Simulation,
    /// From a timer's or an immediate's number in the outline, to its handle and its number here.
    scheduled: RefCell<FxHashMap<Number, (Handle, Number)>>,
    counts: RefCell<FxHashMap<Callback, usize>>,
    is_lost: Cell<bool>,
}

impl Rehearsal {
    fn lose(&self) {
        self.is_lost.set(true);
        EventLoop::current().exit();
    }

    /// Returns whether the script would not have seen the callback.
    fn run(self: &Rc<Self>, callback: Callback) -> bool {
        let count =
            *self.counts.borrow_mut().entry(callback).and_modify(|it| *it += 1).or_default();
        self.run_from(callback, count, 0)
    }

    fn run_from(self: &Rc<Self>, callback: Callback, count: usize, first: usize) -> bool {
        let Some(body) = self.behaviour.bodies.get(&callback).and_then(|all| all.get(count)) else {
            self.lose();
            return false;
        };
        for (index, (step, number)) in body.iter().enumerate().skip(first) {
            match step {
                Step::Act(end @ (Action::Return | Action::ReturnUnseen)) => {
                    if index + 1 < body.len() {
                        let this = Rc::clone(self);
                        let rest = move || _ = this.run_from(callback, count, index + 1);
                        EventLoop::current().next_tick(rest);
                    }
                    return matches!(end, Action::ReturnUnseen);
                }
                Step::Act(action) => self.act(*action, *number),
                Step::Call(uses, _) => simulated::synchronously(String::new, || note(uses.clone())),
                _ => _ = super::read_clock(),
            }
        }
        false
    }

    fn act(self: &Rc<Self>, action: Action, number: Number) {
        let (event_loop, this) = (EventLoop::current(), Rc::clone(self));
        let callback = move || this.run(Callback::Scheduled(number));
        if let (_, Some(target)) = action.without_number() {
            let found = self.scheduled.borrow().get(&target).copied();
            return match (found, action) {
                (Some((handle, number)), Action::Clear(_)) => handle.clear(number),
                (Some((handle, number)), Action::SetRef(_, it)) => handle.set_ref(number, it),
                (Some((handle, number)), _) => handle.refresh(number),
                (None, _) => self.lose(),
            };
        }
        if let Action::Job = action {
            // If it never took effect in the outline, its callback is not there either.
            let uses = self.behaviour.effects.get(&number).cloned().unwrap_or_default();
            return super::queue_work(move || note(uses), move |()| callback());
        }
        let own = if action.schedules() { super::schedule(action) } else { 0 };
        let callback = move || super::call_back(own, &callback);
        let millis = |count: u32| Duration::from_millis(count.into());
        let handle = match action {
            Action::Timeout(delay) => {
                Handle::Timer(event_loop.set_timeout(millis(delay), callback))
            }
            Action::Interval(period) => {
                Handle::Timer(event_loop.set_interval(millis(period), move |_| callback()))
            }
            Action::Immediate => Handle::Immediate(event_loop.set_immediate(callback)),
            _ => {
                super::act(action);
                return match action {
                    Action::Print => self.simulation.end_spin(),
                    Action::Work => self.simulation.allow_for_work(WORK_PER_INTERRUPT),
                    Action::Exit => event_loop.exit(),
                    _ => {}
                };
            }
        };
        self.scheduled.borrow_mut().insert(number, (handle, own));
    }
}

fn note(uses: Uses) {
    if let Some(simulation) = Simulation::current() {
        simulation.set_uses(uses);
    }
}
