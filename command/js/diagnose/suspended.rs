//! Finds the `await`s that wait for a promise.
//!
//! The engine has no API for this. So we read the promise's reactions, and resume each async
//! function among them with an error that cannot be caught. That runs none of its code, not even a
//! `finally`, and leaves the line of the `await` in the error's stack.

use rquickjs::qjs;

use super::frames::{self, Frame, StackReader};
use crate::js::Value;
use crate::js::class::class_of;
use crate::js::mirrors::reactions::{self, Outcome};

/// Ends the async functions that await `promise`, and returns where the script's own were waiting.
pub(super) fn awaits_of(promise: &Value, stacks: &StackReader) -> Vec<Frame> {
    let mut handlers = Vec::new();
    reactions::visit_newest_first(promise, Outcome::Rejection, |reaction| {
        handlers.push(reaction.handler);
        true
    });
    let resumers = handlers.into_iter().rev().filter(resumes_async_function);
    let stacks = resumers.map(|resumer| stacks.stack_of(|| throw_into(&resumer, stacks)));
    stacks.filter_map(|stack| frames::entries(&stack).next().and_then(frames::of_script)).collect()
}

fn resumes_async_function(handler: &Value) -> bool {
    class_of(handler).is_ok_and(|class| class == "AsyncFunctionReject")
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
