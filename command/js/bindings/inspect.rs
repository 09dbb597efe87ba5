//! What only the engine can tell about a value. None of it runs a script's code.

use std::ffi::c_int;
use std::mem::offset_of;
use std::ptr;

use rquickjs::convert::List;
use rquickjs::promise::PromiseState;
use rquickjs::{Promise, qjs};

use super::Exports;
use crate::js::{Result, Value};

pub(super) fn define(exports: &Exports) -> Result {
    exports.function("classOf", class_of)?;
    exports.function("promiseState", promise_state)?;
    exports.function("markHandled", mark_handled)?;
    exports.function("proxyParts", proxy_parts)?;
    exports.function("iteratorState", iterator_state)?;
    exports.function("parallelism", || std::thread::available_parallelism().map_or(1, usize::from))
}

fn class_of(value: Value) -> Result<String> {
    if !value.is_object() {
        return Ok(String::new());
    }
    if value.is_proxy() {
        return Ok("Proxy".to_owned());
    }
    let ctx = value.ctx().as_raw().as_ptr();
    // SAFETY: a live object's class is registered. The atom is ours to free, the string to keep.
    let name = unsafe {
        let atom =
            qjs::JS_GetClassName(qjs::JS_GetRuntime(ctx), qjs::JS_GetClassID(value.as_raw()));
        let name = qjs::JS_AtomToString(ctx, atom);
        qjs::JS_FreeAtom(ctx, atom);
        Value::from_raw(value.ctx().clone(), name)
    };
    name.get()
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

/// The engine's state for a Map or Set iterator. No public call reads it without advancing.
#[repr(C)]
struct IteratorState {
    collection: qjs::JSValue,
    yields: c_int,
    last_record: *const Record,
}

/// The start of an entry. One that is deleted stays in the list while an iterator stands on it.
#[repr(C)]
struct Record {
    /// The top bit says that it is deleted.
    count_and_flag: u32,
    _hash: u32,
    collection: *const Collection,
    link: Link,
}

/// The start of a Map or a Set.
#[repr(C)]
struct Collection {
    _is_weak: bool,
    records: Link,
}

#[repr(C)]
struct Link {
    previous: *const Link,
    _next: *const Link,
}

/// The nearest record that is not deleted, going back from `record`, or null if there is none. A
/// new iterator can reach that one, and has the same entries left when it does.
///
/// # Safety
///
/// `record` must be null, or belong to a live collection.
unsafe fn last_remaining(mut record: *const Record) -> *const Record {
    // SAFETY: every link of the ring is in a record, except for the collection's own.
    unsafe {
        while let Some(deleted) = record.as_ref().filter(|it| it.count_and_flag >> 31 == 1) {
            if deleted.link.previous == &raw const (*deleted.collection).records {
                return ptr::null();
            }
            record = deleted.link.previous.byte_sub(offset_of!(Record, link)).cast();
        }
    }
    record
}

fn iterator_state(iterator: Value) -> Result<Option<List<(Value, i32, f64)>>> {
    if !matches!(class_of(iterator.clone())?.as_str(), "Map Iterator" | "Set Iterator") {
        return Ok(None);
    }
    let (ctx, raw) = (iterator.ctx(), iterator.as_raw());
    // SAFETY: objects of these two classes hold a `IteratorState`, which lives as long as they do.
    let state =
        unsafe { qjs::JS_GetOpaque(raw, qjs::JS_GetClassID(raw)).cast::<IteratorState>().as_ref() };
    Ok(state.map(|state| {
        // SAFETY: the state keeps its collection alive, and we take a reference of our own.
        let collection = unsafe {
            Value::from_raw(ctx.clone(), qjs::JS_DupValue(ctx.as_raw().as_ptr(), state.collection))
        };
        // SAFETY: the state also keeps its record alive.
        let position = unsafe { last_remaining(state.last_record) };
        List((collection, state.yields, position.addr() as f64))
    }))
}
