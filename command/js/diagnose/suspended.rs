//! Finds the `await`s that wait for a promise.
//!
//! The engine has no API for this. So we read the promise's reactions, and resume each async
//! function among them with an error that cannot be caught. That runs none of its code, not even a
//! `finally`, and leaves the line of the `await` in the error's stack.

use std::ffi::{CStr, c_int};

use rquickjs::qjs;

use super::frames::{self, Frame, StackReader};
use crate::js::Value;

/// The version whose private structs are mirrored below. With any other, we report no `await`.
const KNOWN_ENGINE: &CStr = c"0.18.0";

#[repr(C)]
struct Link {
    _previous: *const Link,
    next: *const Link,
}

/// The start of a promise's record.
#[repr(C)]
struct PromiseRecord {
    _state: c_int,
    _on_fulfilment: Link,
    on_rejection: Link,
}

/// The start of a reaction's record.
#[repr(C)]
struct Reaction {
    link: Link,
    _resolvers: [qjs::JSValue; 2],
    handler: qjs::JSValue,
}

/// Ends the async functions that await `promise`, and returns where the script's own were waiting.
pub(super) fn awaits_of(promise: &Value, stacks: &StackReader) -> Vec<Frame> {
    let resumers = rejection_handlers(promise).into_iter().filter(resumes_async_function);
    let stacks = resumers.map(|resumer| stacks.stack_of(|| throw_into(&resumer, stacks)));
    stacks.filter_map(|stack| frames::entries(&stack).next().and_then(frames::of_script)).collect()
}

fn rejection_handlers(promise: &Value) -> Vec<Value> {
    // SAFETY: the version is a static string.
    if unsafe { CStr::from_ptr(qjs::JS_GetVersion()) } != KNOWN_ENGINE || !promise.is_promise() {
        return Vec::new();
    }
    let (ctx, mut handlers) = (promise.ctx(), Vec::new());
    // SAFETY: in this engine a promise's opaque data is such a record, whose lists are rings of
    // reactions. The promise is alive, nothing runs meanwhile, and each copy gets its own count.
    unsafe {
        let record = qjs::JS_GetAnyOpaque(promise.as_raw(), &mut 0).cast::<PromiseRecord>();
        let head = &raw const (*record).on_rejection;
        let mut link = (*head).next;
        while link != head {
            let reaction = &*link.cast::<Reaction>();
            let handler = qjs::JS_DupValue(ctx.as_raw().as_ptr(), reaction.handler);
            handlers.push(Value::from_raw(ctx.clone(), handler));
            link = reaction.link.next;
        }
    }
    handlers
}

fn resumes_async_function(handler: &Value) -> bool {
    if !handler.is_function() {
        return false;
    }
    let ctx = handler.ctx().as_raw().as_ptr();
    // SAFETY: the context and the handler are alive. We free the atom, and own the string.
    let class = unsafe {
        let class = qjs::JS_GetClassID(handler.as_raw());
        let atom = qjs::JS_GetClassName(qjs::JS_GetRuntime(ctx), class);
        let name = Value::from_raw(handler.ctx().clone(), qjs::JS_AtomToString(ctx, atom));
        qjs::JS_FreeAtom(ctx, atom);
        name
    };
    class.get::<String>().is_ok_and(|class| class == "AsyncFunctionReject")
}

/// Resumes the function with an uncatchable error, and returns that error. Its stack is captured at
/// the `await`.
fn throw_into(resumer: &Value, stacks: &StackReader) -> Value {
    let ctx = resumer.ctx();
    // SAFETY: the context and both values are alive, and the new value's count is ours.
    let error = unsafe {
        let class = qjs::JS_GetClassID(stacks.new_error().as_raw());
        let without_stack = qjs::JS_NewObjectClass(ctx.as_raw().as_ptr(), class as _);
        qjs::JS_SetUncatchableError(ctx.as_raw().as_ptr(), without_stack);
        Value::from_raw(ctx.clone(), without_stack)
    };
    if let Some(resumer) = resumer.as_function() {
        drop(resumer.call::<_, Value>((error.clone(),)));
        drop(ctx.catch());
    }
    error
}
