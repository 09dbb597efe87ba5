//! Keeps time right beside an outside peer, such as a database, which reads the real clock.
//!
//! From the first contact on, the script's date is never behind the real one. It can be ahead, as
//! waits are skipped while no peer is connected. That lead is waited out before the peer is told
//! anything, so neither side ever sees the other's clock in the future.

use std::ffi::c_int;
use std::time::Duration;

use super::peers;
use crate::clock;
use crate::libc::CLOCK_REALTIME;
use crate::loop_thread::LoopThread;
use crate::process::Process;
use crate::protocol::{Event, MILLISECOND, NEVER, Nanos, Scope, costs, hash, mix};

const LONGEST_KERNEL_TICK: Nanos = 10 * MILLISECOND;

/// The latest traffic between this process and any outside peer.
#[derive(Clone, Copy)]
pub struct Exchange {
    time: Nanos,
    real_date: Nanos,
}

/// What a loop thread remembers of its process's outside peers.
#[derive(Default)]
pub struct Contacts {
    /// The last test or file that was logged as being in contact.
    scope: Option<Scope>,
    has_had_test: bool,
}

impl Exchange {
    pub const NONE: Self = Self { time: 0, real_date: NEVER };

    pub fn now(process: &Process) -> Self {
        Self { time: clock::now(process), real_date: clock::real(CLOCK_REALTIME) }
    }

    /// The virtual time at which an answer that has just been seen on `fd` is due. The peer was at
    /// work while the command was still computing, which may have taken no time.
    pub fn answer_due(self, process: &Process, fd: c_int) -> Nanos {
        let taken_until = |date: Nanos| date.saturating_sub(self.real_date);
        let waited = taken_until(process.memory.peers.real_date.waited_until.get());
        let at_most = taken_until(clock::real(CLOCK_REALTIME));
        // The answer may have come before the command had anything to wait for.
        let by_kernel = match peers::age_of_input(fd).map(|age| at_most.saturating_sub(age)) {
            Some(taken @ costs::SLOW_ANSWER..) => at_most.min(taken + LONGEST_KERNEL_TICK),
            _ => 0,
        };
        match waited.max(by_kernel) {
            ..costs::SLOW_ANSWER => 0,
            taken => self.time + taken,
        }
    }
}

/// In the first model the date stays as it is.
pub fn is_in_model(process: &Process) -> bool {
    process.memory.model.get() > 1
}

/// A connection has been made, and nothing has been sent on it yet.
pub fn meet(process: &Process) {
    if is_in_model(process) {
        process.memory.start_keeping_real_date(clock::real(CLOCK_REALTIME));
        wait_for_real_date(process);
    }
}

pub fn wait_for_real_date(process: &Process) {
    if process.memory.peers.real_date.is_kept() {
        let date = process.memory.real_date_of(clock::now(process));
        let lead = date.saturating_sub(clock::real(CLOCK_REALTIME));
        if lead > 0 {
            std::thread::sleep(Duration::from_nanos(lead));
        }
    }
}

impl LoopThread {
    /// The thread's process is connected to an outside peer.
    pub(super) fn note_contact(&mut self) {
        let (memory, scope) = (self.process.memory, self.origin_of_anchor().scope);
        let date = &memory.peers.real_date;
        if !date.is_kept() {
            return;
        }
        self.contacts.has_had_test |= !self.scopes.is_outside_tests();
        let member = mix(hash("outside contact"), scope);
        let is_new = self.contacts.scope.replace(scope) != Some(scope) && !memory.is_member(member);
        if is_new {
            memory.set_member(member, true);
            memory.record(&Event::OutsideContact { scope });
        }
        if is_new || !date.is_computing_limited() {
            date.limit_computing();
        }
    }

    /// Until when a connection on which no answer is owed needs real time. A test that fails often
    /// leaves one open, and the run would otherwise wait for it forever.
    pub(super) fn end_of_interest(&self, latest: Exchange) -> Nanos {
        match self.contacts.has_had_test && self.scopes.is_outside_tests() {
            true => latest.time + costs::SILENCE_AFTER_TESTS,
            false => NEVER,
        }
    }
}
