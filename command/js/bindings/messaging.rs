//! The browser's message ports, and the Web Workers that are built on them.

pub(super) mod object_urls;
mod workers;

use rquickjs::convert::List;

use super::Exports;
use super::browser::browser;
use super::clone::Packed;
use crate::js::realm::{describe, throw_if_failed};
use crate::js::{Function, Result, Value};
use phaseloop::phases::browser::{AnyMessage, PortEnd, Queueing};

struct Message {
    data: Packed,
    ends: Vec<PortEnd>,
    /// A worker's uncaught exception, which keeps its place among the worker's messages.
    is_error: bool,
}

pub(super) fn define(exports: &Exports) -> Result {
    exports.function("pair", || {
        let (one, other) = PortEnd::pair();
        List((open(one), open(other)))
    })?;
    exports.function("start", start)?;
    exports.function("post", |port, data: Value, ports| post(port, &data, ports, false))?;
    exports.function("postError", |port, data: Value| post(port, &data, None, true))?;
    exports.function("move", |port| open(detach(port)))?;
    exports.function("close", |port| drop(browser().close_port(port)))?;
    object_urls::define(exports)?;
    workers::define(exports)
}

fn open(end: PortEnd) -> u64 {
    browser().open_port(end, Queueing::FirstOnly)
}

/// A closed port can be transferred too. It arrives as a port with no other end.
fn detach(port: u64) -> PortEnd {
    browser().close_port(port).unwrap_or_else(|| PortEnd::pair().0)
}

fn post(port: u64, data: &Value, ports: Option<Vec<u64>>, is_error: bool) -> Result {
    // A terminated worker may not have noticed yet.
    super::realm::fail_if_exited()?;
    let data = Packed::new(data)?;
    let ends = ports.into_iter().flatten().map(detach).collect();
    describe("port.postMessage");
    browser().post_message(port, Box::new(Message { data, ends, is_error }));
    Ok(())
}

fn start(port: u64, listener: Function) {
    browser().start_port(port, move |message: AnyMessage| {
        let Ok(message) = message.downcast::<Message>() else { return };
        let ports = Vec::from_iter(message.ends.into_iter().map(open));
        let data = message.data.unpack(listener.ctx());
        throw_if_failed(data.and_then(|data| listener.call((data, ports, message.is_error))));
    });
}
