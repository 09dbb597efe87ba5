//! The worker's side: its thread, and its channel to the parent.

use std::cell::Cell;
use std::io;
use std::rc::Rc;

use super::stop::StopReceiver;
use super::{FAILURE_EXIT_CODE, ThreadIds};
use crate::js::bindings::Exports;
use crate::js::bindings::clone::Packed;
use crate::js::bindings::ports::{Broadcasts, Message};
use crate::js::heap::{self, WorkerLimits};
use crate::js::realm::{self, throw_if_failed};
use crate::js::stdio::{Stdio, Stream};
use crate::js::{self, Function, Launch, Result, Script, Value};
use phaseloop::phases::{ChannelEnd, EventLoop, Port, WakeupSender};

/// What a worker tells its parent, apart from the script's own messages.
pub(super) enum Report {
    Output(Stream, Vec<u8>),
    Event(String, Packed),
}

pub(super) struct WorkerSetup {
    pub script: Script,
    /// The worker's data and options, with its end of the script's channel.
    pub setup: Message,
    pub id: u32,
    pub heap_limit: usize,
    /// From `resourceLimits`, in bytes.
    pub object_limit: usize,
    pub parent: ChannelEnd<Report>,
    pub stop: StopReceiver,
    pub thread_ids: ThreadIds,
    pub broadcasts: Broadcasts,
}

/// Only a worker's realm has this state.
struct WorkerState {
    id: u32,
    parent: Port<Report>,
    setup: Cell<Option<Message>>,
}

impl Stdio for WorkerState {
    fn write(&self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        self.parent.post(Report::Output(stream, bytes.to_vec()));
        Ok(())
    }
}

/// Tells the parent however the thread ends, a panic included.
struct SendOnDrop(WakeupSender);

impl Drop for SendOnDrop {
    fn drop(&mut self) {
        self.0.send();
    }
}

/// Gives the worker's exit code, and whether it ran out of memory.
pub(super) fn run(worker_setup: WorkerSetup, on_exit: WakeupSender) -> (i32, bool) {
    let _on_exit = SendOnDrop(on_exit);
    (run_script(worker_setup), heap::is_full())
}

fn run_script(worker_setup: WorkerSetup) -> i32 {
    let WorkerSetup {
        script,
        setup,
        id,
        heap_limit,
        object_limit,
        parent,
        stop,
        thread_ids,
        broadcasts,
    } = worker_setup;
    let event_loop = match EventLoop::new() {
        Ok(event_loop) => event_loop,
        Err(error) => {
            let message = format!("phaseloop: cannot start a worker: {error}\n");
            parent.post(Report::Output(Stream::Err, message.into()));
            return FAILURE_EXIT_CODE;
        }
    };
    let stop = stop.listen_on(&event_loop);
    let parent = event_loop.open_port(parent, |_| {}, || {});
    parent.set_ref(false);
    // As the first exit listener, it keeps a terminated worker from running the script's.
    event_loop.on_exit({
        let stop = stop.clone();
        move || {
            if stop.has_stopped() {
                EventLoop::current().exit();
            }
        }
    });

    let worker_state = Rc::new(WorkerState { id, parent, setup: Cell::new(Some(setup)) });
    let stopper = stop.clone();
    let launch = Launch {
        hooks: "node/internal/messaging/worker-host",
        heap_limit,
        worker_limits: Some(WorkerLimits {
            objects: object_limit,
            stop: Box::new(move || stopper.exit()),
        }),
        on_interrupt: Some(stop.on_interrupt()),
        state: vec![worker_state.clone(), Rc::new(thread_ids), Rc::new(broadcasts)],
        ..Launch::new(script, worker_state)
    };
    js::run(event_loop, launch).ok().filter(|_| !stop.has_stopped()).unwrap_or(FAILURE_EXIT_CODE)
}

pub(super) fn define(exports: &Exports) -> Result {
    let Some(worker_state) = realm::current().find_state::<WorkerState>() else {
        return exports.value("threadId", 0);
    };
    exports.value("threadId", worker_state.id)?;
    let parent = worker_state.parent.clone();
    exports.function("report", move |name: String, data: Value| {
        Packed::new(&data).map(|data| parent.post(Report::Event(name, data)))
    })?;
    exports.function("inFirstPoll", move |begin: Function| {
        let mut setup = worker_state.setup.take();
        let wakeup = EventLoop::current().on_wakeup(move |wakeup| {
            wakeup.set_ref(false);
            if let Some(setup) = setup.take() {
                throw_if_failed(setup.unpack(begin.ctx()).and_then(|setup| begin.call((setup,))));
            }
        });
        wakeup.sender().send();
    })
}
