//! The outline of a simulated run: what each callback asked of the loop, and which files each job
//! used. From it, a search can tell what a run with other delays would do without making that run.

mod chains;
mod history;
mod inference;
mod known_steps;
mod rehearsal;

use std::cell::RefCell;

use phaseloop::internals::explore::Run;
use phaseloop::phases::EventLoop;
use phaseloop::phases::simulation::{Journal, Simulation, Use};
use serde::{Deserialize, Serialize};

use self::history::hash;
pub(crate) use self::inference::KnownRuns;

/// A longer outline would take about as long to follow as the script does to run.
const MAX_STEPS: usize = 20_000;

/// Counts the jobs, timers and immediates of a run from 0.
type Number = u32;
type Uses = Vec<(u64, Use)>;
pub(crate) type Outlined = ((Run, Journal), Option<Outline>);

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
    Return(Reach),
}

/// Whose variables a callback may have used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Reach {
    Script,
    /// Those of one call of a built-in function, whose jobs run side by side.
    Call,
    /// None: it has only started the next job of a built-in function.
    Job,
}

impl Action {
    fn schedules(self) -> bool {
        matches!(self, Self::Job | Self::Timeout(_) | Self::Interval(_) | Self::Immediate)
    }

    fn without_number(self) -> (Self, Option<Number>) {
        match self {
            Self::Clear(number) => (Self::Clear(0), Some(number)),
            Self::Refresh(number) => (Self::Refresh(0), Some(number)),
            Self::SetRef(number, referenced) => (Self::SetRef(0, referenced), Some(number)),
            other => (other, None),
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Outline {
    steps: Vec<Step>,
    /// The point of each job.
    jobs: Vec<(Number, u64)>,
    /// For each job, timer and immediate, a hash of which callback scheduled it, and after how many
    /// others. Unlike its number, that does not depend on the order of unrelated steps.
    #[serde(skip)]
    identities: Vec<u64>,
    /// The running callback makes each new identity from this one.
    #[serde(skip)]
    last_identity: u64,
}

impl Outline {
    /// The reach of the callback that begins at this step.
    fn reach_at(&self, index: usize) -> Reach {
        let end = self.steps[index + 1..].iter().find_map(|step| match step {
            Step::Begin(_) => Some(Reach::Script),
            Step::Act(Action::Return(reach)) => Some(*reach),
            _ => None,
        });
        end.unwrap_or(Reach::Script)
    }

    fn new_identity(&mut self) -> u64 {
        self.last_identity = hash(self.last_identity);
        hash((self.last_identity, "new"))
    }
}

thread_local! {
    /// `None` unless a run is being outlined, and has done nothing that an outline cannot hold.
    static CURRENT: RefCell<Option<Outline>> = const { RefCell::new(None) };
}

/// Outlines the run that `run` makes, if that can be done.
pub(crate) fn record<R>(run: impl FnOnce() -> R) -> (R, Option<Outline>) {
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

/// The script does something that an outline cannot tell, such as using a socket.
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
        number = outline.identities.len() as Number;
        let identity = outline.new_identity();
        outline.identities.push(identity);
        Some(Step::Act(action))
    });
    number
}

fn begin(callback: Callback) {
    add(|outline| {
        // An interval's callback begins again and again, each time with a new identity.
        if let Callback::Scheduled(number) = callback {
            outline.last_identity = outline.identities[number as usize];
            outline.identities[number as usize] = outline.new_identity();
        }
        Some(Step::Begin(callback))
    });
}

/// Runs the callback with this number.
#[inline]
pub(super) fn call_back(number: Number, callback: impl FnOnce() -> Reach) {
    begin(Callback::Scheduled(number));
    act(Action::Return(callback()));
}

/// Gives `work` to the pool.
pub(super) fn queue_work<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
    done: impl FnOnce(T) -> Reach + 'static,
) {
    let number = schedule(Action::Job);
    add(|outline| {
        outline.jobs.push((number, Simulation::current()?.next_point()));
        None
    });
    let work = move || {
        identify_call(|outline| hash((outline.identities[number as usize], "job")));
        let result = work();
        add(|_| uses_and_time().map(|(uses, time)| Step::Effect(number, uses, time)));
        result
    };
    EventLoop::current().queue_work(work, move |result| call_back(number, || done(result)));
}

/// Makes a synchronous file call.
pub(super) fn call<R>(call: impl FnOnce() -> R) -> R {
    identify_call(Outline::new_identity);
    let result = call();
    add(|outline| {
        let (uses, time) = uses_and_time()?;
        // Before the first job, a call can see only what the script itself has done, and when. Before
        // the first point, even that is fixed.
        let is_change = uses.iter().any(|(_, kind)| *kind != Use::Read);
        let is_timed_change = is_change && Simulation::current()?.next_point() > 0;
        (is_timed_change || !outline.jobs.is_empty()).then_some(Step::Call(uses, time))
    });
    result
}

/// Has the files and descriptors that the next call makes go by the same ids in equivalent runs.
fn identify_call(identity: impl FnOnce(&mut Outline) -> u64) {
    add(|outline| {
        Simulation::current()?.seed_ids(identity(outline));
        None
    });
}

fn uses_and_time() -> Option<(Uses, u64)> {
    let simulation = Simulation::current()?;
    Some((simulation.uses_so_far(), millisecond(&simulation)))
}

/// The time that a file gets if it is changed now.
fn millisecond(simulation: &Simulation) -> u64 {
    (simulation.time() + simulation.date_offset()).as_millis() as u64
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
