//! Spares each run of a search from loading the script's modules again.
//!
//! Up to its first delay, every run is the same as the one with nothing late. So a helper process
//! makes that run, and stops at the point of the delay. There it forks, and the copy goes on with
//! the plan. Where getting to a point took long, a copy stays behind, for plans with earlier delays.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::unix::net::UnixStream;
use std::rc::Rc;
use std::sync::{Mutex, Once, PoisonError};
use std::time::{Duration, Instant};

use phaseloop::internals::explore::{Ending, Halt, Program, Run};
use phaseloop::phases::simulation::{Delay, Journal, Part, Plan, Simulation};
use rustix::net::{RecvFlags, recv};
use rustix::process::{Pid, WaitOptions, waitpid};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::watchdog;
use crate::js::outline::{self, Outline};
use crate::js::{Launch, SimulatedScript};

/// About what a fork costs, with the pages that its copy then touches. Less work is done again.
const WORTH_A_FORK: Duration = Duration::from_millis(4);
/// How long after the deadline a run that cannot be interrupted is killed.
const GRACE_PERIOD_SECONDS: u32 = 2;

type Reply = (String, String, Ending, Journal, Option<Outline>);
type Outlined = ((Run, Journal), Option<Outline>);

pub(super) struct Snapshots<'a> {
    script: &'a SimulatedScript,
    jobs: usize,
    first_run: Once,
    idle_helpers: Mutex<Vec<UnixStream>>,
}

impl<'a> Snapshots<'a> {
    pub fn new(script: &'a SimulatedScript, jobs: usize) -> Self {
        Self { script, jobs, first_run: Once::new(), idle_helpers: Mutex::default() }
    }

    fn idle_helpers(&self) -> std::sync::MutexGuard<'_, Vec<UnixStream>> {
        self.idle_helpers.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A helper that fails is dropped. The run is then made here, where the limits are reported.
    fn ask_helper(&self, plan: &Plan) -> Option<Outlined> {
        let point = plan.delays.first()?.point;
        let helper = self.idle_helpers().pop()?;
        send(&helper, point, plan).ok()?;
        let (output, errors, ending, journal, outline): Reply = receive(&helper).ok()?;
        self.idle_helpers().push(helper);
        Some(((Run::new(output, errors, ending), journal), outline))
    }

    fn start_helper(&self, plan: &Plan, halt: &Halt) -> Option<UnixStream> {
        let (ours, theirs) = UnixStream::pair().ok()?;
        if fork().ok()?.is_some() {
            return Some(ours);
        }
        drop(ours);
        let serve = || serve(self.script, theirs, plan, halt);
        let served = std::panic::catch_unwind(std::panic::AssertUnwindSafe(serve));
        exit(matches!(served, Ok(Ok(()))))
    }

    /// A process's first run is several times slower than the later ones, so a close call is timed again.
    fn is_slow(&self, first_run: Duration, plan: &Plan, halt: &Halt) -> bool {
        let second_run = || {
            let started = Instant::now();
            self.script.follow(plan.clone(), halt);
            started.elapsed()
        };
        let is_clear = first_run > 5 * WORTH_A_FORK;
        first_run > WORTH_A_FORK && (is_clear || second_run() > WORTH_A_FORK) && !halt.is_due()
    }

    pub fn follow(&self, plan: Plan, halt: &Halt) -> Outlined {
        if let Some(result) = self.ask_helper(&plan) {
            return result;
        }
        let started = Instant::now();
        let result = outline::record(|| self.script.follow(plan.clone(), halt));
        // A search makes its first run alone, so no other thread holds a lock during the fork.
        self.first_run.call_once(|| {
            if cfg!(target_os = "linux") && self.is_slow(started.elapsed(), &plan, halt) {
                let helpers =
                    Vec::from_iter((0..self.jobs).map_while(|_| self.start_helper(&plan, halt)));
                *self.idle_helpers() = helpers;
            }
        });
        result
    }
}

/// Returns only in a copy that has followed a plan to its end.
fn serve(
    script: &SimulatedScript,
    socket: UnixStream,
    first: &Plan,
    halt: &Halt,
) -> io::Result<()> {
    let null = File::options().write(true).open("/dev/null")?;
    rustix::stdio::dup2_stdout(&null).and(rustix::stdio::dup2_stderr(&null))?;
    // Every point comes before this delay, so the run gathers no offers yet.
    let never = Delay { point: u64::MAX, amount: 0, part: Part::Whole };
    let simulation = Simulation::new(Plan { delays: vec![never], ..first.clone() });
    let socket = Rc::new(socket);
    let mut snapshot =
        Snapshot { socket: Rc::clone(&socket), halt: halt.clone(), target: None, work: None };
    simulation.ask_for_plan(move |point| snapshot.at(point).unwrap_or_else(|_| exit(false)));
    let adjust = |launch: &mut Launch| {
        launch.leaks_engine = true;
        // The watchdog's thread has not come along.
        let (mut inner, heap_limit) = (launch.on_interrupt.take(), launch.heap_limit);
        launch.on_interrupt = Some(Box::new(move || {
            inner.iter_mut().for_each(|on_interrupt| on_interrupt());
            if watchdog::has_used_too_much(heap_limit, 2) {
                exit(false);
            }
        }));
    };
    let (run, outline) = outline::record(|| script.run_captured(&simulation, halt, adjust));
    let journal = simulation.journal();
    if journal.taken.is_empty() {
        return Err(io::Error::other("the run never came to the plan's first delay"));
    }
    send(&socket, 0, &(run.output, run.errors, run.ending, journal, outline))
}

/// A process that is making the run with nothing late.
struct Snapshot {
    socket: Rc<UnixStream>,
    halt: Halt,
    /// The point that it is on its way to, and when it set off.
    target: Option<(u64, Instant)>,
    /// How long it took to get here from the snapshot before. `None` if there is none.
    work: Option<Duration>,
}

impl Snapshot {
    /// Waits at a point for as long as the plans begin there. Returns `None` to go on to a later
    /// point, and a plan in the copy that is to follow it.
    fn at(&mut self, point: u64) -> io::Result<Option<Plan>> {
        if self.target.is_some_and(|(target, _)| point < target) {
            return Ok(None);
        }
        if let (Some((_, since)), Some(work)) = (self.target.take(), &mut self.work) {
            *work += since.elapsed();
        }
        loop {
            // The plan stays in the socket until it is with the snapshot at its point.
            let mut header = [0; 8];
            let flags = RecvFlags::PEEK | RecvFlags::WAITALL;
            let (count, _) = rustix::io::retry_on_intr(|| recv(&self.socket, &mut header, flags))?;
            let wanted = u64::from_le_bytes(header);
            if count < header.len() || wanted < point {
                exit(true);
            }
            if wanted == point {
                let plan = receive(&self.socket)?;
                if is_copy_else_wait()? {
                    self.kill_after_deadline();
                    return Ok(Some(plan));
                }
                continue;
            }
            if self.work.is_none_or(|work| work > WORTH_A_FORK) {
                if !is_copy_else_wait()? {
                    continue;
                }
                self.work = Some(Duration::ZERO);
            }
            self.target = Some((wanted, Instant::now()));
            return Ok(None);
        }
    }

    #[allow(unsafe_code, reason = "one call into the C library")]
    fn kill_after_deadline(&self) {
        let left = self.halt.time_left().and_then(|left| u32::try_from(left.as_secs()).ok());
        // SAFETY: it only sets a timer, whose signal ends the process.
        left.inspect(|left| _ = unsafe { libc::alarm(left.saturating_add(GRACE_PERIOD_SECONDS)) });
    }
}

/// Forks. The original returns `false` once the copy has ended well.
fn is_copy_else_wait() -> io::Result<bool> {
    let Some(copy) = fork()? else { return Ok(true) };
    let ended = rustix::io::retry_on_intr(|| waitpid(Some(copy), WaitOptions::empty()))?;
    match ended.and_then(|(_, status)| status.exit_status()) {
        Some(0) => Ok(false),
        _ => Err(io::Error::other("a copy failed")),
    }
}

/// `None` in the copy.
#[allow(unsafe_code, reason = "one call into the C library")]
fn fork() -> io::Result<Option<Pid>> {
    // SAFETY: the process has one thread, or its others are all waiting and hold no lock.
    match unsafe { libc::fork() } {
        -1 => Err(io::Error::last_os_error()),
        pid => Ok(Pid::from_raw(pid)),
    }
}

/// Runs nothing that belongs to the original's exit.
fn exit(is_success: bool) -> ! {
    signal_hook::low_level::exit(i32::from(!is_success))
}

/// A message is a point, a length and that much JSON.
fn send(mut socket: &UnixStream, point: u64, body: &impl Serialize) -> io::Result<()> {
    let body = serde_json::to_vec(body)?;
    socket
        .write_all(&[&point.to_le_bytes(), &(body.len() as u64).to_le_bytes(), &body[..]].concat())
}

fn receive<T: DeserializeOwned>(mut socket: &UnixStream) -> io::Result<T> {
    let mut header = [[0; 8]; 2];
    socket.read_exact(header.as_flattened_mut())?;
    let mut body = vec![0; u64::from_le_bytes(header[1]) as usize];
    socket.read_exact(&mut body)?;
    Ok(serde_json::from_slice(&body)?)
}
