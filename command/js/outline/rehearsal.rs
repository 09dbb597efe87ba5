//! Runs the loop with no engine, on callbacks that repeat the known steps. It ends at the first step
//! that has seen something new, since only the script can tell what that would do.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::RwLockReadGuard;
use std::time::Duration;

use phaseloop::phases::EventLoop;
use phaseloop::phases::simulation::{Journal, Plan, Simulation};
use rustc_hash::FxHashMap;

use super::history::{Caller, History};
use super::known_steps::{Input, KnownSteps};
use super::{Action, Callback, Number, Reach};
use crate::js::bindings::Handle;
use crate::js::simulated::{self, WORK_PER_INTERRUPT};

thread_local! {
    /// A job has to be `Send`, and so cannot hold the rehearsal.
    static CURRENT: RefCell<Option<Rc<Rehearsal>>> = const { RefCell::new(None) };
}

fn current() -> Rc<Rehearsal> {
    CURRENT.with_borrow(Clone::clone).expect("the callbacks of a rehearsal run inside `rehearse`")
}

/// Gives the hash of the script's last step, unless a step is not known.
pub(super) fn rehearse(
    known: RwLockReadGuard<'static, KnownSteps>,
    plan: Plan,
) -> Option<(u64, Journal)> {
    let rehearsal = Rc::new(Rehearsal {
        history: RefCell::new(History::new(known.sees_times)),
        known,
        simulation: Simulation::new(plan),
        handles: RefCell::default(),
        is_lost: Cell::new(false),
    });
    CURRENT.set(Some(Rc::clone(&rehearsal)));
    let event_loop = rehearsal.simulation.event_loop();
    super::watch_end(&event_loop);
    event_loop.on_before_exit(|| _ = current().run(Callback::BeforeExit));
    event_loop.on_exit(|| _ = current().run(Callback::Exit));
    let has_ended = event_loop.run_main(|| _ = rehearsal.run(Callback::Main)).is_ok();
    CURRENT.take();
    let last_step = rehearsal.history.borrow().script;
    (has_ended && !rehearsal.is_lost.get()).then(|| (last_step, rehearsal.simulation.journal()))
}

struct Rehearsal {
    known: RwLockReadGuard<'static, KnownSteps>,
    history: RefCell<History>,
    simulation: Simulation,
    /// Each timer and immediate, by its hash.
    handles: RefCell<FxHashMap<u64, (Handle, Number)>>,
    is_lost: Cell<bool>,
}

impl Rehearsal {
    fn give_up(&self) {
        self.is_lost.set(true);
        EventLoop::current().exit();
    }

    fn run(&self, callback: Callback) -> Reach {
        let if_unseen = self.history.borrow().hash_of_begin(callback, false);
        let is_unseen = self.known.stretch_after(if_unseen).is_some();
        let step = self.history.borrow_mut().begin(callback, !is_unseen);
        self.go_on(step, 0)
    }

    /// Repeats what follows `step`, from the action with this index up to the end of the callback.
    fn go_on(&self, mut step: u64, mut first: usize) -> Reach {
        while let Some(stretch) = self.known.stretch_after(step).filter(|_| !self.is_lost.get()) {
            for (index, &(action, target)) in stretch.actions.iter().enumerate().skip(first) {
                if let Action::Return(reach) = action {
                    if index + 1 < stretch.actions.len() || stretch.then.is_some() {
                        EventLoop::current()
                            .next_tick(move || _ = current().go_on(step, index + 1));
                    }
                    return reach;
                }
                self.act(action, target);
            }
            match stretch.then {
                None => return Reach::Script,
                Some(Input::FileCall) => simulated::synchronously(String::new, || self.call(None)),
                Some(Input::Reading) => {
                    let (time, offset) = (super::read_clock(), self.simulation.date_offset());
                    let [time, offset] = [time, offset].map(|it| it.as_nanos() as u64);
                    self.history.borrow_mut().read_clock(time, offset);
                }
            }
            (step, first) = (self.history.borrow().latest(None), 0);
        }
        self.give_up();
        Reach::Script
    }

    fn call(&self, caller: Caller) {
        let time = super::millisecond(&self.simulation);
        match self.known.repeat_call(&mut self.history.borrow_mut(), caller, time) {
            Some(uses) => self.simulation.set_uses(uses),
            None => self.give_up(),
        }
    }

    fn act(&self, action: Action, target: Option<u64>) {
        if let Some(target) = target {
            let (handle, number) = self.handles.borrow()[&target];
            return match action {
                Action::Clear(_) => handle.clear(number),
                Action::SetRef(_, is_referenced) => handle.set_ref(number, is_referenced),
                _ => handle.refresh(number),
            };
        }
        let number = self.history.borrow().next_number();
        self.history.borrow_mut().act(action);
        let callback = move || current().run(Callback::Scheduled(number));
        if let Action::Job = action {
            return super::queue_work(move || current().call(Some(number)), move |()| callback());
        }
        if action.schedules() {
            _ = super::schedule(action)
        } else {
            super::act(action)
        }
        let (event_loop, callback) =
            (EventLoop::current(), move || super::call_back(number, callback));
        let millis = |count: u32| Duration::from_millis(count.into());
        let handle = match action {
            Action::Timeout(delay) => {
                Handle::Timer(event_loop.set_timeout(millis(delay), callback))
            }
            Action::Interval(period) => {
                Handle::Timer(event_loop.set_interval(millis(period), move |_| callback()))
            }
            Action::Immediate => Handle::Immediate(event_loop.set_immediate(callback)),
            Action::Print => return self.simulation.end_spin(),
            Action::Work => return self.simulation.allow_for_work(WORK_PER_INTERRUPT),
            Action::Exit => return event_loop.exit(),
            _ => return,
        };
        let hash = self.history.borrow().latest(Some(number));
        self.handles.borrow_mut().insert(hash, (handle, number));
    }
}
