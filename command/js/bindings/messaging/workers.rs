//! Web Workers. Each is a thread with a browser loop and a realm of its own.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use rquickjs::convert::List;

use super::object_urls::ObjectUrls;
use crate::js::bindings::browser::browser;
use crate::js::bindings::worker::stop::{self, Signal, Switch};
use crate::js::bindings::{Exports, simulation};
use crate::js::stdio::{Inherited, Stdio};
use crate::js::{self, Host, Launch, Result, Script, realm, spawn_engine_thread};
use phaseloop::phases::EventLoop;
use phaseloop::phases::browser::{Busy, Family, PortEnd, Queueing};

enum Worker {
    /// With the end that the thread will get.
    Created(PortEnd),
    Started {
        _switch: Switch,
    },
}

/// By the port that leads to each. To remove one is to terminate it.
type Workers = RefCell<HashMap<u64, Worker>>;

struct Plan {
    script: Script,
    inside: Inside,
    stop: Signal,
    family: (Family, Busy),
    object_urls: ObjectUrls,
    heap_limit: usize,
}

/// In the state of a worker's realm, and of no other.
struct Inside {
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
        let inside = realm::current().find_state::<Inside>()?;
        let port = browser().open_port(inside.owner.take()?, Queueing::Each);
        Some(List((port, inside.name.clone())))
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
    let ((switch, stop), family) = (stop::pair(), browser().family());
    let host = Host::Browser { clicks: Vec::new() };
    let plan = Plan {
        script: Script { name: script_name, source, arguments: Vec::new(), host },
        inside: Inside { name, owner: Cell::new(Some(owner)) },
        stop,
        family: (family.clone(), family.busy()),
        object_urls: ObjectUrls::clone(&realm.state()),
        heap_limit: realm.heap_limit,
    };
    spawn_engine_thread(move || {
        if let Err(error) = run(plan) {
            Inherited.print_error(&format!("a worker failed: {error}"));
        }
    })?;
    workers.borrow_mut().insert(port, Worker::Started { _switch: switch });
    Ok(())
}

fn run(plan: Plan) -> std::result::Result<i32, phaseloop::phases::Error> {
    let Plan { script, inside, stop, family, object_urls, heap_limit } = plan;
    let event_loop = EventLoop::new()?;
    let launch = Launch {
        hooks: "browser/worker-host",
        heap_limit,
        on_interrupt: Some(stop.obey(&event_loop).on_interrupt()),
        state: vec![Rc::new(inside), Rc::new(object_urls)],
        family: Some(family),
        // As in a browser, a worker's console does not wait for a busy page.
        ..Launch::new(script, Rc::new(Inherited))
    };
    js::run(event_loop, launch)
}
