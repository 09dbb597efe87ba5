//! Reads the reactions that wait for a promise. The engine has no API for this, so the structs here
//! mirror its private ones.

use std::ffi::{CStr, c_int};

use rquickjs::qjs;

use crate::js::Value;

/// The version whose structs are mirrored. With any other, no promise seems to have reactions.
const KNOWN_ENGINE: &CStr = c"0.18.0";

#[repr(C)]
struct Link {
    previous: *const Link,
    _next: *const Link,
}

/// The start of a promise's record.
#[repr(C)]
struct PromiseRecord {
    _state: c_int,
    reactions: [Link; 2],
}

/// The start of a reaction's record.
#[repr(C)]
struct ReactionRecord {
    link: Link,
    resolvers: [qjs::JSValue; 2],
    handler: qjs::JSValue,
}

#[derive(Clone, Copy)]
pub(in crate::js) enum Outcome {
    Fulfilment,
    Rejection,
}

pub(in crate::js) struct Reaction {
    /// Resolves the promise that `then` returned. It is undefined for an `await`.
    pub resolve: Value,
    pub handler: Value,
}

pub(in crate::js) fn is_known_engine() -> bool {
    // SAFETY: the version is a static string.
    KNOWN_ENGINE == unsafe { CStr::from_ptr(qjs::JS_GetVersion()) }
}

/// Goes on while `visit` returns `true`. It must not settle `promise`.
pub(in crate::js) fn visit_newest_first(
    promise: &Value,
    outcome: Outcome,
    mut visit: impl FnMut(Reaction) -> bool,
) {
    if !is_known_engine() || !promise.is_promise() {
        return;
    }
    let ctx = promise.ctx();
    // SAFETY: in this engine a promise's opaque data is such a record, whose lists are rings of
    // reactions. They stay linked while the promise is alive and pending. Each copy gets its own count.
    unsafe {
        let copy =
            |value| Value::from_raw(ctx.clone(), qjs::JS_DupValue(ctx.as_raw().as_ptr(), value));
        let record = qjs::JS_GetAnyOpaque(promise.as_raw(), &mut 0).cast::<PromiseRecord>();
        let head = &raw const (*record).reactions[outcome as usize];
        let mut link = (*head).previous;
        while link != head {
            let reaction = link.cast::<ReactionRecord>();
            link = (*reaction).link.previous;
            if !visit(Reaction {
                resolve: copy((*reaction).resolvers[0]),
                handler: copy((*reaction).handler),
            }) {
                break;
            }
        }
    }
}
