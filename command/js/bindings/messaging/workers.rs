//! Web Workers. Each is a thread with a browser loop and a realm of its own.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use rquickjs::convert::List;

use super::object_urls::ObjectUrls;
use crate::js::bindings::browser::browser;
use crate::js::bindings::worker::stop::{self, StopReceiver, StopSender};
use crate::js::bindings::{Exports, fetch, simulation};
use crate::js::stdio::{Inherited, Stdio};
use crate::js::{self, Host, Launch, Result, Script, realm, spawn_engine_thread};
use phaseloop::phases::EventLoop;
use phaseloop::phases::browser::{PageGroup, PendingWork, PortEnd, Queueing};

enum Worker {
    /// Holds the channel end that the worker's thread will get.
    Created(PortEnd),
    Started {
        _stop_sender: StopSender,
    },
}

/// The workers, by the port that leads to each. Removing one terminates it.
type Workers = RefCell<HashMap<u64, Worker>>;

struct WorkerSetup {
    script: Script,
    worker_state: WorkerState,
    stop: StopReceiver,
    group: (PageGroup, PendingWork),
    object_urls: ObjectUrls,
    heap_limit: usize,
}

/// Only a worker's realm has this state.
struct WorkerState {
    name: String,
    owner: Cell<Option<PortEnd>>,
}

pub(super) fn define(exports: &Exports) -> Result {
    exports.function("createWorker", create)?;
    exports.function("startWorker", start)?;
    exports.function("terminateWorker", |port: u64| {
        realm::current().state::<Workers>().borrow_mut().remove(&port);
        browser().close_port(port);
    })?;
    exports.function("closeWorker", || browser().close())?;
    exports.function("joinOwner", || {
        let worker_state = realm::current().find_state::<WorkerState>()?;
        let port = browser().open_port(worker_state.owner.take()?, Queueing::Each);
        Some(List((port, worker_state.name.clone())))
    })
}

fn create() -> Result<u64> {
    simulation::refuse("a worker".into())?;
    let (near, far) = PortEnd::pair();
    let port = browser().open_port(near, Queueing::Each);
    realm::current().state::<Workers>().borrow_mut().insert(port, Worker::Created(far));
    Ok(port)
}

fn start(port: u64, script_name: String, source: String, name: String) -> Result {
    let realm = realm::current();
    let workers = realm.state::<Workers>();
    let Some(Worker::Created(owner)) = workers.borrow_mut().remove(&port) else { return Ok(()) };
    let ((stop_sender, stop), group) = (stop::pair(), browser().group());
    let host = Host::Browser { clicks: Vec::new(), site: fetch::site() };
    let worker_setup = WorkerSetup {
        script: Script { name: script_name, source, arguments: Vec::new(), host },
        worker_state: WorkerState { name, owner: Cell::new(Some(owner)) },
        stop,
        group: (group.clone(), group.begin_work()),
        object_urls: ObjectUrls::clone(&realm.state()),
        heap_limit: realm.heap_limit,
    };
    spawn_engine_thread(move || {
        if let Err(error) = run(worker_setup) {
            Inherited.print_error(&format!("a worker failed: {error}"));
        }
    })?;
    workers.borrow_mut().insert(port, Worker::Started { _stop_sender: stop_sender });
    Ok(())
}

fn run(worker_setup: WorkerSetup) -> std::result::Result<i32, phaseloop::phases::Error> {
    let WorkerSetup { script, worker_state, stop, group, object_urls, heap_limit } = worker_setup;
    let event_loop = EventLoop::new()?;
    let launch = Launch {
        hooks: "browser/worker-host",
        heap_limit,
        on_interrupt: Some(stop.listen_on(&event_loop).on_interrupt()),
        state: vec![Rc::new(worker_state), Rc::new(object_urls)],
        group: Some(group),
        // As in a browser, a worker's console does not wait for a busy page.
        ..Launch::new(script, Rc::new(Inherited))
    };
    js::run(event_loop, launch)
}
