//! How a loop hears that another thread has posted to one of its ports.

use std::mem;
use std::sync::{Arc, Mutex, OnceLock};

use super::tasks::Ages;
use super::{Browser, Busy};
use crate::event_loop::EventLoop;
use crate::io::lock;
use crate::io::wakeup::WakeupSender;

/// A notice, and not its message, keeps the page going: the port may never be started.
struct Notice {
    port: u64,
    /// The message is ahead of what the loop queues later, even in the task it is running now.
    age: u64,
    share: Busy,
}

pub(super) struct Mailbox {
    /// `None` once the loop is gone, as nobody would take them.
    notices: Mutex<Option<Vec<Notice>>>,
    /// A page without workers has none.
    reader: OnceLock<(WakeupSender, Ages)>,
}

/// A loop's own mailbox, which closes with it.
pub(super) struct Mail(pub Arc<Mailbox>);

impl Default for Mail {
    fn default() -> Self {
        Self(Arc::new(Mailbox { notices: Mutex::new(Some(Vec::new())), reader: OnceLock::new() }))
    }
}

impl Drop for Mail {
    fn drop(&mut self) {
        let _unread = lock(&self.0.notices).take();
    }
}

impl Mailbox {
    pub fn notify(&self, port: u64, share: Busy) {
        let Some((wakeup, ages)) = self.reader.get() else { return };
        if let Some(notices) = &mut *lock(&self.notices) {
            notices.push(Notice { port, age: ages.next(), share });
        }
        wakeup.send();
    }
}

impl Browser {
    /// Must come before any other thread can learn of this loop's ports.
    pub(super) fn listen_for_mail(&self) -> WakeupSender {
        let listen = || {
            crate::describe_next(|| crate::Source::new("", 0).label("news from another thread"));
            let wakeup = self.event_loop.on_wakeup(|_| EventLoop::current().browser().read_mail());
            (wakeup.sender(), self.tasks().ages.clone())
        };
        self.state.mail.0.reader.get_or_init(listen).0.clone()
    }

    fn read_mail(&self) {
        let notices = lock(&self.state.mail.0.notices).as_mut().map(mem::take);
        for Notice { port, age, share } in notices.into_iter().flatten() {
            self.note_message(port, Some(age));
            self.take_over(share);
        }
    }
}
