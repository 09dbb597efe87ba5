//! Decides when each pool job runs.
//!
//! A pool thread that takes a job stops at two gates: one before the job's effect, and one before
//! it tells the loop. A loop thread opens the gates that are due, one at a time and oldest first,
//! whenever it polls or waits.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::ffi::c_int;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::libc::CLOCK_THREAD_CPUTIME_ID;
use crate::node::libuv::{Done, Run, Work};
use crate::process::{self, Process};
use crate::protocol::{Key, Lateness, NEVER, Nanos, Pace, Part, Scope, costs};
use crate::sites::Origin;
use crate::{clock, loop_thread, syscall, work};

/// How often a loop thread checks whether the job that it waits for is blocked.
const CHECK_INTERVAL: Duration = Duration::from_millis(2);
/// A job that is due opens its own gate after this long, in case the script is waiting for its
/// effect in a way that no hook sees.
const GATE_TIMEOUT: Duration = Duration::from_secs(1);
/// The same, at a pace where computing takes time, so that the pool gets on meanwhile.
const SHORT_GATE_TIMEOUT: Duration = Duration::from_millis(5);

pub struct Submission {
    pub key: Key,
    pub origin: Origin,
    pub lateness: Option<Lateness>,
    /// libuv gives such jobs only half of the threads.
    pub is_slow: bool,
    /// Whether it may take long because of what it computes, as hashing a password does.
    pub computes: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Queued,
    BeforeEffect,
    Running,
    /// Running, but asleep in the kernel: it reads from a pipe, say.
    Blocked,
    BeforeCallback,
    Delivering,
}

struct Job {
    submission: Submission,
    /// The address of its `Work`.
    work: usize,
    run: Run,
    submitted_at: Nanos,
    effect_at: Nanos,
    callback_at: Nanos,
    stage: Stage,
    is_gate_open: bool,
    gate: Arc<Condvar>,
    thread_id: u32,
}

struct Pool {
    /// The jobs that have not told their loop yet, in the order they were submitted.
    jobs: BTreeMap<u64, Job>,
    /// For each `Work` whose callback has not run: its job's number, and what the callback needs.
    callbacks: BTreeMap<usize, (u64, Done, Key, Origin)>,
    next_number: u64,
    size: usize,
    slow_count: usize,
    /// The jobs that have a thread.
    started: Vec<u64>,
    is_exiting: bool,
}

pub struct PoolState {
    pub next_due: Nanos,
    pub is_any_blocked: bool,
}

static POOL: Mutex<Pool> = Mutex::new(Pool {
    jobs: BTreeMap::new(),
    callbacks: BTreeMap::new(),
    next_number: 0,
    size: 0,
    slow_count: 0,
    started: Vec::new(),
    is_exiting: false,
});
/// Tells loop threads that a job has moved on.
static PROGRESS: Condvar = Condvar::new();
/// Spares the hook on every mutex from looking at `DELIVERING`.
static DELIVERY_COUNT: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// The job that this pool thread is handing to its loop.
    static DELIVERING: Cell<Option<u64>> = const { Cell::new(None) };
}

type Guard = MutexGuard<'static, Pool>;

fn lock() -> Guard {
    POOL.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Also returns whether the time ran out.
fn wait(condition: &Condvar, pool: Guard, timeout: Duration) -> (Guard, bool) {
    let waited = condition.wait_timeout(pool, timeout).unwrap_or_else(PoisonError::into_inner);
    (waited.0, waited.1.timed_out())
}

pub fn is_adopted(work: &Work) -> bool {
    std::ptr::fn_addr_eq(work.done, finish_job as Done)
}

pub fn add(work: &mut Work, run: Run, submission: Submission, now: Nanos, pool_size: usize) {
    let late_by = |parts: &[Part]| {
        let lateness = submission.lateness.filter(|lateness| parts.contains(&lateness.part));
        now + lateness.map_or(0, |lateness| lateness.amount)
    };
    let (effect_at, callback_at) =
        (late_by(&[Part::Whole]), late_by(&[Part::Whole, Part::Callback]));
    let (address, pool) = (std::ptr::from_mut(work).expose_provenance(), &mut *lock());
    let number = pool.next_number;
    pool.next_number += 1;
    pool.size = pool_size;
    pool.slow_count += usize::from(submission.is_slow);
    pool.callbacks.insert(address, (number, work.done, submission.key, submission.origin));
    let job = Job {
        submission,
        work: address,
        run,
        submitted_at: now,
        effect_at,
        callback_at,
        stage: Stage::Queued,
        is_gate_open: false,
        gate: Arc::default(),
        thread_id: 0,
    };
    pool.jobs.insert(number, job);
    (work.run, work.done) = (Some(run_job as Run), finish_job as Done);
}

/// An exiting process waits for the pool's threads, so nothing may be held back any more.
pub fn release_all() {
    let mut pool = lock();
    pool.is_exiting = true;
    pool.jobs.values().for_each(|job| job.gate.notify_one());
}

impl Job {
    /// When the gate at which it stands is to open.
    fn due(&self) -> Option<Nanos> {
        match self.stage {
            Stage::BeforeEffect => Some(self.effect_at),
            Stage::BeforeCallback => Some(self.callback_at),
            _ => None,
        }
    }

    fn is_cancelled(&self) -> bool {
        let work = std::ptr::with_exposed_provenance::<Work>(self.work);
        // SAFETY: a request lives until its callback has run, and that removes the job.
        let run = unsafe { (&raw const (*work).run).read_volatile() };
        self.stage == Stage::Queued
            && run.is_none_or(|run| !std::ptr::fn_addr_eq(run, run_job as Run))
    }

    fn is_asleep(&self) -> bool {
        let status = std::fs::read_to_string(format!("/proc/self/task/{}/stat", self.thread_id));
        status.is_ok_and(|text| text.rsplit(") ").next().is_some_and(|rest| rest.starts_with('S')))
    }
}

impl Pool {
    fn job(&mut self, number: u64) -> &mut Job {
        self.jobs.get_mut(&number).expect("a job stays until its own thread removes it")
    }

    fn remove(&mut self, number: u64) {
        let removed = self.jobs.remove(&number);
        self.slow_count -= usize::from(removed.is_some_and(|job| job.submission.is_slow));
        self.started.retain(|&other| other != number);
    }

    fn started_jobs(&self) -> impl Iterator<Item = (u64, &Job)> {
        self.started.iter().map(|number| (*number, &self.jobs[number]))
    }

    /// Whether every job that can have a thread has one, and none is on its way between gates.
    fn is_settled(&self) -> bool {
        let fast_count = self.jobs.len() - self.slow_count;
        let can_start = self.size.min(fast_count + self.slow_count.min(self.size.div_ceil(2)));
        let is_at_rest =
            |job: &Job| job.stage == Stage::Blocked || (job.due().is_some() && !job.is_gate_open);
        self.started.len() >= can_start && self.started_jobs().all(|(_, job)| is_at_rest(job))
    }

    fn look_for_stuck_jobs(&mut self, were_asleep: &mut Vec<u64>) {
        let cancelled = self.jobs.iter().filter(|(_, job)| job.is_cancelled());
        Vec::from_iter(cancelled.map(|(&number, _)| number))
            .into_iter()
            .for_each(|n| self.remove(n));
        // A thread may also sleep briefly for a lock, so it has to be seen asleep twice.
        let running = self.started_jobs().filter(|(_, job)| job.stage == Stage::Running);
        let asleep = Vec::from_iter(running.filter(|(_, job)| job.is_asleep()).map(|(n, _)| n));
        for &number in asleep.iter().filter(|number| were_asleep.contains(number)) {
            self.job(number).stage = Stage::Blocked;
        }
        *were_asleep = asleep;
    }
}

fn settle(mut pool: Guard) -> Guard {
    /// Jobs that were submitted past the hooks can hold every thread, for any length of time.
    const MAX_CHECKS_FOR_A_THREAD: u32 = 1000;
    let (mut were_asleep, mut idle_checks) = (Vec::new(), 0);
    while !pool.is_settled() && !pool.is_exiting && idle_checks < MAX_CHECKS_FOR_A_THREAD {
        let timed_out;
        (pool, timed_out) = wait(&PROGRESS, pool, CHECK_INTERVAL);
        if timed_out {
            pool.look_for_stuck_jobs(&mut were_asleep);
            let is_running = pool.started_jobs().any(|(_, job)| job.stage == Stage::Running);
            idle_checks += u32::from(!is_running);
        }
    }
    pool
}

pub fn run_due_jobs(process: &Process) -> PoolState {
    let mut pool = lock();
    loop {
        pool = settle(pool);
        let gates = pool.started_jobs().filter_map(|(number, job)| Some((job.due()?, number)));
        match gates.min().filter(|_| !pool.is_exiting) {
            Some((due, number)) if due <= clock::now(process) => {
                let job = pool.job(number);
                job.is_gate_open = true;
                job.gate.notify_one();
            }
            next => {
                let is_any_blocked =
                    pool.started_jobs().any(|(_, job)| job.stage == Stage::Blocked);
                return PoolState { next_due: next.map_or(NEVER, |(due, _)| due), is_any_blocked };
            }
        }
    }
}

fn wait_at_gate(mut pool: Guard, number: u64, stage: Stage, process: &Process) -> Guard {
    let timeout =
        if process.memory.pace() == Pace::Instant { GATE_TIMEOUT } else { SHORT_GATE_TIMEOUT };
    let job = pool.job(number);
    (job.stage, job.is_gate_open) = (stage, false);
    let gate = Arc::clone(&job.gate);
    PROGRESS.notify_all();
    while !pool.job(number).is_gate_open && !pool.is_exiting {
        let timed_out;
        (pool, timed_out) = wait(&gate, pool, timeout);
        let gates = pool.started_jobs().filter_map(|(number, job)| Some((job.due()?, number)));
        if timed_out
            && gates.min().is_some_and(|(due, n)| n == number && due <= clock::now(process))
        {
            break;
        }
    }
    pool
}

/// Runs on a pool thread, in place of the job's own function.
unsafe extern "C" fn run_job(work: *mut Work) {
    let Some(process) = process::controlled_or_forked() else { return };
    let mut pool = lock();
    let number = pool.callbacks[&work.addr()].0;
    pool.started.push(number);
    pool.job(number).thread_id = syscall::thread_id();
    pool = wait_at_gate(pool, number, Stage::BeforeEffect, process);
    let job = pool.job(number);
    job.stage = Stage::Running;
    let (run, computes) = (job.run, job.submission.computes);
    let (key, scope) = (job.submission.key.of_work(), job.submission.origin.scope);
    drop(pool);

    let cpu_time = || if computes { clock::real(CLOCK_THREAD_CPUTIME_ID) } else { 0 };
    let (started_at, cpu_time_before) = (clock::now(process), cpu_time());
    // SAFETY: this is the call that libuv would have made.
    unsafe { run(work) };
    let duration =
        if computes { duration_of(key, scope, cpu_time() - cpu_time_before, process) } else { 0 };

    let mut pool = lock();
    let job = pool.job(number);
    // A delay includes the job's own time, so that a replay does not depend on the machine's speed.
    let start = if job.submission.lateness.is_some() { job.submitted_at } else { started_at };
    job.callback_at = job.callback_at.max(start + duration);
    if job.callback_at > clock::now(process) {
        pool = wait_at_gate(pool, number, Stage::BeforeCallback, process);
    }
    pool.job(number).stage = Stage::Delivering;
    DELIVERING.set(Some(number));
    DELIVERY_COUNT.fetch_add(1, Ordering::Relaxed);
}

/// The virtual time of a job that has computed for `cpu_time`. A token holds it, so that a replay
/// does not depend on the machine.
fn duration_of(key: Key, scope: Scope, cpu_time: Nanos, process: &Process) -> Nanos {
    let memory = process.memory;
    let measured = || match memory.is_planned(Key::of_all_jobs()) {
        true => 0,
        false => costs::pool_job(cpu_time, memory.pace() != Pace::Instant),
    };
    let length = work::planned(memory, key).unwrap_or_else(measured);
    if length > 0 {
        let (key, fields) = (key.portable, format!(r#""length":{length},"cpuTime":{cpu_time}"#));
        work::report(memory, 0, format!(r#"{{"type":"job","id":{scope},"key":{key},{fields}}}"#));
    }
    length
}

pub fn is_delivering() -> bool {
    DELIVERY_COUNT.load(Ordering::Relaxed) > 0 && DELIVERING.get().is_some()
}

/// After a job, a pool thread wakes the loop while it holds a mutex. The unlock ends the delivery.
pub fn after_unlock() {
    if DELIVERY_COUNT.load(Ordering::Relaxed) > 0
        && let Some(number) = DELIVERING.take()
    {
        DELIVERY_COUNT.fetch_sub(1, Ordering::Relaxed);
        lock().remove(number);
        PROGRESS.notify_all();
    }
}

/// Runs on the loop, in place of the job's own callback.
unsafe extern "C" fn finish_job(work: *mut Work, status: c_int) {
    let mut pool = lock();
    let Some((number, done, key, origin)) = pool.callbacks.remove(&work.addr()) else { return };
    // A cancelled job never had a thread to remove it.
    pool.remove(number);
    drop(pool);
    loop_thread::with_current(|thread| thread.arrive(key, origin));
    // SAFETY: this is the call that libuv would have made.
    unsafe {
        (*work).done = done;
        done(work, status);
    }
}
