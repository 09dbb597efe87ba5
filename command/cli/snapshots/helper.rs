//! A process that follows one plan after another, each from the latest snapshot that suits it.
//!
//! It starts the script only once. Going back to a snapshot undoes all that it has learned since, so
//! a plan stays in the socket until its run is over.

use std::fs::File;
use std::io;
use std::os::unix::net::UnixStream;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::time::{Duration, Instant};

use phaseloop::internals::explore::Halt;
use phaseloop::phases::simulation::{Delay, Part, Plan, Simulation};
use rustix::net::{RecvFlags, recv};

use super::memory::{self, SavedMemory};
use super::{Reply, receive, send};
use crate::cli::watchdog;
use crate::js::{self, Launch, SimulatedScript, outline};

/// A snapshot that took this long to reach from the one before stays when a later one is made.
const WORTH_KEEPING: Duration = Duration::from_millis(4);
/// How long after the deadline a run that cannot be interrupted is killed.
const GRACE_PERIOD_SECONDS: u32 = 2;
/// Enough for a plan with hundreds of delays.
const MAX_PLAN_LENGTH: usize = 4096;

/// Returns the socket on which the helper takes plans. `first` is the plan with nothing late.
#[allow(unsafe_code, reason = "two calls into the C library")]
pub(super) fn start(script: &SimulatedScript, first: &Plan, halt: &Halt) -> Option<UnixStream> {
    let (ours, theirs) = UnixStream::pair().ok()?;
    // SAFETY: the process's other threads are all waiting, and hold no lock.
    match unsafe { libc::fork() } {
        -1 => return None,
        0 => drop(ours),
        _ => return Some(ours),
    }
    if let Some(left) = halt.time_left().and_then(|left| u32::try_from(left.as_secs()).ok()) {
        // SAFETY: it only sets a timer, whose signal ends the process.
        unsafe { libc::alarm(left.saturating_add(GRACE_PERIOD_SECONDS)) };
    }
    let _ = catch_unwind(AssertUnwindSafe(|| serve(script, theirs, first, halt)));
    memory::exit()
}

/// Returns only if it cannot go on.
fn serve(
    script: &SimulatedScript,
    socket: UnixStream,
    first: &Plan,
    halt: &Halt,
) -> io::Result<()> {
    let null = File::options().write(true).open("/dev/null")?;
    rustix::stdio::dup2_stdout(&null).and(rustix::stdio::dup2_stderr(&null))?;
    // No real plan is known before the first point. This one has the run gather no offers yet.
    let at_first_point = Delay { point: 0, amount: 0, part: Part::Whole };
    let plan = Plan { delays: vec![at_first_point], ..first.clone() };
    let simulation = Simulation::new(plan.clone());
    let (socket, memory) = (Rc::new(socket), SavedMemory::new()?);
    let mut progress = Progress { socket: Rc::clone(&socket), memory, plan, origin: None };
    simulation.ask_for_plan(move |point| progress.at(point).unwrap_or_else(|_| memory::exit()));
    let adjust = |launch: &mut Launch| {
        launch.leaks_engine = true;
        // The watchdog's thread has not come along.
        let (mut inner, heap_limit) = (launch.on_interrupt.take(), launch.heap_limit);
        launch.on_interrupt = Some(Box::new(move || {
            inner.iter_mut().for_each(|on_interrupt| on_interrupt());
            if watchdog::has_used_too_much(heap_limit, 2) {
                memory::exit();
            }
        }));
    };
    let (run, outline) = outline::record(|| script.run_captured(&simulation, halt, adjust));
    let journal = simulation.journal();
    if journal.taken.is_empty() {
        return Err(io::Error::other("the run never came to the plan's first delay"));
    }
    receive::<Plan>(&*socket)?;
    send(&socket, &Reply(run.output, run.errors, run.ending, journal, outline))?;
    memory.restore()
}

/// How far a run has come on the way to its last delay.
struct Progress {
    socket: Rc<UnixStream>,
    memory: SavedMemory,
    plan: Plan,
    origin: Option<Origin>,
}

/// The latest snapshot.
#[derive(Clone, Copy)]
struct Origin {
    delays_taken: usize,
    /// How long it takes to reach from the one before. `None` for the first.
    work: Option<Duration>,
    left_at: Instant,
}

fn delays_before(point: u64, plan: &Plan) -> &[Delay] {
    &plan.delays[..plan.delays.partition_point(|delay| delay.point < point)]
}

impl Progress {
    /// Makes a snapshot if the plan has a delay here. Whenever the process comes back to it, this
    /// returns once more, with the next plan.
    fn at(&mut self, point: u64) -> io::Result<Option<Plan>> {
        let delays_taken = delays_before(point, &self.plan).len();
        if self.plan.delays.get(delays_taken).is_none_or(|next| next.point != point) {
            return Ok(None);
        }
        if self.origin.is_none() {
            js::read_builtins_ahead();
        }
        let mut work = self.origin.map(|origin| origin.left_at.elapsed());
        if work.is_some_and(|work| work < self.memory.time_to_copy()) {
            return Ok(None);
        }
        // Plans come in the order of their points, so the last snapshot is seldom needed again.
        if let Some(Origin { work: Some(earlier), delays_taken: before, .. }) = self.origin
            && before == delays_taken
            && earlier < WORTH_KEEPING
        {
            self.memory.discard_latest();
            work = work.map(|work| work + earlier);
        }
        self.memory.save();
        let plan = self.next_plan()?;
        if !self.suits(&plan, point) {
            self.memory.discard_latest();
            self.memory.restore();
        }
        self.plan = plan.clone();
        self.origin = Some(Origin { delays_taken, work, left_at: Instant::now() });
        Ok(Some(plan))
    }

    /// The jitter shapes what the journal says of the delays taken, and the search for a margin changes it.
    fn suits(&self, plan: &Plan, point: u64) -> bool {
        let taken = delays_before(point, &self.plan);
        delays_before(point, plan) == taken
            && plan.delays.len() > taken.len()
            && (taken.is_empty() || plan.jitter == self.plan.jitter)
    }

    /// A plan is written in one piece, and so arrives in one.
    fn next_plan(&self) -> io::Result<Plan> {
        let mut message = [0; MAX_PLAN_LENGTH];
        let peek = || recv(&self.socket, &mut message, RecvFlags::PEEK);
        let (length, _) = rustix::io::retry_on_intr(peek)?;
        receive(&message[..length])
    }
}
