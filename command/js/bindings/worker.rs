//! Workers, as their parent sees them. Each is a thread with a loop and a realm of its own.

pub(super) mod stop;
mod thread;

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::thread::JoinHandle;

use rquickjs::convert::List;
use slab::Slab;

use self::stop::{StopReceiver, StopSender};
use self::thread::{Report, WorkerSetup};
use super::ports::{Broadcasts, Message};
use super::{Exports, simulation};
use crate::js::async_context::Callback;
use crate::js::realm::{self, call, describe, throw_if_failed};
use crate::js::stdio::Stream;
use crate::js::{Bytes, Function, Result, Script, Value, spawn_engine_thread};
use phaseloop::phases::{ChannelEnd, EventLoop, Port, Wakeup};

/// The exit code of a worker that was terminated, or whose loop failed.
const FAILURE_EXIT_CODE: i32 = 1;

/// Room for the built-in modules, and for the garbage that comes before the first collection.
const SMALLEST_LIMIT_IN_MB: f64 = 8.0;

/// The last thread id given out by a script and all its workers.
#[derive(Clone, Default)]
struct ThreadIds(Arc<AtomicU32>);

/// Dropping this terminates the thread. That also happens when the parent ends.
struct Worker {
    /// This is created before the worker's ports, so that the poll sees an exit before any messages
    /// that are still queued.
    on_exit: Wakeup,
    reports: Port<Report>,
    /// The thread's ends of `reports` and `stop_sender`, which are kept here until it starts.
    far_ends: Option<(ChannelEnd<Report>, StopReceiver)>,
    thread: Option<JoinHandle<(i32, bool)>>,
    stop_sender: StopSender,
    id: u32,
}

fn with_workers<R>(action: impl FnOnce(&mut Slab<Worker>) -> R) -> R {
    action(&mut realm::current().state::<RefCell<Slab<Worker>>>().borrow_mut())
}

fn with_worker<R>(handle: usize, action: impl FnOnce(&mut Worker) -> R) -> Option<R> {
    with_workers(|workers| workers.get_mut(handle).map(action))
}

pub(super) fn define(exports: &Exports) -> Result {
    exports.function("create", create)?;
    exports.function("start", start)?;
    exports.function("terminate", |handle| {
        _ = with_worker(handle, |worker| worker.stop_sender.stop())
    })?;
    exports.function("setRef", |handle, referenced| {
        with_worker(handle, |worker| worker.on_exit.set_ref(referenced));
    })?;
    exports.function("flush", |handle, on_report: Function| -> Result {
        while let Some(report) = with_worker(handle, |worker| worker.reports.receive()).flatten() {
            forward_report(report, &on_report)?;
        }
        Ok(())
    })?;
    exports.function("release", |handle| {
        if let Some(worker) = with_workers(|workers| workers.try_remove(handle)) {
            worker.reports.close();
            worker.on_exit.close(|| {});
        }
    })?;
    thread::define(exports)
}

fn create(
    Callback(on_report): Callback,
    Callback(on_exit): Callback,
) -> Result<List<(usize, u32)>> {
    let event_loop = EventLoop::current();
    simulation::refuse("a worker".into())?;
    let handle = with_workers(|workers| workers.vacant_key());
    describe("worker.on('exit')");
    let on_exit = event_loop.on_wakeup(move |wakeup| {
        wakeup.set_ref(false);
        let thread = with_worker(handle, |worker| worker.thread.take()).flatten();
        let ending = thread.and_then(|thread| thread.join().ok());
        call(&on_exit, ending.unwrap_or((FAILURE_EXIT_CODE, false)));
    });
    let (near, far) = ChannelEnd::pair();
    describe("worker");
    let reports = event_loop.open_port(
        near,
        move |report| throw_if_failed(forward_report(report, &on_report)),
        || {},
    );
    reports.set_ref(false);
    reports.start();
    let id = realm::current().state::<ThreadIds>().0.fetch_add(1, Ordering::Relaxed) + 1;
    let (stop_sender, stop_receiver) = stop::pair();
    let worker = Worker {
        on_exit,
        reports,
        far_ends: Some((far, stop_receiver)),
        thread: None,
        stop_sender,
        id,
    };
    Ok(List((with_workers(|workers| workers.insert(worker)), id)))
}

fn forward_report(report: Report, on_report: &Function) -> Result {
    let ctx = on_report.ctx();
    match report {
        Report::Output(stream, bytes) => {
            let name = if stream == Stream::Out { "stdout" } else { "stderr" };
            on_report.call((name, Bytes::new_copy(ctx.clone(), bytes)?))
        }
        Report::Event(name, data) => on_report.call((name, data.unpack(ctx)?)),
    }
}

type ScriptParts = List<(String, String, Vec<String>)>;

fn start(
    handle: usize,
    script: ScriptParts,
    setup: Value,
    ports: Vec<usize>,
    megabytes: f64,
) -> Result {
    let (realm, List((name, source, arguments))) = (realm::current(), script);
    let setup = Message::new(&setup, Some(ports))?;
    let started = with_worker(handle, |worker| {
        let (parent, stop) = worker.far_ends.take()?;
        let worker_setup = WorkerSetup {
            script: Script { name, source, arguments, host: realm::current().script.host.clone() },
            setup,
            id: worker.id,
            heap_limit: realm.heap_limit,
            object_limit: (megabytes.max(SMALLEST_LIMIT_IN_MB) as usize).saturating_mul(1 << 20),
            parent,
            stop,
            thread_ids: ThreadIds::clone(&realm.state()),
            broadcasts: Broadcasts::clone(&realm.state()),
        };
        let on_exit = worker.on_exit.sender();
        let spawned = spawn_engine_thread(move || thread::run(worker_setup, on_exit));
        Some(spawned.map(|thread| worker.thread = Some(thread)))
    });
    Ok(started.flatten().transpose().map(drop)?)
}
