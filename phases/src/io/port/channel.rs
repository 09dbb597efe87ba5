//! The two message queues between a pair of ports. They stay intact when a port moves to another
//! loop.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::{fmt, mem};

use crate::io::lock;
use crate::io::wakeup::WakeupSender;

/// One end of a two-way channel. It can be sent to another thread, and queues what it is sent
/// until [`open_port`](crate::EventLoop::open_port) gives it to a loop. Dropping it closes the
/// other end, once that has had its messages.
///
/// ```
/// # use phaseloop_phases::{ChannelEnd, EventLoop, RunMode};
/// let event_loop = EventLoop::new()?;
/// let (here, there) = ChannelEnd::pair();
/// event_loop.open_port(here, |n: u32| println!("got {n}"), || println!("closed")).start();
/// std::thread::spawn(move || there.post(1));
/// event_loop.run(RunMode::Default)?;
/// # Ok::<(), phaseloop_phases::Error>(())
/// ```
pub struct ChannelEnd<T> {
    inbox: Arc<Mutex<Inbox<T>>>,
    outbox: Arc<Mutex<Inbox<T>>>,
}

struct Inbox<T> {
    messages: VecDeque<T>,
    /// One end has been dropped. The reader sees this as a close marker after the last message.
    is_closed: bool,
    reader: Option<WakeupSender>,
}

pub(super) enum Next<T> {
    Message(T),
    CloseMarker,
    Nothing,
}

impl<T> Inbox<T> {
    fn shared() -> Arc<Mutex<Self>> {
        Arc::new(Mutex::new(Self { messages: VecDeque::new(), is_closed: false, reader: None }))
    }

    fn wake_reader(&self) {
        if let Some(reader) = &self.reader
            && (self.is_closed || !self.messages.is_empty())
        {
            reader.send();
        }
    }
}

impl<T> ChannelEnd<T> {
    /// The two ends of a new channel.
    pub fn pair() -> (Self, Self) {
        let (inbox, outbox) = (Inbox::shared(), Inbox::shared());
        (
            Self { inbox: inbox.clone(), outbox: outbox.clone() },
            Self { inbox: outbox, outbox: inbox },
        )
    }

    /// Queues a message for the other end, or drops it if that is gone. It never blocks.
    pub fn post(&self, message: T) {
        drop(self.try_post(message));
    }

    /// If the channel is closed, returns the message, so that the caller can drop it with no lock
    /// or borrow held.
    pub(super) fn try_post(&self, message: T) -> Option<T> {
        let mut outbox = lock(&self.outbox);
        if outbox.is_closed {
            return Some(message);
        }
        outbox.messages.push_back(message);
        outbox.wake_reader();
        None
    }

    pub(super) fn has_peer(&self) -> bool {
        !lock(&self.outbox).is_closed
    }

    pub(super) fn set_reader(&self, reader: Option<WakeupSender>) {
        lock(&self.inbox).reader = reader;
        self.wake_reader();
    }

    /// Wakes the reader's loop if a message or the close marker is waiting.
    pub(super) fn wake_reader(&self) {
        lock(&self.inbox).wake_reader();
    }

    pub(crate) fn backlog(&self) -> usize {
        lock(&self.inbox).messages.len()
    }

    pub(crate) fn take_oldest(&self) -> Option<T> {
        lock(&self.inbox).messages.pop_front()
    }

    /// A paused port still sees the close marker, unless a message is ahead of it.
    pub(super) fn next(&self, takes_messages: bool) -> Next<T> {
        let mut inbox = lock(&self.inbox);
        if inbox.is_closed && inbox.messages.is_empty() {
            return Next::CloseMarker;
        }
        inbox.messages.pop_front_if(|_| takes_messages).map_or(Next::Nothing, Next::Message)
    }
}

impl<T> Drop for ChannelEnd<T> {
    fn drop(&mut self) {
        // Unread messages may contain other channel ends, so they are dropped after the locks are
        // released.
        let _unread = {
            let mut inbox = lock(&self.inbox);
            (inbox.is_closed, inbox.reader) = (true, None);
            mem::take(&mut inbox.messages)
        };
        let mut outbox = lock(&self.outbox);
        outbox.is_closed = true;
        outbox.wake_reader();
    }
}

impl<T> fmt::Debug for ChannelEnd<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ChannelEnd").field("backlog", &self.backlog()).finish_non_exhaustive()
    }
}
