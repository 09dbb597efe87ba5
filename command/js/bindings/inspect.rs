//! What only the engine can tell about a value. None of it runs a script's code.

use rquickjs::convert::List;
use rquickjs::promise::PromiseState;
use rquickjs::{Promise, qjs};

use super::Exports;
use crate::js::class::class_of;
use crate::js::mirrors::iterators::iterator_state;
use crate::js::{Result, Value};

pub(super) fn define(exports: &Exports) -> Result {
    exports.function("classOf", |value: Value| class_of(&value))?;
    exports.function("promiseState", promise_state)?;
    exports.function("markHandled", mark_handled)?;
    exports.function("proxyParts", proxy_parts)?;
    exports.function("iteratorState", iterator_state)?;
    exports.function("parallelism", || std::thread::available_parallelism().map_or(1, usize::from))
}

/// `Promise::result` would mark a rejection as handled.
fn promise_state(promise: Promise<'static>) -> List<(&'static str, Value)> {
    let ctx = promise.ctx().clone();
    let state = match promise.state() {
        PromiseState::Pending => return List(("pending", Value::new_undefined(ctx))),
        PromiseState::Resolved => "fulfilled",
        PromiseState::Rejected => "rejected",
    };
    // SAFETY: the promise is live and of this context, and the engine returns a new reference.
    let result = unsafe {
        let result = qjs::JS_PromiseResult(ctx.as_raw().as_ptr(), promise.as_raw());
        Value::from_raw(ctx, result)
    };
    List((state, result))
}

fn mark_handled(promise: Promise<'static>) {
    // SAFETY: the promise is live and of this context.
    unsafe { qjs::JS_PromiseMarkAsHandled(promise.ctx().as_raw().as_ptr(), promise.as_raw()) }
}

/// `Value::as_proxy` does not take a proxy for a function.
fn proxy_parts(proxy: Value) -> Option<Vec<Value>> {
    let ctx = proxy.ctx();
    let parts = [qjs::JS_GetProxyTarget, qjs::JS_GetProxyHandler].map(|get| {
        // SAFETY: the value is live and of this context. We get a new reference, or an exception.
        unsafe { Value::from_raw(ctx.clone(), get(ctx.as_raw().as_ptr(), proxy.as_raw())) }
    });
    if parts[0].is_object() {
        return Some(parts.into());
    }
    drop(ctx.catch());
    None
}
