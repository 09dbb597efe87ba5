//! Terminating a worker of either host, whether it is running code or waiting in the poll.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use phaseloop::phases::{ChannelEnd, EventLoop};

/// The parent's side. Dropping it also stops the worker, which happens when the parent ends.
pub(crate) struct StopSender {
    must_stop: Arc<AtomicBool>,
    wakeup: ChannelEnd<()>,
}

/// The worker's side, before the worker has a loop.
pub(crate) struct StopReceiver {
    must_stop: Arc<AtomicBool>,
    wakeup: ChannelEnd<()>,
}

/// The worker's side, once it is attached to the worker's loop.
#[derive(Clone)]
pub(crate) struct StopListener {
    must_stop: Arc<AtomicBool>,
    has_stopped: Rc<Cell<bool>>,
}

pub(crate) fn pair() -> (StopSender, StopReceiver) {
    let ((near, far), must_stop) = (ChannelEnd::pair(), Arc::<AtomicBool>::default());
    (
        StopSender { must_stop: must_stop.clone(), wakeup: near },
        StopReceiver { must_stop, wakeup: far },
    )
}

impl StopSender {
    /// The flag stops a script that is running, and the message wakes a loop that is waiting.
    pub fn stop(&self) {
        self.must_stop.store(true, Ordering::SeqCst);
        self.wakeup.post(());
    }
}

impl Drop for StopSender {
    fn drop(&mut self) {
        self.stop();
    }
}

impl StopReceiver {
    pub fn listen_on(self, event_loop: &EventLoop) -> StopListener {
        let listener = StopListener { must_stop: self.must_stop, has_stopped: Rc::default() };
        let on_wakeup = listener.clone();
        let wakeup =
            event_loop.open_port(self.wakeup, move |()| on_wakeup.exit_if_requested(), || {});
        wakeup.set_ref(false);
        wakeup.start();
        listener
    }
}

impl StopListener {
    pub fn has_stopped(&self) -> bool {
        self.has_stopped.get()
    }

    /// For [`Launch::on_interrupt`](crate::js::Launch::on_work).
    pub fn on_interrupt(&self) -> Box<dyn FnMut()> {
        let listener = self.clone();
        Box::new(move || listener.exit_if_requested())
    }

    fn exit_if_requested(&self) {
        if self.must_stop.load(Ordering::SeqCst) {
            self.exit();
        }
    }

    /// Stops the worker as if its parent had asked.
    pub fn exit(&self) {
        if let Some(event_loop) = EventLoop::try_current() {
            self.has_stopped.set(true);
            event_loop.exit();
        }
    }
}
