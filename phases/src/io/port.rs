//! Message ports. Each is a wake-up handle, so ports are served in the order they were opened.

mod channel;

use std::cell::{Cell, RefCell};
use std::fmt;
use std::rc::{Rc, Weak};

pub use self::channel::ChannelEnd;
use self::channel::Next;
use super::wakeup::{Action, Wakeup};
use crate::callback::{Exited, Interrupted, LoopResult};
use crate::event_loop::EventLoop;
use crate::trace::{Callback, Origin};

/// How many messages a port may deliver in one poll, unless it began with more. Without a limit,
/// a listener that posts to its own port would starve the loop.
const MESSAGES_PER_POLL: usize = 1000;

/// A [`ChannelEnd`] on a loop, like Node's `MessagePort`.
///
/// Messages arrive in the poll phase, each followed by a checkpoint. Ports take turns in the order
/// they were opened, whatever the order of posting. A turn lasts until the port is empty, but for
/// at most 1000 messages or the backlog it began with; a throw also ends it.
///
/// Like other handles, a port is not closed by being dropped, and is stale once it has closed.
///
/// ```
/// # use phaseloop_phases::{ChannelEnd, EventLoop, RunMode};
/// let event_loop = EventLoop::simulated();
/// let (one, other) = ChannelEnd::pair();
/// let sender = event_loop.open_port(one, |_| {}, || println!("second"));
/// let receiver = event_loop.open_port(other, |text| println!("{text}"), || println!("third"));
/// receiver.start();
/// sender.post("first");
/// sender.close();
/// event_loop.run(RunMode::Default)?;
/// # Ok::<(), phaseloop_phases::Error>(())
/// ```
pub struct Port<T>(Weak<Open<T>>);

/// Owned by the wake-up handle, and then by its close callback.
struct Open<T> {
    wakeup: Wakeup,
    origin: Origin,
    /// `None` once the port is detached.
    end: RefCell<Option<ChannelEnd<T>>>,
    is_started: Cell<bool>,
    /// Kept here because the wake-up handle loses its own flag when the port begins to close.
    is_referenced: Cell<bool>,
    on_message: RefCell<Box<dyn FnMut(T)>>,
    /// `None` once the port has begun to close.
    on_close: RefCell<Option<Callback>>,
}

/// A port with its message type erased.
pub(super) trait Deliver {
    fn deliver(self: Rc<Self>, event_loop: &EventLoop) -> LoopResult;
}

impl EventLoop {
    /// Makes a [`Port`], which keeps the loop alive until it closes and holds its messages back
    /// until it is [started](Port::start). `on_close` runs in the close phase, whichever end closed.
    #[track_caller]
    pub fn open_port<T: 'static>(
        &self,
        end: ChannelEnd<T>,
        on_message: impl FnMut(T) + 'static,
        on_close: impl FnOnce() + 'static,
    ) -> Port<T> {
        let origin = self.origin("message");
        let mut port = Weak::new();
        self.add_wakeup(origin.id, |wakeup| {
            end.set_reader(Some(wakeup.sender()));
            let open = Rc::new(Open {
                wakeup,
                origin,
                end: RefCell::new(Some(end)),
                is_started: Cell::new(false),
                is_referenced: Cell::new(true),
                on_message: RefCell::new(Box::new(on_message)),
                on_close: RefCell::new(Some(Box::new(on_close))),
            });
            port = Rc::downgrade(&open);
            Action::Deliver(open)
        });
        Port(port)
    }
}

impl<T: 'static> Deliver for Open<T> {
    fn deliver(self: Rc<Self>, event_loop: &EventLoop) -> LoopResult {
        // The turn ends the poll even if it calls nothing, as the port may have begun to close.
        event_loop.count_call();
        let backlog = self.with_end(ChannelEnd::backlog).unwrap_or(0);
        for _ in 0..backlog.max(MESSAGES_PER_POLL) {
            let Some(message) = self.take(self.is_started.get()) else { return Ok(()) };
            let listener = || self.origin.run(|| self.on_message.borrow_mut()(message));
            match event_loop.call(listener).and_then(|()| event_loop.checkpoint()) {
                Ok(()) => {}
                Err(Interrupted::Threw) => break,
                Err(Interrupted::Exited) => return Err(Exited),
            }
        }
        self.with_end(ChannelEnd::wake_reader);
        Ok(())
    }
}

impl<T: 'static> Open<T> {
    fn with_end<R>(&self, action: impl FnOnce(&ChannelEnd<T>) -> R) -> Option<R> {
        self.end.borrow().as_ref().map(action)
    }

    fn take(self: &Rc<Self>, takes_messages: bool) -> Option<T> {
        match self.with_end(|end| end.next(takes_messages))? {
            Next::Message(message) => return Some(message),
            Next::CloseMarker => self.close(),
            Next::Nothing => {}
        }
        None
    }

    /// The channel end is kept until the close phase. A delivery in progress therefore continues,
    /// and the other end learns of the close an iteration later.
    #[track_caller]
    fn close(self: &Rc<Self>) {
        let Some(on_close) = self.on_close.take() else { return };
        let open = self.clone();
        self.wakeup.close(move || {
            drop(open.end.take());
            drop(open);
            on_close();
        });
    }
}

impl<T: 'static> Port<T> {
    fn unless_closing(&self) -> Option<Rc<Open<T>>> {
        self.0.upgrade().filter(|open| open.on_close.borrow().is_some())
    }

    /// Queues a message for the other end, or drops it if either end has closed.
    pub fn post(&self, message: T) {
        if let Some(open) = self.unless_closing() {
            drop(open.with_end(|end| end.try_post(message)));
        }
    }

    /// Lets messages through, those already queued first.
    pub fn start(&self) {
        if let Some(open) = self.0.upgrade() {
            open.is_started.set(true);
            open.with_end(ChannelEnd::wake_reader);
        }
    }

    /// Holds messages back until the next [`start`](Self::start).
    pub fn pause(&self) {
        if let Some(open) = self.0.upgrade() {
            open.is_started.set(false);
        }
    }

    /// Takes the oldest message now, started or not, like Node's `receiveMessageOnPort`.
    pub fn receive(&self) -> Option<T> {
        self.0.upgrade()?.take(true)
    }

    /// Closes this port in the close phase. The other end closes once it has received its queued
    /// messages.
    #[track_caller]
    pub fn close(&self) {
        if let Some(open) = self.0.upgrade() {
            open.close();
        }
    }

    /// Closes this port but not its channel, and gives back the end with its unread messages, to
    /// be opened elsewhere. `None` if the port is not [open](Self::is_open).
    #[track_caller]
    pub fn detach(&self) -> Option<ChannelEnd<T>> {
        let open = self.unless_closing()?;
        open.close();
        open.end.take().inspect(|end| end.set_reader(None))
    }

    /// Whether the port has not begun to close.
    pub fn is_open(&self) -> bool {
        self.unless_closing().is_some()
    }

    /// Whether both ends of the channel still exist. An end lasts until its port's close phase.
    /// For `phaseloop`'s own use, and not a stable API.
    #[doc(hidden)]
    pub fn has_peer(&self) -> bool {
        self.0.upgrade().and_then(|open| open.with_end(ChannelEnd::has_peer)) == Some(true)
    }

    /// Sets whether the port keeps the loop alive, as it does at first.
    pub fn set_ref(&self, referenced: bool) {
        if let Some(open) = self.0.upgrade() {
            open.is_referenced.set(referenced);
            open.wakeup.set_ref(referenced);
        }
    }

    /// Whether the port keeps the loop alive.
    pub fn has_ref(&self) -> bool {
        self.0.upgrade().is_some_and(|open| open.is_referenced.get())
    }
}

impl<T> Clone for Port<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: 'static> fmt::Debug for Port<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Port").field("is_open", &self.is_open()).finish_non_exhaustive()
    }
}
