//! Lets one loop thread run at a time, and moves the clock on when none can.
//!
//! It decides only while the whole command is asleep. So what happens next never depends on how
//! fast the machine is, and no timer fires because some process was busy.

use std::io;
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use phaseloop_common::Halt;
use rustix::event::{PollFd, PollFlags};
use rustix::io::Errno;
use rustix::time::ClockId;

use super::clock::Clock;
use super::connections;
use super::output::Output;
use super::processes::{Control, ProcessTree};
use super::real_time::RealTime;
use super::reaper::Reaper;
use super::threads::{LoopThread, LoopThreads};
use crate::protocol::{NEVER, Nanos, RunMemory, Turn, costs};
use crate::run::{Ending, Patience};

/// The pauses between scans of a command that is awake start at the first and grow to the second.
const SHORTEST_PAUSE: Duration = Duration::from_micros(30);
const LONGEST_PAUSE: Duration = Duration::from_millis(4);
/// A thread that has just been given its turn will say when it is done, so it is rarely scanned.
const PAUSE_DURING_TURN: Duration = Duration::from_millis(1);
const LONGEST_WAIT: Duration = Duration::from_millis(50);
/// A command that computes this long without a rest may be spinning until another thread does
/// something, so the threads that are ready run beside it.
const SPIN_TIME: Duration = Duration::from_secs(1);
/// After this long it may never stop unless a timer ends it, so time goes on.
const ENDLESS_SPIN_TIME: Duration = Duration::from_secs(5);
/// A scan looks at one thread after another, so it can miss a helper of V8 that wakes the loop's
/// thread and goes to sleep. It takes this many to tell that a thread is blocked in its turn.
const SCANS_TO_BE_BLOCKED: u32 = 3;
/// How often the clock may move on after the horizon.
const STEPS_AFTER_HORIZON: u32 = 2000;

pub struct Scheduler<'a> {
    memory: &'a RunMemory,
    clock: Clock<'a>,
    threads: LoopThreads,
    tree: &'a mut ProcessTree,
    patience: Patience,
    /// The real time and this thread's CPU time as the run began.
    start: (Instant, Duration),
    pause: Duration,
    last_activity: Instant,
    /// The command's CPU time when it was last asleep.
    cpu_time_at_rest: Duration,
    /// The same, as of the latest check while it was awake, and when that was.
    cpu_time_awake: (Duration, Instant),
    real_time: RealTime,
    steps_after_horizon: u32,
    has_process_ended: bool,
    /// How many scans in a row have found the command asleep.
    scans_asleep: u32,
}

/// What to do until the next decision.
enum Next {
    /// Something is running.
    Pause(Duration),
    /// For at most this long.
    FollowRealTime(Duration),
    /// Only something from outside can make it go on.
    Idle,
}

/// What a poll has found.
#[derive(Default)]
struct Readiness {
    has_ended: bool,
    has_activity: bool,
    /// For each thread, whether the descriptor that it watches is readable.
    watched: Vec<bool>,
}

fn own_cpu_time() -> Duration {
    rustix::time::clock_gettime(ClockId::ThreadCPUTime).try_into().unwrap_or_default()
}

fn control_of(threads: &[LoopThread]) -> impl Fn(u32) -> Control {
    move |pid| {
        let own = threads.iter().filter(|thread| thread.process_id == pid);
        match own.map(|thread| thread.wait.is_some()).min() {
            None => Control::None,
            Some(true) => Control::AllThreadsWait,
            Some(false) => Control::SomeThreadRuns,
        }
    }
}

impl<'a> Scheduler<'a> {
    pub fn new(
        memory: &'a RunMemory,
        clock: Clock<'a>,
        threads: LoopThreads,
        tree: &'a mut ProcessTree,
        patience: Patience,
    ) -> Self {
        Self {
            memory,
            clock,
            threads,
            tree,
            patience,
            start: (Instant::now(), own_cpu_time()),
            pause: PAUSE_DURING_TURN,
            last_activity: Instant::now(),
            cpu_time_at_rest: Duration::ZERO,
            cpu_time_awake: (Duration::ZERO, Instant::now()),
            real_time: RealTime::new(),
            steps_after_horizon: 0,
            has_process_ended: false,
            scans_asleep: 0,
        }
    }

    pub fn run(&mut self, reaper: &Reaper, output: &mut Output, halt: &Halt) -> io::Result<Ending> {
        let mut next = Next::Pause(self.pause);
        loop {
            let (timeout, is_watching) = match next {
                Next::Pause(pause) => (pause, false),
                Next::FollowRealTime(most) if self.clock.keeps_real_date() => {
                    (self.clock.real_time_until(self.next_due()).min(most), true)
                }
                Next::FollowRealTime(most) => {
                    self.real_time.begin_wait(self.last_activity);
                    (self.real_time.time_left(self.time_until_due()).min(most), true)
                }
                Next::Idle => (LONGEST_WAIT, true),
            };
            let found = self.poll(reaper, output, timeout, is_watching)?;
            if let Next::FollowRealTime(_) = next {
                self.follow_real_time(found.has_activity || found.watched.contains(&true));
            }
            let is_idle = matches!(next, Next::Idle);
            if found.has_ended {
                return reaper.read_ending();
            } else if halt.is_due() {
                return Ok(Ending::Stopped);
            } else if (is_idle && self.last_activity.elapsed() > self.patience.grace_period)
                || self.work_done() > self.patience.max_work
            {
                return Ok(Ending::NeverEnds);
            }
            next = self.decide(reaper, output, found.has_activity)?;
        }
    }

    pub fn has_followed_real_time(&self) -> bool {
        !self.real_time.followed.is_zero()
    }

    /// How long the run has computed. A busy machine stretches real time, and many threads multiply
    /// CPU time, so it is the less of the two. Our own counts too, as it is most of a timer's cost.
    fn work_done(&self) -> Duration {
        let (real_start, own_start) = self.start;
        let cpu_time = self.tree.known_cpu_time() + (own_cpu_time() - own_start);
        real_start.elapsed().saturating_sub(self.real_time.followed).min(cpu_time)
    }

    fn poll(
        &mut self,
        reaper: &Reaper,
        output: &mut Output,
        timeout: Duration,
        is_watching: bool,
    ) -> io::Result<Readiness> {
        let threads = &self.threads;
        let watched = threads.all.iter().filter_map(|thread| thread.watched.as_ref());
        let watched = watched.filter(|_| is_watching).map(AsFd::as_fd);
        let (pipe_count, socket_count) = (output.pipes().count(), threads.all.len() + 1);
        let all = [reaper.as_fd()].into_iter().chain(output.pipes()).chain(threads.sockets());
        let mut polled = Vec::from_iter(
            all.chain(watched).map(|fd| PollFd::from_borrowed_fd(fd, PollFlags::IN)),
        );
        match rustix::event::poll(&mut polled, timeout.try_into().ok().as_ref()) {
            Ok(_) | Err(Errno::INTR) => {}
            Err(error) => return Err(error.into()),
        }
        let is_ready = Vec::from_iter(polled.iter().map(|fd| !fd.revents().is_empty()));
        let (own, watched) = is_ready.split_at(1 + pipe_count + socket_count);
        let (pipes, sockets) = own[1..].split_at(pipe_count);
        let mut watched = watched.iter();
        let is_woken =
            |thread: &LoopThread| thread.watched.is_some() && watched.next() == Some(&true);
        let watched = threads.all.iter().map(is_woken).collect();
        if pipes.contains(&true) {
            output.read();
        }
        if sockets.contains(&true) {
            let processes_before = self.threads.process_ids();
            self.threads.receive(sockets.iter().copied());
            self.has_process_ended |= !processes_before.is_subset(&self.threads.process_ids());
            self.pause = Duration::ZERO;
        }
        let has_activity = own.contains(&true);
        if has_activity {
            self.last_activity = Instant::now();
        }
        Ok(Readiness { has_ended: own[0], has_activity, watched })
    }

    fn decide(
        &mut self,
        reaper: &Reaper,
        output: &mut Output,
        has_activity: bool,
    ) -> io::Result<Next> {
        let is_in_turn = self.threads.all.iter().any(|thread| thread.wait.is_none());
        if has_activity && is_in_turn && !self.is_spinning() {
            return Ok(Next::Pause(PAUSE_DURING_TURN));
        }
        let asleep = self.tree.scan(control_of(&self.threads.all));
        self.scans_asleep =
            if asleep.is_some() && !has_activity { self.scans_asleep + 1 } else { 0 };
        if asleep.is_none() && !self.is_spinning() {
            self.last_activity = Instant::now();
            return Ok(self.next_pause());
        }
        // A process may have gone to sleep because it is waiting for us.
        let found = self.poll(reaper, output, Duration::ZERO, true)?;
        if found.has_activity {
            return Ok(Next::Pause(Duration::ZERO));
        }
        let Some(asleep) = asleep else { return Ok(self.decide_beside_spin(&found.watched)) };
        if is_in_turn && self.patience.may_be_paused && !asleep.has_other_programs {
            self.last_activity = Instant::now();
            return Ok(Next::Pause(LONGEST_PAUSE));
        } else if is_in_turn && self.scans_asleep < SCANS_TO_BE_BLOCKED {
            return Ok(self.next_pause());
        }
        self.cpu_time_at_rest = self.tree.known_cpu_time();
        if std::mem::take(&mut self.has_process_ended) {
            self.clock.advance_to(self.clock.now() + costs::PROCESS_END);
        }
        if asleep.has_other_programs {
            self.clock.assume_changed_files();
        }
        if self.grant_turn(&found.watched) {
            return Ok(Next::Pause(PAUSE_DURING_TURN));
        }
        let (waits, due) =
            (self.threads.all.iter().filter_map(|thread| thread.wait), self.next_due());
        let needs_real_time = asleep.needs_real_time
            || waits.clone().any(|wait| wait.needs_real_time)
            || (due != NEVER && self.clock.is_real())
            // A thread is blocked in a synchronous call, for who knows what.
            || (due == NEVER && (is_in_turn || self.tree.has_alarm()));
        if !needs_real_time && self.memory.peers.has_own_traffic.get() != 0 {
            if connections::has_data_in_transit(self.memory) {
                return Ok(Next::FollowRealTime(LONGEST_WAIT));
            }
            // The last of it may have arrived since the poll above.
            self.memory.peers.has_own_traffic.set(0);
            return Ok(Next::Pause(Duration::ZERO));
        }
        let is_after_horizon = self.clock.now() > self.patience.horizon;
        self.steps_after_horizon += u32::from(is_after_horizon);
        // Beside an outside peer, the further steps would take minutes.
        let is_given_up = self.steps_after_horizon > STEPS_AFTER_HORIZON
            || (is_after_horizon && needs_real_time && self.clock.keeps_real_date());
        if is_given_up || (due == NEVER && !needs_real_time) {
            return Ok(Next::Idle);
        } else if needs_real_time {
            // Only a thread that waits for its turn tells us when it wakes up.
            let may_wake_unseen = asleep.needs_real_time || is_in_turn;
            return Ok(Next::FollowRealTime(if may_wake_unseen {
                PAUSE_DURING_TURN
            } else {
                LONGEST_WAIT
            }));
        }
        self.real_time.stop();
        self.clock.jump_to(due);
        self.grant_turn(&found.watched);
        Ok(Next::Pause(PAUSE_DURING_TURN))
    }

    fn next_pause(&mut self) -> Next {
        let pause = self.pause;
        self.pause = (pause * 2).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
        if pause.is_zero() {
            // The thread that has just woken us is about to go to sleep, perhaps on this core.
            std::thread::yield_now();
        }
        Next::Pause(pause)
    }

    fn time_without_rest(&mut self) -> Duration {
        if self.cpu_time_awake.1.elapsed() > LONGEST_WAIT {
            self.cpu_time_awake = (self.tree.cpu_time(), Instant::now());
        }
        self.cpu_time_awake.0.saturating_sub(self.cpu_time_at_rest)
    }

    fn is_spinning(&mut self) -> bool {
        self.time_without_rest() > SPIN_TIME
    }

    fn decide_beside_spin(&mut self, watched: &[bool]) -> Next {
        self.last_activity = Instant::now();
        let has_fresh_turn = |thread: &LoopThread| {
            thread.wait.is_none() && thread.last_turn.is_none_or(|at| at.elapsed() < LONGEST_WAIT)
        };
        if self.threads.all.iter().any(has_fresh_turn) || self.grant_turn(watched) {
            return Next::Pause(LONGEST_PAUSE);
        }
        if self.time_without_rest() > ENDLESS_SPIN_TIME && self.next_due() != NEVER {
            return Next::FollowRealTime(LONGEST_WAIT);
        }
        let starting = self.threads.all.iter().filter(|thread| thread.last_turn.is_none());
        if let Some(start) = starting.filter_map(|thread| Some(thread.wait?.until)).min() {
            self.clock.advance_to(start.min(self.next_due()));
        }
        Next::Pause(LONGEST_PAUSE)
    }

    fn next_due(&self) -> Nanos {
        let waits = self.threads.all.iter().filter_map(|thread| thread.wait);
        waits.map(|wait| wait.until).min().unwrap_or(NEVER)
    }

    /// Of the threads that are ready, the one that has waited longest runs. Returns whether any is.
    fn grant_turn(&mut self, watched: &[bool]) -> bool {
        let (now, threads) = (self.clock.now(), &mut self.threads.all);
        let ready =
            threads.iter().zip(watched).enumerate().filter_map(|(index, (thread, &is_woken))| {
                let wait = thread.wait.filter(|wait| is_woken || wait.until <= now)?;
                Some((thread.last_turn, wait.thread_id, index))
            });
        let Some((_, _, index)) = ready.min() else { return false };
        let others = threads.iter().filter_map(|thread| Some(thread.wait?.until));
        let turn = Turn {
            until: others.filter(|&until| until > now).min().unwrap_or(NEVER),
            is_only_thread: threads.len() == 1,
            has_free_children: self
                .tree
                .has_free_child(threads[index].process_id, control_of(threads)),
        };
        self.clock.keep_file_times_in_step();
        threads[index].grant(turn);
        self.real_time.note_turn();
        (self.pause, self.last_activity) = (PAUSE_DURING_TURN, Instant::now());
        true
    }

    fn time_until_due(&self) -> Nanos {
        self.next_due().saturating_sub(self.clock.now())
    }

    fn follow_real_time(&mut self, is_woken: bool) {
        if self.clock.keeps_real_date() {
            self.real_time.followed += self.clock.follow_real_date(self.next_due());
        } else {
            let step = self.real_time.step(self.time_until_due(), is_woken);
            if !self.clock.is_real() {
                self.clock.advance_to(self.clock.now() + step);
            }
        }
        self.clock.keep_file_times_in_step();
    }
}
