//! Message ports, and when their messages become tasks.
//!
//! A message stays in its channel until its task runs, so a port that is transferred takes along
//! what it has not delivered.

use std::any::Any;
use std::cell::RefMut;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use super::Browser;
use super::mailbox::Mailbox;
use super::tasks::{Task, TaskSource};
use crate::event_loop::EventLoop;
use crate::io::lock;
use crate::io::port::ChannelEnd;
use crate::trace;

/// A message, in whatever form the host gives it.
pub type AnyMessage = Box<dyn Any + Send>;

/// Which of a port's waiting messages are queued as tasks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Queueing {
    /// Only the first, and the rest once that has been delivered. Chromium does this for a
    /// `MessagePort`.
    FirstOnly,
    /// Each one as it arrives. This is used between a worker and its owner.
    Each,
}

/// The mailbox and the port id of a channel end, or `None` if no loop has opened it.
type Address = Arc<Mutex<Option<(Arc<Mailbox>, u64)>>>;

/// One end of a channel that no loop has opened. It can be sent to another thread.
pub struct PortEnd {
    channel: ChannelEnd<AnyMessage>,
    address: Address,
    partner: Address,
}

impl PortEnd {
    /// The two ends of a new channel.
    pub fn pair() -> (Self, Self) {
        let ((one, other), here, there) =
            (ChannelEnd::pair(), Address::default(), Address::default());
        (
            Self { channel: one, address: here.clone(), partner: there.clone() },
            Self { channel: other, address: there, partner: here },
        )
    }
}

impl std::fmt::Debug for PortEnd {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("PortEnd").field(&self.channel).finish()
    }
}

pub(super) type Ports = FxHashMap<u64, Port>;

pub(super) struct Port {
    end: PortEnd,
    queueing: Queueing,
    /// `None` until the port is started.
    listener: Option<Rc<dyn Fn(AnyMessage)>>,
    /// The tasks for the messages that are not queued yet.
    held: VecDeque<Task>,
    queued: usize,
    is_delivering: bool,
}

impl Browser {
    fn ports(&self) -> RefMut<'_, Ports> {
        self.state.ports.borrow_mut()
    }

    fn with_port<R>(&self, port: u64, action: impl FnOnce(&mut Port) -> R) -> Option<R> {
        self.ports().get_mut(&port).map(action)
    }

    /// Opens a port, which holds its messages back until it is started. It does not keep the loop
    /// alive.
    #[track_caller]
    pub fn open_port(&self, end: PortEnd, queueing: Queueing) -> u64 {
        let id = self.event_loop.next_id();
        // The address is set before the backlog is counted, so that no message from another thread
        // is missed.
        *lock(&end.address) = Some((self.state.mailbox.0.clone(), id));
        let backlog = end.channel.backlog();
        let held = VecDeque::new();
        let port = Port { end, queueing, listener: None, held, queued: 0, is_delivering: false };
        self.ports().insert(id, port);
        for _ in 0..backlog {
            self.note_message(id, None);
        }
        id
    }

    /// Sends to the other end of `port`. If either is closed, the message is dropped.
    #[track_caller]
    pub fn post_message(&self, port: u64, message: AnyMessage) {
        let partner = self.with_port(port, |port| {
            port.end.channel.post(message);
            lock(&port.end.partner).clone()
        });
        match partner.flatten() {
            Some((mailbox, port)) if Arc::ptr_eq(&mailbox, &self.state.mailbox.0) => {
                self.note_message(port, None);
            }
            Some((mailbox, port)) => mailbox.notify(port, self.group().begin_work()),
            None => {}
        }
    }

    /// `port.start()`. Only the first `listener` counts.
    pub fn start_port(&self, port: u64, listener: impl Fn(AnyMessage) + 'static) {
        self.with_port(port, |port| _ = port.listener.get_or_insert_with(|| Rc::new(listener)));
        self.queue_messages(port, None);
    }

    /// Gives back the end with its undelivered messages, to be opened elsewhere or dropped.
    pub fn close_port(&self, port: u64) -> Option<PortEnd> {
        let Port { end, held, .. } = self.ports().remove(&port)?;
        *lock(&end.address) = None;
        held.iter().for_each(|task| trace::cancelled(task.id));
        self.cancel_source(TaskSource::Port(port));
        Some(end)
    }

    /// Makes the task for a new message, unless that was done when the port was opened. A message
    /// from another thread comes with its `age`.
    #[track_caller]
    pub(super) fn note_message(&self, id: u64, age: Option<u64>) {
        let lacks_task =
            |port: &mut Port| port.held.len() + port.queued < port.end.channel.backlog();
        if self.with_port(id, lacks_task) == Some(true) {
            let deliver = move || EventLoop::current().browser().deliver(id);
            let task = self.new_task(TaskSource::Port(id), "message", None, deliver);
            self.with_port(id, |port| port.held.push_back(task));
            self.queue_messages(id, age);
        }
    }

    fn queue_messages(&self, id: u64, age: Option<u64>) {
        self.with_port(id, |port| match port.queueing {
            _ if port.listener.is_none() => {}
            Queueing::Each => self.queue_held(port, usize::MAX, age),
            Queueing::FirstOnly if port.queued > 0 || port.is_delivering => {}
            Queueing::FirstOnly => self.queue_held(port, 1, age),
        });
    }

    fn queue_held(&self, port: &mut Port, at_most: usize, mut age: Option<u64>) {
        let count = port.held.len().min(at_most);
        port.queued += count;
        for task in port.held.drain(..count) {
            match age.take() {
                Some(age) => self.enqueue_with_age(task, age),
                None => self.enqueue(task),
            }
        }
    }

    fn deliver(&self, id: u64) {
        let delivery = self.with_port(id, |port| {
            port.queued -= 1;
            port.is_delivering = true;
            port.listener.clone().zip(port.end.channel.take_oldest())
        });
        if let Some((listener, message)) = delivery.flatten() {
            listener(message);
        }
        // The other messages are queued only now, behind what the listeners and their microtasks
        // queued.
        self.with_port(id, |port| {
            port.is_delivering = false;
            self.queue_held(port, usize::MAX, None);
        });
    }
}
