//! Waking the loop from any thread: libuv's async handles.

use std::cell::RefMut;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::Waker;

use crate::current::LoopId;
use crate::event_loop::EventLoop;
use crate::handle::Hold;
use crate::trace;
use crate::uncaught::Flow;

/// A callback that any thread can ask for, through a [`WakeupSender`]. It runs in the poll phase:
/// after finished pool jobs, and among other wake-ups in the order they were made.
///
/// ```
/// # use phaseloop_phases::{EventLoop, RunMode};
/// let event_loop = EventLoop::new()?;
/// let wakeup = event_loop.on_wakeup(|wakeup| wakeup.close(|| println!("done")));
/// let sender = wakeup.sender();
/// std::thread::spawn(move || sender.send());
/// event_loop.run(RunMode::Default)?;
/// # Ok::<(), phaseloop_phases::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Wakeup {
    owner: LoopId,
    id: u64,
}

/// The end of a [`Wakeup`] that other threads hold.
///
/// ```
/// # use phaseloop_phases::{EventLoop, RunMode};
/// let event_loop = EventLoop::new()?;
/// let sender = event_loop.on_wakeup(|_| println!("once for both")).sender();
/// sender.send();
/// sender.send();
/// event_loop.run(RunMode::Once)?;
/// # Ok::<(), phaseloop_phases::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct WakeupSender {
    sent: Arc<AtomicBool>,
    waker: Waker,
}

/// By id, which is the order of creation.
pub(crate) type Wakeups = BTreeMap<u64, Entry>;

pub(crate) struct Entry {
    sender: WakeupSender,
    hold: Hold,
    /// Taken while it runs.
    callback: Option<Box<dyn FnMut()>>,
}

impl EventLoop {
    fn wakeups(&self) -> RefMut<'_, Wakeups> {
        self.0.io.wakeups.borrow_mut()
    }

    /// Makes a [`Wakeup`], which keeps the loop alive until it is closed.
    #[track_caller]
    pub fn on_wakeup(&self, mut callback: impl FnMut(Wakeup) + 'static) -> Wakeup {
        let origin = self.origin("wakeup");
        let wakeup = Wakeup { owner: self.0.id, id: origin.id };
        let entry = Entry {
            sender: WakeupSender { sent: Arc::default(), waker: self.0.driver.waker() },
            hold: self.0.holds.active(wakeup.id),
            callback: Some(origin.repeating(move || callback(wakeup))),
        };
        self.wakeups().insert(wakeup.id, entry);
        wakeup
    }

    /// Visits each handle once, so a send to one further on is served now, and a send to one
    /// already passed, or made during the visit, by the next poll.
    pub(crate) fn serve_wakeups(&self) -> Flow {
        let mut unvisited = 0..self.0.last_callback_id.get() + 1;
        self.serve_finished_jobs()?;
        while let Some((id, callback)) = self.take_first_sent(unvisited.clone()) {
            let wakeup = Wakeup { owner: self.0.id, id };
            let put_back = |callback: &mut Option<_>| {
                wakeup.with_entry(|entry| entry.callback = callback.take());
            };
            self.run_borrowed(callback, |callback| callback(), put_back)?;
            unvisited.start = id + 1;
        }
        Ok(())
    }

    fn take_first_sent(&self, ids: std::ops::Range<u64>) -> Option<(u64, Box<dyn FnMut()>)> {
        let mut wakeups = self.wakeups();
        let mut entries = wakeups.range_mut(ids);
        let (&id, entry) =
            entries.find(|(_, entry)| entry.sender.sent.swap(false, Ordering::SeqCst))?;
        Some((id, entry.callback.take()?))
    }
}

impl WakeupSender {
    /// Asks for the callback. Sends that come before it starts are served by one call.
    pub fn send(&self) {
        if !self.sent.swap(true, Ordering::SeqCst) {
            self.waker.wake_by_ref();
        }
    }
}

impl Wakeup {
    fn with_entry<R>(self, action: impl FnOnce(&mut Entry) -> R) -> Option<R> {
        self.owner.find()?.wakeups().get_mut(&self.id).map(action)
    }

    /// The end to give to other threads. Once the handle is closed, sending does nothing.
    pub fn sender(self) -> WakeupSender {
        let to_nobody = || WakeupSender { sent: Arc::default(), waker: Waker::noop().clone() };
        self.with_entry(|entry| entry.sender.clone()).unwrap_or_else(to_nobody)
    }

    /// Ignores sends from now on, and calls `on_close` from the close phase.
    #[track_caller]
    pub fn close(self, on_close: impl FnOnce() + 'static) {
        let Some(event_loop) = self.owner.find() else { return };
        let entry = event_loop.wakeups().remove(&self.id);
        if entry.is_some() {
            trace::cancelled(self.id);
            event_loop.add_closing(Vec::new(), event_loop.origin("close").once(on_close));
        }
    }

    /// Sets whether the handle keeps the loop alive, as it does at first.
    pub fn set_ref(self, referenced: bool) {
        self.with_entry(|entry| entry.hold.set_ref(referenced));
    }

    /// Whether the handle keeps the loop alive.
    pub fn has_ref(self) -> bool {
        self.with_entry(|entry| entry.hold.has_ref()) == Some(true)
    }
}
