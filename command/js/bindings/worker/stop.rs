//! Terminating a worker of either host, whether it computes or waits.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use phaseloop::phases::{ChannelEnd, EventLoop};

/// The parent's side. Dropping it, as the end of the parent does, also stops the worker.
pub(crate) struct Switch {
    must_stop: Arc<AtomicBool>,
    alarm: ChannelEnd<()>,
}

/// The worker's side, on its way to the thread.
pub(crate) struct Signal {
    must_stop: Arc<AtomicBool>,
    alarm: ChannelEnd<()>,
}

/// The worker's side, on its loop.
#[derive(Clone)]
pub(crate) struct Obeyed {
    must_stop: Arc<AtomicBool>,
    has_stopped: Rc<Cell<bool>>,
}

pub(crate) fn pair() -> (Switch, Signal) {
    let ((near, far), must_stop) = (ChannelEnd::pair(), Arc::<AtomicBool>::default());
    (Switch { must_stop: must_stop.clone(), alarm: near }, Signal { must_stop, alarm: far })
}

impl Switch {
    /// The flag stops a script that computes, and the alarm wakes a loop that waits.
    pub fn stop(&self) {
        self.must_stop.store(true, Ordering::SeqCst);
        self.alarm.post(());
    }
}

impl Drop for Switch {
    fn drop(&mut self) {
        self.stop();
    }
}

impl Signal {
    pub fn obey(self, event_loop: &EventLoop) -> Obeyed {
        let obeyed = Obeyed { must_stop: self.must_stop, has_stopped: Rc::default() };
        let on_alarm = obeyed.clone();
        let alarm = event_loop.open_port(self.alarm, move |()| on_alarm.exit_if_told(), || {});
        alarm.set_ref(false);
        alarm.start();
        obeyed
    }
}

impl Obeyed {
    pub fn has_stopped(&self) -> bool {
        self.has_stopped.get()
    }

    /// For [`Launch::on_interrupt`](crate::js::Launch::on_work).
    pub fn on_interrupt(&self) -> Box<dyn FnMut()> {
        let obeyed = self.clone();
        Box::new(move || obeyed.exit_if_told())
    }

    fn exit_if_told(&self) {
        if self.must_stop.load(Ordering::SeqCst)
            && let Some(event_loop) = EventLoop::try_current()
        {
            self.has_stopped.set(true);
            event_loop.exit();
        }
    }
}
