//! Reads the reactions that wait for a promise.

use std::ffi::c_int;

use rquickjs::qjs;

use super::{Link, is_known_engine};
use crate::js::Value;

/// The start of `JSPromiseData`.
#[repr(C)]
struct PromiseRecord {
    _state: c_int,
    reactions: [Link; 2],
}

/// The start of `JSPromiseReactionData`.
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

/// Goes on while `visit` returns `true`. It must not settle `promise`. With an unknown engine, no
/// promise has reactions.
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
