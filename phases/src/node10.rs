//! The loop of Node 10 (libuv 1.34), as many articles still describe it.
//!
//! Ticks and promise jobs wait until a whole list of timers, or all the immediates, have run. The
//! timers phase opens an iteration, where today it closes one. The other phases are today's.

use crate::callback::{CallResult, Interrupted, LoopResult, ignore_handled_throw};
use crate::driver::{Reading, Wait};
use crate::event_loop::{EventLoop, RunMode};
use crate::host::{HostRules, NODE};

static NODE_10: HostRules = HostRules {
    run_iterations: EventLoop::run_node10_iterations,
    checkpoints_after_main_throws: false,
    accepts_per_poll: usize::MAX,
    clear_timer: EventLoop::clear_node10_timer,
    refresh_timer: EventLoop::refresh_node10_timer,
    after_timer_unref: EventLoop::give_timer_own_list,
    process_rejections: EventLoop::report_rejections_one_by_one,
    ..NODE
};

impl EventLoop {
    /// Makes the loop follow the rules of Node 10. For `phaseloop`'s own use, and not a stable API.
    #[doc(hidden)]
    pub fn follow_node10(&self) {
        self.set_host_rules(&NODE_10);
    }

    fn iterate_as_node10(&self, mode: RunMode) -> LoopResult {
        self.run_node10_timers()?;
        let may_wait = self.may_wait(mode);
        self.run_pending()?;
        self.run_idle()?;
        self.run_prepare()?;
        self.timers().wait_for_first_list();
        let may_wait = may_wait && !self.list_handles().is_closing.get();
        self.poll(if may_wait { self.poll_timeout() } else { Wait::No })?;
        self.timers().note_reading(self.read_clock(Reading::Observer));
        self.run_node10_check()?;
        self.list_handles().is_closing.set(false);
        self.run_close()
    }

    fn run_node10_iterations(&self, mode: RunMode) -> LoopResult<bool> {
        self.note_first_run();
        let is_alive = || self.is_alive() || self.list_handles().is_closing.get();
        let mut goes_on = is_alive();
        while goes_on && !self.0.stop_requested.get() {
            self.in_iteration(|| self.iterate_as_node10(mode))?;
            goes_on = mode == RunMode::Default && is_alive();
        }
        Ok(self.0.stop_requested.take())
    }

    fn run_node10_check(&self) -> LoopResult {
        self.in_phase("check", || {
            let mut has_resumed_batch = false;
            self.immediates().begin_batch_unless_unfinished();
            if !self.immediates().batch_has_more() {
                return Ok(());
            }
            // After a throw, Node goes on with the rest of the batch. If the last of such a rest
            // throws too, it takes a new batch.
            while let interrupted @ Err(_) = self.run_whole_batch() {
                ignore_handled_throw(interrupted)?;
                has_resumed_batch |= self.immediates().batch_has_more();
                if !has_resumed_batch {
                    return Ok(());
                }
                self.immediates().begin_batch_unless_unfinished();
            }
            self.checkpoint_between_callbacks()
        })
    }

    fn run_whole_batch(&self) -> CallResult {
        while let Some(immediate) = self.take_next_immediate() {
            self.call(immediate)?;
        }
        Ok(())
    }

    /// A handler that one report adds to a later promise of the batch is still in time.
    fn report_rejections_one_by_one(&self) -> Result<bool, Interrupted> {
        self.report_handled_late()?;
        let mut has_reported = false;
        for _ in 0..self.count_rejections() {
            let Some(rejected) = self.take_oldest_rejection() else { break };
            if let Some(report) = rejected.into_report() {
                has_reported = true;
                self.call(report)?;
            }
        }
        Ok(has_reported || self.count_rejections() > 0)
    }
}
