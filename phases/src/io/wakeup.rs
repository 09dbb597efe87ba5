//! Waking the loop from any thread: libuv's async handles.

use std::cell::RefMut;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::rc::Rc;
use std::sync::{Arc, Mutex};
use std::task::Waker;

use super::lock;
use super::port::Deliver;
use crate::callback::LoopResult;
use crate::current::LoopId;
use crate::event_loop::EventLoop;
use crate::handle::Hold;
use crate::trace;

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
    id: u64,
    sent: Sent,
    waker: Waker,
}

/// The ids of the handles that have been woken, so that a poll need not look at the others.
type Sent = Arc<Mutex<BTreeSet<u64>>>;

#[derive(Default)]
pub(crate) struct Wakeups {
    /// By id, which is the order of creation.
    entries: BTreeMap<u64, Entry>,
    sent: Sent,
}

struct Entry {
    hold: Hold,
    /// Taken while it runs.
    action: Option<Action>,
    has_sender: bool,
}

pub(super) enum Action {
    Call(Box<dyn FnMut()>),
    /// A port makes any number of calls for one wake-up.
    Deliver(Rc<dyn Deliver>),
}

impl EventLoop {
    fn wakeups(&self) -> RefMut<'_, Wakeups> {
        self.0.io.wakeups.borrow_mut()
    }

    /// Makes a [`Wakeup`], which keeps the loop alive until it is closed.
    #[track_caller]
    pub fn on_wakeup(&self, mut callback: impl FnMut(Wakeup) + 'static) -> Wakeup {
        let origin = self.origin("wakeup");
        self.add_wakeup(origin.id, |wakeup| {
            Action::Call(origin.repeating(move || callback(wakeup)))
        })
    }

    /// Whether a [`Wakeup`] that has been given a sender keeps the loop alive.
    /// For `phaseloop`'s own use, and not a stable API.
    #[doc(hidden)]
    pub fn waits_for_a_thread(&self) -> bool {
        self.wakeups().entries.values().any(|entry| {
            entry.has_sender
                && entry.hold.has_ref()
                && matches!(entry.action, Some(Action::Call(_)))
        })
    }

    pub(super) fn add_wakeup(&self, id: u64, action: impl FnOnce(Wakeup) -> Action) -> Wakeup {
        let wakeup = Wakeup { owner: self.0.id, id };
        let entry = Entry {
            hold: self.0.holds.active(id),
            action: Some(action(wakeup)),
            has_sender: false,
        };
        self.wakeups().entries.insert(id, entry);
        wakeup
    }

    /// Visits each handle once, in order of creation. A send to a later handle is served in this
    /// poll. A send to one that has been passed, or that was created meanwhile, waits for the next
    /// poll.
    pub(crate) fn serve_wakeups(&self) -> LoopResult {
        let mut unvisited = 0..self.0.last_callback_id.get() + 1;
        self.serve_finished_jobs()?;
        while let Some(id) = self.take_first_sent(unvisited.clone()) {
            self.serve_wakeup(Wakeup { owner: self.0.id, id })?;
            unvisited.start = id + 1;
        }
        Ok(())
    }

    fn take_first_sent(&self, ids: Range<u64>) -> Option<u64> {
        let wakeups = self.wakeups();
        let mut sent = lock(&wakeups.sent);
        let id = *sent.range(ids).next()?;
        sent.take(&id)
    }

    fn serve_wakeup(&self, wakeup: Wakeup) -> LoopResult {
        match wakeup.with_entry(|entry| entry.action.take()).flatten() {
            Some(Action::Call(callback)) => {
                let put_back = |callback: &mut Option<_>| {
                    wakeup.with_entry(|entry| entry.action = callback.take().map(Action::Call));
                };
                self.call_repeating_and_checkpoint(callback, |callback| callback(), put_back)
            }
            Some(Action::Deliver(port)) => {
                wakeup.with_entry(|entry| entry.action = Some(Action::Deliver(port.clone())));
                port.deliver(self)
            }
            None => Ok(()),
        }
    }
}

impl WakeupSender {
    /// Asks for the callback. Sends that come before it starts are served by one call.
    pub fn send(&self) {
        let is_first_send = lock(&self.sent).insert(self.id);
        if is_first_send {
            self.waker.wake_by_ref();
        }
    }
}

impl Wakeup {
    fn with_entry<R>(self, action: impl FnOnce(&mut Entry) -> R) -> Option<R> {
        self.owner.find()?.wakeups().entries.get_mut(&self.id).map(action)
    }

    /// The end to give to other threads. Once the handle is closed, sending does nothing.
    pub fn sender(self) -> WakeupSender {
        self.with_entry(|entry| entry.has_sender = true);
        let (sent, waker) = match self.owner.find() {
            Some(event_loop) => (event_loop.wakeups().sent.clone(), event_loop.0.driver.waker()),
            None => (Sent::default(), Waker::noop().clone()),
        };
        WakeupSender { id: self.id, sent, waker }
    }

    /// Ignores sends from now on, and calls `on_close` from the close phase.
    #[track_caller]
    pub fn close(self, on_close: impl FnOnce() + 'static) {
        let Some(event_loop) = self.owner.find() else { return };
        let entry = event_loop.wakeups().entries.remove(&self.id);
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
