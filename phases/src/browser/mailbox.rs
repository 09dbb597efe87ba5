//! How a loop learns that another thread has posted a message to one of its ports.

use std::mem;
use std::sync::{Arc, Mutex, OnceLock};

use super::tasks::AgeCounter;
use super::{Browser, PendingWork};
use crate::event_loop::EventLoop;
use crate::io::lock;
use crate::io::wakeup::WakeupSender;

/// Says that a port has a new message. The notice keeps the page alive, but the message does not,
/// because its port may never be started.
struct Notice {
    port: u64,
    /// Taken at the time of posting, so the message goes ahead of all that the loop queues later,
    /// even from the task that is running.
    age: u64,
    work: PendingWork,
}

pub(super) struct Mailbox {
    /// `None` once the loop has been dropped and can no longer read them.
    notices: Mutex<Option<Vec<Notice>>>,
    /// Not set for a page that has no workers.
    reader: OnceLock<(WakeupSender, AgeCounter)>,
}

/// A loop's own mailbox, which closes with it.
pub(super) struct OwnMailbox(pub Arc<Mailbox>);

impl Default for OwnMailbox {
    fn default() -> Self {
        Self(Arc::new(Mailbox { notices: Mutex::new(Some(Vec::new())), reader: OnceLock::new() }))
    }
}

impl Drop for OwnMailbox {
    fn drop(&mut self) {
        let _unread = lock(&self.0.notices).take();
    }
}

impl Mailbox {
    pub fn notify(&self, port: u64, work: PendingWork) {
        let Some((wakeup, ages)) = self.reader.get() else { return };
        if let Some(notices) = &mut *lock(&self.notices) {
            notices.push(Notice { port, age: ages.next(), work });
        }
        wakeup.send();
    }
}

impl Browser {
    /// This must be called before any other thread can learn of this loop's ports.
    pub(super) fn open_mailbox(&self) -> WakeupSender {
        let listen = || {
            crate::describe_next(|| crate::Source::new("", 0).label("news from another thread"));
            let wakeup =
                self.event_loop.on_wakeup(|_| EventLoop::current().browser().read_mailbox());
            (wakeup.sender(), self.tasks().ages.clone())
        };
        self.state.mailbox.0.reader.get_or_init(listen).0.clone()
    }

    fn read_mailbox(&self) {
        let notices = lock(&self.state.mailbox.0.notices).as_mut().map(mem::take);
        for Notice { port, age, work } in notices.into_iter().flatten() {
            self.note_message(port, Some(age));
            self.adopt_work(work);
        }
    }
}
