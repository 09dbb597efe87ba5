//! What built-in modules get from `require('native:NAME')`. Each has its types in a `.d.ts` beside it.

mod browser;
mod bytes;
mod clone;
mod crypto;
mod errno;
mod export_names;
mod fetch;
mod frames;
mod fs;
pub(super) mod html;
mod inspect;
mod messaging;
mod modules;
mod performance;
mod pool;
mod ports;
mod process;
mod realm;
mod schedule;
mod simulation;
mod system;
mod tcp;
mod text;
mod url;
mod worker;
mod zlib;

use rquickjs::Exception;
use rquickjs::function::IntoJsFunc;

pub(super) use self::schedule::Handle;
use super::{Bytes, Function, Object, Result, outline, shared_memory};

/// These use the loop only in ways that an outline can hold, or say themselves when they do not.
const OUTLINED: &[&str] = &[
    "bytes",
    "clone",
    "crypto",
    "errno",
    "frames",
    "fs",
    "inspect",
    "modules",
    "process",
    "realm",
    "schedule",
    "simulation",
    "text",
    "url",
    "zlib",
];

pub(super) fn define(name: &str, exports: Object) -> Result {
    let exports = Exports(exports);
    if !OUTLINED.contains(&name) {
        outline::give_up();
    }
    match name {
        "browser" => browser::define(&exports),
        "bytes" => bytes::define(&exports),
        "clone" => clone::define(&exports),
        "crypto" => crypto::define(&exports),
        "fetch" => fetch::define(&exports),
        "system" => system::define(&exports),
        "zlib" => zlib::define(&exports),
        "errno" => errno::define(&exports),
        "frames" => frames::define(&exports),
        "fs" => fs::define(&exports),
        "messaging" => messaging::define(&exports),
        "html" => html::define(&exports),
        "modules" => modules::define(&exports),
        "inspect" => inspect::define(&exports),
        "ports" => ports::define(&exports),
        "performance" => performance::define(&exports),
        "process" => process::define(&exports),
        "realm" => realm::define(&exports),
        "simulation" => simulation::define(&exports),
        "schedule" => schedule::define(&exports),
        "tcp" => tcp::define(&exports),
        "text" => text::define(&exports),
        "url" => url::define(&exports),
        "worker" => worker::define(&exports),
        _ => Err(Exception::throw_message(exports.0.ctx(), &format!("no binding {name}"))),
    }
}

struct Exports(Object);

impl Exports {
    fn function<P>(&self, name: &str, function: impl IntoJsFunc<'static, P> + 'static) -> Result {
        self.0.set(name, Function::new(self.0.ctx().clone(), function)?)
    }

    fn value(&self, name: &str, value: impl rquickjs::IntoJs<'static>) -> Result {
        self.0.set(name, value)
    }
}

/// Lends an array's bytes, or a copy of them if another thread could change them. This is the only
/// way for a binding to see a script's buffer. `read` must not call into JavaScript, which could
/// free the bytes.
fn with_bytes<R>(array: &Bytes, read: impl FnOnce(&[u8]) -> R) -> R {
    let Some(bytes) = array.as_raw() else {
        // The engine has thrown, because the buffer is detached or has shrunk.
        drop(array.ctx().catch());
        return read(&[]);
    };
    if shared_memory::is_behind(array) {
        // SAFETY: the array keeps its memory alive, and shared memory never moves or shrinks.
        return read(&unsafe { shared_memory::copy(bytes) });
    }
    // SAFETY: only this thread's JavaScript can change or free the bytes, and none runs meanwhile.
    read(unsafe { bytes.as_ref() })
}
