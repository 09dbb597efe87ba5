//! Tells apart the functions that the engine makes for promises, by the order of its class ids.

use rquickjs::qjs;

use super::is_known_engine;
use crate::js::{Value, realm};

#[derive(Clone, Copy)]
pub(in crate::js) enum PromiseFunction {
    Resolve,
    Reject,
    Continuation,
}

/// The class id of promises. The classes of those functions have no names, but their ids follow
/// this one.
struct PromiseClass(qjs::JSClassID);

impl Default for PromiseClass {
    fn default() -> Self {
        Self(realm::current().ctx.promise().map_or(0, |(promise, ..)| class_id(&promise)))
    }
}

fn class_id(value: &Value) -> qjs::JSClassID {
    // SAFETY: the value is alive.
    unsafe { qjs::JS_GetClassID(value.as_raw()) }
}

pub(in crate::js) fn as_promise_function(function: &Value) -> Option<PromiseFunction> {
    if !is_known_engine() {
        return None;
    }
    match class_id(function).checked_sub(realm::current().state::<PromiseClass>().0)? {
        1 => Some(PromiseFunction::Resolve),
        2 => Some(PromiseFunction::Reject),
        4 | 5 => Some(PromiseFunction::Continuation),
        _ => None,
    }
}
