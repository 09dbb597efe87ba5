//! The outline of a simulated run: what each callback asked of the loop, and which files each job
//! used. From it, a search can tell what a run with other delays would do without making that run.

mod chains;
mod equivalence;
mod inference;
mod rehearsal;

use std::cell::RefCell;

use phaseloop::phases::EventLoop;
use phaseloop::phases::simulation::{Simulation, Use};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

pub(crate) use self::inference::KnownRuns;

/// A longer outline would take about as long to follow as the script does to run.
const MAX_STEPS: usize = 20_000;

/// Counts the jobs, timers and immediates of a run from 0.
type Number = u32;
type Uses = Vec<(u64, Use)>;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Step {
    /// The steps up to the next `Begin` are those of this callback, and of its checkpoint.
    Begin(Callback),
    Act(Action),
    /// A job takes effect, at this millisecond.
    Effect(Number, Uses, u64),
    /// A synchronous file call, at this millisecond.
    Call(Uses, u64),
    /// The script reads the clock, and gets these nanoseconds and this offset of the date.
    Reading(u64, u64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Callback {
    Main,
    Scheduled(Number),
    BeforeExit,
    Exit,
}

#[derive(Clone, Copy, Debug, Hash, Serialize, Deserialize)]
pub(crate) enum Action {
    Job,
    Timeout(u32),
    Interval(u32),
    Immediate,
    Clear(Number),
    Refresh(Number),
    SetRef(Number, bool),
    Print,
    Work,
    SeeFileTimes,
    Exit,
    /// What follows is in the callback's checkpoint.
    Return,
    /// The callback was only a step of a built-in function, and touched nothing of the script's.
    ReturnUnseen,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Outline {
    steps: Vec<Step>,
    scheduled: Number,
    /// The point of each job.
    jobs: Vec<(Number, u64)>,
}

thread_local! {
    /// `None` unless a run is being outlined, and has done nothing that an outline cannot hold.
    static CURRENT: RefCell<Option<Outline>> = const { RefCell::new(None) };
}

/// Outlines the run that `run` makes, if that can be done.
pub(crate) fn record<R>(run: impl FnOnce() -> R) -> (R, Option<Outline>) {
    let (result, outline) = record_every_use(run);
    (result, outline.map(Outline::without_needless_uses))
}

fn record_every_use<R>(run: impl FnOnce() -> R) -> (R, Option<Outline>) {
    CURRENT.set(Some(Outline { steps: vec![Step::Begin(Callback::Main)], ..Outline::default() }));
    (run(), CURRENT.take())
}

/// To be called before any other listener is added.
pub(super) fn watch_end(event_loop: &EventLoop) {
    if CURRENT.with_borrow(Option::is_some) {
        event_loop.on_before_exit(|| begin(Callback::BeforeExit));
        event_loop.on_exit(|| begin(Callback::Exit));
    }
}

/// The script uses something of the loop that has no [`Action`].
pub(super) fn give_up() {
    CURRENT.take();
}

#[inline]
fn add(step: impl FnOnce(&mut Outline) -> Option<Step>) {
    CURRENT.with_borrow_mut(|current| {
        if let Some(outline) = current.as_mut()
            && let Some(step) = step(outline)
        {
            outline.steps.push(step);
            current.take_if(|outline| outline.steps.len() > MAX_STEPS);
        }
    });
}

#[inline]
pub(super) fn act(action: Action) {
    add(|_| Some(Step::Act(action)));
}

/// Returns the number of what `action` schedules.
#[inline]
pub(super) fn schedule(action: Action) -> Number {
    let mut number = 0;
    add(|outline| {
        (number, outline.scheduled) = (outline.scheduled, outline.scheduled + 1);
        Some(Step::Act(action))
    });
    number
}

fn begin(callback: Callback) {
    add(|_| Some(Step::Begin(callback)));
}

/// Runs the callback with this number. It returns whether the script has not seen it.
#[inline]
pub(super) fn call_back(number: Number, callback: impl FnOnce() -> bool) {
    begin(Callback::Scheduled(number));
    act(if callback() { Action::ReturnUnseen } else { Action::Return });
}

/// Gives `work` to the pool. `done` returns whether the script has not seen it.
pub(super) fn queue_work<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
    done: impl FnOnce(T) -> bool + 'static,
) {
    let number = schedule(Action::Job);
    add(|outline| {
        outline.jobs.push((number, Simulation::current()?.next_point()));
        None
    });
    let work = move || {
        let result = work();
        add(|_| uses_and_time().map(|(uses, time)| Step::Effect(number, uses, time)));
        result
    };
    EventLoop::current().queue_work(work, move |result| call_back(number, || done(result)));
}

/// To be called at the end of a synchronous file call. Before the first job, its order is fixed.
pub(super) fn note_call() {
    add(|outline| {
        let (uses, time) = outline.jobs.first().and_then(|_| uses_and_time())?;
        Some(Step::Call(uses, time))
    });
}

fn uses_and_time() -> Option<(Uses, u64)> {
    let simulation = Simulation::current()?;
    let date = simulation.time() + simulation.date_offset();
    Some((simulation.uses_so_far(), date.as_millis() as u64))
}

/// Reads the clock for the script.
pub(super) fn read_clock() -> std::time::Duration {
    let now = EventLoop::current().now();
    add(|_| {
        let offset = Simulation::current()?.date_offset();
        Some(Step::Reading(now.as_nanos() as u64, offset.as_nanos() as u64))
    });
    now
}

impl Outline {
    /// What nothing changes cannot be in a conflict.
    fn without_needless_uses(mut self) -> Self {
        fn uses(step: &mut Step) -> Option<&mut Uses> {
            match step {
                Step::Effect(_, uses, _) | Step::Call(uses, _) => Some(uses),
                _ => None,
            }
        }
        let all = self.steps.iter_mut().filter_map(uses).flatten();
        let changed = FxHashSet::from_iter(all.filter(|it| it.1 != Use::Read).map(|it| it.0));
        for uses in self.steps.iter_mut().filter_map(uses) {
            uses.retain(|(resource, _)| changed.contains(resource));
        }
        self
    }
}
