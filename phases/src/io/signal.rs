//! Signals: served last in a poll, one callback for each that was caught.

use std::cell::RefMut;
use std::collections::BTreeMap;
use std::io;

use rustix::io::Errno;
use signal_hook::consts::FORBIDDEN;

use crate::callback::LoopResult;
use crate::current::LoopId;
use crate::event_loop::EventLoop;
use crate::handle::Hold;
use crate::trace;

/// Linux's highest. Checked here, so that a simulated loop refuses what a real one would.
const LAST_SIGNAL: i32 = 64;

/// A listener for a signal. As in Node, it does not keep the loop alive unless asked to.
///
/// When a signal's last watcher in the process is stopped, the signal has its default effect again.
/// For SIGIO, SIGPWR, SIGSTKFLT and the real-time signals, the process then exits with 128 plus the
/// signal's number, which is how a shell reports death by that signal.
///
/// ```
/// # use phaseloop_phases::{EventLoop, RunMode};
/// const SIGTERM: i32 = 15;
/// let event_loop = EventLoop::simulated();
/// event_loop.on_signal(SIGTERM, |watcher| watcher.stop())?.set_ref(true);
/// event_loop.raise_signal(SIGTERM)?;
/// event_loop.run(RunMode::Default)?;
/// # Ok::<(), phaseloop_phases::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SignalWatcher {
    owner: LoopId,
    signal: i32,
    id: u64,
}

/// The watchers are sorted by signal, and then in order of creation.
pub(crate) type Watchers = BTreeMap<(i32, u64), Entry>;

pub(crate) struct Entry {
    hold: Hold,
    /// Taken while it runs.
    callback: Option<Box<dyn FnMut()>>,
}

impl EventLoop {
    fn signal_watchers(&self) -> RefMut<'_, Watchers> {
        self.0.io.signals.borrow_mut()
    }

    fn watchers_of(&self, signal: i32) -> Vec<SignalWatcher> {
        let watchers = self.signal_watchers();
        let entries = watchers.range((signal, 0)..=(signal, u64::MAX));
        entries.map(|(&(signal, id), _)| SignalWatcher { owner: self.0.id, signal, id }).collect()
    }

    /// Calls `callback` from the poll phase each time the process gets `signal`.
    ///
    /// # Errors
    ///
    /// There is no such signal, or it cannot be caught.
    #[track_caller]
    pub fn on_signal(
        &self,
        signal: i32,
        mut callback: impl FnMut(SignalWatcher) + 'static,
    ) -> io::Result<SignalWatcher> {
        if !(1..=LAST_SIGNAL).contains(&signal) || FORBIDDEN.contains(&signal) {
            return Err(Errno::INVAL.into());
        }
        let origin = self.origin("signal");
        let id = origin.id;
        if self.watchers_of(signal).is_empty() {
            self.0.driver.watch_signal(signal).inspect_err(|_| trace::cancelled(id))?;
        }
        let watcher = SignalWatcher { owner: self.0.id, signal, id };
        let mut hold = self.0.holds.inactive(id);
        hold.set_ref(false);
        hold.set_active(true);
        let callback = Some(origin.repeating(move || callback(watcher)));
        self.signal_watchers().insert((signal, id), Entry { hold, callback });
        Ok(watcher)
    }

    /// Sends `signal` to this process, so that the next poll finds it. On a simulated loop only
    /// that loop's watchers are told.
    ///
    /// # Errors
    ///
    /// There is no such signal.
    pub fn raise_signal(&self, signal: i32) -> io::Result<()> {
        if !(1..=LAST_SIGNAL).contains(&signal) {
            return Err(Errno::INVAL.into());
        }
        self.0.driver.raise_signal(signal)
    }

    pub(crate) fn serve_signals(&self) -> LoopResult {
        for signal in self.0.driver.take_caught_signals() {
            for watcher in self.watchers_of(signal) {
                let taken = watcher.with_entry(|entry| entry.callback.take()).flatten();
                let Some(callback) = taken else { continue };
                let put_back = |callback: &mut Option<_>| {
                    watcher.with_entry(|entry| entry.callback = callback.take());
                };
                self.call_repeating_and_checkpoint(callback, |callback| callback(), put_back)?;
            }
        }
        Ok(())
    }
}

impl SignalWatcher {
    fn with_entry<R>(self, action: impl FnOnce(&mut Entry) -> R) -> Option<R> {
        self.owner.find()?.signal_watchers().get_mut(&(self.signal, self.id)).map(action)
    }

    /// Stops listening for good.
    pub fn stop(self) {
        let Some(event_loop) = self.owner.find() else { return };
        let entry = event_loop.signal_watchers().remove(&(self.signal, self.id));
        if entry.is_some() {
            trace::cancelled(self.id);
            if event_loop.watchers_of(self.signal).is_empty() {
                event_loop.0.driver.unwatch_signal(self.signal);
            }
        }
    }

    /// Sets whether the watcher keeps the loop alive. At first it does not.
    pub fn set_ref(self, referenced: bool) {
        self.with_entry(|entry| entry.hold.set_ref(referenced));
    }

    /// Whether the watcher keeps the loop alive.
    pub fn has_ref(self) -> bool {
        self.with_entry(|entry| entry.hold.has_ref()) == Some(true)
    }
}
