//! When a port's messages become tasks. In Chromium only the first that waits holds its place; the
//! rest are queued as that one is delivered.

use std::cell::RefMut;

use rustc_hash::FxHashMap;

use super::Browser;
use super::tasks::{Task, TaskSource};
use crate::event_loop::EventLoop;
use crate::trace;

pub(super) type Ports = FxHashMap<u64, Inbox>;

#[derive(Default)]
pub(super) struct Inbox {
    is_started: bool,
    held: Vec<Task>,
    queued: usize,
}

impl Browser {
    fn ports(&self) -> RefMut<'_, Ports> {
        self.state.ports.borrow_mut()
    }

    /// A port that holds its messages until it is started.
    pub fn open_port(&self) -> u64 {
        let port = self.event_loop.next_id();
        self.ports().insert(port, Inbox::default());
        port
    }

    /// A message has come for `port`. If that is closed, `deliver` is dropped.
    #[track_caller]
    pub fn post_message(&self, port: u64, deliver: impl FnOnce() + 'static) {
        if !self.ports().contains_key(&port) {
            return;
        }
        let task = self.new_task(TaskSource::Port(port), "message", None, move || {
            EventLoop::current().browser().note_delivery(port);
            deliver();
        });
        self.ports().entry(port).and_modify(|inbox| inbox.held.push(task));
        self.queue_first_message(port);
    }

    /// `port.start()`.
    pub fn start_port(&self, port: u64) {
        self.ports().entry(port).and_modify(|inbox| inbox.is_started = true);
        self.queue_first_message(port);
    }

    /// Drops the messages that are not delivered yet.
    pub fn close_port(&self, port: u64) {
        let Some(inbox) = self.ports().remove(&port) else { return };
        inbox.held.iter().for_each(|task| trace::cancelled(task.id));
        self.cancel_source(TaskSource::Port(port));
    }

    fn queue_first_message(&self, port: u64) {
        let mut ports = self.ports();
        let is_waiting =
            |inbox: &&mut Inbox| inbox.is_started && inbox.queued == 0 && !inbox.held.is_empty();
        if let Some(inbox) = ports.get_mut(&port).filter(is_waiting) {
            inbox.queued = 1;
            self.enqueue(inbox.held.remove(0));
        }
    }

    fn note_delivery(&self, port: u64) {
        if let Some(inbox) = self.ports().get_mut(&port) {
            inbox.queued = inbox.queued - 1 + inbox.held.len();
            inbox.held.drain(..).for_each(|task| self.enqueue(task));
        }
    }
}
