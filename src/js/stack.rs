//! The engine's stack: how deep it may grow, and which line of the script is on top of it.

use std::io;
use std::thread::{self, JoinHandle};

use rquickjs::convert::List;
use rquickjs::{IntoJs, qjs};

use super::{Ctx, realm};
use crate::phases::Source;

/// Well over 10,000 frames, which is about where Node stops.
const SCRIPT_STACK: usize = 16 << 20;
/// For our own JavaScript, which must work even when the script has used up its stack.
const RESERVE: usize = 1 << 20;
const THREAD_STACK: usize = 2 * SCRIPT_STACK;

pub(crate) fn spawn_engine_thread<T: Send + 'static>(
    body: impl FnOnce() -> T + Send + 'static,
) -> io::Result<JoinHandle<T>> {
    thread::Builder::new().name("phaseloop-js".into()).stack_size(THREAD_STACK).spawn(body)
}

pub(super) fn set_limit(ctx: &Ctx) {
    limit_to(ctx, SCRIPT_STACK);
}

/// rquickjs would turn the check off for a limit above 16 MiB.
fn limit_to(ctx: &Ctx, bytes: usize) {
    // SAFETY: the context is alive, and the thread's stack is larger than any limit set here.
    unsafe { qjs::JS_SetMaxStackSize(qjs::JS_GetRuntime(ctx.as_raw().as_ptr()), bytes as _) };
}

pub(super) fn with_reserve<R>(ctx: &Ctx, action: impl FnOnce() -> R) -> R {
    limit_to(ctx, SCRIPT_STACK + RESERVE);
    let result = action();
    set_limit(ctx);
    result
}

pub(super) fn source_of(subject: impl IntoJs<'static>) -> Source {
    let realm = realm::current();
    let described =
        with_reserve(&realm.ctx, || realm.call_builtin("internal/stack", "describe", (subject,)));
    match described {
        Ok(List::<(String, u32, String)>((file, line, label))) if label.is_empty() => {
            Source::new(file, line)
        }
        Ok(List((file, line, label))) => Source::new(file, line).label(label),
        Err(error) => {
            drop(realm.caught(error));
            Source::new("", 0)
        }
    }
}
